import { draft, Int, memoryStore, repository, restStore } from 'smart-model-runtime'
import { fromJSONSchema, keywordRules } from 'smart-model-runtime/contract'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { codeOf, deepFreeze, refusal } from '../support/helpers.js'
import { holderOf } from './support.js'

const DRAFT_07 = 'http://json-schema.org/draft-07/schema#'
const objectOf = (properties, more) => ({ type: 'object', properties, ...more })
const accepted = (Model, values) => values.filter((value) => Model.$parse({ value }).ok)

test.each([
  [{ type: 'string' }, ['', 'a'], [null, 1, undefined]],
  [{ type: ['string', 'null'], minLength: 2 }, [null, '😀😀'], ['', '😀']],
  [{ type: 'string', nullable: true, enum: ['a', 1] }, ['a', null], ['', 1]],
  [{ type: 'integer', 'x-nullable': true }, [1, null], [1.5, '', '1']],
  [{ type: 'integer', format: 'int32' }, [2 ** 31 - 1], [2 ** 31]],
  [{ type: 'integer', minimum: -(2 ** 63), maximum: 2 ** 63 }, [2 ** 52], [1.5]],
  [
    { type: 'number', minimum: 1, exclusiveMinimum: true, maximum: 2, exclusiveMaximum: false },
    [1.5, 2],
    [1],
  ],
  [{ type: 'number', multipleOf: 0.01 }, [19.99, 0.07, 1e21, -3], [0.001, 1e-7]],
  [{ allOf: [{ multipleOf: 2 }, { multipleOf: 3 }] }, [6, 'a'], [2, 3]],
  [
    { enum: [1, 2.5, 4, 'a', 'bb', true, [1], { a: 1, b: 2 }], maximum: 3, maxLength: 1 },
    [1, 2.5, 'a', true, [1], { b: 2, a: 1 }],
    [4, 'bb', false, [2], {}, null],
  ],
  [{ const: null }, [null], ['', 0]],
  [{ const: 2, enum: [1, 2] }, [2], [1]],
  [true, [null, '', 0, {}], [undefined]],
  [false, [], [null, '', 0]],
  [{ not: { type: 'number' } }, ['1'], [1]],
  [{ not: { const: '' } }, [null, 'a'], ['']],
  [{ not: false }, [null], []],
  [{ allOf: [{ pattern: '^a' }, { pattern: '\\p{Lu}$' }] }, ['aÉ'], ['ab', 'B']],
  [{ type: 'string', pattern: '^a\\_b$' }, ['a_b'], ['ab']],
  [{ type: 'string', format: 'email' }, ['ada@example.com'], ['', 'ada']],
  [{ type: 'string', format: 'byte' }, ['', 'YQ=='], ['a']],
  [{ type: 'string', format: 'date', maxLength: 9 }, [], ['2024-03-05']],
  [
    { type: 'string', format: 'date-time', minLength: 21 },
    ['2024-03-05T10:20:30.5Z'],
    ['2024-03-05T10:20:30Z'],
  ],
  [{ type: 'string', format: 'colour', 'x-internal': 1, examples: [1], if: {} }, ['x'], [1]],
  [{ type: 'array', items: { type: ['integer', 'null'] }, minItems: 1 }, [[1, null]], [[], ['']]],
  [
    { type: 'array', uniqueItems: true },
    [[1, '1', [1]]],
    [
      [1, 1],
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
    ],
  ],
  [
    { type: 'object', additionalProperties: { type: 'integer' }, maxProperties: 1 },
    [{ a: 1 }],
    [{ a: 'x' }, { a: 1, b: 2 }],
  ],
  [
    { type: 'object', propertyNames: { format: 'date-time' } },
    [{ '2024-03-05T10:20:30Z': 1 }],
    [{ a: 1 }],
  ],
  [
    objectOf(
      { a: {} },
      { additionalProperties: { type: 'integer' }, minProperties: 1, maxProperties: 2 },
    ),
    [{ a: 'x', b: 1 }],
    [{}, { b: null }, { a: 1, b: 2, c: 3 }],
  ],
  [objectOf({ a: {} }, { additionalProperties: false }), [{ a: 1 }], [{ b: 1 }]],
  [
    objectOf({}, { oneOf: [{ required: ['a'] }, { required: ['b'] }] }),
    [{ a: 1 }],
    [{}, { a: 1, b: 1 }],
  ],
  [{ type: 'file' }, ['a', {}], []],
])('%j takes %j and refuses %j', (schema, good, bad) => {
  const Model = holderOf(deepFreeze(schema), { dates: 'text' })
  expect(accepted(Model, [...good, ...bad])).toEqual(good)
  for (const value of good) expect(Model.$hydrate({ value }).toJSON()).toEqual({ value })
})

