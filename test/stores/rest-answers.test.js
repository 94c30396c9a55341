// Which answers mean that a write was done.
import SmartModel, { repository, restStore } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { codeOf } from '../support/helpers.js'
import { Post, restApi } from '../support/rest.js'

const STORED = { id: 1, title: 'Old' }
const TEXT = { headers: { 'content-type': 'text/plain' }, body: 'OK' }
const PAGE = { headers: { 'content-type': 'text/html' }, body: '<form>' }
const to = (status, location) => ({ status, headers: { location } })
const outcome = (call) =>
  call.then(
    () => 'done',
    ({ code }) => code,
  )

/** An edited post, on a server that gives the stored one until `respond` is first asked. */
async function edited(respond, options) {
  let isLoaded = false
  const api = await restApi((request) => (isLoaded ? respond(request) : { body: STORED }), options)
  const post = Object.assign(await api.posts.load(1), { title: 'New' })
  isLoaded = true
  return { ...api, post }
}

describe('a server that redirects to add a closing slash', () => {
  const withSlash = (answer, status = 308) =>
    edited((request) =>
      request.url.endsWith('/') ? answer(request) : to(status, `${request.url}/`),
    )

  test.each([
    [{ status: 204 }, 'done'],
    [{}, 'done'],
    [TEXT, 'done'],
    [{ body: { ok: true } }, 'done'],
    [{ body: { ok: false } }, 'http'],
    [PAGE, 'redirect'],
  ])('and answers %j', async (answer, expected) => {
    const { posts, post, lines } = await withSlash(() => answer)
    expect(await outcome(posts.save(post))).toBe(expected)
    expect([lines().at(-1), posts.isDirty(post)]).toEqual(['PUT /posts/1/', expected !== 'done'])
    expect(await outcome(posts.save(new Post({ title: 'Fresh' })))).toBe(expected)
    expect(await outcome(posts.remove(post))).toBe(expected)
  })

  test('may answer an update with only what it changed', async () => {
    const { posts, post } = await withSlash(() => ({ body: { title: 'Trimmed' } }))
    expect((await posts.save(post)).title).toBe('Trimmed')
  })

  test('may have removed the record already, or show it one last time', async () => {
    const { posts, post } = await withSlash(() => ({ status: 404 }))
    expect(await outcome(posts.remove(post))).toBe('done')
    const last = await withSlash(({ method }) =>
      method === 'GET' ? { status: 404 } : { body: STORED },
    )
    expect(await outcome(last.posts.remove(last.post))).toBe('done')
  })

  test('with a 301 turns a POST into a list, which creates nothing', async () => {
    const { posts } = await withSlash(() => ({ body: { status: 'ok', data: [] } }), 301)
    expect(await outcome(posts.save(new Post({ title: 'Fresh' })))).toBe('redirect')
  })
})

test.each([
  ['/posts', { body: [{ id: 2 }] }, 'done'],
  ['/posts/?notice=removed', PAGE, 'done'],
  ['/posts', { body: [STORED] }, 'redirect'],
  ['/posts/1', { body: STORED }, 'redirect'],
  ['/posts/1', PAGE, 'redirect'],
  ['/login?next=/posts', PAGE, 'redirect'],
  ['/login?next=/posts/1', {}, 'redirect'],
])('a DELETE that a 303 sends to %s, which gives %j', async (location, landing, expected) => {
  const { posts, post } = await edited(({ method }) =>
    method === 'GET' ? landing : to(303, location),
  )
  expect(await outcome(posts.remove(post))).toBe(expected)
})

