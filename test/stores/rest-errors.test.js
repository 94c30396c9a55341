import SmartModel, {
  draft,
  ptBR,
  refTo,
  repository,
  restStore,
  variant,
  zhCN,
} from 'smart-model-runtime'
import * as v from 'valibot'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { Post, restApi } from '../support/rest.js'

async function refusalOf(answer, options, Model = Post) {
  const { posts } = await restApi(() => answer, options, Model)
  return posts.save(new Model()).catch((error) => error)
}

async function fieldErrors(body, options, Model) {
  const { issues } = await refusalOf({ status: 400, body }, options, Model)
  return issues.slice(1).map(({ path, text }) => [path, text])
}

const zodSchema = z.object({
  sub_title: z.string('A'),
  links: z.array(z.object({ link_text: z.string('B') })),
})
const valibotSchema = v.object({
  sub_title: v.string('A'),
  links: v.array(v.object({ link_text: v.string('B') })),
})
const invalid = { sub_title: 1, links: [{ link_text: '' }, { link_text: 1 }] }
const { error: zodError } = zodSchema.safeParse(invalid)

describe.each(
  Object.entries({
    'Django REST framework': { sub_title: ['A'], links: [{}, { link_text: ['B'] }] },
    'a ListField of Django REST framework': {
      sub_title: ['A'],
      links: { 1: { link_text: ['B'] } },
    },
    FastAPI: {
      detail: [
        { loc: ['body', 'sub_title'], msg: 'A', type: 'missing' },
        { loc: ['body', 'links', 1, 'link_text'], msg: 'B', type: 'missing' },
      ],
    },
    Rails: { sub_title: ['A'], 'links[1].link_text': ['B'] },
    Laravel: {
      message: 'The given data was invalid.',
      errors: { sub_title: ['A'], 'links.1.link_text': ['B'] },
    },
    'ASP.NET Core': {
      title: 'One or more validation errors occurred.',
      status: 400,
      errors: { SubTitle: ['A'], 'Links[1].LinkText': ['B'] },
      traceId: '0:1',
    },
    'ASP.NET Core, where it could not read the JSON': {
      errors: { '$.subTitle': ['A'], '$.links[1].linkText': ['B'] },
    },
    'Spring Boot': {
      error: 'Bad Request',
      path: '/posts',
      errors: [
        { objectName: 'post', field: 'subTitle', defaultMessage: 'A', code: 'NotBlank' },
        { objectName: 'post', field: 'links[1].linkText', defaultMessage: 'B', code: 'Size' },
      ],
    },
    'a handler that gives one sentence a field': { sub_title: 'A', 'links[1].linkText': 'B' },
    'JSON:API': {
      errors: [
        { source: { pointer: '/data/attributes/sub-title' }, title: 'Invalid', detail: 'A' },
        { source: { pointer: '/data/relationships/links/1/link_text' }, title: 'B', code: '7' },
      ],
    },
    'RFC 9457': {
      title: 'Your request is not valid.',
      errors: [
        { pointer: '#/sub%5Ftitle', detail: 'A' },
        { pointer: '#/links/1/link_text', detail: 'B' },
      ],
    },
    'RFC 7807': {
      title: 'Invalid',
      'invalid-params': [
        { name: 'sub_title', reason: 'A' },
        { name: 'links[1][link_text]', reason: 'B' },
      ],
    },
    "Hono's standard validator": { success: false, data: invalid, error: zodError.issues },
    "Hono's validator for zod 3": { error: { name: 'ZodError', issues: zodError.issues } },
    "Hono's validator for zod 4": { success: false, error: zodError },
    "Hono's validator for valibot": v.safeParse(valibotSchema, invalid),
    'errors as objects by path': {
      errors: { sub_title: { message: 'A', kind: 'x' }, 'links.1.link_text': [{ message: 'B' }] },
    },
  }),
)('the field errors of %s', (_, body) => {
  const expected = (status) => [
    { code: 'server', path: ['subTitle'], property: 'subTitle', text: 'A', params: { status } },
    { code: 'server', path: ['links', 1, 'linkText'], property: 'linkText', text: 'B' },
  ]

  test('are the issues of a 422', async () => {
    expect(await refusalOf({ status: 422, body })).toMatchObject({
      code: 'server',
      path: ['subTitle'],
      status: 422,
      issues: expected(422),
    })
  })

  test('follow the http issue of a 400', async () => {
    expect(await refusalOf({ status: 400, body })).toMatchObject({
      code: 'http',
      issues: [{ code: 'http', path: [] }, ...expected(400)],
    })
  })
})