describe('an optional property', () => {
  const User = fromJSONSchema(
    objectOf({
      nick: { type: 'string', minLength: 2 },
      bio: { type: 'string' },
      age: { type: 'integer' },
      email: { type: ['string', 'null'], format: 'email' },
    }),
  )

  test('refuses null and empty text where the contract does', () => {
    expect(codeOf(() => new User({ age: null }))).toBe('type')
    expect(codeOf(() => new User({ nick: '' }))).toBe('min')
    expect(new User({ bio: '', email: null }).toJSON()).toEqual({ bio: '', email: null })
  })

  test('is unset by empty text that its type has no room for, and by a blank control', () => {
    expect(new User({ age: '', email: '' }).toJSON()).toEqual({})
    const user = new User({ nick: 'Ada', age: 3 })
    const form = draft(user)
    form.set('nick', '')
    form.set('age', '')
    form.commit()
    expect(user.toJSON()).toEqual({})
  })
})

test('keywordRules refuses a keyword that it does not know', () => {
  expect(codeOf(() => keywordRules({ multipleof: 2 }))).toBe('usage')
})

test('later writes are held to the contract too', () => {
  const tags = { type: 'array', items: objectOf({ a: {} }), uniqueItems: true }
  const Model = fromJSONSchema(objectOf({ tags }, { additionalProperties: { type: 'integer' } }))
  const model = new Model({ tags: [{ a: 1 }, { a: 2 }] })
  expect(codeOf(() => (model.tags[1].a = 1))).toBe('rule:uniqueItems')
  expect(codeOf(() => (model.other = 'a'))).toBe('rule:additionalProperties')
  model.other = 1
  expect(model.toJSON()).toEqual({ tags: [{ a: 1 }, { a: 2 }], other: 1 })
})

test('a property with a reserved name gets another field name, and keeps its JSON name', () => {
  const json = JSON.parse(
    '{"constructor":1,"constructor_":2,"__proto__":3,"$get":4,"$onSet":5,"~standard":6,"":7,"$ref":8}',
  )
  const properties = Object.fromEntries(
    Object.keys(json).map((name) => [name, { type: 'integer' }]),
  )
  const Model = fromJSONSchema(objectOf(properties, { required: Object.keys(json) }))
  const model = Model.$hydrate(json)
  expect(model.$get()).toEqual({
    constructor_2: 1,
    constructor_: 2,
    __proto___: 3,
    $get_: 4,
    $onSet_: 5,
    standard_: 6,
    _: 7,
    $ref: 8,
  })
  expect(JSON.stringify(model)).toBe(JSON.stringify(json))
})

describe('the schema as a whole', () => {
  test('is named by its title, and can be refined', () => {
    const Pet = fromJSONSchema(objectOf({ name: { type: 'string' } }, { title: 'Pet' }))
    const Dog = Pet.$extend('Dog', { age: Int, shout: (dog) => dog.name.toUpperCase() })
    expect([Pet.name, new Dog({ name: 'Rex' }).shout]).toEqual(['Pet', 'REX'])
    expect(codeOf(() => new Dog({ name: 1 }))).toBe('type')
  })

  test('is one class, even where it is a map or a union', () => {
    const Scores = fromJSONSchema({ additionalProperties: { type: 'integer' } })
    expect([{ a: 1 }, { a: 'x' }].map((it) => Scores.$parse(it).ok)).toEqual([true, false])
    const anyOf = [
      objectOf({ a: { const: 1 } }),
      objectOf({ a: { const: 2 } }, { required: ['b'] }),
    ]
    const Either = fromJSONSchema(objectOf({ name: { type: 'string' } }, { anyOf }))
    const payloads = [{ a: 1 }, { a: 2, b: 0 }, { a: 2 }, { a: 1, name: 1 }]
    expect(payloads.map((it) => Either.$parse(it).ok)).toEqual([true, true, false, false])
  })
})

