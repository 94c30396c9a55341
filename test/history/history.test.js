import SmartModel, { createHistory } from 'smart-model-runtime'
import { expect, onTestFinished, test, vi } from 'vitest'
import { codeOf, Comment, createPost, listen, make, refusal } from '../support/helpers.js'

test('one transaction is one step, hook writes and readonly fields included', () => {
  const thing = make(
    { id: { readonly: true }, n: { default: 0 }, edits: { default: 0 } },
    {},
    {
      methods: {
        $onUpdate() {
          this.edits++
        },
      },
    },
  )
  const history = createHistory(thing)
  thing.$patch({ id: 1, n: 1 })
  expect([history.undo(), history.undo(), thing.$get()]).toEqual([true, false, { n: 0, edits: 0 }])
  expect([history.redo(), history.redo(), thing.$get()]).toEqual([
    true,
    false,
    { id: 1, n: 1, edits: 1 },
  ])
  history.undo()
  thing.n = 2
  expect([history.canUndo, history.canRedo]).toEqual([true, false])
})

test('undoing a removal brings back the instance, as it was before that step', () => {
  const post = createPost()
  const [history, [first]] = [createHistory(post), post.comments]
  const heard = listen(first)
  SmartModel.batch(() => {
    first.text = 'edited'
    post.comments = []
  })
  history.undo()
  expect(post.comments[0]).toBe(first)
  expect(heard).toEqual([
    ['text', 'edited'],
    ['text', 'one'],
  ])
})

test('a refused write leaves no step, and a rolled back undo keeps its step', () => {
  const post = createPost()
  const history = createHistory(post)
  refusal(() => (post.title = ''))
  expect(history.canUndo).toBe(false)
  post.views = 1
  refusal(() => SmartModel.batch(() => history.undo() && (post.title = '')))
  expect([post.views, history.canUndo, history.canRedo]).toEqual([1, true, false])
})

test('what was edited outside the model cannot come back invalid', () => {
  const thing = make({ list: { type: [Comment], max: 1 } }, { list: [{ text: 'a' }] })
  const [history, { list }] = [createHistory(thing), thing]
  thing.list = []
  list.push({ text: 'b' })
  expect(codeOf(history.undo)).toBe('max')
  list.pop()
  list[0].owner = thing
  expect(codeOf(history.undo)).toBe('cycle')
  expect(thing.list).toEqual([])
})

test('a step that no longer fits a list is passed over', () => {
  const post = createPost()
  const [history, { tags }] = [createHistory(post), post]
  tags.push('d')
  post.tags = []
  tags.length = 1
  while (history.undo());
  expect(post.tags).toEqual(['a'])
})

test('limit and mergeWithin', () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const post = createPost()
  const history = createHistory(post, { limit: 2, mergeWithin: 500 })
  for (const [title, pause] of [
    ['a', 900],
    ['b', 400],
    ['bb', 400],
    ['bbb', 900],
    ['c', 0],
  ]) {
    post.title = title
    vi.advanceTimersByTime(pause)
  }
  const titles = []
  while (history.undo()) titles.push(post.title)
  expect(titles).toEqual(['bbb', 'a'])
  expect(codeOf(() => createHistory(post, { limit: -1 }))).toBe('usage')
})

test('subscribe, clear and dispose', () => {
  const post = createPost()
  const [history, seen] = [createHistory(post), []]
  history.subscribe(() => seen.push([history.canUndo, history.canRedo]))
  history.subscribe(() => seen.push('stopped'))()
  post.views = 1
  history.undo()
  history.clear()
  history.dispose()
  post.views = 2
  expect([seen, history.canUndo]).toEqual([
    [
      [true, false],
      [false, true],
      [false, false],
    ],
    false,
  ])
})
