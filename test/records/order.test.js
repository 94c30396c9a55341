// Which of two answers wins, whichever way each came.
import SmartModel, { createScope, DateTime, repository } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { id } from '../support/entities.js'
import { codeOf } from '../support/helpers.js'
import { createServer, soon } from './server.js'

const User = SmartModel.create('User', { id, name: String, email: String })
const Task = SmartModel.create('Task', { id, title: String, author: User })

function setUp() {
  const scope = createScope([User, Task])
  const ada = { id: 7, name: 'old', email: 'old' }
  const [server, taskServer] = [createServer(ada), createServer({ id: 1, author: ada })]
  const [users, tasks] = [
    repository(User, server, { scope }),
    repository(Task, taskServer, { scope }),
  ]
  return { scope, server, taskServer, users, tasks }
}

describe.each([true, false])(
  'an answer that was asked for earlier (known before: %s)',
  (isKnown) => {
    test.each([
      ['hydrate', ({ scope }, user) => scope.hydrate(User, user)],
      ['receive', ({ users }, user) => users.receive(user)],
      ['a hydrated copy', ({ scope }, author) => scope.hydrate(Task, { id: 2, author })],
      ['a pushed copy', ({ tasks }, author) => tasks.receive({ id: 2, author })],
    ])('loses the fields that %s has spoken of, and no others', async (_, bring) => {
      const app = setUp()
      const { server, users } = app
      const known = isKnown && (await users.load(7))
      server.change(7, { email: 'late' })
      const finish = await server.hold(() => users.load(7))
      const held = bring(app, { id: 7, name: 'new' })
      const user = await finish()
      expect([user.name, user.email, users.isDirty(user)]).toEqual(['new', 'late', false])
      expect([known || user, held.author ?? held].every((model) => model === user)).toBe(true)
      await users.save(user)
      expect(server.records.get(7).name).toBe('new')
    })

    test('loses to that of another repository', async () => {
      const { server, taskServer, users, tasks } = setUp()
      if (isKnown) await tasks.load(1)
      const finish = await taskServer.hold(() => tasks.load(1))
      server.change(7, { name: 'new' })
      const user = await users.load(7)
      expect([(await finish()).author === user, user.name]).toEqual([true, 'new'])
    })
  },
)

test('a later answer that repeats a value still beats an earlier one', async () => {
  const { server, users } = setUp()
  const user = await users.load(7)
  server.change(7, { name: 'between' })
  const finish = await server.hold(() => users.load(7))
  server.change(7, { name: 'old' })
  await users.list()
  await finish()
  expect(user.name).toBe('old')
})

test("the entities in a save's answer are as old as its request", async () => {
  const { taskServer, users, tasks } = setUp()
  const task = await tasks.load(1)
  taskServer.stamp = (record) => ({ ...record, author: { id: 7, name: 'between' } })
  const finish = await taskServer.hold(() => tasks.save(task))
  users.receive({ id: 7, name: 'new' })
  await finish()
  expect(task.author.name).toBe('new')
})

describe('a record that is not found', () => {
  test('leaves its scope, and comes back with its edits', async () => {
    const { scope, server, users } = setUp()
    const user = await users.load(7)
    user.name = 'mine'
    server.records.clear()
    expect([await users.load(7), scope.get(User, 7), users.status(user)]).toEqual([
      undefined,
      undefined,
      'gone',
    ])
    server.change(7, { id: 7, name: 'old', email: 'back' })
    expect([(await users.load(7)) === user, scope.get(User, 7) === user]).toEqual([true, true])
    expect([user.name, user.email, users.status(user)]).toEqual(['mine', 'back', 'dirty'])
  })

  test('stays if a later answer has it', async () => {
    const { scope, server, users } = setUp()
    const finish = await server.hold(() => users.load(8))
    const user = users.receive({ id: 8 })
    await finish()
    expect(scope.get(User, 8)).toBe(user)
  })

  test('is not brought back by an earlier answer', async () => {
    const { server, users } = setUp()
    const finish = await server.hold(() => users.list())
    server.records.clear()
    await users.load(7)
    expect(await finish()).toEqual([])
  })
})

