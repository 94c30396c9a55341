import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'
import { codeOf, Comment, createPost, listen, make } from '../support/helpers.js'

test('a list is a real array', () => {
  const { comments, tags } = createPost()
  expect(Array.isArray(comments)).toBe(true)
  expect(comments.indexOf(comments[1])).toBe(1)
  expect([...tags, ...tags.concat(tags).slice(5)]).toEqual(['a', 'b', 'c', 'c'])
  comments.push({ text: 'three' })
  expect(comments[2]).toBeInstanceOf(Comment)
})

test('every method does what a plain array does, and notifies at most once', () => {
  const index = fc.oneof(
    fc.integer({ min: -7, max: 7 }),
    fc.constantFrom(undefined, NaN, 1.5, Infinity),
  )
  const items = fc.array(fc.integer({ min: 0, max: 4 }), { maxLength: 5 })
  const call = fc.oneof(
    fc.tuple(fc.constantFrom('push', 'unshift'), items),
    fc.tuple(fc.constantFrom('pop', 'shift', 'sort', 'reverse'), fc.constant([])),
    fc.tuple(fc.constantFrom('splice', 'copyWithin'), fc.array(index, { maxLength: 2 })),
    fc.tuple(
      fc.constant('splice'),
      fc.tuple(index, index, items).map((args) => args.flat()),
    ),
    fc.tuple(fc.constantFrom('fill', 'copyWithin'), fc.tuple(fc.nat(4), index, index)),
  )
  fc.assert(
    fc.property(items, fc.array(call), (start, calls) => {
      const plain = [...start]
      const thing = make({ list: [Number] }, { list: start })
      const heard = listen(thing)
      for (const [method, args] of calls) {
        const before = plain.join()
        expect(thing.list[method](...args)).toEqual(plain[method](...args))
        expect(thing.list).toEqual(plain)
        expect(heard.splice(0)).toHaveLength(plain.join() === before ? 0 : 1)
      }
    }),
    fuzzOptions(100),
  )
})

test.each([
  (tags) => tags.push('d', 1),
  (tags) => tags.unshift(null),
  (tags) => tags.splice(0, 2, 'x', 1),
  (tags) => tags.fill(1),
  (tags) => (tags[1] = 1),
  (tags) => (tags[4] = 'hole before'),
  (tags) => (tags.length = 4),
  (tags) => (tags.length = -1),
  (tags) => (tags.name = 'a'),
  (tags) => delete tags[0],
  (tags) => Array.prototype.push.call(tags, 1),
])('%s is refused whole', (mutate) => {
  const post = createPost()
  expect(codeOf(() => mutate(post.tags))).toBe('type')
  expect([post.tags, post.$version]).toEqual([['a', 'b', 'c'], 0])
})

test('indexes and length can be written', () => {
  const { tags, data } = createPost({ data: [1] })
  tags[3] = 'd'
  tags[0] = 'z'
  expect(tags).toEqual(['z', 'b', 'c', 'd'])
  tags.length = 1
  delete tags[5]
  expect(tags).toEqual(['z'])
  data[2] = 3
  expect(data).toEqual([1, undefined, 3])
})

test('paths follow items that move, or are held twice', () => {
  const post = createPost()
  const [one, two] = post.comments
  let paths
  post.$subscribe((...args) => (paths = args[3].map(({ path }) => path.join('.'))))
  post.comments.reverse()
  one.text = 'moved'
  expect(paths).toEqual(['comments.1.text'])
  post.comments.push(two)
  two.text = 'twice'
  expect(paths).toEqual(['comments.0.text', 'comments.2.text'])
  post.comments.shift()
  two.text = 'once'
  expect(paths).toEqual(['comments.1.text'])
})

test('a list that was replaced is still checked, and no longer heard', () => {
  const post = createPost()
  const old = post.comments
  post.comments = old.slice(1)
  const heard = listen(post)
  old[0].text = 'gone'
  old.push({ text: 'gone' })
  expect(codeOf(() => old.push(1))).toBe('type')
  expect(heard).toEqual([])
  old[1].text = 'kept'
  expect(heard).toHaveLength(1)
})

test('plain data is observed at any depth', () => {
  const post = createPost({ data: { list: [{ n: 1 }] }, undeclared: { n: 1 } })
  const heard = listen(post)
  const { list } = post.data
  post.data.list = list
  list[0].n = 1
  delete post.data.missing
  expect(heard).toEqual([])
  list[0].n = 2
  delete post.undeclared.n
  expect(heard).toEqual([
    ['data', { list: [{ n: 2 }] }],
    ['undeclared', {}],
  ])
})
