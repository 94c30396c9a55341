import SmartModel, { autorun, draft, Int, refTo, setOf } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { createPeople, Task } from '../support/entities.js'
import { codeOf, make } from '../support/helpers.js'

const Line = SmartModel.create('Line', {
  qty: { type: Int, required: true, min: 1, default: 1 },
  price: { type: Number, required: true, format: (price) => `$${price.toFixed(2)}` },
  name: { type: String, required: true },
  initial: ({ name }) => name[0],
  double: ({ qty }) => qty * 2,
})
const Order = SmartModel.create(
  'Order',
  {
    code: { type: String, transform: (code) => `${code}!` },
    lines: { type: [Line], default: [] },
    tags: setOf(String),
    count: ({ lines }) => lines.reduce((sum, { qty }) => sum + qty, 0),
    large: ({ lines }) => lines.filter(({ qty }) => qty > 1),
  },
  {
    methods: {
      describe() {
        return `${this.count} items`
      },
      clear() {
        this.lines.splice(0)
      },
    },
  },
)
const createOrder = () => new Order({ tags: ['a'], lines: [{ qty: 2, price: 1, name: 'Tea' }] })

test.each([
  ['a model', createOrder],
  ['a class', () => Order],
])('the preview of %s reads as the commit will', async (_, subject) => {
  const form = draft(subject())
  Object.assign(form.values, { code: 'a', lines: [{ qty: '3', price: '2.5', name: 'Jam' }] })
  form.values.lines.push({ price: 1, name: 'Oil' })
  const read = (order) => [
    order.code,
    order.count,
    order.describe(),
    order.lines.map(({ qty, price, initial }) => [qty, price, initial]),
    order.large.map(({ double }) => double),
    JSON.stringify(order),
    Object.keys(order.lines),
    [order instanceof Order, 'count' in order, Array.isArray(order.lines)],
  ]
  const before = read(form.preview)
  expect(before.slice(0, 3)).toEqual(['a!', 4, '4 items'])
  expect(read(await form.commit())).toEqual(before)
})

test("a bad value reads as the model's own or as unset, and a computed that throws as undefined", () => {
  const order = createOrder()
  const form = draft(order)
  form.values.lines[0].qty = 'many'
  form.values.lines.push({ qty: '5', price: 'free' })
  const [old, added] = form.preview.lines
  expect([old.qty, added.price, added.initial, form.preview.large[1].initial]).toEqual([
    2,
    undefined,
    undefined,
    undefined,
  ])
  expect([form.preview.count, form.valid, order.$version]).toEqual([7, false, 0])
})

test('edits that are refused as a whole leave the preview as the model is', () => {
  const thing = make({ n: Number, child: SmartModel }, { n: 1 })
  const form = draft(thing)
  form.values.child = thing
  expect([form.valid, form.preview.n]).toEqual([false, 1])
})

test('it is observed, and one that is kept reads live values', () => {
  const order = createOrder()
  const form = draft(order)
  const { preview } = form
  const [line] = preview.lines
  const [counts, heard] = [[], []]
  const stop = autorun(() => counts.push(preview.count))
  form.subscribe(() => heard.push(form.preview.count))
  expect(form.preview).toBe(preview)

  form.values.lines[0].qty = '3'
  expect([line.double, form.preview === preview]).toEqual([6, false])
  form.reset()
  order.lines[0].qty = 4
  expect(line.qty).toBe(4)
  form.values.lines.pop()
  stop()
  expect([counts, heard, line.qty]).toEqual([[2, 3, 2, 4, 0], [3, 2, 4, 0], 4])
})

test('a batch that is rolled back leaves nothing in it', () => {
  const form = draft(createOrder())
  const fail = () => {
    form.values.code = 'a'
    throw new Error(form.preview.code)
  }
  expect(() => SmartModel.batch(fail)).toThrow('a!')
  expect(form.preview.code).toBe(undefined)
})

test('it is read-only at any depth, and cannot be stored in a model', () => {
  const order = createOrder()
  const { preview } = draft(order)
  const writes = [
    () => (preview.code = 'a'),
    () => delete preview.lines[0].name,
    () => preview.lines.push({}),
    () => (preview.large[0].qty = 9),
    () => preview.tags.add('b'),
    () => preview.$patch({ code: 'a' }),
    () => preview.clear(),
    () => order.lines.push(preview.lines[0]),
  ]
  expect(writes.map(codeOf).join()).toBe(
    'usage,usage,usage,usage,immutable,immutable,immutable,type',
  )
  expect([preview.$get(), order.$version]).toEqual([order.$get(), 0])
})

test('a reference reads as the target that was chosen', () => {
  const { scope, bob } = createPeople()
  const form = draft(scope.hydrate(Task, { id: 1, assignee: 7 }))
  form.values.assignee = '8'
  expect(form.preview.assignee).toBe(bob)
})

test('a reference into the model itself reads as the edited target', () => {
  const Step = SmartModel.create('Step', { id: { type: Int, key: true }, name: String })
  const step = new Step({ id: 1, name: 'old' })
  const form = draft(make({ steps: [Step], first: refTo(Step) }, { steps: [step], first: step }))
  form.values.steps[0].name = 'new'
  expect([form.preview.first.name, step.name]).toEqual(['new', 'old'])
})
