import fc from 'fast-check'
import SmartModel, { Decimal, repository, restStore } from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { codeOf } from '../support/helpers.js'
import { Post, restApi } from '../support/rest.js'

const STORED = {
  id: 1,
  title: 'Old',
  sub_title: 'Sub',
  address: { zip_code: '1', floor: 3 },
  links: [{ link_text: 'a' }],
  prices: { eur: 1, usd: 2 },
}
const MERGE_PATCH = { 'content-type': 'application/merge-patch+json' }
const NO_CONTENT = { status: 204 }

/** A loaded post, on a server that answers every write in the same way. */
async function loaded(answer, options) {
  const api = await restApi(({ method }) => (method === 'GET' ? { body: STORED } : answer), options)
  return { ...api, post: await api.posts.load(1) }
}

describe('options', () => {
  test('without any, fetch gets no more than it needs', async () => {
    const fetch = vi.fn(async () => Response.json({ id: 1 }))
    await repository(Post, restStore('/posts', { fetch })).save(new Post({ title: 'a' }))
    const [[url, { headers, ...init }]] = fetch.mock.calls
    expect([url, Object.fromEntries(headers), init]).toEqual([
      '/posts',
      { accept: 'application/json', 'content-type': 'application/json' },
      { method: 'POST', body: '{"title":"a"}' },
    ])
  })

  test('init goes with every request, under the headers', async () => {
    const fetch = vi.fn(async () => Response.json([]))
    const init = { credentials: 'include', method: 'HEAD', headers: { a: 'init', b: 'init' } }
    await repository(Post, restStore('/posts', { fetch, init, headers: { b: 'own' } })).list()
    const [[, sent]] = fetch.mock.calls
    expect([sent.credentials, sent.method, sent.headers.get('a'), sent.headers.get('b')]).toEqual([
      'include',
      'GET',
      'init',
      'own',
    ])
  })

  test.each([0, 1])("init's signal and the call's both abort (%i)", async (which) => {
    const controllers = [new AbortController(), new AbortController()]
    const { posts } = await restApi(() => new Promise(() => controllers[which].abort()), {
      init: { signal: controllers[0].signal },
    })
    await expect(posts.load(1, { signal: controllers[1].signal })).rejects.toMatchObject({
      name: 'AbortError',
    })
  })

  test.each([
    [(url, key) => `${url}/${key}/`, '/posts/a%26b%2F/'],
    [(url, key) => new URL(`${url}?id=eq.${key}`), '/posts?id=eq.a%26b%2F'],
    [(_, key) => `?id=eq.${key}`, '/posts?id=eq.a%26b%2F'],
  ])('recordUrl gets the encoded key (%#)', async (write, expected) => {
    const { posts, lines } = await restApi(
      () => ({ status: 404 }),
      (url) => ({ recordUrl: (key) => write(url, key) }),
    )
    await posts.load('a&b/')
    await expect(posts.load('..')).rejects.toMatchObject({ code: 'key' })
    expect(lines()).toEqual([`GET ${expected}`])
  })

  test('fetch may give a bare stand-in for a Response', async () => {
    const fetch = async () => ({ ok: true, status: 201, text: async () => '{"id":1}' })
    const posts = repository(Post, restStore('/posts', { fetch }))
    expect(await posts.save(new Post())).toBe(await posts.load(1))
  })

  test('one that should be a function is checked at once', () => {
    expect(codeOf(() => restStore('/posts', { unwrap: 'data' }))).toBe('usage')
  })
})

describe('a query', () => {
  test('takes a set as a list, and a model as its key', async () => {
    const { posts, lines } = await restApi(() => ({ body: [] }))
    await posts.list({ id: new Set([1, 2]), parent: new Post({ id: 7 }) })
    expect(lines()).toEqual(['GET /posts?id=1&id=2&parent=7'])
  })

  test('that names no key is never sent as a query for everything', async () => {
    const { posts, lines } = await restApi(() => ({ body: [STORED] }))
    expect(await posts.list({ id: [undefined] })).toEqual([])
    await expect(posts.list({ parent: [new Post({})] })).rejects.toThrow('has no key yet')
    expect(lines()).toEqual([])
  })

  test('with an object in it is refused, since a URL has no one way to spell it', async () => {
    const { posts } = await restApi(() => ({ body: [] }))
    await expect(posts.list({ filter: { title: 'a' } })).rejects.toThrow('"filter[id]"')
  })
})

