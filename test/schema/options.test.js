import SmartModel from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { Author, codeOf, Comment, listen, make, refusal, stored } from '../support/helpers.js'

describe('default', () => {
  test('fills in for undefined, absent or assigned, but not for null', () => {
    const thing = make({ size: { type: Number, default: 3 } })
    expect(thing.size).toBe(3)
    thing.size = null
    expect(thing.size).toBe(null)
    thing.size = undefined
    expect(thing.size).toBe(3)
  })

  test('is transformed and checked', () => {
    expect(stored({ default: 'a', transform: (text) => text + '!' })).toBe('a!')
    expect(codeOf(() => stored({ type: Number, default: 'a' }))).toBe('type')
  })

  test('a function is a factory, except for a Function field', () => {
    expect(stored({ default: () => 4 })).toBe(4)
    expect(stored({ type: Function, default: Math.max })).toBe(Math.max)
  })

  test('objects, Dates and models are copied for each instance', () => {
    const ada = new Author({ name: 'Ada' })
    const Thing = SmartModel.create('Thing', {
      data: { default: { list: [], ada } },
      at: { type: Date, default: new Date(0) },
      author: { type: Author, default: ada },
    })
    const [a, b] = [new Thing(), new Thing()]
    a.data.list.push(1)
    a.data.ada.name = a.author.name = 'Changed'
    a.at.setTime(9)
    const author = { name: 'Ada' }
    expect(b.$get()).toEqual({ data: { list: [], ada: author }, at: new Date(0), author })
    expect(ada.name).toBe('Ada')
  })
})

describe('required and empty', () => {
  test('required refuses empties and deletion', () => {
    const thing = make({ name: { type: String, required: true } }, { name: 'a' })
    for (const value of ['', null, undefined])
      expect(codeOf(() => (thing.name = value))).toBe('required')
    expect(codeOf(() => delete thing.name)).toBe('required')
    expect(stored({ required: true }, 0)).toBe(0)
  })

  test('other fields skip their rules when empty', () => {
    const options = { type: String, rule: { always: () => true } }
    for (const value of ['', null, undefined]) expect(stored(options, value)).toBe(value)
    expect(codeOf(() => stored({ type: String, nullable: false }, null))).toBe('type')
  })

  test('an empty string that the field cannot hold means undefined', () => {
    for (const type of [Number, Date, Author, [String], [Number, null]])
      expect(stored(type, '')).toBe(undefined)
    expect(stored({ type: Number, default: 2 }, '')).toBe(2)
  })

  test('the empty setting also holds after a change deeper down', () => {
    const empty = (value) => value == null || value.length === 0
    const thing = make({ tags: { type: [String], required: true } }, { tags: ['a'] }, { empty })
    expect(codeOf(() => thing.tags.pop())).toBe('required')
    expect(thing.tags).toEqual(['a'])
  })
})

describe('readonly', () => {
  const loud = { exceptions: true }

  test('is settable while unset, and then fixed', () => {
    const thing = make({ id: { type: Number, readonly: true } }, { id: null }, loud)
    thing.id = 1
    thing.id = 1
    for (const value of [2, null, undefined, 'x'])
      expect(codeOf(() => (thing.id = value))).toBe('readonly')
    expect(codeOf(() => delete thing.id)).toBe('readonly')
    expect(stored({ readonly: true, default: 1 }, 2)).toBe(2)
  })

  test('covers the list and plain data in it, but not a model', () => {
    const data = { data: { list: [1] }, comments: [{ text: 'a' }], at: '2024-01-01' }
    const thing = make(
      {
        data: { readonly: true },
        comments: { type: [Comment], readonly: true },
        at: { type: Date, readonly: true },
      },
      data,
      loud,
    )
    thing.$patch(data)
    expect(codeOf(() => thing.data.list.push(2))).toBe('readonly')
    expect(codeOf(() => delete thing.data.list)).toBe('readonly')
    expect(codeOf(() => thing.comments.pop())).toBe('readonly')
    thing.comments[0].text = 'b'
    expect(thing.$get()).toMatchObject({ data: { list: [1] }, comments: [{ text: 'b' }] })
  })
})

