import SmartModel, {
  autorun,
  createHistory,
  createScope,
  draft,
  Int,
  mapOf,
  memoryStore,
  refTo,
  repository,
  setOf,
  snapshot,
  track,
} from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'

const Line = SmartModel.create('Line', { qty: { type: Int, min: 1, default: 1 } })
const Order = SmartModel.create(
  'Order',
  {
    id: { type: Int, key: true },
    note: String,
    count: { type: Int, default: 0 },
    lines: { type: [Line], default: [] },
    tags: { type: setOf(String), default: [] },
    stock: { type: mapOf(Int), default: {} },
    total: ({ lines }) => lines.reduce((sum, { qty }) => sum + qty, 0),
  },
  { cache: true },
)
const createOrder = () => new Order({ id: 1, note: 'a', lines: [{}] })

function resultsOf(read) {
  const results = []
  return Object.assign(results, { stop: autorun(() => results.push(read())) })
}

function rolledBack(work) {
  expect(() =>
    SmartModel.batch(() => {
      work()
      throw new Error('no')
    }),
  ).toThrow('no')
}

describe('track', () => {
  test('gives the value, and tells once of a change to what was read', () => {
    const [order, onChange] = [createOrder(), vi.fn()]
    expect(track(() => order.total, onChange).value).toBe(1)
    order.note = 'b'
    expect(onChange).not.toHaveBeenCalled()
    order.lines[0].qty = 2
    order.lines[0].qty = 3
    expect(onChange.mock.calls).toEqual([[]])
  })

  test('stop holds even when the call is already queued', () => {
    const [order, onChange] = [createOrder(), vi.fn()]
    order.$subscribe(() => stop())
    const { stop } = track(() => order.note, onChange)
    order.note = 'b'
    expect(onChange).not.toHaveBeenCalled()
  })

  test('a read that throws is not followed', () => {
    const [order, onChange] = [createOrder(), vi.fn()]
    expect(() => track(() => order.note.missing(), onChange)).toThrow(TypeError)
    order.note = 'b'
    expect(onChange).not.toHaveBeenCalled()
  })

  test('what was read in a batch and then rolled back has changed', () => {
    const [order, onChange] = [createOrder(), vi.fn()]
    rolledBack(() => {
      order.note = 'b'
      track(() => order.note, onChange)
    })
    expect(onChange).toHaveBeenCalledOnce()
  })

  test('says what it needs', () => {
    expect(() => track(() => 1)).toThrow('track needs two functions')
    expect(() => autorun(createOrder())).toThrow('autorun needs a function')
  })
})

describe('autorun', () => {
  test('runs once for a commit, and not for a refused, rolled back or equal write', () => {
    const order = createOrder()
    const totals = resultsOf(() => order.total)
    SmartModel.batch(() => {
      order.lines.push({ qty: 2 })
      order.lines[0].qty = 3
    })
    expect(() => (order.lines[0].qty = 0)).toThrow()
    rolledBack(() => order.lines.pop())
    SmartModel.batch(() => order.lines.push(order.lines.pop()))
    totals.stop()
    order.lines.pop()
    expect([...totals]).toEqual([1, 5])
  })

  test('follows what the latest run read', () => {
    const order = createOrder()
    const shown = resultsOf(() => (order.count > 0 ? order.note : 'none'))
    order.note = 'b'
    order.count = 1
    order.note = 'c'
    expect([...shown]).toEqual(['none', 'b', 'c'])
  })

  test.each([
    ['a set', ({ tags }) => tags.has('x'), ({ tags }) => tags.add('x')],
    ['keys', ({ stock }) => Object.keys(stock), ({ stock }) => (stock.x = 1)],
    ['a snapshot', snapshot, ({ lines }) => lines[0].qty++],
    ['JSON', JSON.stringify, ({ lines }) => lines[0].qty++],
    ['a plain copy', (order) => order.$get(), ({ lines }) => lines[0].qty++],
    ['the version', (order) => order.$version, ({ lines }) => lines[0].qty++],
  ])('follows %s', (_, read, write) => {
    const order = createOrder()
    const before = read(order)
    const results = resultsOf(() => read(order))
    write(order)
    expect([...results]).toEqual([before, read(order)])
  })

  test('follows a draft, a history, a repository and a scope', async () => {
    const Note = SmartModel.create('Note', { order: refTo(Order) })
    const scope = createScope([Order])
    const orders = repository(Order, memoryStore(), { scope })
    const note = scope.hydrate(Note, { order: 1 })
    const found = resultsOf(() => scope.get(Order, 1)?.id)
    const pointedAt = resultsOf(() => note.order?.id)
    const order = await orders.save(createOrder())
    const [form, history] = [draft(order), createHistory(order)]
    const errors = resultsOf(() => Object.keys(form.errors).join())
    const canUndo = resultsOf(() => history.canUndo)
    const isDirty = resultsOf(() => orders.isDirty(order))

    form.values.count = 'two'
    form.values.count = '2'
    await form.commit()
    await orders.save(order)

    const changesIn = (results) => results.filter((it, n) => n === 0 || it !== results[n - 1])
    expect([found, pointedAt, errors, canUndo, isDirty].map(changesIn)).toEqual([
      [undefined, 1],
      [undefined, 1],
      ['', 'count', ''],
      [false, true],
      [false, true, false],
    ])
  })

  test('does not follow what a nested run, or a listener that it sets off, has read', () => {
    const [order, other] = [createOrder(), createOrder()]
    other.$subscribe(() => order.note)
    const outer = vi.fn(() => {
      autorun(() => order.total)
      other.note = 'b'
    })
    autorun(outer)
    order.$patch({ note: 'c', lines: [] })
    expect(outer).toHaveBeenCalledOnce()
  })

  test('a run that writes what it read runs again until that settles', () => {
    const order = createOrder()
    const counts = resultsOf(() => (order.count < 3 ? order.count++ : order.count))
    counts.stop()
    order.count = 0
    expect([...counts]).toEqual([0, 1, 2, 3])
    expect(() => autorun(() => order.count++)).toThrow(/listeners/)
    order.count = 0
    expect(order.count).toBe(0)
  })

  test('an error goes to the writer, and the next change runs it again', () => {
    const order = createOrder()
    const lengths = resultsOf(() => order.note.length)
    expect(() => (order.note = null)).toThrow(TypeError)
    order.note = 'abc'
    expect([...lengths]).toEqual([1, 3])
  })

  test('an error in the first run goes to the caller, who has no way to stop it', () => {
    const order = createOrder()
    const fn = vi.fn(() => order.note.missing())
    expect(() => autorun(fn)).toThrow(TypeError)
    order.note = 'b'
    expect(fn).toHaveBeenCalledOnce()
  })

  test('can stop itself', () => {
    const order = createOrder()
    const notes = resultsOf(() => (order.note === 'b' && notes.stop(), order.note))
    order.note = 'b'
    order.note = 'c'
    expect([...notes]).toEqual(['a', 'b'])
  })
})
