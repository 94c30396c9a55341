// @vitest-environment jsdom
import SmartModel, { autorun, draft, Int, snakeCase } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { codeOf, make } from '../support/helpers.js'

const Signup = SmartModel.create(
  'Signup',
  {
    firstName: { type: String, required: true },
    age: { type: Int, min: 18 },
    plan: { oneOf: ['free', 'paid'] },
    born: Date,
    agreed: Boolean,
    coupon: String,
    photo: File,
    scans: [File],
    sizes: [Int],
    link: { type: { target: Object } },
    address: { type: { city: { type: String, required: true } }, required: true },
  },
  { naming: snakeCase },
)

/** Lets a real control report to a field, after `act` has done to it what a user would. */
function use(field, html, act = () => {}) {
  const control = Object.assign(document.createElement('div'), { innerHTML: html }).firstChild
  control.addEventListener('change', field.onChange)
  act(control)
  control.dispatchEvent(new Event('change'))
  return field.value
}

const withFiles = (files) => (input) => Object.defineProperty(input, 'files', { value: files })

describe('field', () => {
  test('shows an error once it was left, until a reset', () => {
    const form = draft(Signup)
    const age = form.field('age')
    age.onChange('12')
    expect([age.name, age.value, age.error]).toEqual(['age', '12', undefined])
    age.onBlur()
    expect([age.error, form.field('firstName').error]).toEqual([
      'Age must be at least 18',
      undefined,
    ])
    form.reset()
    age.onChange('13')
    expect(age.error).toBe(undefined)
  })

  test("shows a server's error at once, and an item's at its list", () => {
    const form = draft(Signup)
    form.setErrors({ coupon: 'Expired' })
    const sizes = form.field(['sizes'])
    sizes.onChange(['1', 'x'])
    sizes.onBlur()
    expect([form.field('coupon').error, sizes.error]).toEqual(['Expired', form.errors['sizes.1']])
    expect(sizes.error).toMatch('must be')
  })

  test('is never undefined, so that its control stays controlled', () => {
    const { field } = draft(Signup)
    const names = ['first_name', 'age', 'plan', 'born', 'agreed', 'photo', 'sizes', 'other']
    expect(names.map((name) => field(name).value)).toEqual([
      '',
      '',
      null,
      null,
      false,
      null,
      [],
      '',
    ])
    expect(field('first_name').name).toBe('firstName')
  })

  test('reads each kind of control from its event', () => {
    const [{ field }, file] = [draft(Signup), new File([], 'a')]
    const select = '<select multiple><option selected>1<option>2<option selected>3</select>'
    expect([
      use(field('age'), '<input value="20">'),
      use(field('agreed'), '<input type="checkbox" checked>'),
      use(field('coupon'), '<input type="checkbox" value="X" checked>'),
      use(field('coupon'), '<input type="checkbox" value="X">'),
      use(field('photo'), '<input type="file">', withFiles([file])),
      use(field('scans'), '<input type="file">', withFiles([file])),
    ]).toEqual(['20', true, 'X', '', file, [file]])
    expect([...use(field('sizes'), select)]).toEqual(['1', '3'])
    use(field('sizes'), '<input type="checkbox" value="2" checked>')
    expect(use(field('sizes'), '<input type="checkbox" value="1">')).toEqual(['3', '2'])
  })

  test('a half-typed number is an error, and clears nothing', () => {
    const form = draft(make({ age: Int }, { age: 30 }))
    form.field('age').onChange({ target: { value: '', validity: { badInput: true } } })
    expect([form.field('age').value, form.valid]).toEqual(['', false])
  })

  test('does not take data with a key called target for an event', () => {
    const link = draft(Signup).field('link')
    link.onChange({ target: { value: 1 } })
    expect(link.value).toEqual({ target: { value: 1 } })
  })

  test('is observed', () => {
    const thing = make({ to: { type: { age: { type: Int, min: 18 } } } }, { to: { age: 20 } })
    const [age, seen] = [draft(thing).field('to.age'), new Set()]
    const stop = autorun(() => seen.add(`${age.value} ${age.error}`))
    thing.to.age = 21
    age.onChange('2')
    age.onBlur()
    stop()
    expect([...seen]).toEqual([
      '20 undefined',
      '21 undefined',
      '2 undefined',
      '2 Age must be at least 18',
    ])
  })
})

test('validate shows the errors of a step, and says whether that passes', async () => {
  const { field, validate, set, touched } = draft(Signup)
  const shown = () => ['firstName', 'address.city'].map((path) => field(path).error)
  expect([await validate(['address', 'age']), shown()]).toEqual([
    false,
    [undefined, 'City is required'],
  ])
  set('address.city', 'Delft')
  expect([await validate(['address', ['age']]), await validate([]), touched]).toEqual([
    true,
    true,
    {},
  ])
  expect([await validate(), shown()]).toEqual([false, ['First name is required', undefined]])
  await expect(validate('age')).rejects.toThrow('needs a list of paths')
})

describe('starting values', () => {
  test('are edits that touch nothing, and a reset brings them back until a commit', async () => {
    const values = { firstName: 'Ada', age: '36', address: { city: 'Delft' }, plan: undefined }
    const form = draft(Signup, { values })
    expect([form.dirty, form.touched, form.errors]).toEqual([true, {}, {}])
    form.values.address.city = 'Gouda'
    expect(values.address.city).toBe('Delft')
    values.age = 1
    form.reset()
    expect(form.values).toMatchObject({ age: '36', address: { city: 'Delft' } })
    form.values.age = 40
    await form.commit()
    form.reset()
    expect([form.values.age, form.dirty]).toEqual([40, false])
  })

  test('leave the defaults of what they do not give', () => {
    const Box = SmartModel.create('Box', { size: { type: { w: Number, h: { default: 2 } } } })
    expect(draft(Box, { values: { size: { w: 1 } } }).values.size).toEqual({ w: 1, h: 2 })
    expect(codeOf(() => draft(Box, { values: [] }))).toBe('usage')
  })
})
