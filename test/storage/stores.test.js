import { json } from 'node:stream/consumers'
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

describe('restStore', () => {
  async function setUp(respond, options) {
    const requests = []
    const origin = await serve((request, response) => {
      requests.push(`${request.method} ${request.url}`)
      respond(response, request)
    })
    return { requests, users: repository(User, restStore(`${origin}/users?v=1`, options)) }
  }

  test('encodes keys and queries, and sends headers', async () => {
    const tokens = []
    const { users, requests } = await setUp(
      (response, { headers }) => tokens.push(headers.token) && response.writeHead(204).end(),
      { headers: async () => ({ token: 't' }), fetch },
    )
    await users.load('a/b?c#%2e')
    await users.list({ 'a b': ['x&y', 1], at: new Date(0), none: undefined, empty: null })
    for (const key of ['..', '.', '', '\ud800'])
      await expect(users.load(key)).rejects.toMatchObject({ code: 'key' })
    expect(requests).toEqual([
      'GET /users/a%2Fb%3Fc%23%252e?v=1',
      'GET /users?v=1&a+b=x%26y&a+b=1&at=1970-01-01T00%3A00%3A00.000Z&empty=',
    ])
    expect(tokens).toEqual(['t', 't'])
  })

  test.each([
    { errors: { 'homes[0].zip_code': ['Unknown'], '': 'Try later' } },
    { errors: [{ path: '/homes/0/zip_code', message: 'Unknown' }, 'Try later'] },
    { errors: [{ field: 'homes.0.zip_code', message: 'Unknown' }, { message: 'Try later' }] },
    {
      issues: [
        { path: ['homes', 0, 'zipCode'], text: 'Unknown' },
        { path: [], text: 'Try later' },
      ],
    },
  ])('a 422 of %j gives issues by field name', async (body) => {
    const { users } = await setUp((response) => response.writeHead(422).end(JSON.stringify(body)))
    await expect(users.save(new User())).rejects.toMatchObject({
      status: 422,
      issues: [
        { path: ['homes', 0, 'zipCode'], property: 'zipCode', text: 'Unknown' },
        { path: [], text: 'Try later' },
      ],
    })
  })

  test.each([
    [
      'an HTML error page',
      (response) => response.writeHead(502).end('<h1>Bad gateway</h1>'),
      { code: 'http', status: 502 },
    ],
    [
      'a 422 that is HTML',
      (response) => response.writeHead(422).end('<p>'),
      { code: 'http', status: 422 },
    ],
    ['a 404', (response) => response.writeHead(404).end(), { code: 'http', status: 404 }],
    ['HTML with a 200', (response) => response.end('<p>'), { code: 'json' }],
    ['JSON of the wrong shape', (response) => response.end('5'), { code: 'type' }],
    ['a dropped connection', (response) => response.destroy(), { code: 'network' }],
    [
      'a body that breaks off',
      (response) =>
        response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy()),
      { code: 'network' },
    ],
  ])('%s is a clear error, and no POST is repeated', async (_, respond, expected) => {
    const { users, requests } = await setUp(respond)
    const user = new User({ firstName: 'Ada' })
    await expect(users.save(user)).rejects.toMatchObject(expected)
    expect([requests, user.$version, users.isDirty(user)]).toEqual([['POST /users?v=1'], 0, true])
    await expect(users.list()).rejects.toMatchObject(expected)
  })

  test('a list of summaries erases nothing, and a plain "OK" is no error', async () => {
    const { users } = await setUp((response, { method, url }) => {
      if (method === 'PUT')
        return response.writeHead(200, { 'content-type': 'text/plain' }).end('OK')
      response.end(
        JSON.stringify(
          url.includes('/a')
            ? { id: 'a', first_name: 'Ada', homes: [] }
            : [{ id: 'a', first_name: 'Grace' }],
        ),
      )
    })
    const user = await users.load('a')
    await users.list()
    expect(user.$get()).toEqual({ id: 'a', firstName: 'Grace', homes: [] })
    user.firstName = 'Edited'
    expect(users.isDirty(await users.save(user))).toBe(false)
  })

  test('a PATCH of a model that was hydrated elsewhere holds its edits alone', async () => {
    const Note = SmartModel.create('Note', {
      id: { type: Number, key: true },
      text: String,
      owner: { json: { write: false } },
    })
    const [record, bodies] = [{ id: 1, text: 'a', owner: 7, other: 1 }, []]
    const origin = await serve(async (request, response) => {
      if (request.method === 'PATCH') bodies.push(await json(request))
      response.end(JSON.stringify(record))
    })
    await repository(Note, restStore(origin, { method: 'PATCH' })).save(
      Note.$hydrate({ id: 1, text: 'b', owner: 7 }),
    )
    expect(bodies).toEqual([{ text: 'b' }])
  })

  test('a request that is out can be aborted', async () => {
    const controller = new AbortController()
    const { users } = await setUp(() => controller.abort())
    await expect(users.load('a', { signal: controller.signal })).rejects.toMatchObject({
      name: 'AbortError',
    })
  })
})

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
