import SmartModel, { Bytes, createHistory, restore, snapshot } from 'smart-model-runtime'
import { expect, test, vi } from 'vitest'
import {
  Author,
  codeOf,
  Comment,
  createPost,
  listen,
  make,
  Post,
  refusal,
} from '../support/helpers.js'

test('a snapshot is frozen, stable, and shares what did not change', () => {
  const post = createPost()
  const first = snapshot(post)
  expect(first).toStrictEqual(post.$get())
  expect([first, first.comments, first.comments[0]].every(Object.isFrozen)).toBe(true)
  refusal(() => post.$patch({ views: 1, tags: ['x'], data: { n: 1 }, comments: [{}] }))
  expect(snapshot(post)).toBe(first)

  post.comments[1].text = 'edited'
  const second = snapshot(post)
  expect([first.comments[1].text, second.comments[1].text]).toEqual(['two', 'edited'])
  expect(second.comments[0]).toBe(first.comments[0])
  expect(second.author).toBe(first.author)
})

test('inside a batch it shows the writes so far, and forgets them on rollback', () => {
  const post = createPost()
  const before = snapshot(post)
  refusal(() =>
    SmartModel.batch(() => {
      post.author.name = 'Grace'
      expect(snapshot(post).author.name).toBe('Grace')
      post.title = ''
    }),
  )
  expect(snapshot(post)).toBe(before)
})

test('Dates and bytes are copied, foreign objects held untouched', () => {
  const map = new Map()
  const thing = make({ at: Date, bytes: Bytes, map: Map }, { at: new Date(0), bytes: 'AQ==', map })
  const taken = snapshot(thing)
  taken.at.setTime(5)
  taken.bytes[0] = 9
  expect([thing.at.getTime(), thing.bytes[0], Object.isFrozen(map)]).toEqual([0, 1, false])
  expect(taken.map).toBe(map)
})

test('restore checks, but applies no transform, hook or default', () => {
  const $onSet = vi.fn()
  const Note = SmartModel.create(
    'Note',
    { text: { type: String, transform: (text) => text + '!' }, n: { default: 1 } },
    { exceptions: false, methods: { $onSet } },
  )
  const note = restore(Note, { text: 'a' })
  expect(restore(note, { text: 'b' }).$get()).toEqual({ text: 'b' })
  expect($onSet).not.toHaveBeenCalled()
  expect(codeOf(() => restore(Note, { text: 1 }))).toBe('type')
  expect(codeOf(() => restore(note, { text: 1 }))).toBe('type')
  const loop = {}
  loop.loop = loop
  expect(codeOf(() => restore(Note, loop))).toBe('cycle')
})

test('restore resets a model in one commit, keeping instances where it can', () => {
  const post = createPost({ id: undefined })
  const [
    before,
    {
      author,
      comments: [first],
    },
  ] = [snapshot(post), post]
  post.$patch({ id: 5, extra: 1, author: { name: 'Grace' } }).comments.pop()
  const [heard, version] = [listen(post), post.$version]
  restore(post, before)
  expect([post.$get(), post.$version]).toEqual([before, version + 1])
  expect(heard.map(([property]) => property)).toEqual(['id', 'author', 'comments', 'extra'])
  expect(post.author).toBe(author)
  expect(post.comments[0]).toBe(first)
})

test('restore knows the class of a model that its field does not name', () => {
  class Draft extends Post {}
  const Box = SmartModel.create('Box', {
    any: SmartModel,
    post: Post,
    either: [{ a: {} }, Comment],
    data: {},
  })
  const box = new Box({
    any: new Author({ name: 'Ada' }),
    post: new Draft({ title: 'a' }),
    either: new Comment({ text: 'a' }),
    data: [createPost()],
  })
  expect(restore(Box, snapshot(box)).$equals(box)).toBe(true)
})

test('it catches up with several commits, in a list that stayed or was out for a while', () => {
  const post = createPost()
  const [first, second] = post.comments
  const texts = () => snapshot(post).comments.map(({ text }) => text)
  texts()
  first.text = 'a'
  second.text = 'b'
  expect(texts()).toEqual(['a', 'b'])

  first.text = 'c'
  post.comments.reverse()
  second.text = 'd'
  expect(texts()).toEqual(['d', 'c'])

  const history = createHistory(post)
  post.comments = []
  first.text = 'e'
  history.undo()
  second.text = 'f'
  expect(texts()).toEqual(['f', 'e'])
  expect(Object.isFrozen(snapshot(post).comments)).toBe(true)
})
