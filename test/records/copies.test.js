// The copies of entities that records embed, and the rules that span them.
import SmartModel, { createScope, Int, memoryStore, repository } from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { id } from '../support/entities.js'
import { refusal } from '../support/helpers.js'
import { createServer } from './server.js'

const User = SmartModel.create('User', {
  id,
  name: String,
  nick: { type: String, nullable: false },
  role: { type: String, default: 'member' },
  home: { type: { city: String, zip: String } },
})
const Task = SmartModel.create('Task', {
  id,
  title: String,
  author: User,
  helpers: [User],
  notes: [{ by: User, likedBy: User }],
})

function open(...records) {
  const [scope, server] = [createScope([User, Task]), createServer(...records)]
  return { scope, server, tasks: repository(Task, server, { scope }) }
}

describe('an unchanged copy is no news', () => {
  const ada = { id: 7, name: 'Ada' }

  test.each([
    ['in an unchanged record', {}],
    ['beside a changed field', { title: 'changed' }],
    ['in a changed list', { helpers: [{ id: 8 }, ada] }],
  ])('%s', async (_, change) => {
    const { server, tasks } = open({ id: 1, author: ada }, { id: 2, author: ada, helpers: [ada] })
    const [first, second] = await tasks.list()
    first.author.name = 'Renamed'
    await tasks.save(first)
    server.change(2, change)
    await tasks.list()
    expect([second.author.name, tasks.isDirty(second)]).toEqual(['Renamed', false])
    server.change(2, { author: { id: 7, name: 'Theirs' } })
    await tasks.list()
    expect(first.author.name).toBe('Theirs')
  })

  test('whether it was hydrated or listed', async () => {
    const second = { id: 2, author: ada }
    const { scope, tasks } = open({ id: 1, author: ada }, second)
    const Page = SmartModel.create('Page', { items: [Task] })
    const { author } = scope.hydrate(Task, second)
    scope.hydrate(User, { id: 7, name: 'Renamed' })
    scope.hydrate(Page, { items: [second] })
    await tasks.load(2)
    expect(author.name).toBe('Renamed')
  })

  test('in a local store, where its owner is saved', async () => {
    const store = memoryStore()
    const tasks = repository(Task, store, { scope: createScope([User, Task]) })
    const first = await tasks.save(new Task({ author: ada }))
    const second = await tasks.save(new Task({ author: first.author }))
    first.author.name = 'Renamed'
    await tasks.save(first)
    await tasks.list()
    await tasks.save(second)
    expect([second.author.name, (await store.load(2, {})).author.name]).toEqual([
      'Renamed',
      'Renamed',
    ])
  })

  test('but one that came during a save is still to be believed', async () => {
    const { server, tasks } = open({ id: 1, author: ada }, { id: 2, author: ada })
    const [first] = await tasks.list()
    const finish = await server.hold(() => tasks.save(first))
    server.change(2, { author: { id: 7, name: 'Theirs' } })
    await tasks.load(2)
    await finish()
    await tasks.load(2)
    expect(first.author.name).toBe('Theirs')
  })
})

test('copies that disagree are merged once, and the last wins', async () => {
  const rule = vi.fn(() => false)
  const Job = SmartModel.create('Job', { id, by: User }, { rule: { never: rule } })
  const server = createServer(
    ...Array.from({ length: 200 }, (_, id) => ({ id, by: { id: 7, name: 'old' } })),
  )
  const jobs = repository(Job, server, { scope: createScope([Job, User]) })
  const all = await jobs.list()
  const listener = vi.fn()
  all[0].by.$subscribe(listener)
  for (const { id } of all) server.change(id, { by: { id: 7, name: `name ${id}` } })
  rule.mockClear()
  await jobs.list()
  expect([all[0].by.name, listener.mock.calls.length]).toEqual(['name 199', 1])
  // A few times for each holder, and not once for each holder and copy.
  expect(rule.mock.calls.length).toBeLessThan(5 * all.length)
})