describe('rules, transform and format', () => {
  test('true means the value fails, and so does throwing', () => {
    const cause = new Error('boom')
    const rule = {
      odd: (n) => n % 2,
      broken() {
        throw cause
      },
    }
    const { issues } = refusal(() => stored({ type: Number, rule }, 1))
    expect(issues).toMatchObject([{ code: 'rule:odd' }, { code: 'rule:broken', cause }])
  })

  test('enclosing rules are checked at commit, without their transform', () => {
    const transform = vi.fn((value) => value)
    const rule = { long: (list) => list.some(({ text }) => text.length > 3) }
    const thing = make({ list: { type: [Comment], transform, rule } }, { list: [{ text: 'a' }] })
    const heard = listen(thing)
    expect(refusal(() => (thing.list[0].text = 'long'))).toMatchObject({
      code: 'rule:long',
      path: ['list'],
    })
    expect([thing.list[0].text, heard]).toEqual(['a', []])
    SmartModel.batch(() => {
      thing.list[0].text = 'long'
      thing.list[0].text = 'ok'
    })
    expect(transform).toHaveBeenCalledTimes(1)
  })

  test('transform and format get the schema, and never null or undefined', () => {
    const schema = {
      name: { transform: vi.fn((name) => name.trim()), format: vi.fn((name) => `<${name}>`) },
    }
    const thing = make(schema, { name: null })
    expect(thing.name).toBe(null)
    thing.name = ' a '
    expect(thing.name).toBe('<a>')
    expect(schema.name.transform.mock.calls).toEqual([[' a ', schema]])
    expect(schema.name.format.mock.calls).toEqual([['a', schema]])
    expect(JSON.stringify(thing)).toBe('{"name":"a"}')
  })

  test('a transform that throws is a type issue with a cause', () => {
    expect(refusal(() => stored({ transform: (name) => name.trim() }, 5))).toMatchObject({
      code: 'type',
      cause: expect.any(TypeError),
    })
  })
})

describe('settings', () => {
  const schema = {
    size: { type: Number, default: 1, rule: { big: (size) => size > 9 } },
    name: { type: String, required: true },
    tags: { type: [String], default: [], rule: { many: (tags) => tags.length > 1 } },
    inner: { type: { count: Number } },
  }

  test('a kind that is off keeps the old value and tells $onError', () => {
    const told = []
    const methods = { $onError: (issue) => told.push(`${issue.code} ${issue.path.join('.')}`) }
    const thing = make(
      schema,
      { size: 'x', extra: 1, inner: { count: 'x' } },
      { exceptions: false, strict: true, methods },
    )
    const heard = listen(thing)
    thing.size = 10
    thing.tags.push(1)
    thing.tags.push('a', 'b')
    thing.inner.count = 'y'
    expect(thing.$get()).toEqual({ size: 1, tags: [], inner: {} })
    expect(heard).toEqual([])
    expect(told).toEqual([
      'type size',
      'required name',
      'type inner.count',
      'strict extra',
      'rule:big size',
      'type tags.0',
      'rule:many tags',
      'type inner.count',
    ])
  })

  test('each model decides for its own fields', () => {
    const thing = make({ author: Author }, {}, { exceptions: false })
    expect(refusal(() => (thing.author = { name: 1 })).source).toBe('Author')
  })

  test('strict drops undeclared keys, or throws; otherwise they are data', () => {
    expect(make({}, { a: 1 }, { strict: true }).$get()).toEqual({})
    expect(codeOf(() => make({}, { a: 1 }, { strict: true, exceptions: { strict: true } }))).toBe(
      'strict',
    )
    expect(make({}, { a: 1 }).a).toBe(1)
  })

  test('merge over SmartModel.settings as it stands at create', () => {
    const original = SmartModel.settings
    SmartModel.settings = {
      ...original,
      strict: true,
      exceptions: { type: false },
      methods: { hello: () => 'hi' },
    }
    const Strict = SmartModel.create(
      'Strict',
      { size: Number, name: { required: true } },
      { strict: undefined },
    )
    SmartModel.settings = original
    const strict = new Strict({ name: 'a', size: 'x', other: 1 })
    expect([strict.$get(), strict.hello()]).toEqual([{ name: 'a' }, 'hi'])
    expect(codeOf(() => new Strict())).toBe('required')
  })
})
