// receive, forget, update and status.
import SmartModel, { createScope, draft, memoryStore, refTo, repository } from 'smart-model-runtime'
import { effect } from 'smart-model-runtime/signals'
import { describe, expect, test, vi } from 'vitest'
import { createServer, soon } from '../records/server.js'
import { id, origins } from '../support/entities.js'
import { codeOf } from '../support/helpers.js'

const User = SmartModel.create('User', { id, name: String })
const Task = SmartModel.create(
  'Task',
  {
    id,
    title: String,
    done: Boolean,
    tags: [String],
    big: BigInt,
    author: User,
    next: refTo(() => Task),
  },
  { checks: { rude: { field: 'title', fails: ({ title }) => title === 'rude' } } },
)
const FIRST = { id: 1, title: 'old', done: false, tags: ['a'], author: { id: 7, name: 'Ada' } }

async function open(scope) {
  const server = createServer(FIRST, { id: 2, next: 1 })
  const tasks = repository(Task, server, { scope })
  const [task, other] = await tasks.list()
  return { server, tasks, task, other }
}

describe('receive', () => {
  test('merges as the store, and leaves what the push lacks', async () => {
    const { server, tasks, task } = await open()
    task.title = 'mine'
    const heard = origins(task)
    expect(tasks.receive({ id: 1, title: 'theirs', done: true })).toBe(task)
    expect([task.tags.length, heard, tasks.conflicts(task).length]).toEqual([
      1,
      [['done', 'store']],
      1,
    ])
    expect(tasks.receive([{ id: 3 }, { id: 1 }]).map(tasks.status)).toEqual(['saved', 'dirty'])
    expect(server.load).not.toHaveBeenCalled()
  })

  test('keeps the digits of JSON text', async () => {
    const { tasks } = await open()
    expect(tasks.receive('{"id":1,"big":9007199254740993}').big).toBe(9007199254740993n)
  })

  test.each([
    [
      [
        { id: 1, title: 'new' },
        { id: 2, title: 5 },
      ],
      'type',
    ],
    [{ title: 'new' }, 'key'],
    [null, 'usage'],
    ['{', 'json'],
  ])('refuses %j whole', async (pushed, code) => {
    const { tasks, task } = await open()
    expect([codeOf(() => tasks.receive(pushed)), task.title]).toEqual([code, 'old'])
  })

  test('during a save is checked afterwards', async () => {
    const { server, tasks, task } = await open()
    const finish = await server.hold(() => tasks.save(task))
    tasks.receive(server.change(1, { done: true }))
    expect(task.done).toBe(false)
    await finish()
    await soon(() => expect([task.done, tasks.status(task)]).toEqual([true, 'saved']))
  })
})

describe('forget', () => {
  test('keeps the edits, for create to store', async () => {
    const scope = createScope([Task, User])
    const { server, tasks, task, other } = await open(scope)
    task.title = 'mine'
    server.records.delete(1)
    server.keyFor = ({ id }) => id
    tasks.forget('1')
    expect([tasks.status(task), scope.get(Task, 1), other.toJSON(), tasks.isDirty(other)]).toEqual([
      'gone',
      undefined,
      { id: 2 },
      false,
    ])
    await tasks.create(task)
    expect([tasks.status(task), scope.get(Task, 1) === task, server.records.get(1).title]).toEqual([
      'saved',
      true,
      'mine',
    ])
    expect(server.remove).not.toHaveBeenCalled()
  })

  test('beats a list that was asked for before, whether or not the record was known', async () => {
    const { server, tasks } = await open()
    server.change(3, { id: 3 })
    const finish = await server.hold(() => tasks.list())
    for (const key of [1, 3]) tasks.forget(key)
    expect((await finish()).map(({ id }) => id)).toEqual([2])
    expect(codeOf(() => tasks.forget())).toBe('usage')
  })

  test('outlasts the answer to a save that was out', async () => {
    const { server, tasks, task } = await open()
    const finish = await server.hold(() => tasks.save(task))
    server.records.delete(1)
    tasks.forget(1)
    await finish()
    await soon(() => expect(tasks.status(task)).toBe('gone'))
  })
})