describe('a cleared field', () => {
  const clear = (post) => {
    post.title = post.subTitle = post.address.floor = undefined
    delete post.prices.usd
  }
  const rest = { address: { zip_code: '1', floor: null }, prices: { eur: 1 }, sub_title: null }

  test.each([
    [{}, { id: 1, links: STORED.links, ...rest }],
    [{ method: 'PATCH' }, { title: null, ...rest }],
    [
      { method: 'PATCH', headers: async () => MERGE_PATCH },
      { title: null, sub_title: null, address: { floor: null }, prices: { usd: null } },
    ],
    [{ headers: MERGE_PATCH }, { ...STORED, ...rest, title: null, prices: { eur: 1, usd: null } }],
  ])('is saved under %j', async (options, expected) => {
    const { posts, post, requests } = await loaded(NO_CONTENT, options)
    clear(post)
    expect(posts.isDirty(await posts.save(post))).toBe(false)
    expect(requests[1].body).toEqual(expected)
  })

  test('is sent as null when it was deleted from a nested model', async () => {
    const { posts, post, requests } = await loaded(NO_CONTENT)
    delete post.address.floor
    await posts.save(post)
    expect(requests.at(-1).body.address).toEqual({ zip_code: '1', floor: null })
  })

  test('is not sent if the record never had it', async () => {
    const { posts, requests } = await restApi(() => ({ body: { id: 1, address: {} } }))
    await posts.save(await posts.save(new Post({ address: {} })))
    expect(requests.map(({ body }) => body)).toEqual([{ address: {} }, { id: 1, address: {} }])
  })

  test('is found in a row that has moved', async () => {
    const { posts, post, requests } = await loaded(NO_CONTENT, { method: 'PATCH' })
    post.links[0].linkText = undefined
    post.links.unshift({})
    await posts.save(await posts.save(post))
    expect(requests.slice(1).map(({ body }) => body)).toEqual([
      { links: [{}, { link_text: null }] },
      {},
    ])
  })

  test('may come back as null', async () => {
    const { posts, post } = await loaded({ body: { ...STORED, sub_title: null } })
    post.subTitle = undefined
    expect([posts.isDirty(await posts.save(post)), post.subTitle ?? null]).toEqual([false, null])
  })
})

describe('a merge patch', () => {
  const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value)
  function applyMergePatch(target, patch) {
    if (!isObject(patch)) return patch
    const result = isObject(target) ? { ...target } : {}
    for (const [name, value] of Object.entries(patch)) {
      if (value === null) delete result[name]
      else result[name] = applyMergePatch(result[name], value)
    }
    return result
  }

  test('turns the stored record into the model', async () => {
    const Doc = SmartModel.create('Doc', { id: { type: Number, key: true }, content: Object })
    const { object } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, fc.nat(2), fc.array(fc.nat(2)), tie('object')),
      object: fc.dictionary(fc.constantFrom('a', 'b', 'c'), tie('value'), {
        noNullPrototype: true,
      }),
    }))
    const property = fc.asyncProperty(object, object, async (before, after) => {
      let record = { id: 1, content: before }
      const fetch = async (_, { body }) => {
        if (body) record = applyMergePatch(record, JSON.parse(body))
        return Response.json(record)
      }
      const options = { fetch, method: 'PATCH', headers: MERGE_PATCH }
      const docs = repository(Doc, restStore('/docs', options))
      const doc = await docs.load(1)
      doc.content = after
      await docs.save(doc)
      expect(record).toEqual({ id: 1, content: after })
    })
    await fc.assert(property, { seed: 7396 })
  })

  test('is not what a new record is sent as', async () => {
    const options = { method: 'PATCH', headers: MERGE_PATCH }
    const { posts, requests } = await restApi(() => ({ body: { id: 1 } }), options)
    await posts.save(await posts.save(new Post({ title: 'a' })))
    expect(requests.map(({ headers }) => headers['content-type'])).toEqual([
      'application/json',
      'application/merge-patch+json',
    ])
  })
})

