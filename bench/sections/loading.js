import { beside, growth } from '../harness/pairs.js'

const ours = () => import('../workloads/loading/smart-model.js')
const zod = () => import('../workloads/loading/zod.js')

const list = (hasScope, most) =>
  beside({
    work: async () => (await ours()).list(hasScope),
    yardstick: async () => (await ours()).hydrate(),
    most,
  })
const refetch = (hasScope) =>
  beside({
    work: async () => (await ours()).refetch(hasScope),
    yardstick: async () => (await zod()).refetch(),
    most: 1,
  })

export default {
  order: 5,
  title: 'Loading from a server',
  intro:
    'A response has 1,000 of the next table’s tickets as text, and each embeds four of 50 users. The times are for one ticket, and include reading the response and parsing its JSON. The repository has a `restStore`.',
  async setUp() {
    const { setUp } = await import('../workloads/board/works.js')
    await Promise.all(['smart-model', 'zod'].map(setUp))
  },
  rows: [
    { id: 'list', title: '`repository.list()`, beside `$hydrate`', ...list(false, 1.5) },
    { id: 'list-scope', title: 'The same in a scope', ...list(true, 2) },
    {
      id: 'refetch',
      title: "An unchanged refetch, beside zod's parse and TanStack Query's structural sharing",
      ...refetch(false),
    },
    { id: 'refetch-scope', title: 'The same in a scope', ...refetch(true) },
    {
      id: 'disagreeing-copies',
      title: 'A refetch of 400, or 4,000, tickets whose copies of the users all disagree',
      ...growth({ size: 400, prepare: async (count) => (await ours()).disagree(count) }),
    },
  ],
}
