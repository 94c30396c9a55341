import SmartModel, { Bytes, createScope, memoryStore, refTo, repository } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { createServer } from '../records/server.js'
import { id } from '../support/entities.js'
import { codeOf } from '../support/helpers.js'

const readOnly = { type: Date, json: { write: false } }
const User = SmartModel.create('User', {
  id,
  name: String,
  nick: { type: String, nullable: false },
  seenAt: readOnly,
})
const Task = SmartModel.create('Task', {
  id,
  title: String,
  note: String,
  at: Date,
  madeAt: readOnly,
  rows: [{ text: String }],
  author: User,
})

const MICROS = '2024-03-05T10:00:00.123456Z'
const author = { id: 7, name: 'Ada', nick: 'A', seenAt: MICROS }
const rows = (...texts) => texts.map((text) => ({ text }))
const FIRST = {
  id: 1,
  title: 'old',
  note: 'old',
  at: MICROS,
  madeAt: MICROS,
  rows: rows('a', 'b', 'c'),
  author,
}

describe.each([true, false])('a dump (scope: %s)', (hasScope) => {
  async function open() {
    const server = createServer(FIRST, { id: 2 })
    const create = () =>
      repository(Task, server, { scope: hasScope ? createScope([Task, User]) : undefined })
    const [tasks, next] = [create(), create()]
    const listed = await tasks.list()
    const reload = () => next.restore(JSON.parse(JSON.stringify(tasks.dump())))
    return { server, tasks, next, listed, task: listed[0], reload }
  }

  test('carries what the store said, as it said it', async () => {
    const { server, next, listed, reload } = await open()
    const restored = reload()
    expect(restored.map((task) => task.$get())).toEqual(listed.map((task) => task.$get()))
    expect(restored.map(next.status)).toEqual(['saved', 'saved'])
    await next.save(restored[0])
    expect(server.records.get(1).at).toBe(MICROS)
  })

  describe.each(['before', 'after'])('that is restored %s the next load', (when) => {
    async function reopen({ next, reload }) {
      const live = when === 'after' && (await next.load(1))
      const [task] = reload()
      expect(await next.load(1)).toBe(live || task)
      return task
    }

    test('has its edits merged, and its conflicts listed', async () => {
      const app = await open()
      app.task.$patch({ title: 'mine', at: undefined, author: { name: 'mine', nick: undefined } })
      app.task.rows.shift()
      app.server.change(1, {
        title: 'theirs',
        note: 'theirs',
        rows: rows('a', 'B', 'c'),
        author: { ...author, name: 'theirs' },
      })
      const task = await reopen(app)
      expect(task.toJSON()).toEqual({
        id: 1,
        title: 'mine',
        note: 'theirs',
        rows: rows('B', 'c'),
        author: { id: 7, name: 'mine' },
      })
      expect([
        app.next
          .conflicts(task)
          .map(({ path }) => path.join())
          .sort(),
        task.madeAt,
      ]).toEqual([['author,name', 'title'], new Date(MICROS)])
    })

    test('keeps a conflict that was open', async () => {
      const app = await open()
      app.task.title = 'mine'
      app.tasks.receive(app.server.change(1, { title: 'theirs' }))
      expect(app.next.conflicts(await reopen(app))).toEqual([
        { path: ['title'], mine: 'mine', theirs: 'theirs' },
      ])
    })

    test.each(['out', 'lost'])(
      'keeps an edit that was taken back while its save was %s',
      async (fate) => {
        const app = await open()
        const save = () => app.tasks.save(app.task.$patch({ title: 'typo' }))
        await (fate === 'out' ? app.server.hold(save) : app.server.lose(save))
        app.task.title = 'old'
        const task = await reopen(app)
        expect([task.title, app.next.isDirty(task)]).toEqual(['old', true])
      },
    )
  })

  test('does not overwrite an edit that was made since', async () => {
    const { task, next, reload } = await open()
    task.$patch({ title: 'dumped', note: 'dumped' })
    const live = (await next.load(1)).$patch({ title: 'live' })
    reload()
    expect([live.note, next.conflicts(live)]).toEqual([
      'dumped',
      [{ path: ['title'], mine: 'live', theirs: 'dumped' }],
    ])
  })

  test('has the new models whose save has failed or is out', async () => {
    const { server, tasks, next, reload } = await open()
    server.refuse()
    await tasks.save(new Task({ title: 'failed', author })).catch(() => {})
    await server.hold(() => tasks.save(new Task({ title: 'out' })))
    const fresh = reload().slice(2)
    expect(fresh.map((task) => [task.title, next.status(task)])).toEqual([
      ['failed', 'failed'],
      ['out', 'failed'],
    ])
    expect(next.dump().entries.length).toBe(4)
    await next.save(fresh[0])
    await next.remove(fresh[1])
    expect([server.records.get(fresh[0].id).author.name, next.dump().entries.length]).toEqual([
      'Ada',
      3,
    ])
  })

  test('finds a new model in the record that it has become', async () => {
    const { server, tasks, next, reload } = await open()
    server.keyFor = ({ id }) => id
    const task = new Task({ id: 5, title: 'sent' })
    await server.hold(() => tasks.create(task), 1)
    task.note = 'later'
    const live = await next.load(5)
    expect([reload()[2] === live, live.note, next.conflicts(live)]).toEqual([true, 'later', []])
  })

  test('has a model whose record is gone only for its edits', async () => {
    const { tasks, task, reload } = await open()
    task.title = 'mine'
    for (const key of [1, 2]) tasks.forget(key)
    expect(reload().map(({ title }) => title)).toEqual(['mine'])
  })

  test.each([
    ['corrupt', () => 'not JSON'],
    ['corrupt', () => null],
    ['corrupt', (dump) => ({ ...dump, entries: {} })],
    ['corrupt', (dump) => ({ ...dump, entries: [...dump.entries, {}] })],
    ['corrupt', (dump) => ({ ...dump, entries: [{ inStore: 5 }] })],
    ['version', (dump) => ({ ...dump, format: 2 })],
    ['version', (dump) => ({ ...dump, version: 2 })],
    ['usage', (dump) => ({ ...dump, model: 'User' })],
    ['type', (dump) => ({ ...dump, entries: [...dump.entries, { inStore: { id: 9, title: 5 } }] })],
  ])('that is bad is refused with %s, and changes nothing', async (code, spoil) => {
    const { tasks, task, next } = await open()
    task.title = 'mine'
    const live = await next.load(1)
    expect(codeOf(() => next.restore(spoil(tasks.dump())))).toBe(code)
    expect([live.title, next.dump().entries.length]).toEqual(['old', 1])
  })
})