describe('an envelope', () => {
  test.each([
    { data: { id: 1 } },
    { post: { title: 'a' } },
    { ok: true, result: [{ id: 1 }] },
    { data: { post: { id: 1 } } },
    { data: { type: 'posts', id: '1', attributes: {} } },
    [{ id: 1 }],
  ])('%j is not taken for the record', async (body) => {
    const { posts } = await restApi(() => ({ body }))
    const post = new Post({ title: 'a' })
    const refusal = { code: 'type', message: expect.stringContaining('`unwrap`'), body }
    await expect(posts.save(post)).rejects.toMatchObject(refusal)
    await expect(posts.load(1)).rejects.toMatchObject(refusal)
    expect([post.$version, posts.isDirty(post)]).toEqual([0, true])
  })

  test('is told from fields that are called data or status', async () => {
    const schema = { id: { type: Number, key: true }, data: Object, status: String }
    const Event = SmartModel.create('Event', schema)
    const answers = [
      { status: 'ok', data: { id: 1 } },
      { status: 'ok', event: { id: 1 } },
      { id: 1, data: { id: 2 } },
    ]
    const { posts: events } = await restApi(() => ({ body: answers.shift() }), {}, Event)
    await expect(events.save(new Event())).rejects.toThrow('unwrap')
    await expect(events.save(new Event())).rejects.toThrow('unwrap')
    expect(await events.save(new Event())).toMatchObject({ id: 1, data: { id: 2 } })
  })

  test.each([
    [{ ok: true }, {}],
    [{ status: 'success', message: 'Saved' }, {}],
    [{ title: 'Trimmed' }, { title: 'Trimmed' }],
    [{ revision: { number: 2 } }, { revision: { number: 2 } }],
    [{ title: 'Old', editor: { id: 5 } }, { editor: { id: 5 } }],
  ])('%j is none', async (body, changes) => {
    const { posts, post } = await loaded({ body })
    expect(posts.isDirty(await posts.save(post))).toBe(false)
    expect(JSON.parse(JSON.stringify(post))).toEqual({ ...STORED, ...changes })
  })

  test('is opened by unwrap and made by wrap', async () => {
    const unwrap = vi.fn((body) => body.data)
    const answers = [{ data: { id: 1 } }, { data: [{ id: 1 }] }, { ok: true }, '', { data: null }]
    const { posts, requests } = await restApi(() => ({ body: answers.shift() }), {
      method: 'PATCH',
      unwrap,
      wrap: (post) => ({ post, key: post.id }),
    })
    const post = await posts.save(new Post({ title: 'a' }))
    expect(await posts.list()).toEqual([post])
    post.title = 'b'
    await posts.save(await posts.save(post))
    expect(await posts.load(2)).toBeUndefined()
    expect([requests[0].body, requests[2].body]).toEqual([
      { post: { title: 'a' } },
      { post: { title: 'b' }, key: 1 },
    ])
    expect(unwrap.mock.calls.map(([, kind]) => kind)).toEqual([
      'record',
      'list',
      'record',
      'record',
    ])
  })

  test('that unwrap looks for in vain is an error, and not a missing record', async () => {
    const { posts } = await restApi(() => ({ body: { id: 1 } }), { unwrap: (body) => body.data })
    await expect(posts.load(1)).rejects.toThrow('a record from `unwrap`')
    await expect(posts.list()).rejects.toThrow('a list from `unwrap`')
  })

  test('under another name than unwrap expects is an error', async () => {
    const { posts } = await restApi(() => ({ body: { post: { id: 1 } } }), {
      unwrap: (body) => body.data,
    })
    await expect(posts.load(1)).rejects.toThrow('a record from `unwrap`')
    await expect(posts.save(new Post())).rejects.toThrow('a record from `unwrap`')
  })
})

describe('an answer that says it has failed', () => {
  test.each([{ ok: false }, { success: false, error: 'Locked' }])(
    '%j is no receipt',
    async (body) => {
      const { posts, post } = await loaded({ body })
      post.title = 'New'
      const refusal = {
        code: 'http',
        status: 200,
        body,
        text: 'The server did not accept the request',
      }
      for (const write of [
        () => posts.save(post),
        () => posts.save(new Post()),
        () => posts.remove(post),
      ])
        await expect(write()).rejects.toMatchObject(refusal)
      expect([post.toJSON(), posts.isDirty(post)]).toEqual([{ ...STORED, title: 'New' }, true])
    },
  )

  test('is told from a record that has such a field', async () => {
    const Run = SmartModel.create('Run', { id: { type: Number, key: true }, ok: Boolean })
    const answers = [{ id: 1, success: false }, { ok: false }]
    const { posts: runs } = await restApi(() => ({ body: answers.shift() }), {}, Run)
    const run = await runs.save(await runs.save(new Run()))
    expect(run.toJSON()).toEqual({ id: 1, ok: false, success: false })
  })
})

