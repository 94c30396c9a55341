import SmartModel from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { codeOf, createPost, Post, refusal } from '../support/helpers.js'
import { serve } from '../support/server.js'

describe('$hydrate', () => {
  test('takes an object or a list, attached or not', () => {
    const post = createPost()
    expect(Post.$hydrate(JSON.parse(JSON.stringify(post))).$equals(post)).toBe(true)
    expect([{ title: 'a' }, { title: 'b' }].map(Post.$hydrate)[1]).toBeInstanceOf(Post)
    expect(Post.$hydrate([post, { title: 'a' }])[0]).toBe(post)
    expect(refusal(() => Post.$hydrate([{ title: 'a' }, {}])).path).toEqual([1, 'title'])
    expect(codeOf(() => Post.$hydrate(null))).toBe('type')
  })

  test('skips bad rows with onError', () => {
    const errors = []
    const onError = (error, index) => errors.push([error.code, index])
    const posts = Post.$hydrate([{ title: 'a' }, {}, null, { title: 'b' }], { onError })
    expect(posts.map(({ title }) => title)).toEqual(['a', 'b'])
    expect(errors).toEqual([
      ['required', 1],
      ['type', 2],
    ])
  })

  test('reads a Response, and says what is wrong with a bad one', async () => {
    const bodies = {
      '/list': '\uFEFF[{"title":"a"}]',
      '/one': '{"title":"a"}',
      '/html': '<p>',
      '/empty': '',
    }
    const origin = await serve(({ url }, response) =>
      response.writeHead(url in bodies ? 200 : 503).end(bodies[url]),
    )
    const get = (path, options) =>
      fetch(origin + path).then((response) => Post.$hydrate(response, options))

    expect(await fetch(`${origin}/list`).then(Post.$hydrate)).toEqual([expect.any(Post)])
    expect(await get('/one', { expect: 'one' })).toBeInstanceOf(Post)
    await expect(get('/one', { expect: 'list' })).rejects.toMatchObject({ code: 'type' })
    await expect(get('/list', { expect: 'one' })).rejects.toMatchObject({ code: 'type' })
    await expect(get('/down')).rejects.toMatchObject({ code: 'http', status: 503 })
    await expect(get('/html')).rejects.toMatchObject({ code: 'json' })
    await expect(get('/empty')).rejects.toMatchObject({ code: 'json' })
  })
})

describe('$check and $parse', () => {
  const bad = { id: 1, title: 'x'.repeat(30), author: {}, comments: [{ text: 'a' }, { text: 1 }] }

  test('$check nests issues like the data', () => {
    expect(Post.$check({ title: 'a' })).toBe(false)
    expect(Post.$check(bad)).toMatchObject({
      id: [{ code: 'readonly' }],
      title: [{ code: 'rule:tooLong' }],
      author: { name: [{ code: 'required' }] },
      comments: { 1: { text: [{ code: 'type' }] } },
    })
    expect(Post.$check(bad, ['readonly', 'rule', 'required', 'type'])).toBe(false)
    expect(Post.$check('text')).toMatchObject({ '': [{ code: 'type', property: '' }] })
  })

  test("$check puts a level's own issues beside those inside it", () => {
    const Box = SmartModel.create('Box', {
      inner: {
        type: { id: { readonly: true }, n: Number },
        readonly: true,
        rule: { one: ({ n }) => n === 1 },
      },
    })
    expect(Box.$check({ inner: { n: 'x' } })).toMatchObject({
      inner: { '': [{ code: 'readonly' }], n: [{ code: 'type' }] },
    })
    expect(Box.$check({ inner: { id: 1, n: 1 } }).inner).toMatchObject({
      '': [{ code: 'rule:one' }, { code: 'readonly' }],
      id: [{ code: 'readonly' }],
    })
  })

  test('$parse lists every issue, flat', () => {
    expect(Post.$parse({ id: 1, title: 'a' })).toEqual({ ok: true, value: expect.any(Post) })
    expect(Post.$parse(bad).issues.map(({ path }) => path.join('.'))).toEqual([
      'title',
      'author.name',
      'comments.1.text',
    ])
  })

  test('only exceptions.strict matters to $parse', () => {
    const create = (exceptions) =>
      SmartModel.create('Strict', { n: Number }, { strict: true, exceptions })
    expect(create(false).$parse({ n: 'x' }).ok).toBe(false)
    expect(create(false).$parse({ n: 1, other: 1 }).value.$get()).toEqual({ n: 1 })
    expect(create(true).$parse({ other: 1 }).issues).toMatchObject([
      { code: 'strict', property: 'other' },
    ])
    expect(create(false).$check({ constructor: 1 })).toMatchObject({
      constructor: [{ code: 'strict' }],
    })
  })

  test('neither throws, whatever the data', () => {
    const loop = { title: 'a' }
    loop.data = loop
    const { proxy, revoke } = Proxy.revocable({}, {})
    revoke()
    const getter = {
      get title() {
        throw new Error('boom')
      },
    }
    for (const payload of [undefined, null, 1, Symbol(), [], () => {}, loop, proxy, getter]) {
      expect(Post.$parse(payload).ok).toBe(false)
      expect(Post.$check(payload)).not.toBe(false)
    }
  })
})

test('an error names the whole path and never quotes a string', () => {
  const post = createPost()
  const error = refusal(() => (post.comments[1].text = 42))
  expect(error).toMatchObject({
    name: 'SmartModelError',
    message: '[Post] comments[1].text has an invalid type: expected String, got number',
    path: ['comments', 1, 'text'],
    property: 'text',
    source: 'Comment',
    issues: [{ code: 'type' }],
  })
  const secret = 'a very long secret password'
  expect(JSON.stringify(Post.$parse({ title: secret, views: secret, tags: secret }))).not.toContain(
    'secret',
  )
})