describe('a 202', () => {
  const posted = { title: 'a', links: [{ link_text: 'b' }], sub_title: null }

  test.each([
    [{ id: 5, ...posted }, 5],
    [{ id: 5, title: 'a', links: [{ link_text: 'b', rank: 1 }], state: 'queued' }, 5],
    [{ id: 5, title: 'a' }, undefined],
    [{ id: 5, ...posted, links: [{ link_text: 'c' }] }, undefined],
    [{ job: { id: 5 } }, undefined],
    ['Accepted', undefined],
  ])('with %j gives the key %s', async (body, key) => {
    const { posts } = await restApi(() => ({ status: 202, body }))
    expect((await posts.save(Post.$hydrate(posted))).id).toBe(key)
  })

  test('repeats nothing where nothing was sent', async () => {
    const { posts } = await restApi(() => ({ status: 202, body: { id: 5 } }))
    expect((await posts.save(new Post())).id).toBeUndefined()
  })

  test.each([
    [1, 'Sub'],
    [99, undefined],
  ])('to an update is the record only with its key (%i)', async (id, subTitle) => {
    const body = { id, title: 'New', sub_title: 'Sub' }
    const { posts, post } = await edited(() => ({ status: 202, body }), { method: 'PATCH' })
    await posts.save(post)
    expect([post.id, post.subTitle]).toEqual([1, subTitle])
  })
})

describe('a 200 without the key', () => {
  test.each([
    [{ title: 'Updated', status: 200 }, 'done'],
    [{ error: null }, 'done'],
    [{ error: [], message: 'Saved' }, 'done'],
    [{ error: 'Locked' }, 'http'],
    [{ title: 'Failed', error: { code: 7 } }, 'http'],
    [{ title: 'Conflict', status: 409 }, 'http'],
    [{ status: 'fail' }, 'http'],
  ])('%j is not merged', async (body, expected) => {
    const { posts, post } = await edited(() => ({ body }))
    expect(await outcome(posts.save(post))).toBe(expected)
    expect([post.toJSON(), posts.isDirty(post)]).toEqual([
      { id: 1, title: 'New' },
      expected !== 'done',
    ])
    expect(await outcome(posts.remove(post))).toBe(expected)
  })

  test('is merged where the model declares these names, or an envelope holds the key', async () => {
    const Run = SmartModel.create('Run', {
      id: { type: Number, key: true },
      status: String,
      error: String,
    })
    const answers = [
      { error: 'none', data: { id: 1 } },
      { status: 'failed', error: 'Disk full' },
    ]
    const unwrap = (body) => body.data ?? body
    const { posts: runs } = await restApi(() => ({ body: answers.shift() }), { unwrap }, Run)
    expect((await runs.save(await runs.save(new Run()))).toJSON()).toEqual({
      id: 1,
      status: 'failed',
      error: 'Disk full',
    })

    const { posts } = await restApi(() => ({ body: { error: 'none', data: { id: 1 } } }), {
      unwrap,
    })
    expect((await posts.save(new Post())).id).toBe(1)
  })
})

test('a 410 is a record that is gone', async () => {
  const { posts, post } = await edited(() => ({ status: 410 }))
  expect(await posts.load(1)).toBeUndefined()
  expect(await outcome(posts.remove(post))).toBe('done')
})

describe('timeout', () => {
  const never = () => new Promise(() => {})

  test('rejects a request that hangs, and keeps the edit', async () => {
    const fetch = (url, init) =>
      init.method === 'GET' ? Response.json(STORED) : globalThis.fetch(url, init)
    const { posts } = await restApi(never, { timeout: 20, fetch })
    const post = Object.assign(await posts.load(1), { title: 'New' })
    await expect(posts.save(post)).rejects.toMatchObject({
      code: 'network',
      message: expect.stringContaining('timeout of 20 ms during PUT'),
    })
    expect([post.title, posts.isDirty(post)]).toEqual(['New', true])
  })

  test('covers a body that stalls, and a fetch that ignores its signal', async () => {
    const signals = []
    const fetch = async (_, { signal }) => (signals.push(signal), { ok: true, text: never })
    const posts = repository(Post, restStore('/posts', { timeout: 5, fetch }))
    expect([await outcome(posts.list()), signals[0].aborted]).toEqual(['network', true])
  })

  test("leaves a quick answer and the caller's abort as they are", async () => {
    const controller = new AbortController()
    const respond = ({ url }) => (url === '/posts' ? { body: [] } : (controller.abort(), never()))
    const { posts } = await restApi(respond, { timeout: Infinity })
    expect(await posts.list()).toEqual([])
    await expect(posts.load(1, controller)).rejects.toMatchObject({ name: 'AbortError' })
  })

  test.each([0, -1, NaN, '5'])('%j is refused', (timeout) => {
    expect(codeOf(() => restStore('/posts', { timeout }))).toBe('usage')
  })
})