describe('$ref', () => {
  test('may lead back to the root, or to a type that contains itself', () => {
    const list = { type: 'array', items: { $ref: '#/$defs/list' } }
    const short = { type: 'array', maxItems: 1, items: { $ref: '#/$defs/short' } }
    const both = { allOf: [{ $ref: '#/$defs/list' }, { $ref: '#/$defs/short' }] }
    const Node = fromJSONSchema(objectOf({ next: { $ref: '#' }, both }, { $defs: { list, short } }))
    expect(new Node({ next: { next: { both: [[[[]]]] } } }).next.next).toBeInstanceOf(Node)
    expect(codeOf(() => new Node({ next: { both: [[[[], []]]] } }))).toBe('max')
  })

  test.each([
    ['#/$defs/a~1b%20c', { 'a/b c': { type: 'integer' } }],
    ['#/$defs/100%', { '100%': { type: 'integer' } }],
    ['#count', { a: { $anchor: 'count', type: 'integer' }, b: { const: { $anchor: 'count' } } }],
    ['#count', { a: { $id: '#count', type: 'integer' } }],
    [
      'count.json',
      { a: { $id: 'count.json', $ref: '#/$defs/b', $defs: { b: { type: 'integer' } } } },
    ],
  ])('finds %s', ($ref, $defs) => {
    expect(accepted(holderOf({ $ref }, {}, { $defs }), [1, 'a'])).toEqual([1])
  })

  test('hides the keywords beside it in draft-07 alone', () => {
    const value = { $ref: '#/definitions/n', maximum: 1 }
    const definitions = { n: { type: 'integer' } }
    expect(accepted(holderOf(value, {}, { definitions }), [1, 2])).toEqual([1])
    expect(accepted(holderOf(value, {}, { definitions, $schema: DRAFT_07 }), [1, 2])).toEqual([
      1, 2,
    ])
  })
})

describe('options', () => {
  const schema = objectOf({
    id: { type: 'integer', format: 'int64', minimum: 0, multipleOf: 3 },
    order_no: { type: 'string', format: 'int64' },
    placed_at: { type: 'string', format: 'date-time' },
    '@type': { type: 'string' },
    placedAt: { type: 'boolean' },
  })

  test('key', async () => {
    const keyOf = (options, from = schema) =>
      Object.entries(fromJSONSchema(from, options).$fields).find(([, field]) => field.key)?.[0]
    expect(
      [{}, { key: 'order_no', camelCase: true }, { key: false }].map((it) => keyOf(it)),
    ).toEqual(['id', 'orderNo', undefined])
    expect(keyOf({}, objectOf({ id: { type: 'object' } }))).toBe(undefined)
    const Order = fromJSONSchema(schema)
    const orders = repository(Order, memoryStore())
    const order = await orders.save(new Order({ id: 3 }))
    expect(await orders.load(3)).toBe(order)
  })

  test('camelCase and dates', () => {
    const json = { placed_at: '2024-03-05T10:20:30.123456+01:00', '@type': 'a', placedAt: true }
    const order = fromJSONSchema(schema, { camelCase: true, dates: 'text' }).$hydrate(json)
    expect([order.placedAt2, order.placedAt, order['@type']]).toEqual([json.placed_at, true, 'a'])
    expect(order.toJSON()).toEqual(json)
    expect(fromJSONSchema(schema).$hydrate(json).placed_at).toEqual(new Date(json.placed_at))
  })

  test('int64', async () => {
    const response = () => new Response('{"id":9007199254740993,"order_no":"9007199254740995"}')
    const order = await fromJSONSchema(schema, { int64: 'bigint' }).$hydrate(response())
    expect([order.id, order.order_no]).toEqual([9007199254740993n, 9007199254740995n])
    expect(codeOf(() => (order.id += 1n))).toBe('rule:multipleOf')
    await expect(fromJSONSchema(schema).$hydrate(response())).rejects.toThrow('BigInt')
  })

  test('a store sends an int64 with all its digits, as a number', async () => {
    const id = { type: 'integer', format: 'int64' }
    const properties = { id, user_id: id, others: { type: 'array', items: id } }
    const Model = fromJSONSchema(objectOf(properties), { int64: 'bigint', camelCase: true })
    const bodies = []
    const fetch = async (_, { body }) => (bodies.push(body), new Response('{"id":1}'))
    const store = restStore('https://example.com/things', { fetch })
    await repository(Model, store).save(new Model({ userId: 2n ** 60n, others: [1n] }))
    expect(bodies).toEqual(['{"user_id":1152921504606846976,"others":[1]}'])
  })

  test('optionalNull', () => {
    const from = objectOf({ a: { type: 'string' }, b: { type: 'string' } }, { required: ['b'] })
    const Model = fromJSONSchema(from, { optionalNull: true })
    expect(Model.$hydrate({ a: null, b: '' }).toJSON()).toEqual({ a: null, b: '' })
    expect(codeOf(() => Model.$hydrate({ b: null }))).toBe('required')
  })

  test('defaults', () => {
    const home = objectOf({ zip_code: { type: 'string' } }, { default: { zip_code: '1' } })
    const Model = (options) =>
      fromJSONSchema(
        objectOf({
          home,
          size: { anyOf: [{ type: 'integer' }, { type: 'null' }], default: 3 },
          note: { type: 'string', default: null },
          name: { type: 'string' },
        }),
        options,
      )
    expect(Model().$hydrate({}).toJSON()).toEqual({})
    const filled = Model({ defaults: true, camelCase: true }).$hydrate({})
    expect([filled.home.zipCode, filled.toJSON()]).toEqual([
      '1',
      { home: { zip_code: '1' }, size: 3 },
    ])
    expect(
      refusal(() => holderOf({ type: 'integer', default: '1' }, { defaults: true })).message,
    ).toContain('#/properties/value/default does not meet its own schema')
  })

  test.each([{ camelcase: true }, { dates: 'string' }, { key: 1 }])('%j is refused', (options) => {
    expect(codeOf(() => fromJSONSchema({}, options))).toBe('usage')
  })
})

