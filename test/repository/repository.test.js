import SmartModel, { memoryStore, repository, snakeCase } from 'smart-model-runtime'
import { expect, test, vi } from 'vitest'
import { Author, codeOf } from '../support/helpers.js'

const id = { type: Number, key: true, readonly: true }
const Note = SmartModel.create(
  'Note',
  {
    id,
    text: String,
    rank: Number,
    max: Number,
    lines: { type: [{ id, text: String }], default: [] },
    open: { default: false, json: false },
  },
  {
    checks: { rude: { field: 'text', fails: ({ text }) => text === 'rude' } },
    rule: { over: ({ rank, max }) => rank > max },
  },
)

/** A store whose calls stay open until the test answers them. */
function setUp() {
  const calls = []
  const hold =
    (name) =>
    (...args) =>
      new Promise((answer, fail) => calls.push({ name, args: args.slice(0, -1), answer, fail }))
  const store = Object.fromEntries(
    ['list', 'load', 'create', 'update', 'remove'].map((name) => [name, hold(name)]),
  )
  const next = () => vi.waitUntil(() => calls.shift(), { interval: 1 })
  return { notes: repository(Note, store), next, calls }
}

test('the answer is merged into the same instances, without losing edits made meanwhile', async () => {
  const { notes, next } = setUp()
  const note = new Note({ text: 'a', lines: [{ text: 'one' }, { text: 'two' }], open: true })
  const [one, two] = note.lines
  const saving = notes.save(note)
  const { answer } = await next()
  note.text = 'edited'
  one.text = 'one edited'
  note.lines.push({ text: 'three' })
  answer({
    id: 7,
    text: 'A',
    rank: 1,
    lines: [
      { id: 1, text: 'one' },
      { id: 2, text: 'two' },
    ],
  })
  await saving
  expect(note.$get()).toEqual({
    id: 7,
    text: 'edited',
    rank: 1,
    open: true,
    lines: [{ id: 1, text: 'one edited' }, { id: 2, text: 'two' }, { text: 'three' }],
  })
  expect([one.id, two.id, notes.isDirty(note)]).toEqual([1, 2, true])
})

test('saves of one model go in order, past a failure', async () => {
  const { notes, next, calls } = setUp()
  const note = new Note({ text: 'a' })
  const results = Promise.allSettled([
    notes.save(note),
    notes.save(note),
    notes.save(note),
    notes.remove(note),
  ])
  const first = await next()
  expect(calls).toEqual([])
  first.fail(new Error('offline'))
  const steps = []
  for (const answer of [{ id: 1 }, undefined, undefined]) {
    const call = await next()
    steps.push(call.name)
    call.answer(answer)
  }
  expect([steps, (await results).map(({ status }) => status[0])]).toEqual([
    ['create', 'update', 'remove'],
    ['r', 'f', 'f', 'f'],
  ])
})

test('a list that overtakes a save neither doubles nor reverts the model', async () => {
  const { notes, next } = setUp()
  const note = new Note({ text: 'new' })
  const saving = notes.save(note)
  const create = await next()
  const listing = notes.list()
  ;(await next()).answer([{ id: 1, text: 'stale' }])
  create.answer({ id: 1 })
  await saving
  expect([(await listing)[0] === note, note.text]).toEqual([true, 'new'])
})

test('an answer that is wrong, or clashes with an edit, gives its key and no more', async () => {
  const { notes, next } = setUp()
  const [edited, plain] = [new Note(), new Note()]
  const saving = notes.save(edited)
  edited.rank = 5
  ;(await next()).answer({ id: 1, max: 2 })
  expect((await saving).$get()).toMatchObject({ id: 1, rank: 5, max: undefined })

  const failing = notes.save(plain)
  ;(await next()).answer({ id: 2, text: 5 })
  await expect(failing).rejects.toMatchObject({ code: 'type' })
  expect([plain.id, plain.text, notes.isDirty(plain)]).toEqual([2, undefined, true])
  void notes.save(plain)
  expect((await next()).name).toBe('update')
})

test('a create that gives no key is not repeated', async () => {
  const { notes, next } = setUp()
  const note = new Note()
  const saving = notes.save(note)
  ;(await next()).answer()
  await saving
  await expect(notes.save(note)).rejects.toMatchObject({ code: 'key' })
})

