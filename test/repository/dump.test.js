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
    ['removed', (next, live) => next.remove(live)],
    ['forgotten', (next) => next.forget(1)],
  ])('does not bring back a record that was %s since', async (_, drop) => {
    const { task, next, reload } = await open()
    task.title = 'mine'
    const live = await next.load(1)
    await drop(next, live)
    expect([reload()[0] === live, live.title, next.status(live)]).toEqual([true, 'mine', 'gone'])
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

describe.each([
  ['no key', undefined, true],
  ['no key', undefined, false],
  ['a temporary key', -1, true],
  ['a temporary key', -1, false],
])('a reference to a new model with %s (%s, scope: %s)', (_, key, hasScope) => {
  const Person = SmartModel.create('Person', {
    id,
    name: String,
    seenAt: readOnly,
    boss: refTo(() => Person),
  })
  const Job = SmartModel.create('Job', { id, lead: refTo(Person), crew: [refTo(Person)] })

  async function open() {
    const servers = { people: createServer(), jobs: createServer({ id: 1 }) }
    const openPage = () => {
      const scope = hasScope ? createScope([Person, Job]) : undefined
      const people = repository(Person, servers.people, { scope })
      return { people, jobs: repository(Job, servers.jobs, { scope }) }
    }
    const page = openPage()
    const person = new Person({ id: key, name: 'Cy', seenAt: new Date(0) })
    const job = (await page.jobs.load(1)).$patch({ lead: person, crew: [person] })
    const failToSave = (model) => (servers.people.refuse(), page.people.save(model).catch(() => {}))
    await failToSave(person)
    return { servers, openPage, page, person, job, failToSave }
  }
  const dumpOf = (page) => ({
    people: JSON.stringify(page.people.dump()),
    jobs: JSON.stringify(page.jobs.dump()),
  })
  const restore = (page, dumps, order) =>
    Object.fromEntries(order.map((name) => [name, page[name].restore(dumps[name])]))

  describe.each([[['people', 'jobs']], [['jobs', 'people']]])('restored as %s', (order) => {
    test('leads to the one instance, reload after reload', async () => {
      const app = await open()
      let { page } = app
      let models
      for (const next of [app.openPage(), app.openPage()]) {
        const earlier = models?.people[0] ?? app.person
        models = restore(next, dumpOf(page), order)
        expect(models.people[0]).not.toBe(earlier)
        page = next
      }
      const [[person], [job]] = [models.people, models.jobs]
      expect([job.lead === person, job.crew[0] === person]).toEqual([true, true])
      expect([person.seenAt, page.people.status(person)]).toEqual([new Date(0), 'failed'])
      await page.people.save(person)
      await page.people.save(job.lead)
      await page.jobs.save(job)
      expect([...app.servers.people.records.values()]).toEqual([{ id: 100, name: 'Cy' }])
      expect(app.servers.jobs.records.get(1)).toEqual({ id: 1, lead: 100, crew: [100] })
    })

    test('is followed by a holder that is new too', async () => {
      const { page, person, openPage } = await open()
      const lead = new Person({ id: key && key - 1, name: 'Di' })
      const signal = AbortSignal.abort()
      await page.people.save(lead, { signal }).catch(() => {})
      await page.jobs.save(new Job({ lead }), { signal }).catch(() => {})
      const next = openPage()
      const { people, jobs } = restore(next, dumpOf(page), order)
      expect(people.map(({ name }) => name)).toEqual([person.name, 'Di'])
      await next.people.save(people[1])
      expect((await next.jobs.save(jobs[1])).toJSON()).toEqual({ id: 101, lead: 100 })
    })

    test('has the values of its own dump', async () => {
      const { page, person, openPage } = await open()
      const { jobs } = dumpOf(page)
      person.name = 'Later'
      expect(restore(openPage(), { ...dumpOf(page), jobs }, order).jobs[0].lead.name).toBe('Later')
    })

    test.each(['itself', 'another'])('may lead on to %s and back', async (whom) => {
      const { page, person, openPage, failToSave } = await open()
      person.boss = whom === 'itself' ? person : new Person({ name: 'Di', boss: person })
      await failToSave(person.boss)
      const { people, jobs } = restore(openPage(), dumpOf(page), order)
      expect(people[0].boss).toBe(people.at(-1))
      expect(people[0].boss.boss).toBe(jobs[0].lead)
    })
  })

  test('is not made again by a second restore', async () => {
    const { page, openPage } = await open()
    const [next, { people }] = [openPage(), dumpOf(page)]
    const [person] = next.people.restore(people)
    expect(next.people.restore(people)[0]).toBe(person)
  })
})

test('a new model of a subclass has to be restored before a reference to it', async () => {
  class Admin extends User {}
  const Job = SmartModel.create('Job', { id, lead: refTo(User) })
  const server = createServer({ id: 1 })
  const open = () => [repository(Job, server), repository(Admin, server)]
  const [jobs, admins] = open()
  const job = (await jobs.load(1)).$patch({ lead: new Admin({ name: 'Cy' }) })
  await server.hold(() => admins.save(job.lead))
  const dumps = [jobs.dump(), admins.dump()]
  expect(codeOf(() => open().map((one, at) => one.restore(dumps[at])))).toBe('usage')
  const [nextJobs, nextAdmins] = open()
  const [admin] = nextAdmins.restore(dumps[1])
  expect(nextJobs.restore(dumps[0])[0].lead).toBe(admin)
})

test("a new entity is still new, though its owner's dump comes first", async () => {
  const server = createServer({ id: 1 })
  const open = (scope = createScope([Task, User])) =>
    [Task, User].map((Model) => repository(Model, server, { scope }))
  const [[tasks, users], [nextTasks, nextUsers]] = [open(), open()]
  const task = (await tasks.load(1)).$patch({ author: new User({ id: -1, name: 'Cy' }) })
  server.refuse()
  await users.save(task.author).catch(() => {})
  const [restored] = nextTasks.restore(tasks.dump())
  const [user] = nextUsers.restore(users.dump())
  expect([restored.author === user, nextUsers.status(user)]).toEqual([true, 'failed'])
  expect((await nextUsers.save(user)).id).toBe(101)
})

test('a row follows the temporary key of a new model, and has no form for none', async () => {
  const Job = SmartModel.create('Job', { id, lead: refTo(User) })
  const server = createServer({ id: 1 })
  const open = () => [repository(Job, { ...server, format: 'row' }), repository(User, server)]
  const [[jobs, users], [nextJobs, nextUsers]] = [open(), open()]
  const job = (await jobs.load(1)).$patch({ lead: new User({ id: -1 }) })
  server.refuse()
  await users.save(job.lead).catch(() => {})
  const [user] = nextUsers.restore(users.dump())
  expect(nextJobs.restore(jobs.dump())[0].lead).toBe(user)
  job.lead = new User()
  expect(codeOf(jobs.dump)).toBe('key')
})
