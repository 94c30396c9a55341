import SmartModel, {
  autorun,
  createScope,
  draft,
  createHistory,
  Int,
  memoryStore,
  refTo,
  repository,
  SmartModelError,
} from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { codeOf, make } from '../support/helpers.js'

const toJSON = (value) => JSON.parse(JSON.stringify(value))

const Line = SmartModel.create('Line', {
  sku: { type: String, readonly: true },
  cents: { type: Number, transform: (price) => price * 100 },
  qty: { type: Int, default: 1 },
})
const Order = SmartModel.create('Order', {
  id: { type: Int, key: true },
  title: { type: String, required: true },
  note: String,
  plan: { type: String, default: 'free', transform: (plan) => `${plan}!` },
  to: { type: { city: String, land: { type: String, default: 'NL' } } },
  lines: [Line],
})
const createOrder = () =>
  new Order({ id: 1, title: 'Old', lines: [{ sku: 'a', cents: 1 }, { sku: 'b' }] })

const refusal = (path = ['title']) =>
  new SmartModelError([{ code: 'server', message: 'Refused', text: 'Taken', path }])

/** A save that is out until the test ends it. */
function slowSave() {
  const save = vi.fn(() => new Promise((succeed, fail) => Object.assign(save, { succeed, fail })))
  return save
}

test('commits at once, awaits the save, and saves once for a double submit', async () => {
  const [order, save, states] = [createOrder(), slowSave(), []]
  const form = draft(order)
  const stop = autorun(() => states.at(-1) === form.submitting || states.push(form.submitting))
  form.values.title = 'New'
  const outcomes = [form.submit(save), form.submit(save)]
  expect([order.title, form.dirty, form.submitting]).toEqual(['New', false, true])
  await vi.waitUntil(() => save.succeed)
  outcomes.push(form.submit(save))
  save.succeed('ignored')
  expect((await Promise.all(outcomes)).map((outcome) => outcome === order)).toEqual([
    true,
    true,
    true,
  ])
  stop()
  expect([save.mock.calls, states]).toEqual([[[order]], [false, true, false]])
})

test('a submit with an edit that was made during the save is saved after it', async () => {
  const [form, saved] = [draft(createOrder()), []]
  const save = async ({ title }) => void saved.push(title)
  void form.submit(save)
  await null
  form.values.title = 'Later'
  await Promise.all([form.submit(save), form.submit(save)])
  expect(saved).toEqual(['Old', 'Later'])
})

test('an invalid form is not saved, and shows its errors', async () => {
  const [form, save] = [draft(Order), vi.fn()]
  expect(form.field('title').error).toBe(undefined)
  expect([await form.submit(save), save.mock.calls, form.submitting]).toEqual([
    undefined,
    [],
    false,
  ])
  expect(form.field('title').error).toBe('Title is required')
  expect(codeOf(() => form.submit(new Event('submit')))).toBe('usage')
})

