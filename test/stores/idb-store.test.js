// On an imitation of IndexedDB. test/browser has the real ones.
import { forceCloseDatabase, IDBFactory, IDBObjectStore } from 'fake-indexeddb'
import SmartModel, { idbStore, repository } from 'smart-model-runtime'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { codeOf } from '../support/helpers.js'

const Note = SmartModel.create('Note', {
  id: { type: Number, key: true },
  text: String,
  tags: [String],
})
const NAME = 'smart-model:my%20notes'
const open = (options) => repository(Note, idbStore('my notes', options))

const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })

/** Opens the database as format 1 lays it out. */
function openRaw(version = 1) {
  const request = indexedDB.open(NAME, version)
  request.onupgradeneeded = ({ oldVersion }) =>
    oldVersion || request.result.createObjectStore('records')
  return resultOf(request)
}

async function raw(ask) {
  const database = await openRaw()
  const result = await resultOf(
    ask(database.transaction('records', 'readwrite').objectStore('records')),
  )
  database.close()
  return result
}

beforeEach(() => void vi.stubGlobal('indexedDB', new IDBFactory()))
afterEach(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
  vi.unstubAllGlobals()
})

test('writes format 1', async () => {
  await open().save(new Note({ id: 7, text: 'a' }))
  expect(await indexedDB.databases()).toEqual([{ name: NAME, version: 1 }])
  expect([
    await raw((records) => records.getAllKeys()),
    await raw((records) => records.getAll()),
  ]).toEqual([['7'], ['{"format":1,"version":1,"record":{"id":7,"text":"a"}}']])
})

test('opens format 1, and migrates without writing until a save', async () => {
  const text = '{"format":1,"version":1,"record":{"id":7,"body":"Old"}}'
  await raw((records) => records.put(text, '7'))
  const notes = open({ version: 2, migrate: ({ body, ...rest }) => ({ ...rest, text: body }) })
  const note = await notes.load(7)
  expect([note.text, await raw((records) => records.get('7'))]).toEqual(['Old', text])
  await notes.save(note)
  expect(await raw((records) => records.get('7'))).toBe(
    '{"format":1,"version":2,"record":{"id":7,"text":"Old"}}',
  )
})

test.each([
  ['{broken', 'corrupt'],
  [{ id: 7 }, 'corrupt'],
  [null, 'corrupt'],
  ['{"format":2}', 'version'],
  ['{"format":1,"version":2,"record":{"id":7}}', 'version'],
  ['{"format":1,"version":1,"record":{"id":7,"text":5}}', 'type'],
])('%j is reported and kept', async (stored, code) => {
  const [notes, reported] = [open(), []]
  const good = await notes.save(new Note())
  await raw((records) => records.put(stored, '7'))
  const twin = () => new Note({ id: 7 })
  for (const call of [
    () => notes.load(7),
    notes.list,
    () => notes.save(twin()),
    () => notes.remove(twin()),
  ])
    await expect(call()).rejects.toMatchObject({ code })
  const onError = (error) => reported.push(error.code, error.issues[0].params.key)
  expect([await notes.list({}, { onError }), reported]).toEqual([[good], [code, '7']])
  expect(await raw((records) => records.get('7'))).toEqual(stored)
})

test('lists numbers in their order', async () => {
  const notes = open()
  for (const id of [10, 9, 100]) await notes.save(new Note({ id }))
  expect((await open().list()).map(({ id }) => id)).toEqual([9, 10, 100])
})

test('two connections that save one record at once both keep their edits', async () => {
  await open().save(new Note({ id: 1, tags: [] }))
  const addTag = async (tag) => {
    const notes = open()
    const note = await notes.load(1)
    note.tags.push(tag)
    await notes.save(note)
  }
  await Promise.all(['a', 'b'].map(addTag))
  expect([...(await open().load(1)).tags].sort()).toEqual(['a', 'b'])
})

test('two that draw the same number both get a record', async () => {
  vi.spyOn(Date, 'now').mockReturnValue(5)
  vi.spyOn(Math, 'random').mockReturnValue(0)
  const made = await Promise.all([open().save(new Note()), open().save(new Note())])
  expect(made.map(({ id }) => id).sort()).toEqual([5000, 5001])
})

test('gives way to a deletion, and to an upgrade, whose data it leaves alone', async () => {
  const notes = open()
  await notes.save(new Note())
  await resultOf(indexedDB.deleteDatabase(NAME))
  expect(await notes.list()).toEqual([])
  await openRaw(2)
  await expect(notes.list()).rejects.toMatchObject({ code: 'version' })
})

test('opens the database again after the browser has closed it', async () => {
  const opened = vi.spyOn(indexedDB, 'open')
  const notes = open()
  const note = await notes.save(new Note())
  forceCloseDatabase(opened.mock.results[0].value.result)
  await vi.waitFor(async () => expect(await notes.list()).toEqual([note]))
})

test('a blocked database is a clear error, until it is free', async () => {
  const holder = await openRaw()
  indexedDB.deleteDatabase(NAME)
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  const [notes, controller] = [open(), new AbortController()]
  const calls = Promise.allSettled([notes.list(), notes.list({}, controller)])
  controller.abort()
  await vi.advanceTimersByTimeAsync(10_000)
  expect(await calls).toMatchObject([
    { reason: { code: 'blocked' } },
    { reason: { name: 'AbortError' } },
  ])
  holder.close()
  expect(await notes.list()).toEqual([])
})

test.each([
  [
    'quota',
    () => {
      throw new DOMException('Full', 'QuotaExceededError')
    },
  ],
  [
    'storage',
    function () {
      this.transaction.abort()
    },
  ],
])('a write that fails with %s changes nothing', async (code, put) => {
  const notes = open()
  const note = await notes.save(new Note({ text: 'Old' }))
  vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(put)
  await expect(notes.save(Object.assign(note, { text: 'New' }))).rejects.toMatchObject({ code })
  expect([notes.isDirty(note), (await open().load(note.id)).text]).toEqual([true, 'Old'])
})

test('needs a name, a whole version and IndexedDB', () => {
  expect([codeOf(() => idbStore()), codeOf(() => open({ version: 1.5 }))]).toEqual([
    'usage',
    'usage',
  ])
  vi.stubGlobal('indexedDB', undefined)
  expect(codeOf(open)).toBe('usage')
})
