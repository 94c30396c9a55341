import SmartModel, { memoryStore, repository } from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'

const Note = SmartModel.create('Note', { id: { type: Number, key: true }, text: String })

/** A loaded note, whose edit to 'saved' the store has been sent and has not yet answered. */
async function startSaving() {
  const store = { list: vi.fn(), load: vi.fn(), create: vi.fn(), remove: vi.fn() }
  const answers = []
  store.update = () => new Promise((answer) => answers.push(answer))
  const notes = repository(Note, store)
  store.load.mockResolvedValue({ id: 1, text: 'first' })
  const note = await notes.load(1)
  note.text = 'saved'
  const saving = notes.save(note)
  const answer = await vi.waitUntil(() => answers.shift(), { interval: 1 })
  const finish = () => (answer({ id: 1, text: 'saved' }), saving)
  return { store, notes, note, finish }
}

test.each(['load', 'list'])('a %s during a save leaves an edit made meanwhile', async (read) => {
  const { store, notes, note, finish } = await startSaving()
  // Back to what the store last said, so that it does not look like an edit.
  note.text = 'first'
  store.load.mockResolvedValue({ id: 1, text: 'saved' })
  store.list.mockResolvedValue([{ id: 1, text: 'saved' }])
  await (read === 'load' ? notes.load(1) : notes.list())
  expect(note.text).toBe('first')
  await finish()
  expect([note.text, notes.isDirty(note)]).toEqual(['first', true])
})

test('a load that is asked for during a save and answered after it is old news', async () => {
  const { store, notes, note, finish } = await startSaving()
  let answer
  store.load.mockReturnValue(new Promise((resolve) => (answer = resolve)))
  const loading = notes.load(1)
  await finish()
  answer({ id: 1, text: 'first' })
  expect(await loading).toBe(note)
  expect([note.text, notes.isDirty(note)]).toEqual(['saved', false])
})

describe("a read that crosses a save, and has somebody else's change", () => {
  const Post = SmartModel.create('Post', { id: { type: Number, key: true }, a: String, b: String })

  /** The store has taken my save, then their `change`, and has not yet answered me. */
  async function overtake(change = { b: 'theirs' }) {
    const server = { record: { id: 1, a: 'old', b: 'old' } }
    let answer
    const answered = new Promise((resolve) => (answer = resolve))
    const store = {
      ...memoryStore(),
      load: vi.fn(async () => server.record),
      list: async () => [server.record],
      update: (_, record) => ((server.record = record), answered.then(() => record)),
    }
    const posts = repository(Post, store)
    const post = await posts.load(1)
    post.a = 'mine'
    const saving = posts.save(post)
    await vi.waitUntil(() => server.record.a === 'mine', { interval: 1 })
    server.record = JSON.parse(JSON.stringify({ ...server.record, ...change }))
    return { server, store, posts, post, finish: () => (answer(), saving) }
  }

  test.each([
    ['load', 'theirs'],
    ['list', 'theirs'],
    ['load', undefined],
  ])('is made again after the save: %s of %s', async (read, b) => {
    const { posts, post, finish } = await overtake({ b })
    await (read === 'load' ? posts.load(1) : posts.list())
    await finish()
    await vi.waitFor(() => expect([post.a, post.b]).toEqual(['mine', b]), { interval: 1 })
    expect(posts.isDirty(post)).toBe(false)
  })

  test('is made again where they put back the value from before the save', async () => {
    const { posts, post, finish } = await overtake({ a: 'old' })
    await posts.load(1)
    await finish()
    await vi.waitFor(() => expect(post.a).toBe('old'), { interval: 1 })
  })

  test('is made again if it is answered after the save', async () => {
    const { server, store, posts, post, finish } = await overtake()
    const { record } = server
    store.load.mockImplementationOnce(() => finish().then(() => record))
    await posts.load(1)
    await vi.waitFor(() => expect(post.b).toBe('theirs'), { interval: 1 })
  })

  test('is not erased by a save that was waiting, which lists what it overwrites', async () => {
    const { server, posts, post, finish } = await overtake({ a: 'theirs', b: 'theirs' })
    await posts.load(1)
    post.a = 'again'
    await Promise.all([posts.save(post), finish()])
    expect([server.record, posts.conflicts(post)]).toEqual([
      { id: 1, a: 'again', b: 'theirs' },
      [{ path: ['a'], mine: 'again', theirs: 'theirs' }],
    ])
  })

  test('is not erased when loading again fails', async () => {
    const { server, store, posts, post, finish } = await overtake()
    await posts.load(1)
    store.load.mockRejectedValue(new Error('offline'))
    await finish()
    await expect(posts.save(post)).rejects.toThrow('offline')
    store.load.mockImplementation(() => server.record)
    await posts.save(post)
    expect(server.record).toEqual({ id: 1, a: 'mine', b: 'theirs' })
  })

  test('costs no request where it has nothing new', async () => {
    const { store, posts, post, finish } = await overtake({})
    await posts.load(1)
    await finish()
    await posts.save(post)
    expect(store.load).toHaveBeenCalledTimes(2)
  })
})
