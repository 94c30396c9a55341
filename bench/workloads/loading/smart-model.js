import assert from 'node:assert/strict'
import { createScope, repository, restStore } from 'smart-model-runtime'
import { TICKETS } from '../board/data.js'
import { Ticket, User } from '../board/smart-model.js'
import { createText } from './data.js'

function open(getText, hasScope) {
  const headers = { 'content-type': 'application/json' }
  const store = restStore('https://example.com/tickets', {
    fetch: async () => new Response(getText(), { headers }),
  })
  return repository(Ticket, store, { scope: hasScope ? createScope([Ticket, User]) : undefined })
}

/** An app keeps what it loads. Models that are dropped at once would spare `$hydrate` the collector's work. */
function timed(load) {
  const kept = []
  async function run() {
    if (kept.unshift(await load()) > 10) kept.pop()
    assert.equal(kept[0].length, TICKETS)
  }
  return { run, count: TICKETS }
}

export function hydrate() {
  const text = createText()
  return timed(() => Ticket.$hydrate(new Response(text)))
}

export function list(hasScope) {
  const text = createText()
  return timed(() => open(() => text, hasScope).list())
}

export async function refetch(hasScope) {
  const text = createText()
  const tickets = open(() => text, hasScope)
  return { ...timed(tickets.list), held: await tickets.list() }
}

/** Each ticket's copies give their users other names, and other ones again at each refetch. */
export async function disagree(count) {
  const texts = ['a', 'b'].map((round) =>
    createText(count, (user, index) => ({ ...user, name: `${round} ${index}` })),
  )
  const tickets = open(() => texts.reverse()[0], true)
  const held = await tickets.list()
  const run = async () => {
    const { name } = held[0].author
    await tickets.list()
    assert.notEqual(held[0].author.name, name)
  }
  return { run }
}