describe('a field that a copy had, and now lacks', () => {
  const full = {
    id: 7,
    name: 'Ada',
    nick: 'A',
    role: 'admin',
    extra: 1,
    home: { city: 'x', zip: 'y' },
  }
  const bare = { id: 7, name: 'Ada', home: { city: 'x' } }

  test.each(['load', 'list'])('was cleared, in a %s', async (read) => {
    const { server, tasks } = open({ id: 1, author: full })
    const task = await tasks.load(1)
    server.change(1, { author: bare })
    await (read === 'load' ? tasks.load(1) : tasks.list())
    await tasks.save(task)
    expect(server.records.get(1).author).toEqual({ ...bare, role: 'admin' })
  })

  test('is not put back by a save that meets it in a local store', async () => {
    const store = memoryStore()
    const [mine, theirs] = [0, 1].map(() =>
      repository(Task, store, { scope: createScope([User, Task]) }),
    )
    const task = await mine.save(new Task({ author: { id: 7, nick: 'A' } }))
    const other = await theirs.load(1)
    other.author.nick = undefined
    await theirs.save(other)
    await mine.save(task)
    expect([task.author.nick, (await store.load(1, {})).author.nick, mine.isDirty(task)]).toEqual([
      undefined,
      undefined,
      false,
    ])
  })

  test.each([
    ['a list of summaries', ({ server, tasks }) => ((server.listsSummaries = true), tasks.list())],
    ['hydrate', ({ scope }) => scope.hydrate(Task, { id: 1, author: bare })],
    ['a push', ({ tasks }) => tasks.receive({ id: 1, author: bare })],
    [
      "a save's answer",
      ({ server, tasks }, task) => (
        (server.stamp = (it) => ({ ...it, author: bare })),
        tasks.save(task)
      ),
    ],
    [
      'another record',
      ({ server, tasks }) => (server.change(2, { id: 2, author: bare }), tasks.load(2)),
    ],
  ])('stays in %s', async (_, bring) => {
    const app = open({ id: 1, author: full })
    const task = await app.tasks.load(1)
    app.server.change(1, { author: bare })
    await bring(app, task)
    expect(task.author.toJSON()).toEqual(full)
  })

  test('stays where it was only in another field, or in what was sent', async () => {
    const { server, tasks } = open({ id: 1, author: bare, notes: [{ by: full }] })
    const task = await tasks.load(1)
    server.change(1, { notes: [{ likedBy: bare }] })
    await tasks.load(1)
    server.update.mockResolvedValue(undefined)
    await tasks.save(task)
    await tasks.load(1)
    expect(task.author.toJSON()).toEqual(full)
  })
})

