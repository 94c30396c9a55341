import SmartModel from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { codeOf, createPost, listen, make } from '../support/helpers.js'

describe('listeners', () => {
  test('hear each property once a commit, with its changes', () => {
    const post = createPost()
    const [listener, stranger] = [vi.fn(), listen(createPost())]
    post.$subscribe(listener)
    SmartModel.batch(() => {
      post.author.name = 'Grace'
      post.tags.splice(1, 2, 'x')
      post.author.email = 'g@example.com'
      delete post.views
    })
    expect(listener.mock.calls).toEqual([
      [
        'author',
        post.author,
        post,
        [
          { type: 'replace', path: ['author', 'name'], value: 'Grace', oldValue: 'Ada' },
          { type: 'add', path: ['author', 'email'], value: 'g@example.com', oldValue: undefined },
        ],
      ],
      [
        'tags',
        ['a', 'x'],
        post,
        [
          { type: 'replace', path: ['tags', 1], value: 'x', oldValue: 'b' },
          { type: 'remove', path: ['tags', 2], value: undefined, oldValue: 'c' },
        ],
      ],
      [
        'views',
        undefined,
        post,
        [{ type: 'remove', path: ['views'], value: undefined, oldValue: 0 }],
      ],
    ])
    expect([post.$version, post.author.$version, post.comments[0].$version, stranger]).toEqual([
      1,
      1,
      0,
      [],
    ])
  })

  test('get stored values, and do not hear of equal ones', () => {
    const thing = make({ at: { type: Date, format: String }, n: Number }, { at: new Date(0), n: 1 })
    const heard = listen(thing)
    thing.n = 1
    thing.at = new Date(0)
    thing.at = new Date(1)
    expect(heard).toEqual([['at', new Date(1)]])
  })

  test('on a path hear of that value, whichever level changed', () => {
    const post = createPost()
    const [name, first, list] = [
      listen(post, 'author.name'),
      listen(post, ['comments', 0, 'text']),
      listen(post, 'comments'),
    ]
    post.author.email = 'a@example.com'
    post.author.name = 'Grace'
    post.author = { name: 'Edith' }
    post.author = { name: 'Edith' }
    post.author = null
    post.comments[1].text = 'second'
    post.comments.shift()
    expect(name).toEqual([
      ['author.name', 'Grace'],
      ['author.name', 'Edith'],
      ['author.name', undefined],
    ])
    expect(first).toEqual([[['comments', 0, 'text'], 'second']])
    expect(list).toHaveLength(2)
  })

  test('stop by their function or their signal', () => {
    const [post, listener, controller] = [createPost(), vi.fn(), new AbortController()]
    post.$subscribe(listener)()
    post.$subscribe(listener, { signal: AbortSignal.abort() })
    post.$subscribe('views', listener, { signal: controller.signal })
    post.views++
    controller.abort()
    post.views++
    expect(listener).toHaveBeenCalledTimes(1)
    expect(codeOf(() => post.$subscribe('views'))).toBe('usage')
  })

  test('may write, subscribe, unsubscribe and throw', () => {
    const [post, calls] = [createPost(), []]
    post.$subscribe('title', () => {
      post.views++
      post.$subscribe('title', () => calls.push('late'))
      unsubscribe()
      throw new Error('boom')
    })
    const unsubscribe = post.$subscribe(() => calls.push('removed'))
    post.$subscribe((property) => calls.push(property))
    expect(() => (post.title = 'New')).toThrow('boom')
    expect([calls, post.title, post.views]).toEqual([['title', 'views'], 'New', 1])
  })

  test.each([1, 5])('%i that keep writing are stopped', (count) => {
    const post = createPost()
    const stops = Array.from({ length: count }, () => post.$subscribe(() => post.views++))
    expect(codeOf(() => post.views++)).toBe('loop')
    stops.forEach((stop) => stop())
    const heard = listen(post)
    post.views = 0
    expect(heard).toEqual([['views', 0]])
  })
})

describe('hooks', () => {
  function traced(schema, data) {
    const calls = []
    const names = ['BeforeSet', 'Set', 'BeforeUpdate', 'Update', 'BeforeDelete', 'Delete']
    const trace =
      (name) =>
      (...args) =>
        void calls.push([name, ...args.slice(0, args.indexOf(schema))])
    const methods = Object.fromEntries(names.map((name) => [`$on${name}`, trace(name)]))
    return [make(schema, data, { methods }), calls]
  }

  test('fire in order, with the value and the old one', () => {
    const [thing, calls] = traced({ a: { default: 1 }, b: {}, list: [Number] }, { list: [] })
    expect(calls.splice(0)).toEqual([
      ['BeforeSet', 'a', 1, undefined],
      ['Set', 'a', 1, undefined],
      ['BeforeSet', 'list', [], undefined],
      ['Set', 'list', [], undefined],
    ])
    thing.a = 2
    expect(calls.splice(0)).toEqual(
      ['BeforeSet', 'BeforeUpdate', 'Set', 'Update'].map((name) => [name, 'a', 2, 1]),
    )
    thing.a = 2
    thing.b = 1
    expect(calls.splice(0).map(([name]) => name)).toEqual(['BeforeSet', 'Set', 'BeforeSet', 'Set'])
    delete thing.b
    expect(calls.splice(0)).toEqual([
      ['BeforeDelete', 'b', 1],
      ['Delete', 'b', 1],
      ['Update', 'b', undefined, 1],
    ])
    thing.list.push(1)
    expect(calls).toEqual([['Update', 'list', [1], [1]]])
  })

  test('may replace a value or veto a deletion', () => {
    const methods = {
      $onBeforeSet: (_, value) => (value === 'none' ? null : undefined),
      $onBeforeUpdate: (_, value) => value?.toUpperCase(),
      $onBeforeGet: (_, value) => `(${value})`,
      $onGet: (_, value) => `[${value}]`,
      $onBeforeDelete: () => false,
    }
    const thing = make(
      { name: { type: String, format: (name) => `<${name}>` } },
      { name: 'a' },
      { methods },
    )
    thing.name = 'b'
    delete thing.name
    expect(thing.name).toBe('[<(B)>]')
    thing.name = 'none'
    expect(thing.$get()).toEqual({ name: null })
  })

  test('see stored values, and write in the same transaction', () => {
    const thing = make(
      {
        name: String,
        edits: { type: Number, default: 0, format: String, rule: { many: (n) => n > 1 } },
        log: { default: [] },
        next: (self) => self.edits + 1,
      },
      { name: 'a' },
      {
        methods: {
          $onUpdate() {
            this.log.push(++this.edits)
          },
        },
      },
    )
    const heard = listen(thing)
    thing.name = 'b'
    expect(codeOf(() => (thing.name = 'c'))).toBe('rule:many')
    expect(heard).toEqual([
      ['name', 'b'],
      ['edits', 1],
      ['log', [1]],
    ])
    expect([thing.name, thing.next, thing.$version]).toEqual(['b', 2, 1])
  })

  test('may set a later field during construction', () => {
    const methods = {
      $onSet(property, value) {
        if (property === 'title') this.slug = value.toLowerCase()
      },
    }
    const schema = { title: String, slug: { type: String, default: 'none' } }
    expect(make(schema, { title: 'Hi' }, { methods })).toMatchObject({ slug: 'hi', $version: 0 })
    expect(make(schema, { title: 'Hi', slug: 'given' }, { methods }).slug).toBe('given')
  })
})
