import { inspect } from 'node:util'
import SmartModel from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import {
  Author,
  codeOf,
  Comment,
  createPost,
  deepFreeze,
  listen,
  make,
  Post,
  refusal,
} from '../support/helpers.js'

describe('an instance', () => {
  test('shows its fields and nothing else', () => {
    const thing = make(
      { a: String, b: Number, double: (self) => self.b * 2 },
      { b: 2 },
      { methods: { go() {} } },
    )
    expect(thing).toBeInstanceOf(SmartModel)
    expect(Reflect.ownKeys(thing)).toEqual(['a', 'b'])
    expect(inspect(thing)).toBe('Thing { a: undefined, b: 2 }')
    expect(thing.double).toBe(4)
    delete thing.a
    expect('a' in thing).toBe(false)
    expect(thing.$version).toBe(1)
  })

  test('can be subclassed', () => {
    class Draft extends Post {
      #saves = 0
      state = 'draft'
      static blank = () => new Draft({ title: 'Untitled' })
      get saves() {
        return this.#saves
      }
      set headline(text) {
        this.title = text.toLowerCase()
      }
      $onUpdate() {
        this.#saves++
      }
    }
    const draft = Draft.blank()
    draft.headline = 'NEW'
    expect([draft.title, draft.saves, draft.state]).toEqual(['new', 1, 'draft'])
    expect(codeOf(() => (draft.headline = ''))).toBe('required')
    expect(Draft.$hydrate({ title: 'a' })).toBeInstanceOf(Draft)
    expect(make({ draft: Draft }, { draft: { title: 'a' } }).draft.saves).toBe(0)
    expect(refusal(() => make({ draft: Draft }, { draft: {} })).path).toEqual(['draft', 'title'])

    class Clash extends Post {
      title() {}
    }
    expect(codeOf(() => new Clash())).toBe('schema')
  })

  test('neither changes nor aliases its input', () => {
    const input = deepFreeze({
      title: 'a',
      tags: ['x'],
      author: { name: 'Ada' },
      data: { list: [{}] },
    })
    const post = new Post(input)
    post.tags.push('y')
    post.data.list[0].key = 1
    const other = new Post({ title: 'b', tags: post.tags, data: post.data })
    other.tags.pop()
    other.data.list.pop()
    expect(post.$get()).toMatchObject({ tags: ['x', 'y'], data: { list: [{ key: 1 }] } })
  })

  test('is made from another model or an instance of a class, but from nothing else', () => {
    const post = createPost()
    expect(new Post(post).$equals(post)).toBe(true)
    expect(
      new Post(
        new (class {
          title = 'a'
        })(),
      ).title,
    ).toBe('a')
    for (const data of [[], 'a', 5, new Map()]) expect(codeOf(() => new Post(data))).toBe('type')
  })
})

describe('no way round the checks', () => {
  test('reflection', () => {
    const post = createPost({ data: {} })
    expect(codeOf(() => Object.assign(post, { title: 1 }))).toBe('type')
    expect(codeOf(() => Object.defineProperty(post, 'title', { value: 1 }))).toBe('type')
    expect(codeOf(() => Object.defineProperty(post.tags, 0, { value: 1 }))).toBe('type')
    for (const target of [post, post.tags, post.data]) {
      expect(codeOf(() => Object.defineProperty(target, '0', { get: () => 1 }))).toBe('usage')
      expect(
        codeOf(() => Object.defineProperty(target, '0', { value: 'a', writable: false })),
      ).toBe('usage')
      expect(codeOf(() => Object.setPrototypeOf(target, {}))).toBe('usage')
      expect(codeOf(() => Object.freeze(target))).toBe('usage')
    }
    expect(codeOf(() => (post.__proto__ = {}))).toBe('usage')
    expect(post.$version).toBe(0)
  })

  test('symbols tag an instance without being data', () => {
    const [post, tag] = [createPost(), Symbol()]
    post[tag] = 1
    expect(post[tag]).toBe(1)
    Object.defineProperty(post, tag, { value: 2 })
    delete post[tag]
    expect([post[tag], post.$version]).toEqual([undefined, 0])
  })

  test('payload keys are data or dropped, never behaviour', () => {
    const text =
      '{"__proto__":{"polluted":1},"constructor":1,"$patch":1,"toJSON":1,"double":1,"$ref":"a","+1":2}'
    const Thing = SmartModel.create('Thing', { data: {}, double: () => 2 })
    const payload = { ...JSON.parse(text), data: JSON.parse(text) }
    for (const thing of [
      new Thing(payload),
      new Thing().$patch(payload),
      new Thing().$put(payload),
      new Thing().$copy(payload),
    ]) {
      expect([thing.constructor, thing.double, thing.polluted, thing.data.polluted]).toEqual([
        Thing,
        2,
        undefined,
        undefined,
      ])
      expect(JSON.stringify(thing)).toBe(`{"data":${text},"$ref":"a","+1":2}`)
      expect(JSON.stringify(thing.$get().data)).toBe(text)
    }
    expect(codeOf(() => (make({ one: () => 1 }, {}, { exceptions: true }).one = 2))).toBe(
      'readonly',
    )
  })

  test('cycles are refused, repeats are not', () => {
    const loop = { list: [] }
    loop.list.push(loop)
    expect(refusal(() => createPost({ data: loop }))).toMatchObject({
      code: 'cycle',
      path: ['data', 'list', 0],
    })

    const [a, b, shared] = [createPost(), createPost(), { n: 1 }]
    a.data = { b, twice: [shared, shared] }
    expect(codeOf(() => (a.data = a))).toBe('cycle')
    expect(codeOf(() => (b.data = [{ a }]))).toBe('cycle')
    expect(codeOf(() => (b.author.friend = a))).toBe('cycle')

    const other = createPost({ author: a.author })
    expect(codeOf(() => a.$patch({ author: { favourite: other } }))).toBe('cycle')
  })

  test('nesting stops at 500 levels, however it is built', () => {
    const nest = (levels) => (levels === 0 ? 1 : { next: nest(levels - 1) })
    const deep = createPost({ data: nest(499) })
    expect(codeOf(() => createPost({ data: nest(500) }))).toBe('depth')
    expect(codeOf(() => createPost({ data: deep }))).toBe('depth')
    let last = deep.data
    while (last.next !== 1) last = last.next
    expect(codeOf(() => (last.next = {}))).toBe('depth')
    deep.data = nest(498)
    expect(createPost({ data: deep }).data).toBe(deep)
  })
})

