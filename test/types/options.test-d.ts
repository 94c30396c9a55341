import SmartModel, { DateTime, Decimal, defineType, Int, mapOf, variant } from 'smart-model-runtime'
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
