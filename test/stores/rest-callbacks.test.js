import SmartModel, { repository, restStore } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { collect, Post, restApi } from '../support/rest.js'

describe('ids that round to the same number', () => {
  const [A, B] = ['9007199254740993', '9007199254740992']
  const Node = SmartModel.create('Node', { id: { type: BigInt, key: true }, peers: [BigInt] })

  test.each([
    ['PUT', `{"self":"/nodes/${A}","peers":[{"id":${B}},{"id":${A}}]}`],
    ['PATCH', `{"self":"/nodes/${A}"}`],
  ])('stay apart wherever wrap puts them in a %s', async (method, sent) => {
    const { posts: nodes, requests } = await restApi(
      (request) => (request.method === 'GET' ? { body: `{"id":${A},"peers":[${B},${A}]}` } : {}),
      {
        method,
        wrap: ({ id, peers }) => ({ self: `/nodes/${id}`, peers: peers?.map((id) => ({ id })) }),
      },
      Node,
    )
    await nodes.save(await nodes.load(A))
    expect(requests[1].text).toBe(sent)
  })

  test('stay apart through unwrap and paging', async () => {
    const pages = [
      `{"data":[{"id":${A},"up":${B}},{"id":${B},"up":${A}}],"last":${A}}`,
      '{"data":[]}',
    ]
    const { posts: nodes, lines } = await restApi(
      () => ({ body: pages.shift() }),
      {
        unwrap: ({ data }) => data.map(({ id, up }) => ({ id, peers: [up] })),
        paging: ({ last }) => ({ next: last && { from: last + 2n } }),
      },
      Node,
    )
    expect((await collect(nodes.all())).map((node) => node.toJSON())).toEqual([
      { id: A, peers: [B] },
      { id: B, peers: [A] },
    ])
    expect(lines()).toEqual(['GET /posts', 'GET /posts?from=9007199254740995'])
  })
})

test.each([
  ['wrap', async (post) => ({ post }), 'not be async'],
  ['wrap', () => {}, 'return what to send'],
  ['unwrap', async (body) => body, 'not be async'],
  ['recordUrl', async (key) => `?id=${key}`, 'not be async'],
  ['paging', async () => ({ next: '?page=2' }), 'not be async'],
  ['paging', () => '?page=2', 'return { next, total }'],
  ['paging', () => ({ next: 2 }), 'return { next, total }'],
])('a mistaken %s (%s) is named, and nothing is written', async (name, option, demand) => {
  const { posts, lines } = await restApi(() => ({ body: [{ id: 1 }] }), { [name]: option })
  await expect(posts.page().then(({ items }) => posts.save(items[0]))).rejects.toMatchObject({
    code: 'usage',
    message: expect.stringContaining(`"${name}" of restStore must ${demand}`),
  })
  expect(lines()).toEqual(['GET /posts'])
})

test('an async errors is named as the cause, and does not hide the status', async () => {
  const { posts } = await restApi(() => ({ status: 422, body: {} }), { errors: async () => ({}) })
  await expect(posts.save(new Post())).rejects.toMatchObject({
    status: 422,
    cause: { code: 'usage' },
  })
})

test('an abort does not wait for the headers', async () => {
  const controller = new AbortController()
  const posts = repository(Post, restStore('/posts', { headers: () => new Promise(() => {}) }))
  const listing = posts.list({}, { signal: controller.signal })
  controller.abort('Left the page')
  await expect(listing).rejects.toBe('Left the page')
})
