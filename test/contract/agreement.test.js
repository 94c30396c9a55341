import addFormats from 'ajv-formats'
import Ajv2020 from 'ajv/dist/2020.js'
import fc from 'fast-check'
import SmartModel, * as library from 'smart-model-runtime'
import { fromJSONSchema } from 'smart-model-runtime/contract'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'
import { documents, values } from './schemas.js'

const { defineType, example, Int, lazy, mapOf, toJSONSchema, variant } = library
const asJSON = (value) => JSON.parse(JSON.stringify(value))

test('a model takes what Ajv takes, gives it back whole, and never holds what Ajv refuses', () => {
  const ajv = addFormats(
    new Ajv2020({ strict: false, ownProperties: true, meta: false, validateSchema: false }),
  )
  const verdicts = []
  const samples = fc.array(values, { minLength: 30, maxLength: 30 })
  const property = fc.property(documents, samples, fc.boolean(), (schema, all, camelCase) => {
    const isValid = ajv.compile(schema)
    const Model = fromJSONSchema(schema, { dates: 'text', camelCase })
    for (const value of all) {
      const payload = { value }
      const result = Model.$parse(payload)
      const text = JSON.stringify(payload)
      verdicts.push(result.ok)
      if (isValid(payload)) expect(result.ok && asJSON(result.value), text).toEqual(payload)
      // The leniency: '' may be read as absent.
      else if (result.ok)
        expect(text.includes('""') && isValid(asJSON(result.value)), text).toBe(true)
    }
  })
  fc.assert(property, fuzzOptions(250))
  expect(verdicts.filter(Boolean).length / verdicts.length).toBeCloseTo(0.5, 0)
})

const Person = SmartModel.create('Person', {
  name: { type: String, required: true },
  boss: lazy(() => Person),
})
const TYPES = [
  {},
  { type: String },
  { type: String, min: 2, max: 3 },
  { type: String, min: 2, checkEmpty: true },
  { type: String, match: /^a/ },
  { type: Number, gt: 0, max: 2 },
  { type: Int, min: 1 },
  { type: Boolean },
  { oneOf: ['a', 1, true] },
  { type: [String], max: 2 },
  { type: [[Int, null]] },
  { type: [String, Int], min: 2 },
  { type: [defineType('Short', { type: String, max: 1 })] },
  { type: mapOf(Int), min: 1 },
  { type: mapOf(Boolean, defineType('Key', { type: String, max: 1 })) },
  { type: Object },
  { type: Array },
  { type: Person },
  { type: { a: { type: Number, required: true }, id: String } },
  {
    type: variant('a', { a: { a: String, id: { type: Int, required: true } }, ab: { a: String } }),
  },
  ...['Email', 'Url', 'Uuid', 'Ip', 'Phone', 'DateOnly'].map((name) => ({ type: library[name] })),
]
const fields = fc
  .tuple(
    fc.constantFrom(...TYPES),
    fc.record(
      { required: fc.constant(true), nullable: fc.boolean(), allowEmpty: fc.constant(true) },
      { requiredKeys: [] },
    ),
  )
  .map(([type, emptiness]) => ({ ...type, ...emptiness }))

test.each(['draft-2020-12', 'draft-07'])(
  'a model made from the %s schema of another agrees with it',
  (target) => {
    const verdicts = new Set()
    const samples = fc.array(values, { minLength: 20, maxLength: 20 })
    const property = fc.property(
      fields,
      fields,
      fc.boolean(),
      samples,
      (first, secondOne, isStrict, all) => {
        const settings = {
          naming: library.snakeCase,
          strict: isStrict,
          exceptions: { strict: isStrict },
        }
        const Model = SmartModel.create('Model', { first, secondOne }, settings)
        const Twin = fromJSONSchema(toJSONSchema(Model, { target }), { camelCase: true })
        const good = example(Model)
        for (const key of ['first', 'second_one', 'other']) {
          for (const value of [good[key], undefined, null, '', ...all]) {
            const payload = asJSON({ ...good, [key]: value })
            const { ok } = Model.$parse(payload)
            verdicts.add(ok)
            expect(Twin.$parse(payload).ok, JSON.stringify(payload)).toBe(ok)
          }
        }
      },
    )
    fc.assert(property, fuzzOptions(100))
    expect(verdicts.size).toBe(2)
  },
)
