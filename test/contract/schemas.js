// Random schemas of the keywords that models express, and values that come close to them.
import fc from 'fast-check'

const NAMES = ['a', 'b_c', 'id', 'constructor']
const TYPES = ['object', 'array', 'string', 'integer', 'number', 'boolean', 'null']

const name = fc.constantFrom(...NAMES)
const count = fc.nat(3)
const number = fc.constantFrom(-1, 0, 1, 1.5, 2, 3)
const leaf = fc.oneof(number, fc.constantFrom(null, true, false, '', 'a', 'ab', '😀', '2024-03-05'))
const some = (keywords) =>
  fc
    .array(fc.oneof(...Object.entries(keywords).map(([key, it]) => fc.record({ [key]: it }))), {
      maxLength: 2,
    })
    .map((records) => Object.assign({}, ...records))
const plain = (entries) => Object.fromEntries(entries)

export const { values } = fc.letrec((tie) => ({
  values: fc.oneof(
    { maxDepth: 2 },
    leaf,
    fc.array(tie('values'), { maxLength: 3 }),
    fc
      .array(fc.tuple(fc.constantFrom('a', 'b_c', 'id'), tie('values')), { maxLength: 3 })
      .map(plain),
  ),
}))

const { schema } = fc.letrec((tie) => {
  const inner = tie('schema')
  const typed = (type, keywords) =>
    fc.tuple(fc.nat(3), some(keywords)).map(([n, own]) => (n > 0 ? { type, ...own } : own))
  const members = fc.array(inner, { minLength: 1, maxLength: 2 })
  const names = fc.uniqueArray(name, { maxLength: 2 })
  const reference = fc.constant({ $ref: '#/$defs/Other' })
  const child = fc.oneof(inner, inner, reference)
  return {
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        fc.boolean(),
        fc.record({ type: fc.uniqueArray(fc.constantFrom(...TYPES), { minLength: 1 }) }),
        fc.record({ const: values }),
        fc.record({ enum: fc.array(leaf, { minLength: 1, maxLength: 4 }) }),
        fc.record({ not: fc.constantFrom({}, { type: 'null' }, { enum: ['', null] }) }),
        typed('string', {
          minLength: count,
          maxLength: count,
          pattern: fc.constantFrom('^a', 'b$', '^.?$'),
          format: fc.constant('date'),
        }),
        ...['integer', 'number'].map((type) =>
          typed(type, {
            minimum: number,
            maximum: number,
            exclusiveMinimum: number,
            exclusiveMaximum: number,
            multipleOf: fc.constantFrom(0.5, 2, 3),
          }),
        ),
      ),
      typed('array', { items: child, minItems: count, maxItems: count, uniqueItems: fc.boolean() }),
      ...[1, 2].map(() =>
        fc
          .tuple(
            some({ properties: fc.array(fc.tuple(name, child), { maxLength: 3 }).map(plain) }),
            typed('object', {
              required: names,
              additionalProperties: child,
              minProperties: count,
              maxProperties: count,
              anyOf: fc.array(fc.record({ required: names }), { minLength: 1, maxLength: 2 }),
            }),
          )
          .map((parts) => Object.assign({}, ...parts)),
      ),
      fc.record({ allOf: members }),
      fc.record({ anyOf: members }),
      fc.record({ allOf: members, anyOf: members }),
    ),
  }
})

/** The schema of an object with a `value`, and a definition that may contain itself. */
export const documents = fc
  .tuple(schema, schema, fc.constantFrom('$ref', 'allOf', undefined), fc.boolean())
  .map(([own, Other, link, isRequired]) => {
    const other = { $ref: '#/$defs/Other' }
    const value = link === '$ref' ? other : link ? { allOf: [other, own] } : own
    const required = isRequired ? ['value'] : []
    return { type: 'object', properties: { value }, required, $defs: { Other } }
  })

export const HOSTILE = `'"\`\\ */ \${globalThis.injected = 1} \n@ts-expect-error\u2028 globalThis.injected = 1 /*`

/** Names that source cannot use as they are, and text that would break out of its quotes. */
export const awkward = {
  openapi: '3.1.0',
  components: {
    schemas: {
      Date: {
        description: HOSTILE,
        properties: {
          [HOSTILE]: { description: HOSTILE, enum: [HOSTILE] },
          strict: { type: 'string', pattern: "^/\n'[/]\u2028" },
          loose: { type: 'string', pattern: "^a\\_/'?" },
          at: { type: 'string', format: 'date-time' },
          email: { type: 'string', format: 'email' },
          data: { type: 'object', default: JSON.parse('{"__proto__":1}') },
        },
      },
      Email: { type: 'array', items: { type: ['string', 'number'], format: 'date-time' } },
      class: { type: 'object', propertyNames: { enum: ['a'] } },
      'new-pet': { type: 'array' },
      NewPet: { type: ['object', 'integer'] },
      '1st': false,
      SmartModel: {},
      Infer: { properties: {} },
      [HOSTILE]: { enum: [HOSTILE, 1, null] },
    },
  },
}

const to = (target) => ({ $ref: `#/components/schemas/${target}` })
const listOf = (items) => ({ type: 'array', items, uniqueItems: true, default: [] })
const either = { oneOf: [to('A'), to('B')], discriminator: { propertyName: 'kind' } }

/** Cycles through everything that TypeScript has trouble inferring. */
export const tangled = {
  openapi: '3.1.0',
  components: {
    schemas: {
      A: {
        properties: { kind: { type: 'string' }, all: listOf(to('A')), named: to('C') },
        additionalProperties: { anyOf: [to('A'), to('D'), listOf(listOf(to('B')))] },
      },
      B: { properties: { kind: { type: 'string' }, byName: { additionalProperties: either } } },
      C: listOf({ anyOf: [to('C'), either] }),
      D: {
        allOf: [
          to('B'),
          { properties: { next: to('D'), both: { allOf: [to('C'), { maxItems: 2 }] } } },
        ],
      },
    },
  },
}
