import SmartModel, {
  DateTime,
  Decimal,
  defineType,
  Int,
  lazy,
  mapOf,
  partial,
  variant,
  type Infer,
} from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

test('a field may be the version', () => {
  const Note = SmartModel.create('Note', { revision: { type: Int, version: true } })
  expectTypeOf(new Note().revision).toEqualTypeOf<number | null | undefined>()
  SmartModel.create('Note', { editedAt: { type: DateTime, version: true, required: true } })
  // @ts-expect-error -- not a boolean
  SmartModel.create('Note', { revision: { type: Int, version: 2 } })
})

test('exact digits may be sent as a JSON number, and are still text in toJSON', () => {
  const Money = defineType('Money', { type: Decimal, json: { number: true } })
  const Bill = SmartModel.create('Bill', {
    id: { type: BigInt, required: true, json: { name: 'bill_id', number: true } },
    total: { type: Money, required: true },
  })
  const json = new Bill({ id: 1, total: 2 }).toJSON()
  expectTypeOf([json.bill_id, json.total]).toEqualTypeOf<string[]>()
  // @ts-expect-error -- not a boolean
  SmartModel.create('Bill', { id: { type: BigInt, json: { number: 'yes' } } })
})

test('a default’s function may return one of the choices, wherever a schema stands', () => {
  const Size = defineType('Size', { oneOf: ['s', 'm'], default: () => 's' })
  const Shirt = SmartModel.create('Shirt', {
    size: Size,
    prints: [{ side: { oneOf: [1, 2], default: () => 1 } }],
    stock: mapOf({ state: { oneOf: ['in', 'out'], default: () => 'in' } }),
    cut: variant('kind', { slim: { fit: { oneOf: ['a', 'b'], default: () => 'a' } } }),
  }).$extend('Polo', { collar: { oneOf: ['flat', 'stiff'], default: () => 'flat' } })
  expectTypeOf(new Shirt().size).toEqualTypeOf<'s' | 'm' | null>()
  expectTypeOf(new Shirt().collar).toEqualTypeOf<'flat' | 'stiff' | null>()
  // @ts-expect-error -- not one of the choices
  SmartModel.create('Shirt', { size: { oneOf: ['s', 'm'], default: () => 'xl' } })
})

test('a rule or a slow check may name its fields', () => {
  const schema = { start: { type: Date, required: true }, end: Date, days: () => 1 } as const
  SmartModel.create('Trip', schema, {
    rule: {
      endsFirst: {
        fields: ['end', 'start'],
        fails: (trip) => expectTypeOf(trip.start).toEqualTypeOf<Date>(),
      },
      whole: (trip) => expectTypeOf(trip.start).toEqualTypeOf<Date>(),
    },
    checks: { booked: { fields: ['start'], fails: async (trip) => trip.start.getDay() } },
  }).$extend(
    'Tour',
    { guide: String },
    { rule: { alone: { fields: ['guide', 'end'], fails: (tour) => !tour.guide } } },
  )
  const fails = () => false
  // @ts-expect-error -- not a field
  SmartModel.create('Trip', schema, { rule: { wrong: { fields: ['ned'], fails } } })
  // @ts-expect-error -- nobody writes to a computed
  SmartModel.create('Trip', schema, { rule: { wrong: { fields: ['days'], fails } } })
  // @ts-expect-error -- not a field
  SmartModel.create('Trip', schema, { checks: { wrong: { fields: ['ned'], fails } } })
})

test('under a deep partial, nested models are partial too', () => {
  const Prefs = SmartModel.create('Prefs', {
    lang: { type: String, required: true },
    mail: { type: { daily: { type: Boolean, required: true } }, required: true },
  })
  const User = SmartModel.create('User', {
    prefs: { type: Prefs, required: true },
    spare: [Prefs, null],
    named: defineType('Named', { type: Prefs }),
    devices: [Prefs],
    boss: lazy(() => User),
    pay: variant('kind', { card: { number: { type: String, required: true } } }),
    fee: Decimal,
  })
  const Changes = partial(User, { deep: true })
  const changes = new Changes({
    prefs: { mail: {} },
    spare: {},
    named: {},
    boss: { boss: { prefs: {} } },
    pay: { kind: 'card' },
    fee: 5,
  })
  expectTypeOf(changes.prefs?.mail?.daily).toEqualTypeOf<boolean | undefined>()
  expectTypeOf(changes.devices?.at(0)).toEqualTypeOf<Infer<typeof Prefs> | undefined>()
  User.$hydrate({}).$patch(changes.$get())
  // @ts-expect-error -- an item stays whole
  new Changes({ devices: [{}] })
  // @ts-expect-error -- not deep
  new (partial(User))({ prefs: {} })
})
