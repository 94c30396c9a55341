// What the code in the docs runs on: a page, a server behind `fetch`, and two assertions.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import 'fake-indexeddb/auto'
import { JSDOM } from 'jsdom'

const { window } = new JSDOM('', { url: 'http://localhost' })
const { document, localStorage, MutationObserver } = window
Object.assign(globalThis, { window, document, localStorage, MutationObserver })

const records = {
  posts: [{ id: 1, title: 'Hello' }],
  users: [
    { id: 7, name: 'Ada' },
    { id: 8, name: 'Grace' },
  ],
  tasks: [
    { id: 1, title: 'Write the guide', done: false },
    { id: 2, title: 'Ship it', done: false },
  ],
}

/** json-server, at the root and under `/api`, whatever host a page names. Few pages need it, so it starts with the first request. */
async function startServer() {
  const { default: jsonServer } = await import('json-server')
  const router = jsonServer.router(records)
  const server = jsonServer
    .create()
    .use((request, response, next) => response.set('connection', 'close') && next())
    .use('/api', router)
    .use(router)
    .listen(0, '127.0.0.1')
  await once(server.unref(), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

const realFetch = fetch
let origin
globalThis.fetch = async (url, init) => {
  const { pathname, search } = new URL(url, window.location.href)
  return realFetch(`${await (origin ??= startServer())}${pathname}${search}`, init)
}

/** The docs leave out unset fields. */
function withoutUnset(value) {
  if (Array.isArray(value)) return value.map(withoutUnset)
  if (value?.constructor !== Object) return value
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]) =>
      inner === undefined ? [] : [[key, withoutUnset(inner)]],
    ),
  )
}

export function gives(actual, expected, line) {
  assert.deepEqual({ line, value: withoutUnset(actual) }, { line, value: expected })
}

export function throws(work, code, line) {
  return assert.rejects(work, { name: 'SmartModelError', code }, line)
}
