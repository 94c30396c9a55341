// The docs' options for back ends that the tests run no real server for, against imitations of their responses.
import SmartModel from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { collect, documentedOptions, restApi } from '../support/rest.js'

const Post = SmartModel.create('Post', { id: { type: String, key: true }, title: String })
const resource = ({ id, ...attributes }) => ({ type: 'posts', id, attributes })

test.each([
  {
    name: 'Rails',
    list: (posts, isFirst) => ({
      body: posts,
      headers: isFirst && { link: '<?page=2>; rel="next"' },
    }),
    record: (post) => post,
    second: '/posts?page=2',
    update: ['PUT', '/posts/1', { post: { id: '1', title: 'New' } }],
  },
  {
    name: 'Laravel',
    list: (data, isFirst, origin) => ({
      body: {
        data,
        links: { next: isFirst ? `${origin}/posts?page=2` : null },
        meta: { total: 2 },
      },
    }),
    record: (data) => ({ data }),
    total: 2,
    second: '/posts?page=2',
    update: ['PUT', '/posts/1', { id: '1', title: 'New' }],
  },
  {
    name: 'Spring',
    list: (content, isFirst) => ({
      body: {
        content,
        page: { size: 1, totalElements: 2, totalPages: 2, number: isFirst ? 0 : 1 },
      },
    }),
    record: (post) => post,
    total: 2,
    second: '/posts?page=1',
    update: ['PUT', '/posts/1', { id: '1', title: 'New' }],
  },
  {
    name: 'Spring',
    list: (content, isFirst) => ({
      body: { content, pageable: {}, totalElements: 2, totalPages: 2, number: isFirst ? 0 : 1 },
    }),
    record: (post) => post,
    total: 2,
    second: '/posts?page=1',
    update: ['PUT', '/posts/1', { id: '1', title: 'New' }],
  },
  {
    name: 'JSON:API',
    list: (posts, isFirst) => ({
      body: {
        data: posts.map(resource),
        links: { next: isFirst ? { href: '?page[number]=2' } : null },
      },
    }),
    record: (post) => ({ data: resource(post) }),
    second: '/posts?page[number]=2',
    update: ['PATCH', '/posts/1', { data: resource({ id: '1', title: 'New' }) }],
  },
  {
    name: 'PostgREST',
    list: (rows, isFirst) => ({
      status: 206,
      body: rows,
      headers: { 'content-range': isFirst ? '0-0/2' : '1-1/2' },
    }),
    record: (row) => [row],
    total: 2,
    second: '/posts?offset=1',
    update: ['PATCH', '/posts?id=eq.1', { title: 'New' }],
  },
])('the options for $name', async ({ name, list, record, total, second, update }) => {
  const respond = ({ method, url }, origin) => {
    if (method === 'GET' && url === '/posts') return list([{ id: '1' }], true, origin)
    if (url === second) return list([{ id: '2' }], false, origin)
    return { body: record({ id: '1', title: `After ${method}` }) }
  }
  const { posts, requests } = await restApi(respond, documentedOptions(name), Post)

  const post = await posts.save(new Post({ title: 'Old' }))
  expect(post.$get()).toEqual({ id: '1', title: 'After POST' })
  expect((await posts.load('1')).title).toBe('After GET')
  expect((await posts.page()).total).toBe(total)
  expect((await collect(posts.all())).map(({ id }) => id)).toEqual(['1', '2'])

  await posts.save(Object.assign(post, { title: 'New' }))
  const { method, url, body } = requests.at(-1)
  expect([method, url, body, post.title]).toEqual([...update, `After ${method}`])
})

test('the options for Laravel keep the filter, which its links leave out', async () => {
  const respond = ({ url }, origin) => ({
    body: { data: [], links: { next: url.includes('page=') ? null : `${origin}/posts?page=2` } },
  })
  const { posts, lines } = await restApi(respond, documentedOptions('Laravel'), Post)
  await collect(posts.all({ title: 'a' }))
  expect(lines()).toEqual(['GET /posts?title=a', 'GET /posts?title=a&page=2'])
})