test("a 202's job is not the record", async () => {
  const job = { status: 202, headers: { location: '/jobs/99' }, body: { id: 99, title: 'Job' } }
  const { posts } = await restApi(() => job)
  const post = await posts.save(new Post({ title: 'a' }))
  expect([post.id, post.title]).toEqual([undefined, 'a'])
  await expect(posts.load(1)).rejects.toMatchObject({ code: 'http', status: 202 })
})

describe('the Location of a 201', () => {
  async function keyFrom(location, type, { recordUrl, body } = {}) {
    const Model = SmartModel.create('Model', { id: { type, key: true, readonly: true } })
    const answer = { status: 201, headers: { location }, body }
    const { posts } = await restApi(() => answer, { recordUrl }, Model)
    return (await posts.save(new Model())).id
  }

  test.each([
    ['/posts/7', Number, 7],
    ['7', Number, 7],
    ['https://example.com/v2/posts/7/?created=1#top', Number, 7],
    ['/posts/9007199254740993', BigInt, 9007199254740993n],
    ['/posts/007', String, '007'],
    ['/posts/a%2Fb%20c', String, 'a/b c'],
    ['/posts/100%', String, '100%'],
    ['/posts/', String, undefined],
    ['https://example.com', String, undefined],
    ['/posts/latest', Number, undefined],
  ])('%s gives the key', async (location, type, key) => {
    expect(await keyFrom(location, type)).toBe(key)
  })

  test.each([
    ['/posts?v=1&id=eq.7', (key) => `/posts?id=eq.${key}`, '7'],
    ['/posts/7.json', (key) => `/posts/${key}.json`, '7'],
    ['/posts/7', (key) => `/posts/${key}.json`, '7'],
    ['/posts/7/detail', (key) => `/posts/${key}/detail`, '7'],
    ['/posts(7)', (key) => `/posts(${key})`, '7'],
    ['/posts/7', (key) => `/posts?id=eq.${key}`, undefined],
  ])('%s is read by the shape of recordUrl', async (location, recordUrl, key) => {
    expect(await keyFrom(location, String, { recordUrl })).toBe(key)
  })

  test('gives way to a key in the body, but not to a page', async () => {
    expect(await keyFrom('/posts/7', Number, { body: { id: 8 } })).toBe(8)
    expect(await keyFrom('/posts/7', Number, { body: '<p>Created</p>' })).toBe(7)
  })

  test('is never rounded to another record', async () => {
    await expect(keyFrom('/posts/9007199254740993', Number)).rejects.toThrow('BigInt')
  })
})