test('format 1 opens, and is migrated', () => {
  const dump = `{"format":1,"version":1,"model":"Task","entries":[
    {"inStore":{"id":1,"name":"old"},"beforeEdits":{"id":1,"name":"old"},"afterEdits":{"id":1,"name":"mine"}}]}`
  const migrate = ({ name, ...rest }) => ({ ...rest, title: name })
  const tasks = repository(Task, memoryStore(), { version: 2, migrate })
  const [task] = tasks.restore(dump)
  expect([task.title, tasks.status(task), tasks.dump().version]).toEqual(['mine', 'dirty', 2])
  tasks.revert(task)
  expect(task.title).toBe('old')
})

test('large numbers and the cells of rows come through', async () => {
  const Blob = SmartModel.create('Blob', { id, big: BigInt, bytes: Bytes, at: Date })
  const row = { id: 1, big: 9007199254740993n, bytes: new Uint8Array([1, 2]), at: new Date(0) }
  const [json, rows] = [{}, { format: 'row' }].map(
    (kind) => () => repository(Blob, { ...memoryStore(), ...kind }),
  )
  for (const [create, record] of [
    [json, '{"id":1,"big":9007199254740993}'],
    [rows, row],
  ]) {
    const blobs = create()
    const blob = blobs.receive(record)
    expect(create().restore(JSON.stringify(blobs.dump()))[0].$get()).toEqual(blob.$get())
  }
})

test('a reference to a model that has no key yet takes that model along', async () => {
  const Job = SmartModel.create('Job', { id, lead: refTo(User) })
  const [jobs, next] = [0, 1].map(() => repository(Job, createServer({ id: 1 })))
  const job = (await jobs.load(1)).$patch({ lead: new User({ name: 'Cy' }) })
  const [restored] = next.restore(jobs.dump())
  expect([restored.lead.name, next.status(restored)]).toEqual([job.lead.name, 'dirty'])
  await expect(next.save(restored)).rejects.toMatchObject({ code: 'key', path: ['lead'] })
})
