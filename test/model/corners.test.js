import SmartModel, {
  applyPatch,
  clamp,
  createHistory,
  defineType,
  lazy,
  mapOf,
  onPatch,
  restore,
  snapshot,
  validate,
} from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import {
  Author,
  codeOf,
  createPost,
  listen,
  make,
  Post,
  refusal,
  stored,
} from '../support/helpers.js'

const Keyed = SmartModel.create('Keyed', { id: { type: Number, key: true }, n: Number })

describe('a new model', () => {
  test('outlives the rollback of the batch that made it', () => {
    const author = new Author({ name: 'Ada' })
    const Sealed = SmartModel.create('Sealed', { author: Author }, { immutable: true })
    let post, sealed
    refusal(() =>
      SmartModel.batch(() => {
        ;[post, sealed] = [createPost({ author }), new Sealed({ author })]
        author.name = ''
      }),
    )
    const heard = listen(post)
    author.name = 'Grace'
    expect([heard.length, sealed.author.name]).toEqual([1, 'Ada'])
  })

  test('starts at version 0 whatever its hooks write, and that is checked', () => {
    const schema = { log: { type: [String], default: [], max: 1 }, a: {}, b: {} }
    const methods = {
      $onSet(property) {
        if (property !== 'log') this.log.push(property)
      },
    }
    expect(make(schema, { a: 1 }, { methods }).$version).toBe(0)
    expect(codeOf(() => make(schema, { a: 1, b: 1 }, { methods }))).toBe('max')
  })

  test("that is a copy keeps its values over a subclass's initialisers", () => {
    class Draft extends Post {
      state = 'new'
    }
    const draft = new Draft({ title: 'a' })
    draft.state = 'sent'
    expect([draft.$copy().state, restore(Draft, snapshot(draft)).state]).toEqual(['sent', 'sent'])
    expect(make({ n: Number }, { n: 1 }, { exceptions: false }).$copy({ n: 'x' }).n).toBe(1)
  })

  test('that validate made binds no model in the payload', async () => {
    const author = new Author({ name: 'Ada' })
    await validate(
      SmartModel.create('Picky', {
        author: { type: Author, rule: { bob: ({ name }) => name === 'Bob' } },
      }),
      { author },
    )
    expect(() => (author.name = 'Bob')).not.toThrow()
  })
})

describe('$put', () => {
  test('keeps what a hook works out', () => {
    const methods = {
      $onSet(property, value) {
        if (property === 'title') this.slug = value.toLowerCase()
      },
    }
    const thing = make({ slug: { type: String }, title: String }, { title: 'A' }, { methods })
    expect([thing.$put({ title: 'A' }).slug, thing.$put({ title: 'B' }).slug]).toEqual(['a', 'b'])
  })

  test("from JSON keeps a nested model's hidden fields", () => {
    const thing = make(
      { user: { type: { name: String, password: { json: { write: false } } } } },
      { user: { name: 'a', password: 's' } },
    )
    expect(thing.$put({ user: { name: 'b' } }, { json: true }).user.$get()).toEqual({
      name: 'b',
      password: 's',
    })
  })

  test('finds keyed items under maps, lists and wrappers', () => {
    const data = (n) => ({
      map: { a: [{ id: 1, n }], [`gone${n}`]: [] },
      grid: [[{ id: 1, n }]],
      groups: [{ items: [{ id: 1, n }] }],
    })
    const thing = make(
      { map: mapOf([Keyed]), grid: [[Keyed]], groups: [{ items: [Keyed] }] },
      data(1),
    )
    const items = [thing.map.a[0], thing.grid[0][0], thing.groups[0].items[0]]
    expect([thing.$put(data(2)).$get(), items.map(({ n }) => n)]).toEqual([data(2), [2, 2, 2]])
  })

  test('replaces an immutable child, which $patch cannot merge into', () => {
    const thing = make(
      { child: Keyed.$extend('Fixed', {}, { immutable: true }) },
      { child: { id: 1, n: 1 } },
    )
    expect(codeOf(() => thing.$patch({ child: { id: 1 } }))).toBe('immutable')
    expect(thing.$put({ child: { id: 1, n: 2 } }).child.n).toBe(2)
  })
})

describe('a model that is held twice', () => {
  test('is restored to what each place had', () => {
    const thing = make(
      { one: Keyed, list: [lazy(() => Keyed)] },
      {
        one: { id: 1, n: 1 },
        list: [
          { id: 1, n: 2 },
          { id: 1, n: 3 },
        ],
      },
    )
    const before = snapshot(thing)
    thing.list[0] = thing.one
    expect(restore(thing, before).$get()).toEqual(before)
    thing.list[0] = { id: 2 }
    expect(restore(thing, before).$get()).toEqual(before)
  })

  test('is patched as two values', () => {
    const post = createPost()
    const thing = make({ a: Post, b: Post }, { a: post, b: post })
    const before = thing.toJSON()
    let inverse
    onPatch(thing, (_, back) => (inverse ??= back))
    post.tags.unshift('new')
    applyPatch(thing, inverse)
    expect(thing.toJSON()).toEqual(before)
  })
})

test("'' and coercion come before a transform", () => {
  expect(stored({ type: Number, transform: Math.round }, '')).toBe(undefined)
  expect(stored({ type: [Number, null], coerce: true, transform: (n) => n + 1 }, '12')).toBe(13)
  expect(codeOf(() => stored({ type: Number, coerce: true }, '9007199254740993e0'))).toBe('type')
})

test('a fallback leaves alone a readonly field, and a list whose item is at fault', () => {
  const { field } = make(
    { field: { type: Keyed, readonly: true, rule: { big: ({ n }) => n > 1 }, fallback: {} } },
    { field: { n: 1 } },
  )
  expect(codeOf(() => (field.n = 2))).toBe('rule:big')
  expect(
    codeOf(() =>
      stored({ type: [defineType('Small', { type: Number, max: 1 })], fallback: clamp }, [1, 2]),
    ),
  ).toBe('max')
})

test('a path listener from a batch that was rolled back misses nothing', () => {
  const post = createPost()
  let heard
  refusal(() =>
    SmartModel.batch(() => {
      post.views = 1
      heard = listen(post, 'views')
      post.title = ''
    }),
  )
  post.views = 1
  expect(heard).toEqual([['views', 1]])
})

test('undo gets past a listener that writes, and refuses to cut across a batch', () => {
  const post = createPost()
  const history = createHistory(post)
  post.$subscribe('title', () => post.views++)
  post.title = 'New'
  expect(codeOf(() => SmartModel.batch(() => post.tags.pop() && history.undo()))).toBe('usage')
  expect([history.undo(), history.undo(), history.undo(), post.title, history.canRedo]).toEqual([
    true,
    true,
    false,
    'Hello',
    true,
  ])
})

test('misuse is a SmartModelError', async () => {
  expect(codeOf(() => stored({ json: { write: true } }))).toBe('schema')
  expect(codeOf(() => SmartModel.batch())).toBe('usage')
  const response = new Response('{}')
  await response.text()
  await expect(Post.$hydrate(response)).rejects.toMatchObject({ code: 'usage' })
})

test('a misspelt hook and an async rule say what is wrong', () => {
  expect(refusal(() => make({}, {}, { methods: { $onUpdat() {} } })).message).toMatch(
    'no hook called $onUpdat',
  )
  expect(
    refusal(() => make({ n: { rule: { slow: async () => false } } }, { n: 1 })).message,
  ).toMatch('"checks"')
})
