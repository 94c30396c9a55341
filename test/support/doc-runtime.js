// What the code in the docs runs on: a page, a server behind `fetch`, and two assertions.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { JSDOM } from 'jsdom'

const { window } = new JSDOM('', { url: 'http://localhost' })
const { document, localStorage, MutationObserver } = window
Object.assign(globalThis, { window, document, localStorage, MutationObserver })

const server = createServer((_, response) =>
  response.setHeader('connection', 'close').end('[{"id":1,"title":"Hello"}]'),
)
await once(server.listen(0, '127.0.0.1').unref(), 'listening')
const realFetch = fetch
globalThis.fetch = (path, init) =>
  realFetch(`http://127.0.0.1:${server.address().port}${path}`, init)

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