describe('a rule that spans an order and its keyed lines', () => {
  const Line = SmartModel.create('Line', { id, amount: Int })
  const sum = (lines) => lines.reduce((total, { amount }) => total + amount, 0)
  const Order = SmartModel.create(
    'Order',
    { id, total: Int, note: String, lines: [Line] },
    { rule: { over: ({ total, lines }) => sum(lines) > total || total > sum(lines) + 5 } },
  )
  const order = (key, total, ...amounts) => ({
    id: key,
    total,
    lines: amounts.map((amount, index) => ({ id: 10 * key + index, amount })),
  })

  async function openOrders() {
    const [scope, server] = [
      createScope([Order, Line]),
      createServer(order(1, 20, 10, 5), order(2, 20, 10, 5)),
    ]
    const orders = repository(Order, server, { scope })
    const [first, second] = await orders.list()
    return { scope, server, orders, first, second }
  }
  const ways = [
    ['list', ({ orders }) => orders.list()],
    ['hydrate', ({ scope, server }) => scope.hydrate(Order, [...server.records.values()])],
    ['receive', ({ orders, server }) => orders.receive([...server.records.values()])],
  ]

  test.each(ways)('is checked once all has been merged: %s', async (_, bring) => {
    const app = await openOrders()
    app.server.change(1, order(1, 70, 40, 30))
    await bring(app)
    expect([app.first.toJSON(), app.orders.isDirty(app.first)]).toEqual([
      order(1, 70, 40, 30),
      false,
    ])
  })

  test.each(ways)('makes a real clash a conflict, and takes the rest: %s', async (_, bring) => {
    const app = await openOrders()
    const { server, orders, first, second } = app
    first.total = 15
    server.change(1, { ...order(1, 20, 14, 5), note: 'theirs' })
    server.change(2, order(2, 70, 40, 30))
    await bring(app)
    expect([first.note, second.total, orders.conflicts(first)]).toEqual([
      'theirs',
      70,
      [{ path: ['lines', 0, 'amount'], mine: 10, theirs: 14 }],
    ])
    first.total = 20
    await orders.load(1)
    expect([first.lines[0].amount, orders.conflicts(first)]).toEqual([14, []])
  })

  test.each(ways)(
    'lists a conflict where a line that I edited is put back: %s',
    async (_, bring) => {
      const app = await openOrders()
      const { server, orders, first } = app
      first.$patch(order(1, 60, 10, 45))
      SmartModel.batch(() => (first.lines.pop(), (first.total = 10)))
      await orders.save(first)
      server.change(1, order(1, 20, 10, 5))
      await bring(app)
      expect(orders.conflicts(first).map(({ path }) => path)).toEqual([['total'], ['lines']])
      orders.revert(first)
      expect(first.toJSON()).toEqual(order(1, 20, 10, 5))
    },
  )

  test('refuses a record that breaks it by itself, and no other', async () => {
    const { scope, server, orders, first, second } = await openOrders()
    server.change(1, order(1, 20, 40, 5))
    server.change(2, order(2, 70, 40, 30))
    await expect(orders.list()).rejects.toMatchObject({ code: 'rule:over' })
    expect(refusal(() => scope.hydrate(Order, [...server.records.values()])).path).toEqual([0])
    first.note = 'mine'
    const onError = vi.fn()
    expect((await orders.list({}, { onError })).map(({ id }) => id)).toEqual([2])
    expect([onError.mock.calls.length, first.lines[0].amount, second.total]).toEqual([1, 10, 70])
  })

  test('holds where a save meets the changed record', async () => {
    const store = memoryStore()
    const [mine, theirs] = [0, 1].map(() =>
      repository(Order, store, { scope: createScope([Order, Line]) }),
    )
    const own = await mine.save(new Order(order(1, 20, 10, 5)))
    await theirs.save((await theirs.load(1)).$patch(order(1, 70, 40, 30)))
    own.note = 'mine'
    await mine.save(own)
    const expected = { ...order(1, 70, 40, 30), note: 'mine' }
    expect([own.toJSON(), await store.load(1, {}), mine.status(own)]).toEqual([
      expected,
      expected,
      'saved',
    ])
  })
})

describe('a list with onError', () => {
  test("does not take a listener's error for a bad record", async () => {
    const { server, tasks } = open({ id: 1 }, { id: 2 })
    const [first, second] = await tasks.list()
    first.$subscribe(() => (second.title = 5))
    for (const key of [1, 2]) server.change(key, { title: 'new' })
    const onError = vi.fn()
    await expect(tasks.list({}, { onError })).rejects.toMatchObject({ code: 'type' })
    expect([first.title, second.title, onError.mock.calls]).toEqual(['new', 'new', []])
  })

  test.each([true, false])(
    'reports a dropped key that is too deep (known: %s)',
    async (isKnown) => {
      const Strict = SmartModel.create(
        'Strict',
        { id, inner: { type: { a: Int } } },
        { strict: true },
      )
      const records = [{ id: 1 }, { id: 2 }]
      const things = repository(Strict, { ...memoryStore(), list: () => records })
      const known = isKnown && (await things.list())
      for (let depth = 0; depth < 20_000; depth++) records[0].deep = { deep: records[0].deep }
      const onError = vi.fn()
      expect((await things.list({}, { onError })).map(({ id }) => id)).toEqual([2])
      expect([onError.mock.calls[0][0].code, known && known[0].id]).toEqual(['depth', isKnown && 1])
    },
  )
})

test("a record keeps its tag though a copy in it overlaps that entity's own save", async () => {
  const scope = createScope([User, Task])
  const [server, userServer] = [createServer({ id: 1, author: { id: 7 } }), createServer()]
  const load = (key, context) => (context.setEtag('"a"'), server.load(key))
  const tasks = repository(Task, { ...server, load, conditional: true }, { scope })
  const users = repository(User, userServer, { scope })
  const task = await tasks.load(1)
  await userServer.hold(() => users.save(task.author))
  server.change(1, { author: { id: 7, name: 'Theirs' } })
  await tasks.save(await tasks.load(1))
  expect(server.update.mock.lastCall[2].etag).toBe('"a"')
})