describe.each([true, false])('update (scope: %s)', (hasScope) => {
  const start = () => open(hasScope ? createScope([Task, User]) : undefined)
  const outcomes = async (...calls) =>
    (await Promise.allSettled(calls)).map(({ status }) => status[0]).join('')

  test('shows at once, and is saved', async () => {
    const { server, tasks, task } = await start()
    const updating = tasks.update(task, (it) => it.tags.push('b'))
    expect([task.tags.length, tasks.status(task)]).toEqual([2, 'saving'])
    expect([(await updating) === task, server.records.get(1).tags, tasks.status(task)]).toEqual([
      true,
      ['a', 'b'],
      'saved',
    ])
  })

  test('that fails is taken back alone', async () => {
    const { server, tasks, task } = await start()
    task.done = true
    server.refuse()
    const updating = tasks.update(task, {
      title: 'bad',
      tags: ['a', 'bad'],
      author: { name: 'bad' },
    })
    task.tags.push('later')
    await expect(updating).rejects.toThrow('refused')
    expect([task.toJSON(), tasks.status(task)]).toEqual([
      { ...FIRST, done: true, tags: ['a', 'later'] },
      'failed',
    ])
  })

  test.each([
    ['another field', { done: true }, { done: true }],
    ['the same field', { title: 'good' }, { title: 'good' }],
    ['the same value', { title: 'bad' }, { title: 'bad' }],
  ])('that fails does not take the next with it: %s', async (_, patch, stored) => {
    const { server, tasks, task } = await start()
    server.refuse()
    expect(await outcomes(tasks.update(task, { title: 'bad' }), tasks.update(task, patch))).toBe(
      'rf',
    )
    expect([server.records.get(1), task.toJSON()]).toEqual(Array(2).fill({ ...FIRST, ...stored }))
  })

  describe.each([
    ['a function', (task) => void (task.title = 'new'), { title: 'new' }],
    ['a nested patch', { author: { name: 'new' } }, { author: { id: 7, name: 'new' } }],
  ])('that is repeated as %s', (_, change, stored) => {
    test.each([
      ['is saved by the second', 1, 'rf', stored],
      ['is taken back if both fail', 2, 'rr', {}],
    ])('%s', async (_, refusals, expected, values) => {
      const { server, tasks, task } = await start()
      while (refusals-- > 0) server.refuse()
      expect(await outcomes(tasks.update(task, change), tasks.update(task, change))).toBe(expected)
      expect([server.records.get(1), task.toJSON()]).toEqual(Array(2).fill({ ...FIRST, ...values }))
    })
  })

  test('leaves later ones out of its request and its checks', async () => {
    const { server, tasks, task } = await start()
    const calls = [
      tasks.save(task),
      tasks.update(task, { done: true }),
      tasks.update(task, { title: 'rude', author: { name: 'rude' } }),
    ]
    expect(await outcomes(...calls)).toBe('ffr')
    expect([server.records.get(1), task.toJSON()]).toEqual(Array(2).fill({ ...FIRST, done: true }))
  })

  test('twice over one field, failing twice, ends where it began', async () => {
    const { server, tasks, task } = await start()
    server.refuse()
    server.refuse()
    expect(
      await outcomes(tasks.update(task, { title: 'a' }), tasks.update(task, { title: 'b' })),
    ).toBe('rr')
    expect([task.title, tasks.isDirty(task)]).toEqual(['old', false])
  })

  test('that is aborted while it waits is taken back', async () => {
    const { tasks, task } = await start()
    const controller = new AbortController()
    const calls = [
      tasks.update(task, { done: true }),
      tasks.update(task, { title: 'never' }, controller),
    ]
    controller.abort()
    expect([await outcomes(...calls), task.toJSON()]).toEqual(['fr', { ...FIRST, done: true }])
  })

  test('that the model refuses changes and sends nothing', async () => {
    const { server, tasks, task } = await start()
    const calls = [{ done: true, title: 5 }, 'text', async () => {}].map((change) =>
      tasks.update(task, change),
    )
    expect(await outcomes(...calls, tasks.update(task, { done: true }, { onConflict: 'x' }))).toBe(
      'rrrr',
    )
    expect([task.toJSON(), server.update.mock.calls]).toEqual([FIRST, []])
  })

  test("is saved in spite of a listener's error", async () => {
    const { server, tasks, task } = await start()
    task.$subscribe(() => expect.unreachable('listener'))
    await expect(tasks.update(task, { done: true })).rejects.toThrow('listener')
    expect([task.done, server.records.get(1).done]).toEqual([true, true])
  })
})

test("an update that meets another tab's change leaves later ones out too", async () => {
  const store = memoryStore()
  const [mine, theirs] = [0, 1].map(() =>
    repository(Task, store, { scope: createScope([Task, User]) }),
  )
  const task = await mine.save(new Task(FIRST))
  await theirs.update(await theirs.load(1), { tags: ['theirs'] })
  await Promise.allSettled([
    mine.update(task, { done: true }),
    mine.update(task, { title: 'rude', author: { name: 'rude' } }),
  ])
  expect([await store.load(1, {}), task.toJSON()]).toEqual(
    Array(2).fill({ ...FIRST, done: true, tags: ['theirs'] }),
  )
})