describe('a shared model', () => {
  test('keeps its identity, and is heard by every parent until it is removed', () => {
    const a = createPost()
    const { author } = a
    const b = createPost({ author })
    const [heardByA, heardByB] = [listen(a), listen(b)]
    author.name = 'Grace'
    a.author = null
    author.name = 'Edith'
    expect(heardByA).toEqual([
      ['author', author],
      ['author', null],
    ])
    expect(heardByB).toHaveLength(2)
  })

  test('is bound by the rules of each parent, but not of one that was refused', () => {
    const Picky = SmartModel.create('Picky', {
      author: { type: Author, rule: { bob: ({ name }) => name === 'Bob' } },
      n: Number,
    })
    const author = new Author({ name: 'Ada' })
    expect(codeOf(() => new Picky({ author, n: 'x' }))).toBe('type')
    expect(Picky.$check({ author })).toBe(false)
    author.name = 'Bob'
    author.name = 'Ada'
    const picky = new Picky({ author })
    expect(codeOf(() => (author.name = 'Bob'))).toBe('rule:bob')
    expect(picky.author.name).toBe('Ada')
  })
})

describe('$put, $patch, $delete and batch', () => {
  test('$put replaces everything but what is readonly', () => {
    const post = createPost({ views: 5, extra: 1 })
    post.$post({ title: 'New', author: { name: 'Grace' } })
    expect(post.$get()).toEqual({
      id: 1,
      title: 'New',
      views: 0,
      author: { name: 'Grace' },
      comments: [],
      tags: [],
    })
    expect(codeOf(() => post.$put({}))).toBe('required')
  })

  test('$patch merges into models and replaces lists', () => {
    const post = createPost()
    const { author } = post
    post.$patch({ author: { email: 'a@example.com' }, tags: ['z'], id: 9 })
    expect(post.author).toBe(author)
    expect(post.$get()).toMatchObject({
      id: 1,
      title: 'Hello',
      author: { name: 'Ada', email: 'a@example.com' },
      tags: ['z'],
    })
  })

  test('equal data is silent, but an instance is never swapped for its equal', () => {
    const post = createPost()
    const heard = listen(post)
    post.$put(post.$get())
    expect(heard).toEqual([])
    const twin = new Author({ name: 'Ada' })
    post.$patch({ author: twin })
    expect(post.author).toBe(twin)
  })

  test.each([
    ['$put', (post) => post.$put({ title: 'New', tags: [1] })],
    ['$patch', (post) => post.$patch({ title: 'New', author: { name: 'Grace' }, comments: [{}] })],
    ['$delete', (post) => post.$delete(['views', 'author', 'title'])],
    [
      'batch',
      (post) =>
        SmartModel.batch(() => {
          post.$delete('views').tags.reverse()
          post.comments = [new Comment({ text: 'new' })]
          post.author.name = 1
        }),
    ],
  ])('%s is all or nothing', (_, work) => {
    const post = createPost()
    const [before, heard, [comment]] = [JSON.stringify(post), listen(post), post.comments]
    refusal(() => work(post))
    expect([JSON.stringify(post), heard, post.$version]).toEqual([before, [], 0])
    comment.text = 'still heard'
    expect(heard).toHaveLength(1)
  })

  test('batches nest, and an inner failure can be caught', () => {
    const [a, b] = [createPost(), createPost()]
    const heard = listen(a)
    const result = SmartModel.batch(() => {
      a.views = 1
      refusal(() => SmartModel.batch(() => [(b.views = 1), (a.title = '')]))
      a.views = 2
      return heard.length
    })
    expect([result, heard, b.views, a.$version, b.$version]).toEqual([0, [['views', 2]], 0, 1, 0])
  })

  test('an async batch is refused', () => {
    const post = createPost()
    expect(codeOf(() => SmartModel.batch(async () => (post.views = 1)))).toBe('usage')
    expect(codeOf(() => SmartModel.batch(() => Promise.resolve((post.views = 1))))).toBe('usage')
    expect(post.views).toBe(0)
  })
})