describe('paths', () => {
  test.each([
    [['A'], []],
    [{ non_field_errors: ['A'] }, []],
    [{ base: ['A'] }, []],
    [{ address: { non_field_errors: ['A'] } }, ['address']],
    [{ prices: { base: ['A'] } }, ['prices', 'base']],
    [{ owner: ['A'] }, ['owner']],
    [{ errors: { '': ['A'] } }, []],
    [{ errors: { $: ['A'] } }, []],
    [{ errors: { "$.prices['a.b']": ['A'] } }, ['prices', 'a.b']],
    [{ errors: { "$['a b'][0]['c[d]'].e": ['A'] } }, ['a b', 0, 'c[d]', 'e']],
    [{ detail: [{ loc: ['body', '__root__'], msg: 'A' }] }, []],
    [{ detail: [{ loc: ['title'], msg: 'A' }] }, ['title']],
    [{ detail: [{ loc: ['body', 'prices', 'a.b'], msg: 'A' }] }, ['prices', 'a.b']],
    [{ errors: [{ pointer: '/prices/a~1b~01', detail: 'A' }] }, ['prices', 'a/b~1']],
    [{ errors: [{ pointer: '#', detail: 'A' }] }, []],
    [{ errors: [{ source: { pointer: '/data' }, detail: 'A' }] }, []],
    [{ errors: [{ source: { parameter: 'sort' }, detail: 'A' }] }, ['sort']],
    [{ errors: [{ source: { header: 'Accept' }, detail: 'A' }] }, []],
    ['{"errors":{"__proto__":["A"]}}', ['__proto__']],
  ])('%j points at %j', async (body, path) => {
    expect(await fieldErrors(body)).toEqual([[path, 'A']])
  })

  test('lose the envelope that wrap made', async () => {
    const body = { errors: { 'post.sub_title': ['A'], 'author.title': ['B'] } }
    expect(await fieldErrors(body, { wrap: (post) => ({ post }) })).toEqual([
      [['subTitle'], 'A'],
      [['author', 'title'], 'B'],
    ])
  })

  test.each(['errors', 'issues', 'detail', 'error', 'base', 'message'])(
    'reach a field that is called %s',
    async (name) => {
      const Odd = SmartModel.create('Odd', { id: { type: Number, key: true }, [name]: String })
      expect(await fieldErrors({ [name]: ['A'], id: ['B'] }, {}, Odd)).toEqual([
        [[name], 'A'],
        [['id'], 'B'],
      ])
      expect(await fieldErrors({ errors: { id: ['B'] } }, {}, Odd)).toEqual([[['id'], 'B']])
    },
  )

  test('go by JSON name first, even one with a dot', async () => {
    const Swapped = SmartModel.create('Swapped', {
      id: { type: Number, key: true, json: { name: 'meta.id' } },
      name: { type: String, json: { name: 'label' } },
      login: { type: String, json: { name: 'name' } },
    })
    expect(await fieldErrors({ name: ['A'], 'meta.id': ['B'] }, {}, Swapped)).toEqual([
      [['login'], 'A'],
      [['id'], 'B'],
    ])
  })
})

test.each([
  [{ detail: 'JSON parse error' }],
  [{ title: 'Bad Request', status: 400 }],
  [{ title: 'Bad Request' }, { 'content-type': 'application/problem+json' }],
  [{ timestamp: 'now', status: 400, error: 'Bad Request', path: '/posts' }],
  [{ error: { code: 400, message: 'Bad' } }],
  [{ message: ['Bad'], error: 'Bad Request' }],
  [{ errors: [null, 5] }],
  ['<h1>Bad</h1>'],
  [''],
])('%j blames no field', async (body, headers) => {
  const { issues } = await refusalOf({ status: 422, body, headers })
  expect(issues).toMatchObject([{ code: 'http', text: 'The server did not accept the request' }])
})

describe('the option errors', () => {
  test.each([{ 'address.zip_code': 'A' }, [{ path: ['address', 'zip_code'], message: 'A' }]])(
    'may give %j',
    async (fields) => {
      const options = { errors: (body) => body.failure.fields }
      expect(await fieldErrors({ failure: { fields } }, options)).toEqual([
        [['address', 'zipCode'], 'A'],
      ])
    },
  )

  test('leaves to the known shapes what it does not read', async () => {
    const options = { errors: (body) => body.failure }
    expect(await fieldErrors({ title: ['A'] }, options)).toEqual([[['title'], 'A']])
  })

  test('does not hide the status by throwing', async () => {
    const options = { errors: (body) => body.failure.fields }
    expect(await refusalOf({ status: 400, body: '<p>' }, options)).toMatchObject({
      code: 'http',
      status: 400,
      cause: expect.any(TypeError),
    })
  })
})

