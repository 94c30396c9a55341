import SmartModel, {
  applyPatch,
  createHistory,
  defineType,
  draft,
  fromRow,
  guard,
  is,
  memoryStore,
  onPatch,
  repository,
  toJSONSchema,
  toRow,
} from 'smart-model-runtime'
import * as v from 'valibot'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { Author, codeOf, deepFreeze, listen, make, refusal, stored } from '../support/helpers.js'

const SCHEMAS = {
  zod: {
    slug: z.string().trim().min(3, 'Too short'),
    point: z.object({ x: z.number('Not a number'), tags: z.array(z.string()).max(1) }),
    shout: z.string().transform((text) => `${text}!`),
    length: z.string().transform((text) => text.length),
    date: z.coerce.date(),
    slow: z.string().refine(async () => true),
    set: z.object({ all: z.set(z.string()) }),
    day: z.date().min(new Date(0), 'Too early'),
    event: z.object({
      at: z.array(z.date()),
      id: z.bigint(),
      home: z.instanceof(URL),
      zip: z.string().min(3, 'Too short'),
    }),
    either: z.union([z.object({ id: z.bigint(), zip: z.string() }), z.boolean()]),
    number: z.number(),
    text: z.coerce.string(),
    big: z.coerce.bigint(),
    texts: z.array(z.coerce.string()),
  },
  valibot: {
    slug: v.pipe(v.string(), v.trim(), v.minLength(3, 'Too short')),
    point: v.object({
      x: v.number('Not a number'),
      tags: v.pipe(v.array(v.string()), v.maxLength(1)),
    }),
    shout: v.pipe(
      v.string(),
      v.transform((text) => `${text}!`),
    ),
    length: v.pipe(
      v.string(),
      v.transform((text) => text.length),
    ),
    date: v.pipe(v.union([v.string(), v.date()]), v.toDate()),
    slow: v.pipeAsync(
      v.string(),
      v.checkAsync(async () => true),
    ),
    set: v.object({ all: v.set(v.string()) }),
    day: v.pipe(v.date(), v.minValue(new Date(0), 'Too early')),
    event: v.object({
      at: v.array(v.date()),
      id: v.bigint(),
      home: v.instance(URL),
      zip: v.pipe(v.string(), v.minLength(3, 'Too short')),
    }),
    either: v.union([v.object({ id: v.bigint(), zip: v.string() }), v.boolean()]),
    number: v.number(),
    text: v.pipe(v.unknown(), v.transform(String)),
    big: v.pipe(v.unknown(), v.transform(BigInt)),
    texts: v.array(v.pipe(v.unknown(), v.transform(String))),
  },
}

