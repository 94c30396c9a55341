import { computed, signal } from '@preact/signals-core'
import SmartModel, { memoryStore, repository, snapshot } from 'smart-model-runtime'
import { cached, effect } from 'smart-model-runtime/signals'
import { expect, test, vi } from 'vitest'
import { createPost, refusal } from '../support/helpers.js'

function trace(read) {
  const seen = []
  effect(() => void seen.push(read()))
  return seen
}

test.each([
  [
    'a field',
    (post) => post.author.name,
    (post) => (post.author.email = 'a'),
    (post) => (post.author = { name: 'Grace' }),
  ],
  ['an item', (post) => post.tags[1], (post) => post.tags.push('d'), (post) => post.tags.shift()],
  [
    'an item that goes',
    (post) => post.tags[2],
    (post) => (post.tags[0] = 'z'),
    (post) => post.tags.pop(),
  ],
  [
    'a length',
    (post) => post.tags.length,
    (post) => post.tags.reverse(),
    (post) => post.tags.pop(),
  ],
  [
    'an iteration',
    (post) => [...post.tags].join(),
    (post) => post.views++,
    (post) => (post.tags[2] = 'z'),
  ],
  [
    'keys',
    (post) => Object.keys(post.data).join(),
    (post) => post.data.a++,
    (post) => (post.data.b = 1),
  ],
  [
    'a missing key',
    (post) => post.data.b,
    (post) => (post.data.c = 1),
    (post) => (post.data.b = 1),
  ],
  [
    '$get',
    (post) => post.author.$get(),
    (post) => post.views++,
    (post) => (post.author.email = 'a'),
  ],
  [
    'a snapshot',
    (post) => snapshot(post),
    (post) => (post.views = 0),
    (post) => (post.comments[0].text = 'a'),
  ],
])('an effect tracks exactly %s', (_, read, unrelated, related) => {
  const post = createPost({ data: { a: 1 } })
  const seen = trace(() => read(post))
  unrelated(post)
  expect(seen).toHaveLength(1)
  related(post)
  expect(seen.slice(1)).toEqual([read(post)])
})

test("mixes with the user's signals, once per transaction", () => {
  const [post, factor] = [createPost(), signal(2)]
  const compute = vi.fn(() => post.views * factor.value + post.tags.length)
  const score = cached(compute)
  const label = computed(() => `#${score.value}`)
  const seen = trace(() => label.value)
  post.$patch({ views: 1, tags: [] })
  factor.value = 5
  expect([seen, score.value, compute.mock.calls.length]).toEqual([['#3', '#2', '#5'], 5, 3])
})

test('never sees what was rolled back', () => {
  const [post, tick] = [createPost(), signal(0)]
  const views = cached(() => post.views)
  const seen = trace(() => `${tick.value}:${post.views}`)
  let late
  refusal(() =>
    SmartModel.batch(() => {
      post.views = 9
      tick.value++
      late = trace(() => views.value)
      expect(views.value).toBe(9)
      post.title = ''
    }),
  )
  expect([seen, late, views.value]).toEqual([['0:0', '1:0'], [0], 0])
  post.views = 9
  expect(late).toEqual([0, 9])
})

test('an effect may write, clean up and be stopped', () => {
  const [source, copy, cleanUp] = [createPost(), createPost(), vi.fn()]
  copy.$subscribe(() => source.title)
  const stop = effect(() => {
    copy.views = source.views
    return cleanUp
  })
  source.views = 1
  source.title = 'Not tracked'
  stop()
  source.views = 2
  expect([copy.views, cleanUp.mock.calls.length]).toEqual([1, 2])
})

test("a repository's isDirty is tracked", async () => {
  const Note = SmartModel.create('Note', { id: { type: Number, key: true }, text: String })
  const [notes, note] = [repository(Note, memoryStore()), new Note({ id: 1 })]
  const isDirty = cached(() => notes.isDirty(note))
  const seen = [isDirty.value]
  await notes.save(note)
  seen.push(isDirty.value)
  note.text = 'Edited'
  expect([...seen, isDirty.value]).toEqual([true, false, true])
})
