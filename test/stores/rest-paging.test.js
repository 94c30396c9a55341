import { repository, restStore } from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { collect, Post, restApi } from '../support/rest.js'

const idsOf = (posts) => posts.map(({ id }) => id)

/** Two pages, of which the first has these headers. */
const twoPages = (headers, options) =>
  restApi(
    ({ url }, origin) =>
      url.includes('page=2')
        ? { body: [{ id: 2 }] }
        : { body: [{ id: 1 }], headers: typeof headers === 'function' ? headers(origin) : headers },
    options,
  )

describe('by headers', () => {
  test.each([
    (origin) => `<${origin}/posts?page=2>; rel="next", <${origin}/posts?page=9>; rel="last"`,
    () => '</posts?page=0&a=1,2>; rel="prev",</posts?page=2>;rel=next',
    () => '<?page=2>; title="a, b"; REL="Last NEXT"',
    () => '</a>; title="; rel=next, <b>", </c>; rel="next-archive", <posts?page=2>; rel = "next"',
  ])('follows the Link (%#)', async (link) => {
    const { posts, lines, requests } = await twoPages((origin) => ({ link: link(origin) }), {
      headers: { authorization: 'secret' },
    })
    expect(idsOf(await collect(posts.all()))).toEqual([1, 2])
    expect([lines()[1], requests[1].headers.authorization]).toEqual(['GET /posts?page=2', 'secret'])
  })

  test.each([
    [{ 'x-total-count': '42' }, 42],
    [{ 'x-total-count': '0' }, 0],
    [{ 'x-total-count': 'many' }, undefined],
    [{ 'content-range': 'posts 0-24/319' }, 319],
    [{ 'content-range': '*/0' }, 0],
    [{ 'content-range': '0-14/*' }, undefined],
    [{ 'content-range': 'bytes 0-9/10' }, undefined],
    [{ link: '</posts>; rel="first", </about>' }, undefined],
  ])('%j gives the total', async (headers, total) => {
    const { posts } = await twoPages(headers)
    expect(await posts.page()).toEqual({
      items: [await posts.list()].flat(),
      total,
      next: undefined,
    })
  })

  test('fetches a page only when it is wanted, and again if asked again', async () => {
    const { posts, requests } = await twoPages({ link: '<?page=2>; rel=next' })
    await posts.list()
    await posts.all()[Symbol.asyncIterator]().next()
    const { next } = await posts.page()
    expect(requests).toHaveLength(3)
    expect((await next()).items[0]).toBe((await next()).items[0])
  })
})

describe('by the option', () => {
  test.each([
    [() => ({ page: 2, tag: ['a', 'b'] }), '/posts?title=x&page=2&tag=a&tag=b'],
    [() => new URLSearchParams('page=2'), '/posts?title=x&page=2'],
    [() => '?page=2', '/posts?page=2'],
    [({ url }) => new URL('/v2?page=2', url), '/v2?page=2'],
  ])('follows a query or a URL (%#)', async (next, expected) => {
    const paging = ([{ id }], response) => ({ next: id === 1 && next(response) })
    const { posts, requests } = await twoPages({ 'x-total-count': '2' }, { paging })
    const first = await posts.page({ page: 1, title: 'x' })
    const second = await first.next()
    expect([first.total, idsOf(second.items), second.next]).toEqual([2, [2], undefined])
    expect(requests[1].url).toBe(expected)
  })

  test('overrules the headers only in what it gives', async () => {
    const headers = { link: '<?page=2>; rel=next' }
    const counted = await twoPages(headers, { paging: () => ({ total: 7 }) })
    expect(await counted.posts.page()).toMatchObject({ total: 7, next: expect.any(Function) })
    const ended = await twoPages(headers, { paging: () => ({ next: null }) })
    expect((await ended.posts.page()).next).toBeUndefined()
  })
})

describe('a next page is refused', () => {
  /** No request leaves the process. */
  function linkingTo(link, url, response = {}) {
    const fetch = vi.fn(async (address) => {
      const headers = address.includes('page=2') ? {} : { link: `<${link}>; rel="next"` }
      const answer = Response.json([], { headers })
      for (const [name, value] of Object.entries(response))
        Object.defineProperty(answer, name, { value })
      return answer
    })
    const addresses = () => fetch.mock.calls.map(([address]) => address)
    return { posts: repository(Post, restStore(url, { fetch })), addresses }
  }

  test.each([
    ['https://api.test/posts', 'https://other.test/posts'],
    ['https://api.test/posts', 'http://api.test/posts'],
    ['https://api.test/posts', 'https://api.test:8443/posts'],
    ['https://api.test/posts', 'https://api.test@other.test/posts'],
    ['/posts', '//other.test/posts'],
    ['/posts', '/\\other.test/posts'],
    ['app://one/posts', 'app://two/posts'],
    ['https://api.test/posts', '?page=2', { redirected: true, url: 'https://other.test/' }],
    ['/posts', '?page=2', { redirected: true, url: 'https://other.test/' }],
  ])('from %s at %s, another origin', async (url, link, response) => {
    const { posts, addresses } = linkingTo(link, url, response)
    await expect(collect(posts.all())).rejects.toMatchObject({
      code: 'paging',
      message: expect.stringContaining('another origin'),
    })
    expect(addresses()).toEqual([url])
  })

  test.each([
    ['/api/posts?page=2', {}, '/api/posts?page=2'],
    ['?page=2', {}, '/api/posts?page=2'],
    ['https://app.test/p?page=2', { url: 'https://app.test/api/posts' }, '/p?page=2'],
    ['/.//other.test?page=2', {}, '/.//other.test?page=2'],
  ])('but not %s from a relative URL', async (link, response, expected) => {
    const { posts, addresses } = linkingTo(link, '/api/posts', response)
    await collect(posts.all())
    expect(addresses()).toEqual(['/api/posts', expected])
  })

  test('if it is no URL', async () => {
    const { posts } = linkingTo('https://', '/posts')
    await expect(collect(posts.all())).rejects.toThrow('cannot be read')
  })

  test.each([
    [{ '/posts': '/posts#again' }, 1],
    [{ '/posts': '?p=2', '/posts?p=2': '?p=3', '/posts?p=3': '?p=2' }, 3],
  ])('if it repeats: %j', async (links, count) => {
    const { posts, requests } = await restApi(({ url }) => ({
      body: [],
      headers: { link: `<${links[url]}>; rel=next` },
    }))
    await expect(collect(posts.all())).rejects.toMatchObject({
      code: 'paging',
      message: expect.stringContaining('repeats'),
    })
    expect(requests).toHaveLength(count)
  })
})

test('an empty list for a declared field asks for nothing', async () => {
  const { posts, lines } = await twoPages({})
  expect(await posts.list({ id: [] })).toEqual([])
  expect(await posts.page({ subTitle: [] })).toEqual({ items: [], total: 0, next: undefined })
  expect(await collect(posts.all({ sub_title: [] }))).toEqual([])
  await posts.list({ include: [] })
  expect(lines()).toEqual(['GET /posts'])
})