describe.each(Object.entries(SCHEMAS))('a type from %s', (_, schemas) => {
  const type = (name) => defineType(name, schemas[name])

  it('stores the output, and refuses with the messages and paths of the schema', () => {
    expect(stored(type('slug'), ' abc ')).toBe('abc')
    expect(refusal(() => stored(type('slug'), 'a'))).toMatchObject({
      code: 'type',
      text: 'Too short',
      message: expect.stringContaining('Too short'),
    })
    const { issues } = refusal(() => stored([type('point')], [{ x: 'a', tags: [1] }]))
    expect(issues.map(({ path }) => path)).toEqual([
      ['field', 0, 'x'],
      ['field', 0, 'tags', 0],
    ])
    expect(issues[0].text).toBe('Not a number')
  })

  it('leaves empty values to the field', () => {
    expect([null, undefined, ''].map((value) => stored(type('slug'), value))).toEqual([
      null,
      undefined,
      undefined,
    ])
    expect(codeOf(() => stored({ type: type('slug'), required: true }, null))).toBe('required')
  })

  it('copies an object, and judges every change inside it', () => {
    const model = make(
      { at: [type('point'), String] },
      { at: deepFreeze({ x: 1, tags: [], y: 2 }) },
    )
    const heard = listen(model)
    model.at.tags.push('a')
    expect(refusal(() => (model.at.x = 'a'))).toMatchObject({
      text: 'Not a number',
      path: ['at', 'x'],
    })
    for (const work of [
      () => model.at.tags.push('b'),
      () => delete model.at.x,
      () => (model.at.y = 1),
    ])
      expect(codeOf(work)).toBe('type')
    expect([model.$get(), heard.length]).toEqual([{ at: { x: 1, tags: ['a'] } }, 1])
  })

  it('transforms once, however the value travels afterwards', () => {
    const Note = SmartModel.create('Note', { text: type('shout'), at: type('date') })
    const [note, replica] = [new Note(), new Note()]
    const history = createHistory(note)
    onPatch(note, (patch) => applyPatch(replica, patch))
    note.$patch({ text: 'a', at: '2024-03-05' })
    note.text = 'b'
    history.undo()
    for (const again of [note, replica, note.$copy(), fromRow(Note, toRow(note))])
      expect(again.$get()).toEqual({ text: 'a!', at: new Date('2024-03-05') })
  })

  it('loses to a later member of a union that keeps every key', () => {
    const data = { x: 1, tags: [], y: 2 }
    expect(stored([type('point'), Object], data)).toEqual(data)
  })

  it('is pointed to defineType when it is used bare', () => {
    for (const entry of [schemas.slug, { type: schemas.slug }, [schemas.slug]])
      expect(refusal(() => stored(entry)).message).toMatch('wrap a Standard Schema in defineType')
  })

  it('revives nothing for a guard', () => {
    expect([is(type('date'), new Date()), is(type('date'), '2024-03-05')]).toEqual([true, false])
  })

  it('names the cause where the schema cannot serve', () => {
    const cause = (name, value) => refusal(() => stored(type(name), value)).message
    expect(cause('length', 'abc')).toMatch('does not pass as its input')
    expect(cause('slow', 'abc')).toMatch('async')
    expect(cause('set', { all: new Set() })).toMatch('use setOf')
  })

  describe('with values that JSON writes as text', () => {
    const Log = SmartModel.create('Log', {
      id: { type: Number, key: true },
      day: type('day'),
      event: type('event'),
    })
    const event = { at: [new Date(5)], id: 2n ** 60n + 1n, home: new URL('a:b'), zip: '12345' }
    const data = { id: 1, day: new Date(1), event }

    it('loads its own JSON, rows, records and patches', async () => {
      const [log, replica, store] = [new Log(data), new Log(data), memoryStore()]
      onPatch(log, (patch) => applyPatch(replica, JSON.parse(JSON.stringify(patch))))
      log.day = new Date(2)
      log.event.at.push(new Date(6))
      log.event.id = 7n
      await repository(Log, store).save(log)
      for (const again of [
        Log.$hydrate(JSON.parse(JSON.stringify(log))),
        fromRow(Log, toRow(log)),
        await repository(Log, store).load(1),
        replica,
      ])
        expect(again.$get()).toEqual(log.$get())
    })

    it('names what is really wrong', () => {
      const json = new Log(data).toJSON()
      const { issues } = Log.$parse({ day: '1960-01-01', event: { ...json.event, zip: '12' } })
      expect(issues.map(({ text }) => text)).toEqual(['Too early', 'Too short'])
      expect(Log.$parse({ day: 'soon' }).ok).toBe(false)
      expect(is(type('day'), json.day)).toBe(false)
    })

    it('refuses a value whose JSON it could not load', () => {
      const held = stored(type('either'), { id: 1n, zip: 'N1' })
      for (const work of [
        () => stored(type('either'), { id: 1n, zip: '1' }),
        () => (held.zip = '1'),
      ])
        expect(refusal(work).message).toMatch('would refuse its JSON')
    })
  })

  it('keeps the digits of a large integer, or refuses it', async () => {
    const read = async (name, json) => {
      const Model = SmartModel.create('Model', { id: type(name) })
      return (await Model.$hydrate(new Response(`{"id":${json}}`))).$get().id
    }
    expect(await read('text', '9007199254740993')).toBe('9007199254740993')
    expect(await read('big', '-9007199254740993')).toBe(-9007199254740993n)
    expect(await read('number', '9007199254740992')).toBe(2 ** 53)
    expect(await read('texts', '[1,9007199254740993]')).toEqual(['1', '9007199254740993'])
    await expect(read('number', '9007199254740993')).rejects.toThrow('use BigInt')
    await expect(read('point', '{"x":9007199254740993,"tags":[]}')).rejects.toThrow('id.x')
    await expect(read('texts', '[9007199254740993,9007199254740992]')).rejects.toThrow('rounded')
  })

  it('reads a long number in a response as JSON.parse does', async () => {
    const Model = SmartModel.create('Model', { at: type('point') })
    const model = await Model.$hydrate(
      new Response('{"at":{"x":0.12345678901234567890,"tags":[]}}'),
    )
    expect(model.at.x).toBeCloseTo(0.123456789, 9)
  })
})