describe.each([
  ['a number', Number, (n) => n],
  ['a Date', Date, (n) => `2024-01-0${n}T00:00:00.000Z`],
  ['a DateTime', DateTime, (n) => `2024-01-01T0${9 - n}:00:00.00000${n}-0${n}:00`],
])('a version that is %s', (_, type, v) => {
  const Doc = SmartModel.create('Doc', { id, a: String, b: String, v: { type, version: true } })

  async function open() {
    const server = createServer({ id: 1, a: 'old', b: 'old', v: v(2) })
    const scope = createScope([Doc])
    const docs = repository(Doc, server, { scope })
    return { server, scope, docs, doc: await docs.load(1) }
  }

  test('decides in place of the order', async () => {
    const { server, scope, docs, doc } = await open()
    docs.receive({ id: 1, a: 'stale', v: v(1) })
    scope.hydrate(Doc, { id: 1, b: 'stale', v: v(1) })
    expect([doc.a, doc.b]).toEqual(['old', 'old'])
    server.change(1, { a: 'newest', v: v(4) })
    const finish = await server.hold(() => docs.load(1))
    docs.receive({ id: 1, a: 'newer', v: v(3) })
    await finish()
    expect([doc.a, docs.isDirty(doc)]).toEqual(['newest', false])
  })

  test('lets partial pushes come in any order, and outlasts one that has none', async () => {
    const { docs, doc } = await open()
    docs.receive([
      { id: 1, a: 'fifth', v: v(5) },
      { id: 1, a: 'fourth', b: 'fourth', v: v(4) },
    ])
    expect([doc.a, doc.b, doc.toJSON().v]).toEqual(['fifth', 'fourth', v(5)])
    docs.receive({ id: 1, b: 'bare' })
    docs.receive({ id: 1, b: 'third', v: v(3) })
    expect(doc.b).toBe('bare')
  })

  test.each(['create', 'load'])('starts anew in a record that is back by a %s', async (way) => {
    const { server, docs, doc } = await open()
    Object.assign(server, { keyFor: () => 1, stamp: (record) => ({ ...record, v: undefined }) })
    server.records.clear()
    docs.forget(1)
    if (way === 'create') await docs.create(doc)
    server.change(1, { id: 1, a: 'again', v: v(1) })
    expect([(await docs.load(1)) === doc, doc.a]).toEqual([true, 'again'])
  })

  test('is remembered by a dump', async () => {
    const { docs, doc } = await open()
    const next = repository(Doc, createServer())
    const [restored] = next.restore(docs.dump())
    next.receive({ id: 1, a: 'stale', v: v(1) })
    expect(restored.a).toBe(doc.a)
  })

  test('is never an edit or a conflict', async () => {
    const { docs, doc } = await open()
    doc.v = v(7)
    expect(docs.isDirty(doc)).toBe(false)
    docs.receive({ id: 1, v: v(3) })
    expect([doc.toJSON().v, docs.conflicts(doc)]).toEqual([v(3), []])
  })

  test('places the pushes that overlap a save, with no request', async () => {
    const { server, docs, doc } = await open()
    server.stamp = (record) => ({ ...record, v: v(4) })
    doc.a = 'mine'
    const finish = await server.hold(() => docs.save(doc))
    docs.receive({ id: 1, a: 'before', v: v(3) })
    docs.receive({ id: 1, b: 'after', v: v(5) })
    await finish()
    expect([doc.a, doc.b, docs.status(doc), server.load.mock.calls.length]).toEqual([
      'mine',
      'after',
      'saved',
      1,
    ])
  })

  test('does not place them where the save was answered with none', async () => {
    const { server, docs, doc } = await open()
    server.update.mockImplementationOnce((_, record) => {
      docs.receive({ id: 1, a: 'before', v: v(3) })
      server.change(1, { ...record, v: v(4) })
    })
    doc.a = 'mine'
    await docs.save(doc)
    expect(doc.a).toBe('mine')
    await soon(() => expect([doc.a, doc.toJSON().v]).toEqual(['mine', v(4)]))
  })

  test('keeps a late push from bringing a removed record back', async () => {
    const { scope, docs, doc } = await open()
    await docs.remove(doc)
    expect([docs.receive({ id: 1, v: v(2) }) === doc, scope.get(Doc, 1)]).toEqual([true, undefined])
    expect(docs.status(docs.receive({ id: 1, v: v(3) }))).toBe('saved')
  })
})

test('a version has to have an order', () => {
  const Doc = SmartModel.create('Doc', { id, v: { type: String, version: true } })
  expect(codeOf(() => repository(Doc, createServer()))).toBe('usage')
})
