import { format } from 'node:util'
import SmartModel, { applyPatch, trace } from 'smart-model-runtime'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { codeOf, createPost } from '../support/helpers.js'

let logs
beforeEach(() => {
  logs = []
  vi.spyOn(console, 'log').mockImplementation((...args) => logs.push(format(...args).split('\n')))
})
afterEach(() => vi.restoreAllMocks())

/** The line of this file that calls it. */
const here = () => /trace\.test\.js:\d+:/.exec(new Error().stack.split('\n')[2])[0]

test('it logs each commit with its changes and its line, until it is stopped', () => {
  const post = createPost()
  const stop = trace(post)
  const [, line] = [(post.author.name = 'Grace'), here()]
  stop()
  post.title = 'Unheard'

  expect(logs).toEqual([[expect.stringContaining(line), "  replace author.name: 'Ada' → 'Grace'"]])
  expect(logs[0][0]).toMatch(/^\[Post\] changed at \S+:\d+:\d+$/)
})

test('a batch is one entry, with its origin', () => {
  const post = createPost({ data: {} })
  trace(post)
  const edit = () => {
    post.tags.pop()
    post.data['100%s'] = { a: [1] }
  }
  const [, line] = [SmartModel.batch(edit, { origin: 'socket' }), here()]

  expect(logs).toEqual([
    [expect.stringContaining(line), "  remove tags.2: 'c'", '  add data.100%s: { a: [ 1 ] }'],
  ])
  expect(logs[0][0]).toMatch(/, origin 'socket'$/)
})

test("it finds the line under the library's own functions, and in a listener", () => {
  const post = createPost()
  const lines = []
  trace(post)
  post.$subscribe('title', () => lines.push([post.views++, here()][1]))
  lines.unshift([applyPatch(post, [{ op: 'replace', path: '/title', value: 'New' }]), here()][1])

  expect(logs.map(([header]) => header)).toEqual(lines.map((line) => expect.stringContaining(line)))
})

test('with a path it logs only what reaches that path, and never a refused write', () => {
  const post = createPost()
  trace(post, 'tags.1')
  post.title = 'Elsewhere'
  post.tags.push('d')
  expect(codeOf(() => (post.tags[1] = 1))).toBe('type')
  expect(logs).toEqual([])

  post.tags.shift()
  expect(logs.map((lines) => lines.slice(1))).toEqual([["  remove tags.0: 'a'"]])
})

test('where one file holds the app and the library, it gives the whole stack', () => {
  const post = createPost()
  const { prepareStackTrace } = Error
  trace(post)
  Error.prepareStackTrace = (_, frames) =>
    frames.map((_, index) => `f@https://example.com/app.js:${index + 1}:1`).join('\n')
  post.title = 'New'
  Error.prepareStackTrace = prepareStackTrace

  expect(logs[0]).toContain('https://example.com/app.js:5:1')
})

test('it needs a model', () => {
  expect(codeOf(() => trace({}))).toBe('usage')
})
