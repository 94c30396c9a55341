import SmartModel, { Bytes } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { Author, codeOf, createPost, make, Post, refusal } from '../support/helpers.js'

describe('$extend and $fields', () => {
  const Base = SmartModel.create(
    'Base',
    {
      name: { type: String, max: 3 },
      size: (self) => self.name.length,
      upper: (self) => self.name.toUpperCase(),
    },
    { strict: true, methods: { greet: () => 'hi' }, rule: { bob: ({ name }) => name === 'bob' } },
  )
  const Child = Base.$extend('Child', {
    name: { type: String, max: 9, meta: 1 },
    size: Number,
    lower: (self) => self.upper.toLowerCase(),
  })

  test('adds and overrides, and inherits the rest', () => {
    const child = new Child({ name: 'Longer', size: 1, other: 1 })
    expect(child).toBeInstanceOf(Base)
    expect([child.$get(), child.lower, child.greet()]).toEqual([
      { name: 'Longer', size: 1 },
      'longer',
      'hi',
    ])
    expect(refusal(() => (child.name = 'bob'))).toMatchObject({ code: 'rule:bob', source: 'Child' })
    expect(codeOf(() => new Base({ name: 'Longer' }))).toBe('max')
    expect(codeOf(() => Base.$extend('Wrong', { greet: String }))).toBe('schema')
  })

  test('$fields is a read-only description', () => {
    expect(Object.keys(Child.$fields)).toEqual(['name', 'size'])
    expect(Child.$fields.name).toMatchObject({
      type: 'String',
      max: 9,
      meta: 1,
      required: false,
      jsonName: 'name',
    })
    expect(() => (Child.$fields.name.max = 1)).toThrow(TypeError)
  })
})

describe('$copy and $equals', () => {
  test('a copy is deep, equal, and transformed once', () => {
    const shout = { transform: (text) => text + '!' }
    const thing = make(
      { a: shout, inner: { type: { b: shout, c: shout } }, bytes: Bytes, at: Date },
      { a: 'a', inner: { b: 'b' }, bytes: 'AQI=', at: new Date(), extra: [{}] },
    )
    const copy = thing.$copy()
    expect(copy.$equals(thing)).toBe(true)
    for (const key of ['inner', 'bytes', 'at', 'extra']) expect(copy[key]).not.toBe(thing[key])
    expect(thing.$copy({ inner: { c: 'c' } }).$get()).toMatchObject({
      a: 'a!',
      inner: { b: 'b!', c: 'c!' },
    })
    expect(thing.inner.c).toBe(undefined)
  })

  test('the patch is checked, and may give a new id', () => {
    expect(createPost().$copy({ id: 2 })).toMatchObject({ id: 2, $version: 0 })
    expect(refusal(() => createPost().$copy({ author: { name: '' } })).path).toEqual([
      'author',
      'name',
    ])
  })

  test('$equals needs the same class and values', () => {
    const post = createPost()
    for (const other of [
      createPost({ tags: ['a'] }),
      createPost({ extra: 1 }),
      createPost({ data: new Map() }),
      post.$get(),
      null,
      new (class extends Post {})(post),
    ]) {
      expect(post.$equals(other)).toBe(false)
    }
  })
})

describe('immutable', () => {
  const Record = SmartModel.create(
    'Record',
    { n: Number, author: Author, data: {}, list: [Author] },
    { immutable: true, exceptions: false },
  )

  test('every write throws, at any depth', () => {
    const record = new Record({ n: 1, author: { name: 'Ada' }, data: { list: [] }, list: [] })
    const writes = [
      () => (record.n = 2),
      () => delete record.n,
      () => record.$patch({}),
      () => (record.author.name = 'x'),
      () => record.data.list.push(1),
      () => (record.data.x = 1),
      () => record.list.sort(),
    ]
    for (const write of writes) expect(codeOf(write)).toBe('immutable')
    const copy = record.$copy({ author: { name: 'Grace' } })
    expect([copy.n, copy.author.name, record.author.name]).toEqual([1, 'Grace', 'Ada'])
    expect(codeOf(() => (copy.author.name = 'x'))).toBe('immutable')
  })

  test('a mutable model is copied, an immutable one is held', () => {
    const [author, inner] = [new Author({ name: 'Ada' }), new Record()]
    const record = new Record({ author, list: [author], data: inner })
    author.name = 'Grace'
    expect([record.author.name, record.list[0].name]).toEqual(['Ada', 'Ada'])
    expect(record.data).toBe(inner)
  })
})
