import SmartModel, { SmartModelError } from 'smart-model-runtime'
import { expect } from 'vitest'

/** The SmartModelError that `work` throws. */
export function refusal(work) {
  try {
    work()
  } catch (error) {
    expect(error).toBeInstanceOf(SmartModelError)
    return error
  }
  throw new Error('Expected a SmartModelError, but nothing was thrown')
}

export const codeOf = (work) => refusal(work).code

/** An instance of a model that is needed only once. */
export const make = (schema, data, settings) =>
  new (SmartModel.create('Thing', schema, settings))(data)

/** What a field with these options stores for a value. */
export const stored = (options, value, settings) =>
  make({ field: options }, { field: value }, settings).field

/** Collects `[property, value]` for each call of a listener. */
export function listen(model, ...path) {
  const heard = []
  model.$subscribe(...path, (property, value) => heard.push([property, value]))
  return heard
}

export const Author = SmartModel.create('Author', {
  name: { type: String, required: true },
  email: String,
})
export const Comment = SmartModel.create('Comment', { text: { type: String, required: true } })
export const Post = SmartModel.create('Post', {
  id: { type: Number, readonly: true },
  title: { type: String, required: true, rule: { tooLong: (title) => title.length > 20 } },
  views: { type: Number, default: 0 },
  author: Author,
  comments: { type: [Comment], default: [] },
  tags: { type: [String], default: [] },
  data: {},
})

export const createPost = (more) =>
  new Post({
    id: 1,
    title: 'Hello',
    author: { name: 'Ada' },
    comments: [{ text: 'one' }, { text: 'two' }],
    tags: ['a', 'b', 'c'],
    ...more,
  })

export function deepFreeze(value) {
  if (typeof value === 'object' && value) Object.values(Object.freeze(value)).forEach(deepFreeze)
  return value
}