describe('a Standard Schema', () => {
  const standard = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } })

  it('is a schema even when it is callable', () => {
    const positive = standard((value) => (value > 0 ? { value } : { issues: [] }))
    const type = defineType(
      'Positive',
      Object.assign(() => true, positive),
    )
    expect([is(type, 1), is(type, -1)]).toEqual([true, false])
    expect(stored(defineType('Writer', Author), { name: 'Ada' })).toBeInstanceOf(Author)
  })

  it('converts what is written inside a value, in the same commit', () => {
    const type = defineType('Rows', z.array(z.object({ count: z.coerce.number() })))
    const model = make({ rows: type }, { rows: [{ count: 1 }] })
    const heard = listen(model)
    model.rows[0].count = '2'
    expect(codeOf(() => (model.rows[0].count = 'many'))).toBe('type')
    expect([model.$get(), heard.length]).toEqual([{ rows: [{ count: 2 }] }, 1])
  })

  it('keeps records apart whose keys round to one number', async () => {
    const Row = SmartModel.create('Row', {
      id: { type: defineType('Id', z.coerce.string()), key: true },
    })
    const model = await SmartModel.create('Page', { rows: [Row] }).$hydrate(
      new Response('{"rows":[{"id":9007199254740993},{"id":9007199254740992}]}'),
    )
    expect(model.rows.map(({ id }) => id)).toEqual(['9007199254740993', '9007199254740992'])
  })

  it('makes no Date of text for a schema that would coerce it further', () => {
    expect(codeOf(() => stored(defineType('Count', z.coerce.number()), '2024-03-05'))).toBe('type')
  })

  it('refuses data with a cycle', () => {
    const loop = { at: 'a' }
    loop.self = loop
    expect(codeOf(() => stored(defineType('At', z.object({ at: z.date() })), loop))).toBe('type')
  })

  it('may throw, and may not empty a required field', () => {
    expect(
      refusal(() => stored(defineType('Broken', standard(JSON.parse)), '{')).cause,
    ).toBeInstanceOf(SyntaxError)
    const type = defineType('Trimmed', z.string().trim())
    expect(codeOf(() => stored({ type, required: true }, ' '))).toBe('required')
  })

  it('keeps refused text out of the message for logs', () => {
    const { message } = refusal(() =>
      stored(defineType('Address', v.pipe(v.string(), v.email())), 'secret'),
    )
    expect(message).toMatch('Invalid email')
    expect(message).not.toMatch('secret')
  })

  it('lends its JSON Schema, if it has one without references', () => {
    const describe = (schema, options) =>
      toJSONSchema(
        SmartModel.create('M', { a: { type: defineType('A', schema), required: true } }),
        options,
      )
    expect(describe(z.string().max(3)).properties.a).toEqual({
      type: 'string',
      minLength: 1,
      maxLength: 3,
    })
    const tree = z.object({
      get children() {
        return z.array(tree)
      },
    })
    for (const schema of [v.string(), tree, z.date()])
      expect(codeOf(() => describe(schema, { unrepresentable: 'throw' }))).toBe('unrepresentable')
  })
})

describe('an async predicate', () => {
  const Free = defineType('Free', async () => false)

  it.each([
    ['alone', Free],
    ['that rejects', defineType('Free', () => Promise.reject(new Error('offline')))],
    ['that is a thenable', defineType('Free', () => ({ then() {} }))],
    ['as a test', defineType('Free', { type: String, test: async () => true })],
    ['in a union', [Free, String]],
    ['with a fallback', { type: Free, fallback: null }],
  ])('is named as the cause: %s', (_, type) => {
    expect(refusal(() => stored(type, 'a'))).toMatchObject({
      path: ['field'],
      message: expect.stringContaining('has the async type Free'),
    })
  })

  it('passes no guard', () => {
    expect(() => is(Free, 'a')).toThrow('async')
    expect(guard([Free], String)).toThrow('async')
  })

  it('is named when it waits only after a change inside the value', () => {
    const test = (list) => list.length === 0 || Promise.resolve(true)
    const list = stored(defineType('Few', { type: [String], test }), [])
    expect(() => list.push('a')).toThrow('async')
  })
})

it('every error inside a value shows, also after a change in place', () => {
  const Address = defineType(
    'Address',
    z.object({ city: z.string().min(2), zip: z.string().min(5) }),
  )
  const Person = SmartModel.create('Person', { address: Address })
  const person = new Person({ address: { city: 'Rome', zip: '00100' } })
  const wrong = { city: '', zip: '1' }

  const { issues } = refusal(() => SmartModel.batch(() => Object.assign(person.address, wrong)))
  expect(issues.map(({ path }) => path.join('.'))).toEqual(['address.city', 'address.zip'])
  for (const form of [draft(person), draft(Person)]) {
    form.set('address.city', wrong.city)
    form.set('address.zip', wrong.zip)
    expect(Object.keys(form.errors)).toEqual(['address.city', 'address.zip'])
  }
})
