import { draft, Int, repository, restStore } from 'smart-model-runtime'
import { fromOpenAPI } from 'smart-model-runtime/contract'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { codeOf } from '../support/helpers.js'
import { startFastApi } from './back-ends.js'

let server
let document
beforeAll(async () => {
  server = await startFastApi()
  document = await (await fetch(`${server.origin}/openapi.json`)).json()
})
afterAll(() => server?.stop())

const stored = async ({ id }) => (await fetch(`${server.origin}/posts/${id}`)).json()

test("a model from FastAPI's own contract is created, edited and saved", async () => {
  // With Pydantic 1, the contract does not say that an `Optional` field comes back as `null`.
  const { PostChanges, Address } = fromOpenAPI(document, { camelCase: true, optionalNull: true })
  const Post = PostChanges.$extend('Post', { id: { type: Int, key: true } })
  const posts = repository(Post, restStore(`${server.origin}/posts`))
  const address = new Address({ zipCode: '75001' })
  const post = await posts.save(new Post({ title: 'Hello', address }))
  expect(await stored(post)).toMatchObject({ id: post.id, address: { zip_code: '75001' } })

  const form = draft(post)
  form.set('subTitle', 'Again')
  form.set('address.floor', '3')
  form.commit()
  post.links.push({ label: 'a' })
  await posts.save(post)
  expect(await stored(post)).toEqual(post.toJSON())
  expect(post.toJSON()).toMatchObject({
    sub_title: 'Again',
    address: { floor: 3 },
    links: [{ label: 'a' }],
  })
})

test.each([
  { title: 'x'.repeat(21) },
  { title: null },
  { address: {} },
  { links: [{ label: 'longer' }] },
])('the model refuses %j, as the server does', async (payload) => {
  const models = fromOpenAPI(document)
  const headers = { 'content-type': 'application/json' }
  const response = await fetch(`${server.origin}/posts`, {
    method: 'POST',
    headers,
    body: JSON.stringify(payload),
  })
  expect(response.status).toBe(422)
  expect(codeOf(() => models.PostChanges.$hydrate(payload))).toMatch(/^(?:max|type|required)$/)
  expect(models.HTTPValidationError.$hydrate(await response.json()).detail).toHaveLength(1)
})
