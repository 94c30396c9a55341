import SmartModel, { applyPatch, onPatch, snakeCase } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { codeOf, createPost, listen, make, refusal } from '../support/helpers.js'

function record(model) {
  const log = []
  onPatch(model, (patches, inverse) => log.push({ patches, inverse }))
  return log
}

const Shape = SmartModel.create(
  'Shape',
  {
    shapeName: { type: String, transform: (name) => name + '!' },
    point: {
      type: [Number],
      json: { write: ([x, y]) => ({ x, y, path: [x] }), read: ({ x, y }) => [x, y] },
    },
    secret: { type: String, json: { write: false } },
    parts: { type: [{ n: BigInt, open: { default: false, json: false } }], default: [] },
    editedAt: Date,
  },
  {
    naming: snakeCase,
    methods: {
      $onUpdate(property) {
        if (property === 'shapeName') this.editedAt = new Date()
      },
    },
  },
)

describe('onPatch', () => {
  test('a push is one add, and pointers are escaped', () => {
    const post = createPost({ data: {} })
    const log = record(post)
    post.comments.push({ text: 'three' })
    post.data['a/b~'] = undefined
    post.data['a/b~'] = 1
    expect(log).toEqual([
      {
        patches: [{ op: 'add', path: '/comments/2', value: { text: 'three' } }],
        inverse: [{ op: 'remove', path: '/comments/2' }],
      },
      {
        patches: [{ op: 'add', path: '/data/a~1b~0', value: 1 }],
        inverse: [{ op: 'remove', path: '/data/a~1b~0' }],
      },
    ])
  })

  test('speaks of the JSON form alone', () => {
    const shape = new Shape({ point: [1, 2] })
    const log = record(shape)
    shape.secret = 'hidden'
    shape.point[1] = 3
    expect(log).toEqual([
      {
        patches: [{ op: 'replace', path: '/point', value: { x: 1, y: 3, path: [1] } }],
        inverse: [{ op: 'replace', path: '/point', value: { x: 1, y: 2, path: [1] } }],
      },
    ])
  })

  test("follows a model's own toJSON, and stops when asked", () => {
    const thing = make(
      { n: Number },
      { n: 1 },
      {
        methods: {
          toJSON() {
            return [this.n]
          },
        },
      },
    )
    const log = record(thing)
    onPatch(thing, () => log.push('stopped'))()
    thing.n = 2
    expect(log).toEqual([
      {
        patches: [{ op: 'replace', path: '', value: [2] }],
        inverse: [{ op: 'replace', path: '', value: [1] }],
      },
    ])
  })
})

describe('applyPatch', () => {
  test('keeps a replica equal despite transforms and hooks', () => {
    const [source, replica] = [new Shape(), new Shape()]
    onPatch(source, (patches) => applyPatch(replica, patches))
    source.shapeName = 'a'
    source.$patch({ shapeName: 'b', point: [1, 2], parts: [{ n: 1n }] })
    expect(replica.$get()).toEqual(source.$get())
  })

  test('does all six operations in one commit, and a move keeps the instance', () => {
    const post = createPost({ extra: 1, data: { a: 1 } })
    const [first] = post.comments
    applyPatch(post, [
      { op: 'test', path: '/author', value: { name: 'Ada' } },
      { op: 'add', path: '/tags/-', value: 'd' },
      { op: 'remove', path: '/views' },
      { op: 'remove', path: '/extra' },
      { op: 'replace', path: '/tags/0', value: 'z' },
      { op: 'move', from: '/comments/0', path: '/comments/1' },
      { op: 'move', from: '/title', path: '/title' },
      { op: 'move', from: '/data/a', path: '/data/b' },
      { op: 'copy', from: '/author/name', path: '/title' },
    ])
    expect(post.toJSON()).toEqual({
      id: 1,
      title: 'Ada',
      author: { name: 'Ada' },
      comments: [{ text: 'two' }, { text: 'one' }],
      tags: ['z', 'b', 'c', 'd'],
      data: { b: 1 },
    })
    expect([post.comments.indexOf(first), post.$version]).toEqual([1, 1])
    applyPatch(post, [
      { op: 'replace', path: '', value: { id: 1, title: 'New' } },
      { op: 'test', path: '', value: { id: 1, title: 'New' } },
    ])
  })

  test('reaches inside a converted value', () => {
    const shape = new Shape({ point: [1, 2] })
    applyPatch(shape, [{ op: 'copy', from: '/point/path/0', path: '/point/y' }])
    expect(shape.point).toEqual([1, 1])
    expect(
      codeOf(() => applyPatch(shape, [{ op: 'test', path: '/point/path/length', value: 1 }])),
    ).toBe('patch')
  })

  test.each([
    [{ op: 'replace', path: '/title', value: 1 }, 'type'],
    [{ op: 'add', path: '/tags/0', value: 1 }, 'type'],
    [{ op: 'remove', path: '/title' }, 'required'],
    [{ op: 'replace', path: '/id', value: 2 }, 'readonly'],
    [{ op: 'replace', path: '', value: { title: 'a' } }, 'readonly'],
    [{ op: 'remove', path: '' }, 'patch'],
    [{ op: 'add', path: '/__proto__/polluted', value: 1 }, 'patch'],
    [{ op: 'add', path: '/data/constructor/prototype/polluted', value: 1 }, 'patch'],
    [{ op: 'add', path: '/data/__proto__/polluted', value: 1 }, 'patch'],
    [{ op: 'add', path: '/$patch', value: 1 }, 'patch'],
    [{ op: 'replace', path: '/tags/length', value: 0 }, 'patch'],
    [{ op: 'add', path: '/tags/01', value: 'a' }, 'patch'],
    [{ op: 'remove', path: '/tags/3' }, 'patch'],
    [{ op: 'remove', path: '/author/email' }, 'patch'],
    [{ op: 'copy', from: '/nowhere', path: '/data' }, 'patch'],
    [{ op: 'move', from: '/data', path: '/data/a' }, 'patch'],
    [{ op: 'test', path: '/title', value: 'other' }, 'patch'],
    [{ op: 'add', path: 'title', value: 'a' }, 'patch'],
    [{ op: 'add', path: '/title' }, 'patch'],
    [{ op: 'merge', path: '/title' }, 'patch'],
    [null, 'patch'],
  ])('refuses %j whole', (operation, code) => {
    const post = createPost({ data: {} })
    const heard = listen(post)
    const error = refusal(() =>
      applyPatch(post, [{ op: 'replace', path: '/views', value: 5 }, operation]),
    )
    expect(error).toMatchObject({
      code,
      params: { index: 1 },
      message: expect.stringContaining('operation 1'),
    })
    expect([post.views, heard, {}.polluted]).toEqual([0, [], undefined])
  })

  test('cannot read what is never written, and skips nothing', () => {
    const shape = new Shape({ secret: 'hidden', shapeName: 'a' })
    for (const from of ['/secret', '/shapeName'])
      expect(codeOf(() => applyPatch(shape, [{ op: 'copy', from, path: '/leak' }]))).toBe('patch')
    const quiet = make({ list: { type: [Number], max: 0 } }, { list: [] }, { exceptions: false })
    expect(codeOf(() => applyPatch(quiet, [{ op: 'add', path: '/list/-', value: 1 }]))).toBe('max')
    expect(codeOf(() => applyPatch(quiet, {}))).toBe('patch')
  })
})
