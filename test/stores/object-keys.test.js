// Keys that converters turn into an object in records.
import 'fake-indexeddb/auto'
import { Window } from 'happy-dom'
import SmartModel, { idbStore, memoryStore, repository, webStore } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { restApi } from '../support/rest.js'

const json = { name: '_id', read: ({ $oid }) => $oid, write: ($oid) => ({ $oid }) }
const Doc = SmartModel.create('Doc', { id: { type: String, key: true, json }, text: String })
const envelope = (record) => JSON.stringify({ format: 1, version: 1, record })

test.each([
  ['memoryStore', memoryStore],
  ['webStore', () => webStore(new Window().localStorage, 'docs')],
  ['idbStore', () => idbStore('docs')],
])('%s keeps each record apart', async (_, createStore) => {
  const store = createStore()
  const [docs, elsewhere] = [repository(Doc, store), repository(Doc, store)]
  const [a, b, generated] = [new Doc({ id: 'a' }), new Doc({ id: 'b' }), new Doc()]
  for (const doc of [a, b, generated]) await docs.save(doc)
  await docs.save(b.$patch({ text: 'Edited' }))
  await docs.remove(a)
  expect((await elsewhere.list()).map(({ id }) => id).sort()).toEqual(['b', generated.id].sort())
  expect([await elsewhere.load('b')]).toEqual(await elsewhere.list({ id: 'b' }))
  expect([(await elsewhere.load('b')).text, generated.id.length]).toEqual(['Edited', 36])
})

test("an item is named by the model's own key", async () => {
  const { localStorage } = new Window()
  await repository(Doc, webStore(localStorage, 'docs')).save(new Doc({ id: 'a' }))
  const Seat = SmartModel.create('Seat', { at: { type: { row: Number, hall: String }, key: true } })
  await repository(Seat, webStore(localStorage, 'seats')).save(
    new Seat({ at: { row: 1, hall: 'A' } }),
  )
  expect([localStorage.key(0), localStorage.key(1)]).toEqual([
    'smart-model:docs:a',
    'smart-model:seats:{"hall":"A","row":1}',
  ])
})

test('the record that an earlier release stored as "[object Object]" still opens', async () => {
  const { localStorage } = new Window()
  const item = 'smart-model:docs:[object Object]'
  localStorage.setItem(item, envelope({ _id: { $oid: 'a' }, text: 'Old' }))
  const docs = repository(Doc, webStore(localStorage, 'docs'))
  const [old, other] = [await docs.load('a'), await docs.save(new Doc({ id: 'b' }))]
  await docs.save(old.$patch({ text: 'New' }))
  expect([localStorage.getItem(item), await docs.list()]).toEqual([
    envelope({ _id: { $oid: 'a' }, text: 'New' }),
    [old, other],
  ])
  await docs.remove(old)
  expect(localStorage.length).toBe(1)

  localStorage.setItem(item, '{broken')
  expect(await docs.load('a')).toBeUndefined()
})

test("a URL has the model's own key", async () => {
  const respond = ({ method }) =>
    method === 'POST'
      ? { status: 201, headers: { location: '/posts/a' } }
      : { body: { _id: { $oid: 'a' } } }
  const { posts: docs, lines, requests } = await restApi(respond, {}, Doc)
  const doc = await docs.save(await docs.save(new Doc()))
  expect(await docs.load('a')).toBe(doc)
  await docs.remove(doc)
  expect([lines(), requests[1].body]).toEqual([
    ['POST /posts', 'PUT /posts/a', 'GET /posts/a', 'DELETE /posts/a'],
    { _id: { $oid: 'a' } },
  ])
})