test.each([
  [429, { errors: { title: ['Wait'] } }],
  [502, '<h1>Bad gateway</h1>'],
  [500, undefined],
])('a %i carries its status, headers and body from every call', async (status, body) => {
  const { posts } = await restApi(() => ({ status, body, headers: { 'retry-after': '5' } }))
  for (const call of [
    () => posts.list(),
    () => posts.page(),
    () => posts.load(1),
    () => posts.save(new Post()),
    () => posts.remove(new Post({ id: 1 })),
  ]) {
    const error = await call().catch((error) => error)
    expect(error).toMatchObject({ status, body, issues: [{ code: 'http' }] })
    expect(error.headers.get('retry-after')).toBe('5')
  }
})

test.each([
  ['<!doctype html><form>', /HTML/],
  ['{"id": 1,, }', /near character \d/],
])('the body %s is named as the cause', async (body, cause) => {
  expect(await refusalOf({ body })).toMatchObject({
    code: 'json',
    message: expect.stringMatching(cause),
    status: 200,
    body,
  })
})

describe('the text for the end user', () => {
  async function textOf(status, Model = Post) {
    const fetch = async () => {
      if (!status) throw new TypeError('Failed to fetch')
      return new Response('<p>', { status })
    }
    const posts = repository(Model, restStore('/posts', { fetch }))
    return (await posts.list().catch((error) => error)).text
  }

  test.each([
    ['English', {}, [/unavailable/, /permission/, /connection/]],
    ['ptBR', ptBR, [/indisponível/, /permissão/, /conexão/]],
    ['zhCN', zhCN, [/不可用/, /权限/, /连接/]],
  ])('says what happened in %s', async (_, messages, patterns) => {
    onTestFinished(() => void (SmartModel.settings.messages = {}))
    const statuses = [503, 403, undefined, 200, 400, 401, 404, 409, 429, 500]
    const english = await Promise.all(statuses.map((status) => textOf(status)))
    SmartModel.settings.messages = messages
    const texts = await Promise.all(statuses.map((status) => textOf(status)))
    expect(texts.slice(0, 3)).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)))
    const languages = messages.http ? 2 : 1
    expect(new Set([...english, ...texts]).size).toBe(statuses.length * languages)
  })

  test("can be a model's own", async () => {
    const messages = { http: 'Error {status}', network: 'Offline' }
    const Own = SmartModel.create('Own', { id: { type: Number, key: true } }, { messages })
    expect([await textOf(503, Own), await textOf(undefined, Own)]).toEqual(['Error 503', 'Offline'])
  })
})

test.each([
  [400, { sub_title: ['Taken'] }, { subTitle: 'Taken' }],
  [400, { non_field_errors: ['Too soon'] }, { '': 'Too soon' }],
  [400, { detail: 'Bad' }, { '': 'The server did not accept the request' }],
  [503, '', { '': 'The service is unavailable. Try again later' }],
])('a form shows a %i of %j as %j', async (status, body, errors) => {
  const form = draft(new Post())
  form.setErrors(await refusalOf({ status, body }))
  expect(form.errors).toEqual(errors)
})

test("steps that only the server has are left out of an error's path", async () => {
  const Pet = SmartModel.create('Pet', {
    id: { type: Number, key: true },
    owner: refTo(Post),
    codes: [[Number, String]],
    food: variant('kind', { dry: { grams: Number }, tin: { tin: String } }),
  })
  const detail = [
    { loc: ['body', 'codes', 0, 'int'], msg: 'A' },
    { loc: ['body', 'food', 'dry', 'grams'], msg: 'B' },
    { loc: ['body', 'food', 'tin'], msg: 'C' },
  ]
  expect(await fieldErrors({ detail }, {}, Pet)).toEqual([
    [['codes', 0], 'A'],
    [['food', 'grams'], 'B'],
    [['food', 'tin'], 'C'],
  ])
  const errors = [{ source: { pointer: '/data/relationships/owner/data/id' }, detail: 'D' }]
  expect(await fieldErrors({ errors }, {}, Pet)).toEqual([[['owner'], 'D']])
})