test.each([
  ['not', { not: { minimum: 1 } }, 0],
  ['not', { not: { type: 'integer' } }, 0.5],
  ['not', { not: { enum: ['a'], title: 'A' } }, 'b'],
  ['if', { if: { const: 1 }, then: false }, 2],
  ['contains', { contains: {} }, [1]],
  ['prefixItems', { prefixItems: [{ type: 'string' }], items: false }, ['a']],
  ['items', { items: [{ type: 'string' }], additionalItems: false }, ['a']],
  [
    'patternProperties',
    { patternProperties: { '^x': {} }, additionalProperties: false },
    { x1: 1 },
  ],
  ['propertyNames', { required: ['a'], propertyNames: { maxLength: 1 } }, { a: 1 }],
  ['dependentRequired', { dependentRequired: { a: ['b'] } }, { a: 1, b: 1 }],
  ['unevaluatedProperties', { unevaluatedProperties: false }, {}],
  ['pattern', { pattern: '(?P<a>b)' }, 'b'],
  ['pattern', { pattern: '\\Aa\\z' }, 'a'],
  ['$ref', { $ref: 'https://example.com/pet.json' }, {}],
  ['$ref', { $ref: 'http://[' }, {}],
  ['$ref', { $ref: './pet.json#/a' }, {}],
])('%s in %j is an error, or is reported and checked less', (keyword, schema, allowed) => {
  const pointer = `#/properties/value/${keyword}`
  expect(refusal(() => holderOf(schema))).toMatchObject({
    code: 'schema',
    message: expect.stringContaining(pointer),
  })
  const reports = []
  const Model = holderOf(schema, { onUnsupported: (...report) => reports.push(report) })
  expect(reports).toEqual([[pointer, keyword]])
  expect(Model.$hydrate({ value: allowed }).toJSON()).toEqual({ value: allowed })
})

