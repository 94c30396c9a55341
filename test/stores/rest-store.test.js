import { json } from 'node:stream/consumers'
import SmartModel, { repository, restStore, snakeCase } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { serve } from '../support/server.js'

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
