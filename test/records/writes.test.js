// Writes whose answers are late or lost, and the keys that they bring.
import SmartModel, { createScope, memoryStore, refTo, repository } from 'smart-model-runtime'
import { effect } from 'smart-model-runtime/signals'
import { describe, expect, test, vi } from 'vitest'
import { id } from '../support/entities.js'
import { createServer, soon } from './server.js'

const User = SmartModel.create('User', { id, name: String, email: String, tags: [String] })
const Task = SmartModel.create('Task', { id, author: User, assignee: refTo(User) })

describe.each([true, false])(
  'a record that comes before its creation is answered (scope: %s)',
  (hasScope) => {
    async function create() {
      const [scope, server] = [hasScope ? createScope([User, Task]) : undefined, createServer()]
      const users = repository(User, server, { scope })
      const user = new User({ name: 'first', tags: ['a'] })
      return { scope, server, users, user, finish: await server.hold(() => users.save(user)) }
    }

    test('gives the saved model what it had heard and been given', async () => {
      const { scope, users, user, finish } = await create()
      const twin = users.receive({ id: 100, name: 'newer', tags: ['a'] })
      const task = scope?.hydrate(Task, { id: 1, author: { id: 100 }, assignee: 100 })
      twin.tags.push('b')
      user.email = 'mine'
      await finish()
      expect(user.toJSON()).toEqual({ id: 100, name: 'newer', email: 'mine', tags: ['a', 'b'] })
      expect([users.receive({ id: 100 }) === user, users.conflicts(user)]).toEqual([true, []])
      users.revert(user)
      expect(user.toJSON()).toEqual({ id: 100, name: 'newer', tags: ['a'] })
      if (!task) return
      const tasks = repository(Task, createServer(), { scope })
      expect([task.author === user, task.assignee === user, tasks.isDirty(task)]).toEqual([
        true,
        true,
        false,
      ])
    })

    test('lists the edits in which the two disagree', async () => {
      const { users, user, finish } = await create()
      users.receive({ id: 100 }).email = 'other'
      user.email = 'mine'
      await finish()
      expect([user.name, users.conflicts(user)]).toEqual([
        'first',
        [{ path: ['email'], mine: 'mine', theirs: 'other' }],
      ])
    })

    test('is the saved model in a list that can wait a moment for it', async () => {
      const { users, user, finish } = await create()
      const listing = users.list()
      setTimeout(finish, 5)
      expect((await listing)[0]).toBe(user)
    })

    test('holds up no read for good', async () => {
      const { server, users } = await create()
      server.change(1, { id: 1 })
      expect([(await users.load(1)).id, (await users.list()).length]).toEqual([1, 2])
    })
  },
)

describe('after a write whose outcome is unknown', () => {
  async function lose(store) {
    const server = Object.assign(createServer({ id: 1, name: 'old', email: 'old' }), store)
    const users = repository(User, server)
    const user = await users.load(1)
    user.name = 'typo'
    await server.lose(() => users.save(user))
    user.name = 'old'
    return { server, users, user }
  }

  test('the old text is an edit, which a load keeps', async () => {
    const { server, users, user } = await lose()
    expect([users.isDirty(user), users.status(user)]).toEqual([true, 'failed'])
    server.change(1, { email: 'theirs' })
    await users.load(1)
    expect([user.name, user.email, users.isDirty(user), users.conflicts(user)]).toEqual([
      'old',
      'theirs',
      true,
      [],
    ])
  })

  test('a load that shows that it never arrived makes the model clean', async () => {
    const { server, users, user } = await lose()
    server.change(1, { name: 'old' })
    users.receive({ id: 1, email: 'old' })
    expect(users.isDirty(user)).toBe(true)
    await users.load(1)
    expect(users.status(user)).toBe('saved')
  })

  test('a store that sends only changes is told of that field, and of no other', async () => {
    const { server, users, user } = await lose({ clearsWithNull: true })
    user.tags = ['a']
    await server.lose(() => users.save(user))
    user.tags = undefined
    await users.save(user)
    const [, record, { previous }] = server.update.mock.lastCall
    expect([record, previous]).toEqual([
      { id: 1, name: 'old', email: 'old', tags: null },
      { id: 1, email: 'old' },
    ])
  })

  test('a local store takes the old text', async () => {
    const store = memoryStore()
    const users = repository(User, store)
    const user = await users.save(new User({ name: 'old' }))
    const { update } = store
    vi.spyOn(store, 'update').mockImplementationOnce(
      (...call) => (update(...call), Promise.reject(new Error('lost'))),
    )
    await expect(users.save(user.$patch({ name: 'typo' }))).rejects.toThrow('lost')
    await users.save(user.$patch({ name: 'old' }))
    expect([user.name, (await store.load(1, {})).name]).toEqual(['old', 'old'])
  })

  test.each([true, false])('so it is with an entity inside (arrived: %s)', async (hasArrived) => {
    const record = { id: 1, author: { id: 7, name: 'old' } }
    const server = createServer(record)
    const tasks = repository(Task, server, { scope: createScope([User, Task]) })
    const task = await tasks.load(1)
    task.author.name = 'typo'
    await server.lose(() => tasks.save(task))
    task.author.name = 'old'
    if (!hasArrived) server.change(1, record)
    expect(tasks.isDirty(task)).toBe(true)
    await tasks.load(1)
    expect([task.author.name, tasks.isDirty(task)]).toEqual(['old', hasArrived])
  })

  test('a refusal is no such write, and a lost removal is', async () => {
    const server = createServer({ id: 1, name: 'old' })
    const users = repository(User, server)
    const user = await users.load(1)
    server.refuse()
    await expect(users.save(user.$patch({ name: 'typo' }))).rejects.toThrow('refused')
    expect(users.isDirty(user.$patch({ name: 'old' }))).toBe(false)
    await server.lose(() => users.remove(user))
    expect(users.isDirty(user)).toBe(true)
  })
})

