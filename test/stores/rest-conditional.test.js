import { createHistory, repository, restStore } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { Post, restApi } from '../support/rest.js'

/** A server with one record, whose tag counts its changes. */
async function setUp({ tag = (version) => `"${version}"`, answersWrites = true, ...options } = {}) {
  const server = {
    record: { id: 1, title: 'Old', sub_title: 'Old' },
    version: 1,
    beforeWrite() {},
    edit(changes) {
      Object.assign(server.record, changes)
      server.version++
    },
  }
  const found = () => {
    const etag = tag(server.version)
    return { body: server.record, headers: etag && { etag } }
  }
  const api = await restApi(
    ({ method, url, headers, body }) => {
      if (!server.record) return { status: method === 'GET' ? 404 : 412 }
      if (url === '/posts') return { body: [server.record], headers: { etag: '"list"' } }
      if (method === 'GET') return found()
      server.beforeWrite()
      if (headers['if-match'] && headers['if-match'] !== tag(server.version)) return { status: 412 }
      if (method === 'DELETE') server.record = undefined
      else server.edit(body)
      return answersWrites && server.record ? found() : { status: 204 }
    },
    { conditional: true, ...options },
  )
  const log = () =>
    api.requests.map(({ method, headers }) => [method, headers['if-match'] ?? []].flat().join(' '))
  return { ...api, server, log }
}

test('each save sends the latest tag', async () => {
  const { posts, log } = await setUp()
  const post = await posts.load(1)
  for (const title of ['a', 'b']) await posts.save(Object.assign(post, { title }))
  await posts.remove(post)
  expect(log()).toEqual(['GET', 'PUT "1"', 'PUT "2"', 'DELETE "3"'])
})

test('without the option nothing is sent, and a 412 is an error like any other', async () => {
  const { posts, server, log } = await setUp({ conditional: false })
  const post = await posts.save(await posts.load(1))
  server.record = undefined
  await expect(posts.save(post)).rejects.toMatchObject({ code: 'http', status: 412 })
  expect(log()).toEqual(['GET', 'PUT', 'PUT'])
})

test.each(['PUT', 'PATCH'])('a %s that gets a 412 is merged and sent again', async (method) => {
  const { posts, server, log } = await setUp({ method })
  const post = await posts.load(1)
  const history = createHistory(post)
  post.title = 'Mine'
  server.edit({ sub_title: 'Theirs' })
  expect(posts.isDirty(await posts.save(post))).toBe(false)
  expect(server.record).toEqual({ id: 1, title: 'Mine', sub_title: 'Theirs' })
  expect(log()).toEqual(['GET', `${method} "1"`, 'GET', `${method} "2"`])
  history.undo()
  expect([post.title, post.subTitle]).toEqual(['Old', 'Theirs'])
})

test('a conflict rejects, and loses neither side', async () => {
  const { posts, server, log } = await setUp()
  const post = await posts.load(1)
  post.title = 'Mine'
  server.edit({ title: 'Theirs', sub_title: 'Theirs' })
  await expect(posts.save(post)).rejects.toMatchObject({
    code: 'conflict',
    text: expect.stringContaining('someone else'),
  })
  expect([post.title, post.subTitle, server.record.title]).toEqual(['Mine', 'Theirs', 'Theirs'])
  expect(posts.conflicts(post)).toEqual([{ path: ['title'], mine: 'Mine', theirs: 'Theirs' }])
  posts.resolve(post, ['title'], 'mine')
  await posts.save(post)
  expect([server.record.title, log()]).toEqual(['Mine', ['GET', 'PUT "1"', 'GET', 'PUT "2"']])
})

test('a record that never stands still is tried four times', async () => {
  const { posts, server, log } = await setUp()
  const post = await posts.load(1)
  post.title = 'Mine'
  server.beforeWrite = () => server.edit({ sub_title: `Theirs ${server.version}` })
  await expect(posts.save(post)).rejects.toMatchObject({ status: 412 })
  expect(log().filter((line) => line.startsWith('PUT'))).toHaveLength(4)
  expect([post.title, posts.isDirty(post), server.record.title]).toEqual(['Mine', true, 'Old'])
})

test('a record that has been removed is not made again', async () => {
  const { posts, server, log } = await setUp()
  const post = await posts.load(1)
  server.record = undefined
  await expect(posts.save(post)).rejects.toMatchObject({ code: 'missing' })
  expect(log()).toEqual(['GET', 'PUT "1"', 'GET'])
})

test('a record that was only listed is loaded and merged first', async () => {
  const { posts, server, log } = await setUp()
  const [post] = await posts.list()
  post.title = 'Mine'
  server.edit({ sub_title: 'Theirs' })
  await posts.save(post)
  expect([server.record.sub_title, log()]).toEqual(['Theirs', ['GET', 'GET', 'PUT "2"']])
})