describe('a redirected write', () => {
  async function redirected(status, landing, options) {
    const api = await restApi(({ method, url }) => {
      if (url.startsWith('/landing')) return landing
      return method === 'GET' ? { body: STORED } : { status, headers: { location: '/landing?t=1' } }
    }, options)
    const post = await api.posts.load(1)
    post.title = 'New'
    return { ...api, post }
  }

  test.each([
    ['a page', { headers: { 'content-type': 'text/html' }, body: '<form>' }],
    ['plain text', { headers: { 'content-type': 'text/plain' }, body: 'Sign in' }],
    ['nothing', {}],
    ['JSON', { body: { title: 'Sign in' } }],
    ['JSON with an id of its own', { body: { id: 5, user: 'guest' } }],
    ['a list', { body: [STORED] }],
  ])('is not done if it lands on %s', async (_, landing) => {
    const { posts, post, origin } = await redirected(303, landing)
    const fresh = new Post({ title: 'Fresh' })
    for (const write of [() => posts.save(post), () => posts.save(fresh), () => posts.remove(post)])
      await expect(write()).rejects.toMatchObject({
        code: 'redirect',
        message: expect.stringContaining(`${origin}/landing, which`),
      })
    expect([post.title, posts.isDirty(post), fresh.id, posts.isDirty(fresh)]).toEqual([
      'New',
      true,
      undefined,
      true,
    ])
  })

  test.each([303, 307])('is done if a %i leads to the record', async (status) => {
    const landing = { body: { ...STORED, title: 'Saved' } }
    const { posts, post } = await redirected(status, landing)
    expect([posts.isDirty(await posts.save(post)), post.title]).toEqual([false, 'Saved'])
    const other = await redirected(status, { body: { id: 2, title: 'Fresh' } })
    expect((await other.posts.save(new Post({ title: 'Fresh' }))).id).toBe(2)
  })

  test.each([{}, { method: 'PATCH' }])(
    'is not done if it leads back to the old record (%j)',
    async (options) => {
      const { posts, post } = await redirected(303, { body: STORED }, options)
      await expect(posts.save(post)).rejects.toMatchObject({ code: 'redirect' })
      expect([post.title, posts.isDirty(post)]).toEqual(['New', true])
      posts.revert(post)
      await expect(posts.save(post)).resolves.toBe(post)
    },
  )

  test('is done if the new address creates, updates or removes', async () => {
    const creating = await redirected(308, { status: 201, headers: { location: '/posts/2' } })
    expect((await creating.posts.save(new Post())).id).toBe(2)
    const { posts, post } = await redirected(308, NO_CONTENT)
    expect(posts.isDirty(await posts.save(post))).toBe(false)
    await expect(posts.remove(post)).resolves.toBeUndefined()
  })

  test('does not take a missing login page for a removed record', async () => {
    const { posts, post } = await redirected(302, { status: 404 })
    await expect(posts.remove(post)).rejects.toMatchObject({ code: 'redirect' })
  })
})

test('records whose ids are past 2^53 stay apart', async () => {
  const Tweet = SmartModel.create('Tweet', { id: { type: BigInt, key: true }, text: String })
  const list = { body: '[{"id":9007199254740992},{"id":9007199254740993}]' }
  const api = await restApi(({ method }) => (method === 'GET' ? list : NO_CONTENT), {}, Tweet)
  const [first, second] = await api.posts.list()
  expect([first.id, second.id]).toEqual([9007199254740992n, 9007199254740993n])
  second.text = 'a'
  await api.posts.remove(await api.posts.save(second))
  expect([...api.lines().slice(1), api.requests[1].text]).toEqual([
    'PUT /posts/9007199254740993',
    'DELETE /posts/9007199254740993',
    '{"id":9007199254740993,"text":"a"}',
  ])
})

test('long numbers pass through unwrap and a patch, and are plain in untyped data', async () => {
  const Sum = SmartModel.create('Sum', {
    id: { type: BigInt, key: true },
    amounts: [Decimal],
    extra: Object,
    note: String,
  })
  const attributes = '{"amounts":[0.12345678901234567891,0.30000000000000004],"n":9007199254740993}'
  const found = { body: `{"data":{"id":9007199254740993,"attributes":${attributes}}}` }
  const { posts: sums, requests } = await restApi(
    ({ method }) => (method === 'GET' ? found : NO_CONTENT),
    {
      method: 'PATCH',
      unwrap: ({ data: { id, attributes } }) => ({
        id,
        amounts: attributes.amounts,
        extra: { n: attributes.n },
      }),
      wrap: ({ id, ...changes }) => ({ id, changes }),
    },
    Sum,
  )
  const sum = await sums.load(9007199254740993n)
  expect([[...sum.amounts], typeof sum.extra.n]).toEqual([
    ['0.12345678901234567891', '0.30000000000000004'],
    'number',
  ])
  sum.note = 'a'
  await sums.save(sum)
  expect(requests[1].text).toBe('{"id":9007199254740993,"changes":{"note":"a"}}')
})

test('wrap gets values that can be cloned, and neighbouring ids stay apart', async () => {
  const Node = SmartModel.create('Node', {
    id: { type: BigInt, key: true },
    up: BigInt,
    at: [Number],
  })
  const body = '{"id":9007199254740993,"up":9007199254740992,"at":[0.10000000000000001]}'
  const { posts: nodes, requests } = await restApi(
    ({ method }) => (method === 'GET' ? { body } : NO_CONTENT),
    { wrap: (record) => ({ data: structuredClone(record) }) },
    Node,
  )
  await nodes.save(await nodes.load(9007199254740993n))
  expect(requests[1].text).toBe(`{"data":${body}}`)
})
