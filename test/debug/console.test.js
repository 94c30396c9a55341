import { inspect } from 'node:util'
import SmartModel, { createScope, draft, refTo } from 'smart-model-runtime'
import { expect, test } from 'vitest'

const User = SmartModel.create('User', { id: { type: Number, key: true } })
const Post = SmartModel.create('Post', { title: { type: String, max: 5 }, author: refTo(User) })

test('Node shows a model by its name, and a reference by its key', () => {
  const data = { title: 'Hi', author: 7 }
  for (const post of [new Post(data), createScope([User]).hydrate(Post, data)])
    expect(inspect(post)).toBe("Post { title: 'Hi', author: [User #7] }")
})

test('a reference shows the key that its target gets', () => {
  const author = new User()
  const post = new Post({ author })
  expect(inspect(post)).toContain('[User (no key yet)]')
  author.id = 8
  expect(inspect(post)).toContain('[User #8]')
})

test("Node shows a draft's values and errors as they are now", () => {
  const form = draft(new Post({ title: 'Hi' }))
  form.values.title = 'Too long'
  expect(inspect(form, { breakLength: Infinity })).toMatch(
    /^{ values: { title: 'Too long'.* }, errors: { title: 'Title must be at most 5 characters' } }$/,
  )
})

test('a name is no tag, which would change what libraries take a model for', () => {
  const post = new Post({ title: 'Hi', author: 7 })
  expect(Object.prototype.toString.call(post)).toBe('[object Object]')
  expect(Object.getPrototypeOf(post)).toBe(Post.prototype)
  expect(Reflect.ownKeys(post)).toEqual(['title', 'author'])
  expect(post).toEqual({ title: 'Hi' })
})
