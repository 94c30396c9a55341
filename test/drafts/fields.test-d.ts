import SmartModel, {
  draft,
  Email,
  Int,
  lazy,
  mapOf,
  variant,
  type AnyModel,
  type Draft,
  type Infer,
} from 'smart-model-runtime'
import { useDraft, useField } from 'smart-model-runtime/react'
import { expectTypeOf, test } from 'vitest'

const Topic = SmartModel.create('Topic', { name: String, parent: lazy(() => Topic) })
const Invoice = SmartModel.create('Invoice', {
  email: { type: Email, required: true },
  status: { type: String, oneOf: ['open', 'paid'] },
  copies: { type: Int, oneOf: [1, 2] },
  due: Date,
  sent: Boolean,
  scan: File,
  pay: variant('kind', { card: { number: String }, bank: { iban: String } }),
  lines: [
    { qty: { type: Int, required: true }, price: { type: Number, format: (): string => 'text' } },
  ],
  rates: mapOf(Number),
  topic: Topic,
  data: {},
  count: ({ lines }): number => lines?.length ?? 0,
})
type Invoice = Infer<typeof Invoice>
const form = draft(Invoice)
declare const index: number

test('a misspelt path does not compile', () => {
  form.field(`lines.${index}.qty`)
  form.field(['lines', index, 'qty'])
  form.field('topic.parent.parent.parent.parent.name')
  form.field('rates.EUR')
  form.field('data.any.thing')
  form.field('pay.iban')
  void form.validate(['email', 'lines.0.qty', ['pay', 'kind']])
  form.move('lines', 0, 1)
  const steps = [['email'], ['due', 'lines']] as const
  void form.validate(steps[index])
  // @ts-expect-error -- misspelt
  form.field('emial')
  // @ts-expect-error -- misspelt, in a row
  form.field(`lines.${index}.qyt`)
  // @ts-expect-error -- misspelt, as keys
  form.field(['lines', index, 'qyt'])
  // @ts-expect-error -- a computed is no field
  form.field('count')
  // @ts-expect-error -- a row needs an index
  form.field('lines.qty')
  // @ts-expect-error -- one of them is misspelt
  void form.validate(['email', 'stauts'])
  // @ts-expect-error -- misspelt, as keys
  void form.validate([['pay', 'knid']])
  // @ts-expect-error -- not a list
  form.move('email', 0, 1)
  // @ts-expect-error -- misspelt
  useField(form, 'emial')
})

test("a value has its field's type, or is what a control makes of that", () => {
  expectTypeOf(form.field('email').value).toEqualTypeOf<string>()
  expectTypeOf(form.field('status').value).toEqualTypeOf<'open' | 'paid' | null>()
  expectTypeOf(form.field('copies').value).toEqualTypeOf<1 | 2 | '1' | '2' | null>()
  expectTypeOf(form.field('lines.0.qty').value).toEqualTypeOf<number | string>()
  expectTypeOf(form.field('due').value).toEqualTypeOf<Date | string | null>()
  expectTypeOf(form.field('sent').value).toEqualTypeOf<boolean>()
  expectTypeOf(useField(useDraft(Invoice), 'scan').value).toEqualTypeOf<File | null>()
  const pay = form.field('pay').value
  if (pay.kind === 'card') expectTypeOf(pay.number).toEqualTypeOf<string | null | undefined>()

  form.field('status').onChange('paid')
  form.field('scan').onChange(null)
  form.field('email').onChange(new Event('input'))
  // @ts-expect-error -- not a choice
  form.field('status').onChange('lost')
  // @ts-expect-error -- not a file
  form.field('scan').onChange('scan.pdf')
})

test('the preview has computeds and formats, and is read-only', () => {
  const { preview } = form
  expectTypeOf(preview.count).toEqualTypeOf<number | undefined>()
  expectTypeOf(preview.lines?.[0]?.price).toEqualTypeOf<string | null | undefined>()
  if (preview.pay?.kind === 'bank') expectTypeOf(preview.pay.iban).toExtend<unknown>()
  // @ts-expect-error -- read-only
  preview.email = ''
  expectTypeOf(preview).not.toHaveProperty('$patch')
})

test('submit and the starting values know the model', async () => {
  const saved = await form.submit((invoice) => expectTypeOf(invoice).toEqualTypeOf<Invoice>())
  expectTypeOf(saved).toEqualTypeOf<Invoice | undefined>()
  draft(Invoice, { values: { status: 'open', lines: [{ qty: '2' }] } })
  draft(Invoice, { values: saved?.$get() })
  // @ts-expect-error -- misspelt
  draft(Invoice, { values: { emial: '' } })
})

test('a draft of one model goes where that of any is wanted, which takes any path', () => {
  const any: Draft = form
  const name: string = 'email'
  expectTypeOf(useField(any, name).value).toBeUnknown()
  const widen = <M extends AnyModel>(given: Draft<M>): Pick<Draft, 'dirty'> => given
  widen(form)
})
