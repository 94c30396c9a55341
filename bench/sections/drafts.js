import assert from 'node:assert/strict'
import { beside, growth } from '../harness/pairs.js'

const ROWS = 1000

async function createOrder(size) {
  const { default: SmartModel, draft, Int } = await import('smart-model-runtime')
  const Line = SmartModel.create('Line', {
    id: { type: Int, key: true },
    name: { type: String, required: true, max: 80 },
    quantity: { type: Int, required: true, min: 1 },
    price: { type: Number, min: 0 },
  })
  const Order = SmartModel.create('Order', { note: { type: String, max: 200 }, lines: [Line] })
  const lines = Array.from({ length: size }, (_, id) => ({
    id,
    name: `Line ${id}`,
    quantity: 1,
    price: 9.5,
  }))
  const order = new Order({ note: '', lines })

  /** Opens a draft as a form on the screen has it: with a listener that reads its state. */
  function openForm() {
    const form = draft(order)
    const screen = {}
    form.subscribe(() => Object.assign(screen, { errors: form.errors, dirty: form.dirty }))
    return { form, screen }
  }
  return { order, openForm }
}

async function writeEveryRow({ drafted }) {
  const { order, openForm } = await createOrder(ROWS)
  const form = drafted ? openForm().form : undefined
  let quantity = 1
  return {
    run() {
      quantity++
      for (const line of order.lines) line.quantity = quantity
      assert.equal((form?.values ?? order).lines[ROWS - 1].quantity, quantity)
    },
  }
}

async function keystroke(size) {
  const { form, screen } = (await createOrder(size)).openForm()
  const index = size / 2
  let step = 0
  return {
    run() {
      // Every other text is no number, so the errors have to be worked out each time.
      const isBad = ++step % 2 === 0
      form.values.lines[index].quantity = `${step + 1}${isBad ? 'x' : ''}`
      assert.equal(`lines.${index}.quantity` in screen.errors, isBad)
    },
  }
}

async function sortRows(size) {
  const { form } = (await createOrder(size)).openForm()
  return {
    reset: form.reset,
    run() {
      form.values.lines.sort((a, b) => b.id - a.id)
      assert.equal(form.values.lines[0].id, size - 1)
    },
  }
}

export default {
  order: 30,
  title: 'Drafts',
  intro:
    'SmartModel alone, on an order with keyed rows of four fields. The draft has a listener that reads `errors` and `dirty`, as a form on the screen does.',
  rows: [
    {
      id: 'draft-writes',
      title: '1,000 writes to a model of 1,000 rows with a draft open, beside none open',
      ...beside({
        work: () => writeEveryRow({ drafted: true }),
        yardstick: () => writeEveryRow({ drafted: false }),
        most: 3,
      }),
    },
    {
      id: 'keystroke',
      title: 'A keystroke in a draft of 10,000 rows, beside one of 1,000 rows',
      ...beside({ work: () => keystroke(ROWS * 10), yardstick: () => keystroke(ROWS), most: 3 }),
    },
    {
      id: 'draft-sort',
      title: "Sort a draft's list of 400 and of 4,000 rows",
      ...growth({ size: 400, prepare: sortRows }),
    },
  ],
}