test('the options for Rails send no empty parameter, which it refuses', async () => {
  const options = { ...documentedOptions('Rails')(), method: 'PATCH' }
  const { posts, requests } = await restApi(() => ({ body: { id: '1' } }), options, Post)
  await posts.save(await posts.save(new Post({ title: 'Same' })))
  expect(requests.map(({ body }) => body)).toEqual([
    { post: { title: 'Same' } },
    { post: { id: '1' } },
  ])
})

test('the options for ASP.NET Core send the key in a PUT, and take a 204 for it', async () => {
  const respond = ({ method, body }) =>
    method === 'POST' ? { status: 201, body: { ...body, id: '1' } } : { status: 204 }
  const { posts, requests } = await restApi(respond, documentedOptions('ASP.NET Core'), Post)
  const post = await posts.save(new Post({ title: 'Old' }))
  await posts.save(Object.assign(post, { title: 'New' }))
  expect([requests[1].body, posts.isDirty(post)]).toEqual([{ id: '1', title: 'New' }, false])
})

const Numbered = SmartModel.create('Numbered', { id: { type: Number, key: true }, title: String })

test("JSON:API's ids are text in both directions, also for a Number key", async () => {
  const respond = ({ method, url, body }) => {
    const data = resource({ id: '7', title: 'Old', ...body?.data.attributes })
    return { body: { data: method === 'GET' && url === '/posts' ? [data] : data } }
  }
  const { posts, requests } = await restApi(respond, documentedOptions('JSON:API'), Numbered)
  const post = await posts.save(new Numbered({ title: 'Old' }))
  expect([post.id, await posts.list(), await posts.load(7)]).toEqual([7, [post], post])
  await posts.save(Object.assign(post, { title: 'New' }))
  expect([requests[0].body, requests.at(-1).body]).toEqual([
    { data: { type: 'posts', attributes: { title: 'Old' } } },
    { data: resource({ id: '7', title: 'New' }) },
  ])
})

test.each(['abc', '07', '9007199254740993'])('the id %j is no Number key', async (id) => {
  const { posts } = await restApi(() => ({ body: [{ id }] }), {}, Numbered)
  await expect(posts.list()).rejects.toMatchObject({ code: 'type' })
})

test('a PostgREST write that matched no row is not done', async () => {
  let rows = [{ id: '1', title: 'Old' }]
  const respond = ({ method }) => ({ body: method === 'GET' ? rows : [] })
  const { posts } = await restApi(respond, documentedOptions('PostgREST'), Post)
  const post = Object.assign(await posts.load('1'), { title: 'New' })
  await expect(posts.remove(post)).rejects.toMatchObject({ code: 'http', status: 200 })
  await expect(posts.save(post)).rejects.toMatchObject({ code: 'missing', status: 200 })
  expect([post.title, posts.isDirty(post)]).toEqual(['New', true])
  rows = []
  await expect(posts.remove(post)).resolves.toBeUndefined()
})

test("PHP's empty receipt, [], is no list of no rows", async () => {
  const respond = ({ method }) => ({ body: method === 'GET' ? { data: { id: '1' } } : [] })
  const { posts } = await restApi(respond, documentedOptions('Laravel'), Post)
  const post = Object.assign(await posts.load('1'), { title: 'New' })
  expect(posts.isDirty(await posts.save(post))).toBe(false)
})

test('the options for OData page, and save with the weak tag in the body', async () => {
  const record = { '@odata.etag': 'W/"1"', id: '1', title: 'Old' }
  const respond = ({ method, url }, origin) => {
    if (method !== 'GET') return { status: 204 }
    if (url === '/posts/1') return { body: record }
    const next = url === '/posts' && { '@odata.nextLink': `${origin}/posts?$skip=1` }
    return { body: { value: [next ? record : { id: '2' }], '@odata.count': 2, ...next } }
  }
  const { posts, requests } = await restApi(respond, documentedOptions('OData'), Post)
  const [post, other] = await collect(posts.all())
  await posts.save(Object.assign(post, { title: 'New' }))
  const { method, headers, body } = requests.at(-1)
  expect([other.id, method, headers['if-match'], body]).toEqual([
    '2',
    'PATCH',
    'W/"1"',
    { title: 'New' },
  ])
})
