import SmartModel, {
  Email,
  example,
  fromRow,
  Int,
  restore,
  snapshot,
  toColumns,
  toRow,
  validate,
} from 'smart-model-runtime'
import { expect, it } from 'vitest'
import { codeOf, make } from '../support/helpers.js'

const REFUSED = 'required'

it.each([
  [{ type: String }, [REFUSED, REFUSED]],
  [{ type: String, nullable: true }, [null, REFUSED]],
  [{ type: String, allowEmpty: true, min: 3 }, [REFUSED, '']],
  [{ type: Email, nullable: true, allowEmpty: true }, [null, '']],
  [{ type: [Int, Email], allowEmpty: true, coerce: true }, [REFUSED, '']],
  [{ type: Int, nullable: true, allowEmpty: true }, [null, REFUSED]],
])('a required field admits only the empty values that it names: %#', (options, expected) => {
  const Model = SmartModel.create('Model', { field: { ...options, required: true } })
  const outcome = (field) => {
    const { value, issues } = Model.$parse({ field })
    return value ? value.field : issues[0].code
  }
  expect([null, '', undefined].map(outcome)).toEqual([...expected, REFUSED])
})

it('keeps them on every route, and still refuses deletion', async () => {
  const schema = {
    body: { type: String, required: true, nullable: true },
    email: { type: Email, required: true, allowEmpty: true },
  }
  const data = { body: null, email: '' }
  const filled = () => make(schema, { body: 'a', email: 'ada@example.com' })
  const model = Object.assign(filled(), data)
  const Model = model.constructor
  for (const again of [
    model.$copy(),
    filled().$put(data),
    restore(filled(), snapshot(model)),
    fromRow(Model, toRow(model)),
  ])
    expect(again.toJSON()).toEqual(data)
  expect(await validate(model)).toEqual([])
  expect(codeOf(() => delete model.body)).toBe('required')
  expect(Object.values(toColumns(Model)).map(({ notNull }) => notNull)).toEqual([undefined, true])
})

it('falls back on them for an example where no guess passes', () => {
  const code = { type: String, match: /^P\d{4}$/, required: true }
  const Model = SmartModel.create('Model', {
    a: { ...code, nullable: true },
    b: { ...code, allowEmpty: true },
    c: { type: Map, required: true, nullable: true },
  })
  expect(example(Model)).toEqual({ a: null, b: '', c: null })
})

it('a blank control is null for a required field that takes null and not empty text', () => {
  const nullable = (type, options) => ({ type, required: true, nullable: true, ...options })
  const schema = {
    size: nullable(Number),
    due: nullable(Date),
    note: nullable(String),
    title: nullable(String, { allowEmpty: true }),
  }
  const posted = new URLSearchParams('size=&due=&note=&title=')
  const parse = (settings) => SmartModel.create('Form', schema, settings).$parse(posted)
  expect(parse({ coerce: true }).value.$get()).toEqual({
    size: null,
    due: null,
    note: null,
    title: '',
  })
  expect(parse().issues.map(({ code }) => code)).toEqual(['required', 'required', 'required'])
})

it('checkEmpty has an optional field check empty text, which a form still uses to unset it', () => {
  const schema = {
    nick: { type: String, min: 2, checkEmpty: true },
    email: { type: Email, checkEmpty: true },
  }
  expect(codeOf(() => make(schema, { nick: '' }))).toBe('min')
  expect(codeOf(() => make(schema, { email: '' }))).toBe('type')
  expect(make(schema, { nick: null }).toJSON()).toEqual({ nick: null })
  expect(make(schema, { nick: '', email: '' }, { coerce: true }).toJSON()).toEqual({})
})
