import SmartModel, {
  defineType,
  Int,
  lazy,
  mapOf,
  partial,
  refTo,
  snakeCase,
  toJSONSchema,
  variant,
} from 'smart-model-runtime'
import { expect, it } from 'vitest'
import { codeOf, refusal } from '../support/helpers.js'

const Prefs = SmartModel.create(
  'Prefs',
  {
    lang: { type: String, required: true },
    fontSize: { type: Int, default: 14, min: 8 },
    mail: { type: { daily: Boolean, weekly: { type: Boolean, default: false } } },
  },
  { naming: snakeCase },
)
const full = { lang: 'en', fontSize: 20, mail: { daily: true, weekly: true } }
const changesOf = (Model, payload) => partial(Model, { deep: true }).$hydrate(payload).$get()

it.each([
  ['a class', Prefs],
  ['a required class', { type: Prefs, required: true, default: { lang: 'de' } }],
  ['a class or null', [Prefs, null]],
  ['a class or text', [String, Prefs]],
  ['a lazy class', lazy(() => Prefs)],
  ['a defined type', defineType('Settings', { type: Prefs })],
  ['a class with a rule', { type: Prefs, rule: { tiny: ({ fontSize }) => !(fontSize > 9) } }],
])('a patch of %s changes only what was sent', (_, prefs) => {
  const User = SmartModel.create('User', { name: String, prefs })
  const user = new User({ name: 'Ada', prefs: full })
  const changes = changesOf(User, { prefs: { lang: 'fr', mail: { daily: false } } })
  expect(changes).toStrictEqual({ prefs: { lang: 'fr', mail: { daily: false } } })
  expect(user.$patch(changes).$get()).toEqual({
    name: 'Ada',
    prefs: { lang: 'fr', fontSize: 20, mail: { daily: false, weekly: true } },
  })
})

const User = SmartModel.create('User', {
  id: { type: Int, key: true },
  prefs: { type: Prefs, required: true, json: { name: 'settings' } },
  devices: [Prefs],
  byHost: mapOf(Prefs),
  boss: refTo(() => User),
  nick: [String, Int],
})

it('what is given is read and checked as before', () => {
  const changes = { prefs: { fontSize: 9 }, boss: 7, nick: 1 }
  expect(changesOf(User, { settings: { font_size: 9 }, boss: 7, nick: 1 })).toStrictEqual(changes)
  expect(refusal(() => changesOf(User, { settings: { font_size: 7 } }))).toMatchObject({
    code: 'min',
    path: ['prefs', 'fontSize'],
  })
  expect(codeOf(() => changesOf(User, { settings: { lang: '' } }))).toBe('required')
  expect(codeOf(() => changesOf(User, { settings: null }))).toBe('required')
})

it('the models in lists and maps stay whole, since a patch replaces those', () => {
  expect(codeOf(() => changesOf(User, { devices: [{}] }))).toBe('required')
  expect(codeOf(() => changesOf(User, { byHost: { a: {} } }))).toBe('required')
  expect(changesOf(User, { devices: [{ lang: 'fr' }] }).devices[0].fontSize).toBe(14)
})

it('a variant is partial but for its tag', () => {
  const Order = SmartModel.create('Order', {
    payment: variant('kind', {
      card: { number: { type: String, required: true }, holder: String },
      cash: { change: Int },
    }),
  })
  const order = new Order({ payment: { kind: 'card', number: '1', holder: 'Ada' } })
  order.$patch(changesOf(Order, { payment: { kind: 'card', holder: 'Bo' } }))
  expect(order.payment.$get()).toEqual({ kind: 'card', number: '1', holder: 'Bo' })
  expect(refusal(() => changesOf(Order, { payment: {} })).path).toEqual(['payment', 'kind'])
})

it('a recursive model is partial at every depth, and can be exported', () => {
  const Step = SmartModel.create('Step', {
    name: { type: String, required: true },
    done: Boolean,
    next: [lazy(() => Step), null],
    others: lazy(() => [Step]),
  })
  const payload = { next: { next: { done: true } } }
  expect(changesOf(Step, payload)).toStrictEqual(payload)
  expect(codeOf(() => changesOf(Step, { others: [{}] }))).toBe('required')
  expect(toJSONSchema(partial(Step, { deep: true })).required).toBeUndefined()
})

it('is only deep when asked, and refuses an unknown option', () => {
  for (const Changes of [partial(User, { deep: false }), ...[User].map(partial)])
    expect(codeOf(() => Changes.$hydrate({ settings: {} }))).toBe('required')
  expect(() => partial(User, { depe: true })).toThrow('unknown option "depe"')
})