describe('a save that is refused', () => {
  function edit({ values, move }) {
    values.title = 'New'
    values.to.city = 'Delft'
    values.lines.push({ sku: 'c', cents: '3' })
    values.lines[0].cents = '2'
    move('lines', values.lines.length - 1, 0)
  }

  test.each([
    ['a model', createOrder],
    ['a class', () => Order],
  ])('leaves the draft of %s as it was, and a second try saves what one would', async (_, get) => {
    const [subject, twin] = [get(), draft(get())]
    const [form, stored] = [draft(subject), subject.$get?.()]
    for (const one of [form, twin]) edit(one)
    const look = () => [toJSON(form.values), form.touched, form.values.lines.map(form.keyOf)]
    const before = look()

    expect(await form.submit(() => Promise.reject(refusal()))).toBe(undefined)
    expect([look(), subject.$get?.()]).toEqual([before, stored])
    expect(form).toMatchObject({ dirty: true, submitting: false, conflicts: [] })
    expect(form.errors).toEqual({ title: 'Taken' })

    for (const { values } of [form, twin]) values.lines[0].sku = 'other'
    expect(toJSON(await form.submit())).toEqual(toJSON(await twin.commit()))
    expect(look()[2]).toEqual(before[2])
  })

  test('brings back the very rows that the commit removed', async () => {
    const order = createOrder()
    const [form, [first, second]] = [draft(order), order.lines]
    form.values.lines.shift()
    await form.submit(() => Promise.reject(refusal()))
    expect(order.lines.map((line) => [first, second].indexOf(line))).toEqual([0, 1])
    expect(form.values.lines.map(({ sku }) => sku)).toEqual(['b'])
  })

  test('spares what others have written since, and what was typed since', async () => {
    const [order, save] = [createOrder(), slowSave()]
    const form = draft(order)
    edit(form)
    const outcome = form.submit(save)
    await vi.waitUntil(() => save.fail)
    order.$patch({ title: 'Theirs', note: 'Theirs' })
    order.lines[2].qty = 7
    form.values.to.city = 'Gouda'
    form.values.lines[0].qty = '4'
    save.fail(refusal(['lines', 0, 'sku']))
    await outcome

    const [a, b] = [
      { sku: 'a', cents: 100, qty: 1 },
      { sku: 'b', qty: 7 },
    ]
    expect(toJSON(order)).toEqual({
      ...toJSON(createOrder()),
      title: 'Theirs',
      note: 'Theirs',
      lines: [a, b],
    })
    expect(toJSON(form.values)).toMatchObject({
      title: 'New',
      note: 'Theirs',
      to: { city: 'Gouda' },
      lines: [{ sku: 'c', cents: '3', qty: '4' }, { ...a, cents: '2' }, b],
    })
    expect([form.conflicts, form.errors]).toEqual([
      [{ path: ['title'], mine: 'New', theirs: 'Theirs' }],
      { 'lines.0.sku': 'Taken' },
    ])
  })

  test('is taken out of a row that others have removed since, which stays in the draft', async () => {
    const order = createOrder()
    const [form, [, line]] = [draft(order), order.lines]
    form.values.lines[1].qty = 5
    await form.submit(() => {
      order.lines.pop()
      throw refusal([])
    })
    expect([line.qty, order.lines.length, form.conflicts.length]).toEqual([1, 1, 1])
    expect((await form.commit()).lines[1].qty).toBe(5)
  })

  test('keeps as much of the commit as a rule needs beside their write', async () => {
    const range = make(
      { from: Number, to: Number, name: String },
      { from: 1, to: 2, name: 'old' },
      { rule: { order: ({ from, to }) => from > to } },
    )
    const form = draft(range)
    Object.assign(form.values, { to: 9, name: 'new' })
    await form.submit(() => {
      range.from = 5
      throw refusal([])
    })
    expect(range.$get()).toEqual({ from: 5, to: 9, name: 'old' })
  })

  test('with another error is taken back too, and that is thrown on', async () => {
    const order = createOrder()
    const form = draft(order)
    form.values.title = 'New'
    await expect(form.submit(() => Promise.reject(new TypeError('offline')))).rejects.toThrow(
      'offline',
    )
    expect([order.title, form.values.title, form.submitting]).toEqual(['Old', 'New', false])
  })

  test('does not bring back what a reset has dropped', async () => {
    const order = createOrder()
    const form = draft(order)
    form.values.title = 'New'
    await form.submit(() => {
      form.reset()
      throw refusal([])
    })
    expect([order.title, form.values.title, form.dirty]).toEqual(['Old', 'Old', false])
  })

  test('keeps a new model that a store has given a key', async () => {
    const orders = repository(Order, memoryStore())
    const form = draft(Order, { values: { title: 'New' } })
    await form.submit(async (order) => {
      await orders.save(order)
      throw refusal([])
    })
    await form.submit((order) => orders.save(order))
    expect(await orders.list()).toHaveLength(1)
  })

  test('is taken out of an entity that the commit put in', async () => {
    const User = SmartModel.create('User', { id: { type: Int, key: true }, name: String })
    const Task = SmartModel.create('Task', { id: { type: Int, key: true }, owner: User })
    const scope = createScope([User, Task])
    const [user, task] = [
      scope.hydrate(User, { id: 7, name: 'Ada' }),
      scope.hydrate(Task, { id: 1 }),
    ]
    const form = draft(task)
    form.values.owner = { ...user.$get(), name: 'New' }
    await form.submit(() => Promise.reject(refusal([])))
    expect([user.name, task.owner, form.values.owner.name]).toEqual(['Ada', undefined, 'New'])
    expect([(await form.submit()).owner === user, user.name]).toEqual([true, 'New'])
  })
})

