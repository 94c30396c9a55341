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