describe('status', () => {
  test('follows a model through its life, and is observed', async () => {
    const { server, tasks } = await open()
    const [task, seen] = [new Task(), []]
    const stop = effect(() => {
      if (seen.at(-1) !== tasks.status(task)) seen.push(tasks.status(task))
    })
    server.refuse()
    await tasks.save(task).catch(() => {})
    await tasks.save(task)
    task.title = 'edited'
    await tasks.remove(task)
    stop()
    expect(seen).toEqual(['new', 'saving', 'failed', 'saving', 'saved', 'dirty', 'saving', 'gone'])
  })

  test('is gone once a save finds that', async () => {
    const store = memoryStore()
    const tasks = repository(Task, store)
    const task = await tasks.save(new Task())
    await repository(Task, store).remove(task.$copy())
    await expect(tasks.save(task)).rejects.toMatchObject({ code: 'missing' })
    expect(tasks.status(task)).toBe('gone')
  })

  test('counts an edit that is taken back while its save is out', async () => {
    const { server, tasks, task } = await open()
    const finish = await server.hold(() => tasks.save(task.$patch({ title: 'typo' })))
    tasks.revert(task)
    expect(tasks.isDirty(task)).toBe(true)
    await Promise.all([tasks.save(task), finish()])
    expect([server.records.get(1).title, tasks.status(task)]).toEqual(['old', 'saved'])
  })

  test('of one model, and a lookup of one key, hear of no other', async () => {
    const scope = createScope([Task, User])
    const { tasks, task, other } = await open(scope)
    const read = vi.fn(
      () =>
        void [tasks.status(task), tasks.isDirty(task), tasks.conflicts(task), scope.get(Task, 9)],
    )
    const stop = effect(read)
    await tasks.update(other, { title: 'other' })
    await tasks.save(new Task())
    await tasks.list()
    stop()
    expect(read).toHaveBeenCalledTimes(1)
  })
})

describe('with a conditional store, and a title that somebody else has changed', () => {
  async function overtaken() {
    const server = createServer(FIRST)
    const tag = () => JSON.stringify(server.records.get(1))
    const load = (key, context) => (context.setEtag(tag()), server.load(key))
    const update = (key, record, { etag }) =>
      etag === tag() ? server.update(key, record) : Promise.reject({ status: 412 })
    const tasks = repository(Task, { ...server, load, update, conditional: true })
    const task = await tasks.load(1)
    server.change(1, { title: 'theirs' })
    const codes = async (...calls) =>
      (await Promise.allSettled(calls)).map(({ reason }) => reason?.code)
    return { server, tasks, task, codes }
  }

  test('a waiting save does not overwrite the conflict that the one before has found', async () => {
    const { server, tasks, task, codes } = await overtaken()
    task.title = 'mine'
    expect(await codes(tasks.save(task), tasks.save(task))).toEqual(['conflict', 'conflict'])
    expect(server.records.get(1).title).toBe('theirs')
  })

  test("an update does not fail for a later one's conflict", async () => {
    const { server, tasks, task, codes } = await overtaken()
    const calls = [{ done: true }, { title: 'mine' }].map((patch) => tasks.update(task, patch))
    expect(await codes(...calls)).toEqual([undefined, 'conflict'])
    expect([server.records.get(1), task.toJSON()]).toEqual(
      Array(2).fill({ ...FIRST, title: 'theirs', done: true }),
    )
    expect(tasks.conflicts(task)).toEqual([])
  })
})

test.each([404, 410])('a save that is answered with %s leaves the model gone', async (status) => {
  const { server, tasks, task } = await open()
  server.refuse(status)
  await expect(tasks.update(task, { done: true })).rejects.toMatchObject({ status })
  expect([tasks.status(task), task.done]).toEqual(['gone', false])
})

test("the conflict that refuses a draft's submit becomes the draft's", async () => {
  const store = memoryStore()
  const [mine, theirs] = [0, 1].map(() => repository(Task, store))
  const task = await mine.save(new Task({ title: 'base' }))
  await theirs.update(await theirs.load(1), { title: 'theirs' })
  const form = draft(task)
  form.set('title', 'mine')
  await form.submit((model) => mine.save(model, { onConflict: 'refuse' }))
  expect([task.title, mine.conflicts(task), form.conflicts]).toMatchObject([
    'theirs',
    [],
    [{ mine: 'mine', theirs: 'theirs' }],
  ])
})