describe("a response's body", () => {
  const respond = (body, status) => Order.$hydrate(new Response(body, { status }))

  test('gives its field errors to the form', async () => {
    const form = draft(createOrder())
    const detail = [{ loc: ['body', 'lines', 1, 'qty'], msg: 'Out of stock' }]
    await form.submit(() => respond(JSON.stringify({ detail }), 422))
    expect(form.errors).toEqual({ 'lines.1.qty': 'Out of stock' })
  })

  test('is on the error, and can still be read', async () => {
    const response = Response.json({ title: ['Taken'] }, { status: 400 })
    const error = await Order.$hydrate(response).catch((error) => error)
    expect(error).toMatchObject({ code: 'http', status: 400, body: { title: ['Taken'] } })
    expect(await response.json()).toEqual(error.body)
    await expect(respond('<h1>Oops', 500)).rejects.toMatchObject({ code: 'http', body: '<h1>Oops' })
  })

  test('is left out when it cannot be read', async () => {
    const broken = new ReadableStream({ pull: (controller) => controller.error(new Error('lost')) })
    for (const body of [broken, null])
      await expect(respond(body, 422)).rejects.toMatchObject({ code: 'http', body: undefined })
  })

  test('says nothing of fields when the server has failed', async () => {
    const form = draft(createOrder())
    await form.submit(() => respond('{"title":["Oops"]}', 500))
    expect(Object.keys(form.errors)).toEqual([''])
    expect(await form.validate()).toBe(true)
  })
})

describe('with a scope, a repository and a history', () => {
  const User = SmartModel.create('User', { id: { type: Int, key: true }, name: String })
  let serial = 0
  const Task = SmartModel.create('Task', {
    id: { type: String, key: true, default: () => `task-${++serial}` },
    title: String,
    note: String,
    owner: refTo(User),
    lines: [Line],
  })

  function setUp() {
    const [scope, store] = [createScope([User, Task]), memoryStore()]
    const [ada, bob] = scope.hydrate(User, [{ id: 1 }, { id: 2 }])
    const server = { isRefusing: false }
    const guarded =
      (name) =>
      (...args) =>
        server.isRefusing ? Promise.reject(refusal()) : store[name](...args)
    const tasks = repository(
      Task,
      { ...store, create: guarded('create'), update: guarded('update') },
      { scope },
    )
    return { scope, store, tasks, server, ada, bob }
  }

  test('a refused edit leaves the record clean, and is saved after a refetch', async () => {
    const { store, tasks, server, ada, bob } = setUp()
    const task = await tasks.save(new Task({ title: 'Old', owner: ada }))
    const [form, steps, line] = [draft(task), createHistory(task), new Line({ cents: 1 })]
    Object.assign(form.values, { title: 'New', owner: '2', lines: [line] })
    server.isRefusing = true
    await form.submit(tasks.save)
    expect([task.title, task.owner === ada, tasks.isDirty(task)]).toEqual(['Old', true, false])

    const elsewhere = repository(Task, store)
    await elsewhere.save((await elsewhere.load(task.id)).$patch({ note: 'Theirs' }))
    await tasks.load(task.id)
    server.isRefusing = false
    await form.submit(tasks.save)
    expect([task.title, task.note, task.owner === bob]).toEqual(['New', 'Theirs', true])
    expect([task.lines[0] === line, line.cents]).toEqual([true, 100])
    steps.undo()
    expect([form.values.title, form.values.note, form.dirty]).toEqual(['Old', 'Theirs', false])
  })

  test('a refused save leaves no step in a history', async () => {
    const order = createOrder()
    const [form, steps] = [draft(order), createHistory(order)]
    order.note = 'Earlier'
    form.values.title = 'Refused'
    form.values.lines.push({ sku: 'c' })
    form.values.lines.shift()
    await form.submit(() => Promise.reject(refusal()))
    steps.undo()
    expect([toJSON(order), steps.canUndo]).toEqual([toJSON(createOrder()), false])
  })

  test('a save that is refused for a conflict leaves that conflict in the draft', async () => {
    const store = memoryStore()
    const [theirs, mine] = [repository(Order, store), repository(Order, store)]
    const first = await theirs.save(new Order({ title: 'Base' }))
    const order = await mine.load(first.id)
    await theirs.save(first.$patch({ title: 'First' }))
    const form = draft(order)
    form.set('title', 'Second')
    await form.submit(() => mine.save(order, { onConflict: 'refuse' }))
    expect([order.title, mine.conflicts(order), form.conflicts]).toEqual([
      'First',
      [],
      [{ path: ['title'], mine: 'Second', theirs: 'First' }],
    ])
  })

  test('a refused new record is made once, under the key that the form showed', async () => {
    const { scope, tasks, server } = setUp()
    const form = draft(Task, { values: { title: 'New' } })
    const { id } = form.values
    server.isRefusing = true
    await form.submit(tasks.save)
    server.isRefusing = false
    form.values.title = 'Other'
    const task = await form.submit(tasks.save)
    expect([form.errors, task?.title, scope.get(Task, id) === task]).toEqual([{}, 'Other', true])
    expect(await tasks.list()).toHaveLength(1)
  })
})