test('so is one whose last write gave no tag', async () => {
  const { posts, log } = await setUp({ answersWrites: false })
  await posts.save(await posts.save(await posts.load(1)))
  expect(log()).toEqual(['GET', 'PUT "1"', 'GET', 'PUT "2"'])
})

test.each([() => undefined, () => 'W/"1"'])('without a strong tag nothing is sent', async (tag) => {
  const { posts, log } = await setUp({ tag })
  const [post] = await posts.list()
  post.title = 'Mine'
  await expect(posts.save(post)).rejects.toMatchObject({
    code: 'etag',
    message: expect.stringMatching(/no strong ETag.*Access-Control-Expose-Headers/),
  })
  expect([log(), post.title]).toEqual([['GET', 'GET'], 'Mine'])
})

test("one repository's tag does not vouch for another's model", async () => {
  const { origin, server } = await setUp()
  const store = restStore(`${origin}/posts`, { conditional: true })
  const [mine, theirs] = [repository(Post, store), repository(Post, store)]
  const [post, twin] = [await mine.load(1), await theirs.load(1)]
  await theirs.save(Object.assign(twin, { subTitle: 'Theirs' }))
  await mine.save(Object.assign(post, { title: 'Mine' }))
  expect(server.record).toEqual({ id: 1, title: 'Mine', sub_title: 'Theirs' })
})

test('a record that has changed is shown before it can be removed', async () => {
  const { posts, server } = await setUp()
  const post = await posts.load(1)
  server.edit({ title: 'Theirs' })
  await expect(posts.remove(post)).rejects.toMatchObject({ code: 'conflict' })
  expect([post.title, server.record.title]).toEqual(['Theirs', 'Theirs'])
  await posts.remove(post)
  expect(server.record).toBeUndefined()
})

test.each([{ title: 'Sign in' }, { id: 5, title: 'Guest' }])(
  'the login page %j is not merged in when a save loads first',
  async (page) => {
    const { posts, lines } = await restApi(
      ({ url }) => {
        if (url === '/posts') return { body: [{ id: 1, title: 'Old', sub_title: 'Old' }] }
        if (url === '/login') return { body: page, headers: { etag: '"login"' } }
        return { status: 302, headers: { location: '/login' } }
      },
      { conditional: true },
    )
    const [post] = await posts.list()
    post.subTitle = 'Mine'
    await expect(posts.save(post)).rejects.toMatchObject({ code: 'redirect' })
    await expect(posts.remove(post)).rejects.toMatchObject({ code: 'redirect' })
    expect([post.id, post.title, post.subTitle]).toEqual([1, 'Old', 'Mine'])
    expect(lines().filter((line) => !line.startsWith('GET'))).toEqual([])
  },
)

test("'weak' sends weak tags, and merges on a 412 as with strong ones", async () => {
  const tag = (version) => `W/"${version}"`
  const { posts, server, log } = await setUp({ tag, conditional: 'weak' })
  const post = await posts.load(1)
  server.edit({ sub_title: 'Theirs' })
  await posts.remove(await posts.save(Object.assign(post, { title: 'Mine' })))
  expect(log()).toEqual(['GET', 'PUT W/"1"', 'GET', 'PUT W/"2"', 'DELETE W/"3"'])
  expect([post.title, post.subTitle]).toEqual(['Mine', 'Theirs'])
})

test('a removal after a save that gave no tag deletes no change that was never seen', async () => {
  const { posts, server } = await setUp({ answersWrites: false })
  const post = await posts.save((await posts.load(1)).$patch({ title: 'Mine' }))
  server.edit({ sub_title: 'Theirs' })
  await expect(posts.remove(post)).rejects.toMatchObject({ code: 'conflict' })
  expect([post.subTitle, server.record.sub_title]).toEqual(['Theirs', 'Theirs'])
  await posts.remove(await posts.save(post))
  expect(server.record).toBeUndefined()
})

test('a server that refuses the tag that it gives is asked once, and nobody else is blamed', async () => {
  const found = { body: { id: 1, title: 'Old' }, headers: { etag: '"1-gzip"' } }
  const respond = ({ method }) => (method === 'GET' ? found : { status: 412 })
  const { posts, requests } = await restApi(respond, { conditional: true })
  const post = (await posts.load(1)).$patch({ title: 'Mine' })
  const refusal = { code: 'etag', text: expect.not.stringContaining('someone else') }
  await expect(posts.save(post)).rejects.toMatchObject(refusal)
  await expect(posts.remove(post)).rejects.toMatchObject(refusal)
  expect(requests.map(({ method }) => method)).toEqual(['GET', 'PUT', 'GET', 'DELETE', 'GET'])
  expect([post.title, posts.isDirty(post)]).toEqual(['Mine', true])
})
