import { json } from 'node:stream/consumers'
import 'fake-indexeddb/auto'
import { Window } from 'happy-dom'
import * as library from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { sqlStore } from '../../examples/sql/sql-store.js'
import { useDatabase } from '../support/database.js'
import { codeOf } from '../support/helpers.js'
import { serve } from '../support/server.js'
import { exerciseStore, EXPECTED_OF_A_STORE } from '../support/store-suite.js'

const { SmartModel, memoryStore, repository, restStore, snakeCase, webStore } = library
const { db, createTable } = useDatabase()

function serveCollection() {
  const records = new Map()
  return serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    const id = Number(pathname.split('/')[2])
    const send = (status, body) => response.writeHead(status).end(JSON.stringify(body))
    if (request.method === 'POST') {
      const record = { id: records.size + 1, ...(await json(request)) }
      return send(201, records.set(record.id, record).get(record.id))
    }
    if (!id)
      return send(
        200,
        [...records.values()].filter((record) =>
          [...searchParams.keys()].every((name) =>
            searchParams.getAll(name).includes(String(record[name] ?? '')),
          ),
        ),
      )
    if (!records.has(id)) return send(404)
    if (request.method === 'GET') return send(200, records.get(id))
    if (request.method === 'DELETE') records.delete(id)
    else
      records.set(id, {
        ...(request.method === 'PATCH' && records.get(id)),
        ...(await json(request)),
      })
    send(204)
  })
}

test.each(
  Object.entries({
    memoryStore,
    webStore: () => webStore(new Window().localStorage, 'notes'),
    idbStore: () => library.idbStore('notes'),
    'restStore with PUT': async () => restStore(`${await serveCollection()}/notes`),
    'restStore with PATCH': async () =>
      restStore(new URL(`${await serveCollection()}/notes/`), { method: 'PATCH' }),
    'the SQL example': (Note) => createTable('notes', Note).then(() => sqlStore(db, 'notes')),
  }),
)('%s passes the shared suite', async (_, createStore) => {
  expect(await exerciseStore(library, createStore)).toEqual(EXPECTED_OF_A_STORE)
})

const User = SmartModel.create(
  'User',
  { id: { type: String, key: true }, firstName: String, homes: [{ zipCode: String }] },
  { naming: snakeCase },
)

describe('webStore', () => {
  test('opens format 1, and migrates without writing until a save', async () => {
    const { localStorage } = new Window()
    const text = '{"format":1,"version":1,"record":{"id":"a:b","name":"Ada"}}'
    localStorage.setItem('smart-model:my%20users:a:b', text)
    const migrate = ({ name, ...rest }, from) => ({ ...rest, first_name: `${name} v${from}` })
    const users = repository(User, webStore(localStorage, 'my users', { version: 2, migrate }))
    const user = await users.load('a:b')
    expect(localStorage.getItem('smart-model:my%20users:a:b')).toBe(text)
    await users.save(user)
    expect(localStorage.getItem('smart-model:my%20users:a:b')).toBe(
      '{"format":1,"version":2,"record":{"id":"a:b","first_name":"Ada v1"}}',
    )
    expect(codeOf(() => webStore(localStorage, 'users', { version: '2' }))).toBe('usage')
  })

  test.each([
    ['{broken', 'corrupt'],
    ['null', 'corrupt'],
    ['{"format":2}', 'version'],
    ['{"format":1,"version":3,"record":{"id":"b"}}', 'corrupt'],
    ['{"format":1,"version":4,"record":{"id":"a"}}', 'version'],
    ['{"format":1,"version":2,"record":{"id":"a"}}', 'version'],
    ['{"format":1,"version":1,"record":{"id":"a"}}', 'version'],
    ['{"format":1,"version":3,"record":{"id":"a","first_name":5}}', 'type'],
  ])('%s is reported and kept', async (text, code) => {
    const { localStorage } = new Window()
    const migrate = (record, from) => (from === 1 ? record.no.such : undefined)
    const users = repository(User, webStore(localStorage, 'users', { version: 3, migrate }))
    const [good, reported] = [await users.save(new User()), []]
    localStorage.setItem('smart-model:users:a', text)

    for (const call of [
      () => users.load('a'),
      users.list,
      () => users.save(new User({ id: 'a' })),
      () => users.remove(new User({ id: 'a' })),
    ]) {
      await expect(call()).rejects.toMatchObject({ code })
    }
    expect(
      await users.list(
        {},
        { onError: (error) => reported.push(error.code, error.issues[0].params.key) },
      ),
    ).toEqual([good])
    expect([
      reported,
      localStorage.getItem('smart-model:users:a'),
      library.is(library.Uuid, good.id),
    ]).toEqual([[code, 'a'], text, true])
  })
})