test('validates first, and knows a model that was hydrated elsewhere', async () => {
  const store = memoryStore()
  const notes = repository(Note, store)
  await expect(notes.save(new Note({ text: 'rude' }))).rejects.toMatchObject({ code: 'check:rude' })
  const first = await notes.save(new Note({ text: 'first', extra: 1 }))
  await repository(Note, store).save(Note.$hydrate({ id: 1, text: 'second' }))
  expect(
    (await notes.list({ text: ['second', 'third'], rank: null })).map((note) => note.$get()),
  ).toEqual([{ id: 1, text: 'second', lines: [], open: false }])

  first.text = 'changed'
  first.text = 'second'
  expect(notes.isDirty(first)).toBe(false)
})

test('an answer that was overtaken neither reverts nor revives a record', async () => {
  const { notes, next } = setUp()
  const [slow, fast, listing] = [notes.load(1), notes.load(1), notes.list()]
  const [older, newer, list] = [await next(), await next(), await next()]
  newer.answer({ id: 1, text: 'new' })
  const note = await fast
  older.answer({ id: 1, text: 'old' })
  expect((await slow).text).toBe('new')

  const removing = notes.remove(note)
  ;(await next()).answer()
  await removing
  list.answer([{ id: 1 }])
  expect(await listing).toEqual([])
})

test('an abort ends a call that is waiting for another', async () => {
  const { notes, next, calls } = setUp()
  const [note, controller] = [new Note(), new AbortController()]
  const saving = notes.save(note)
  const create = await next()
  const waiting = Promise.allSettled([notes.save(note, controller), notes.list({}, controller)])
  ;(await next()).answer([])
  const last = notes.save(note)
  controller.abort()
  expect((await waiting).map(({ reason }) => reason.name)).toEqual(['AbortError', 'AbortError'])
  expect(calls).toEqual([])

  create.answer({ id: 1 })
  await saving
  ;(await next()).answer()
  expect(await last).toBe(note)
})

test('a saved copy becomes the live instance, so an immutable model can be updated', async () => {
  const Tag = SmartModel.create('Tag', { id, names: [String] }, { immutable: true })
  const tags = repository(Tag, memoryStore())
  const first = await tags.save(new Tag({ id: 1, names: ['a'] }))
  const second = await tags.save(first.$copy({ names: ['b'] }))
  expect([(await tags.load(1)) === second, first.names]).toEqual([true, ['a']])
})

test('a model whose record was removed elsewhere is dirty', async () => {
  const store = memoryStore()
  const notes = repository(Note, store)
  const note = await notes.save(new Note())
  await repository(Note, store).remove(note.$copy())
  expect([await notes.load(1), notes.isDirty(note)]).toEqual([undefined, true])
})

test('a query names fields, and looks inside lists and objects', async () => {
  const User = SmartModel.create(
    'User',
    { id, firstName: String, tags: [String], home: Object },
    { naming: snakeCase },
  )
  const users = repository(User, memoryStore())
  await users.save(new User({ firstName: 'Ada', tags: ['a', 'b'], home: { city: 'x' } }))
  await users.save(new User({ firstName: 'Grace', home: { city: 'y' } }))
  for (const query of [
    { firstName: 'Ada' },
    { first_name: 'Ada' },
    { tags: 'b' },
    { home: { city: 'x' } },
    new URLSearchParams('id=1&id=3'),
  ])
    expect((await users.list(query)).map(({ id }) => id)).toEqual([1])
})

test('says what it needs', async () => {
  const Loose = SmartModel.create('Loose', { id: { type: BigInt, key: true } })
  const loose = repository(Loose, memoryStore())
  const saved = await loose.save(new Loose())
  saved.id++
  await expect(loose.save(saved)).rejects.toMatchObject({ code: 'key' })
  await expect(loose.load()).rejects.toMatchObject({ code: 'usage' })
  expect(codeOf(() => loose.isDirty(new Note()))).toBe('usage')
  expect(codeOf(() => repository(Note, memoryStore))).toBe('usage')
  await expect(
    repository(Note, { ...memoryStore(), list: () => ({ rows: [] }) }).list(),
  ).rejects.toMatchObject({ code: 'usage' })
  expect(codeOf(() => repository(Author, memoryStore()))).toBe('usage')
})
