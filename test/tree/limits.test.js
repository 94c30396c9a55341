// The same caps run at full size, with a small heap, in test/package.
import SmartModel, { applyPatch, clamp, defineType, lazy, mapOf } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { Author, codeOf, createPost, listen, make, Post, refusal } from '../support/helpers.js'

const nest = (levels, wrap) => Array.from({ length: levels }).reduce(wrap, {})

test('holes and repeats are capped; a repeat in every row is fine', () => {
  expect(codeOf(() => (createPost({ data: [] }).data.length = 1e9))).toBe('limit')
  expect(codeOf(() => createPost({ data: new Array(9000).fill(new Array(9000).fill(1)) }))).toBe(
    'limit',
  )
  expect(createPost({ data: new Array(20_000).fill({ n: 1 }) }).data).toHaveLength(20_000)
  const copy = { op: 'copy', from: '/data', path: '/data/-' }
  expect(
    codeOf(() => applyPatch(createPost({ data: ['x'.repeat(300_000)] }), [copy, copy, copy])),
  ).toBe('limit')
})

test('issues are capped, and say so', () => {
  const many = Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`key${index}`, 1]))
  const Strict = SmartModel.create(
    'Strict',
    { map: mapOf(Author) },
    { strict: true, exceptions: true },
  )
  for (const work of [
    () => new Strict(many),
    () => new Strict({ map: many }),
    () => new Strict().$patch(many),
  ]) {
    const { issues } = refusal(work)
    expect([issues.length, issues.at(-1).code]).toEqual([1001, 'limit'])
  }
})

test('a stack that runs out is a depth error too', () => {
  const dig = (frames, work) => (frames > 0 ? dig(frames - 1, work) : work())
  const Heavy = SmartModel.create(
    'Heavy',
    { next: { type: lazy(() => Heavy), transform: (next) => next } },
    { methods: { $onSet() {} } },
  )
  expect(codeOf(() => dig(4000, () => new Heavy(nest(600, (next) => ({ next })))))).toBe('depth')
})

test('a recursive union stops at the field that tells its members apart', () => {
  const Term = lazy(() =>
    ['add', 'negate'].map((op) => SmartModel.create(op, { op: { oneOf: [op] }, term: Term })),
  )
  expect(make({ term: Term }, { term: nest(40, (term) => ({ op: 'negate', term })) }).term.op).toBe(
    'negate',
  )
})

test('rules that keep writing are stopped', () => {
  const thing = make(
    { n: Number },
    { n: 0 },
    { rule: { restless: (self) => self.n > 0 && ++self.n < 0 } },
  )
  expect([codeOf(() => (thing.n = 1)), thing.n]).toEqual(['loop', 0])
})

test('a fallback replaces a value that a change inside has spoilt', () => {
  const Short = defineType('Short', {
    type: Author,
    rule: { long: ({ name }) => name.length > 3 },
    fallback: { name: '?' },
  })
  const thing = make(
    { list: [Short], text: { max: 1, fallback: clamp } },
    { list: [{ name: 'Ada' }], text: 'ab' },
  )
  thing.list[0].name = 'Grace'
  expect(thing.$get()).toEqual({ list: [{ name: '?' }], text: 'a' })
})

test('a long list is replaced in place, and a child shared by many is heard until the last lets go', () => {
  const { tags } = createPost()
  tags.splice(1, 1, ...new Array(20_000).fill('x'))
  expect([tags.length, tags[0], tags[1], tags.at(-1)]).toEqual([20_002, 'a', 'x', 'c'])

  const author = new Author({ name: 'Ada', friend: new Author({ name: 'Grace' }) })
  const blog = make(
    { posts: [Post] },
    { posts: Array.from({ length: 20 }, () => ({ title: 'a', author })) },
  )
  const heard = listen(blog)
  blog.posts.length = 1
  author.friend.name = 'Edith'
  blog.posts.pop()
  author.friend.name = 'Unheard'
  expect(heard).toHaveLength(3)
})
