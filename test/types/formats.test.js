import * as library from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { codeOf, make, stored } from '../support/helpers.js'

const { Bytes, Email, escapeHtml, is } = library

test.each([
  ['Int', [0, -3], [1.5, 2 ** 53, '1']],
  ['Unsigned', [0], [-1, 0.5]],
  ['Decimal', ['19.90', '-1'], [19.9, '1e3', '.5', '1,5']],
  [
    'Email',
    ['ada+x@mail.example.com'],
    ['ada', 'ada@localhost', 'a..b@example.com', 'a@b@example.com', 'a@-x.com'],
  ],
  [
    'Url',
    ['urn:isbn:1', 'https://u:p@[::1]:80/a?b#c'],
    ['/a', 'https://a b', 'a:%', 'a:#b#c', 'http://[1]'],
  ],
  [
    'HttpUrl',
    ['HTTPS://example.com/a'],
    ['javascript:alert(1)', 'http://', 'http:///a', 'http://a:99999'],
  ],
  [
    'DataUrl',
    ['data:,a%20b', 'data:image/png;base64,AAAA'],
    ['data:text', 'data:;base64,A', 'data:text,a', 'https://a,b'],
  ],
  ['Uuid', ['0a1b2c3d-0000-4000-8000-00000000000F'], ['0a1b2c3d']],
  ['Ipv4', ['192.0.2.1'], ['192.0.2.01', '::1']],
  ['Ipv6', ['2001:db8::1', '::ffff:192.0.2.1'], ['1::2::3', '192.0.2.1']],
  ['Ip', ['192.0.2.1', '::1'], ['host']],
  ['Hex', ['0fA'], ['0x1']],
  ['Md5', ['a'.repeat(32)], ['a'.repeat(31)]],
  ['Base64', ['AQ==', 'AQID'], ['AQ', 'A===', 'AQ-_']],
  ['ObjectId', ['a'.repeat(24)], ['g'.repeat(24)]],
  ['Phone', ['+14155550123'], ['14155550123', '+0123', '+1 415']],
  ['Password', ['long enough'], ['short', 'a'.repeat(129)]],
  ['DateOnly', ['2024-02-29'], ['2023-02-29', '2024-02-29T00:00Z', new Date()]],
  ['Bytes', [new Uint8Array(1)], [[1], 'AQ==']],
])('%s', (name, good, bad) => {
  for (const value of good) expect(is(library[name], value), String(value)).toBe(true)
  for (const value of [...bad, '', null])
    expect(is(library[name], value), String(value)).toBe(false)
})

test("an optional format reads '' as unset, and is trimmed when coerced", () => {
  expect(stored(Email, '')).toBe(undefined)
  expect(stored({ type: Email, coerce: true }, ' ada@example.com ')).toBe('ada@example.com')
})

test('Bytes are copied in, and base64 in JSON at any depth', () => {
  const buffer = Buffer.from([1, 2, 255])
  const thing = make(
    { one: { type: Bytes, json: { name: 'first' } }, many: [[Bytes, Number]] },
    { one: buffer, many: ['AQL/', 1] },
  )
  buffer.fill(0)
  expect(thing.one).toEqual(new Uint8Array([1, 2, 255]))
  expect(JSON.stringify(thing)).toBe('{"first":"AQL/","many":["AQL/",1]}')
  expect(codeOf(() => (thing.one = 'not base64'))).toBe('type')
})

test('escapeHtml', () => {
  expect(stored({ transform: escapeHtml }, `<a href="x">'&`)).toBe(
    '&lt;a href=&quot;x&quot;&gt;&#39;&amp;',
  )
})