describe('a broken schema', () => {
  const messageFor = (work) => {
    const { code, message } = refusal(work)
    expect(code).toBe('schema')
    return message
  }

  test.each([
    ['string', '#/properties/value must be a schema'],
    [{ type: 'text' }, '/type must be one or more of'],
    [{ required: true }, '/required must be a list of property names'],
    [{ minLength: '3' }, '/minLength must be a whole number'],
    [{ multipleOf: 0 }, '/multipleOf must be a number above 0'],
    [{ exclusiveMinimum: '0' }, '/exclusiveMinimum must be a number'],
    [{ anyOf: {} }, '/anyOf must be a list'],
    [{ properties: { 'a/b': null } }, '/properties/a~1b must be a schema'],
    [{ $ref: '#/$defs/Pet' }, '/$ref points at #/$defs/Pet, which does not exist'],
    [{ $ref: '#/constructor' }, 'does not exist'],
    [{ $ref: '#pet' }, 'does not exist'],
    [{ $ref: '#/properties/value' }, '#/properties/value only refers to itself'],
    [{ anyOf: [{ $ref: '#/properties/value' }, { type: 'null' }] }, 'only refers to itself'],
  ])('%j names the place and the cause', (schema, message) => {
    expect(messageFor(() => holderOf(schema))).toContain(message)
  })

  test.each([
    ['{}', 'parsed into an object'],
    [{ type: 'array' }, 'describes no object'],
    [{ openapi: '3.1.0' }, 'use fromOpenAPI'],
    [{ $defs: [] }, '#/$defs must be an object of schemas'],
  ])('%j is no schema of a model', (schema, message) => {
    expect(messageFor(() => fromJSONSchema(schema))).toContain(message)
  })

  const chainOf = (length, link) => {
    const to = (index) => ({ $ref: `#/$defs/${index}` })
    const $defs = Object.fromEntries(
      Array.from({ length }, (_, index) => [index, link(to(index + 1), index)]),
    )
    return () => holderOf(to(0), {}, { $defs: { ...$defs, [length]: { type: 'object' } } })
  }

  test('meets a cap before it runs out of stack or memory', () => {
    const loop = objectOf({})
    loop.properties.self = loop
    expect(messageFor(() => holderOf(loop))).toContain('nested more than 200 levels')
    expect(messageFor(chainOf(300, (next) => next))).toContain('more than 200 references')
    expect(messageFor(chainOf(300, (next) => ({ items: { ...next, maxItems: 1 } })))).toContain(
      '200 levels',
    )
    const anyOf = () => [{ minProperties: 0 }, { maxProperties: 9 }]
    expect(messageFor(chainOf(20, (next) => ({ ...next, anyOf: anyOf() })))).toContain(
      '5000 alternatives',
    )
    const nest = (next) => ({
      anyOf: [1, 2].map((maxItems) => ({ type: 'array', items: { ...next, maxItems } })),
    })
    expect(messageFor(chainOf(40, nest))).toContain('combined in too many ways')
  })

  test('is not one that repeats a schema, or has a long chain of models', () => {
    expect(accepted(chainOf(60, (next) => ({ allOf: [next, next] }))(), [{}, 1])).toEqual([{}])
    const Chain = chainOf(3000, (next) => objectOf({ next }))()
    expect(accepted(Chain, [{ next: { next: {} } }, { next: 1 }])).toHaveLength(1)
  })
})

test("a schema from zod keeps zod's checks, but not its refinements", () => {
  const schema = z.object({
    email: z.email(),
    age: z.int().min(0).optional(),
    seen: z.iso.datetime().nullable(),
    scores: z.record(z.string(), z.number()),
    pet: z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('cat') }),
      z.object({ kind: z.literal('dog'), tricks: z.int() }),
    ]),
    even: z.int().refine((n) => n % 2 === 0),
  })
  const Model = fromJSONSchema(z.toJSONSchema(schema, { io: 'input' }))
  const good = {
    email: 'ada@example.com',
    seen: '2024-03-05T10:20:30Z',
    scores: { a: 1 },
    pet: { kind: 'cat' },
    even: 2,
  }
  const changes = [
    {},
    { seen: null },
    { email: 'ada' },
    { age: -1 },
    { age: null },
    { seen: '2024' },
    { scores: { a: '' } },
    { pet: { kind: 'dog' } },
  ]
  for (const payload of changes.map((change) => ({ ...good, ...change })))
    expect(Model.$parse(payload).ok).toBe(schema.safeParse(payload).success)
  expect(Model.$parse({ ...good, even: 1 }).ok).toBe(true)
})