test('references follow a key that the server has replaced', async () => {
  const key = { type: String, key: true }
  const Project = SmartModel.create('Project', { id: key })
  const Job = SmartModel.create('Job', { id, project: refTo(Project), all: [refTo(Project)] })
  const [scope, server, jobServer] = [createScope([Project, Job]), createServer(), createServer()]
  server.keyFor = () => 'p9'
  const [projects, jobs] = [
    repository(Project, server, { scope }),
    repository(Job, jobServer, { scope }),
  ]
  const project = scope.add(new Project({ id: 'tmp-1' }))
  const job = await jobs.save(new Job({ project, all: ['tmp-1'] }))
  await projects.save(project)
  expect([job.project === project, job.all[0] === project, jobs.isDirty(job)]).toEqual([
    true,
    true,
    true,
  ])
  expect([scope.get(Project, 'tmp-1'), scope.get(Project, 'p9') === project]).toEqual([
    undefined,
    true,
  ])
  await jobs.save(job)
  expect(jobServer.records.get(100)).toEqual({ id: 100, project: 'p9', all: ['p9'] })
})

test('a key that is an object in records tells them apart', async () => {
  const json = { name: '_id', read: ({ $oid }) => $oid, write: ($oid) => ({ $oid }) }
  const Doc = SmartModel.create('Doc', { id: { type: String, key: true, json }, text: String })
  const store = memoryStore()
  const docs = repository(Doc, store)
  const [a, b] = [await docs.save(new Doc({ id: 'a' })), await docs.save(new Doc({ id: 'b' }))]
  await docs.save(a.$patch({ text: 'edited' }), { onConflict: 'refuse' })
  expect(await docs.load('b')).toBe(b)
  await docs.remove(b)
  expect((await repository(Doc, store).list()).map((doc) => doc.$get())).toEqual([
    { id: 'a', text: 'edited' },
  ])
})

describe('a union of references', () => {
  const [Photo, Video] = ['Photo', 'Video'].map((name) => SmartModel.create(name, { id }))
  const Post = SmartModel.create('Post', { id, media: [refTo(Photo), refTo(Video)] })

  function open() {
    const [scope, server] = [createScope([Photo, Video, Post]), createServer({ id: 1, media: 1 })]
    return { scope, server, posts: repository(Post, server, { scope }) }
  }

  test('looks a key up in every member, and never guesses', async () => {
    const { scope, server, posts } = open()
    const post = await posts.load(1)
    const seen = []
    const stop = effect(() => void seen.push(post.media))
    const video = scope.hydrate(Video, { id: 1 })
    expect(scope.add(new Post({ id: 2, media: 1 })).media).toBe(video)
    scope.hydrate(Photo, { id: 1 })
    stop()
    expect([seen.length, seen[1] === video, post.media, posts.isDirty(post)]).toEqual([
      3,
      true,
      undefined,
      false,
    ])
    await posts.save(post)
    expect(server.records.get(1)).toEqual({ id: 1, media: 1 })
  })

  test('takes an instance whose key fits two, but does not save it', async () => {
    const { scope, posts } = open()
    const [post, video] = [await posts.load(1), scope.hydrate(Video, { id: 2 })]
    scope.hydrate(Photo, { id: 2 })
    post.media = video
    expect(post.media).toBe(video)
    await expect(posts.save(post)).rejects.toMatchObject({
      code: 'key',
      path: ['media'],
      message: expect.stringMatching(/Photo 2 and Video 2.*a field for each class/),
    })
  })

  test('is cleared when its target is removed', async () => {
    const { scope, posts } = open()
    const [video, post] = [scope.hydrate(Video, { id: 1 }), await posts.load(1)]
    expect(post.$copy().media).toBe(video)
    scope.remove(video)
    expect(post.toJSON()).toEqual({ id: 1 })
  })
})

describe.each([true, false])('a card that moves between lists (scope: %s)', (hasScope) => {
  const Card = SmartModel.create('Card', { id, text: String })
  const Board = SmartModel.create('Board', { id, todo: [Card], doing: [Card], done: [Card] })

  async function open() {
    const server = createServer({ id: 1, todo: [{ id: 5 }], doing: [], done: [] })
    const boards = repository(Board, server, {
      scope: hasScope ? createScope([Board, Card]) : undefined,
    })
    const board = await boards.load(1)
    server.change(1, { todo: [], done: [{ id: 5, text: 'theirs' }] })
    return { boards, board, card: board.todo[0] }
  }

  test('keeps its instance', async () => {
    const { boards, board, card } = await open()
    await boards.load(1)
    expect([board.done[0] === card, card.text, boards.isDirty(board)]).toEqual([
      true,
      'theirs',
      false,
    ])
  })

  test('is in one list, with a conflict, where I have moved it too', async () => {
    const { boards, board } = await open()
    board.doing.push(board.todo.pop())
    await boards.load(1)
    expect([board.doing.length, board.done.length, boards.conflicts(board).length]).toEqual([
      1, 0, 1,
    ])
    boards.resolve(board, boards.conflicts(board)[0].path, 'theirs')
    expect([board.doing.length, board.done.length, boards.isDirty(board)]).toEqual([0, 1, false])
  })
})

test('a record that is found missing during a save is looked for again', async () => {
  const server = createServer({ id: 1 })
  const users = repository(User, server)
  const user = await users.load(1)
  const finish = await server.hold(() => users.save(user))
  server.records.clear()
  await users.load(1)
  await finish()
  await soon(() => expect(users.status(user)).toBe('gone'))
})
