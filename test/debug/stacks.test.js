import SmartModel, { setOf } from 'smart-model-runtime'
import { expect, test, vi } from 'vitest'
import { createPost, make, Post, refusal } from '../support/helpers.js'

const topFrame = (work) =>
  refusal(work)
    .stack.split('\n')
    .find((line) => line.startsWith('    at '))

class Article extends Post {}
const Page = SmartModel.create('Page', { article: Article })
const cycle = { title: 'a' }
cycle.data = cycle

test.each(
  Object.entries({
    'an assignment': () => (createPost().title = 1),
    'a deletion': () => delete createPost().title,
    'a list item': () => (createPost().tags[0] = 1),
    'a list method': () => createPost().tags.push(1),
    'a set method': () => make({ set: setOf(String) }, { set: [] }).set.add(1),
    'a constructor': () => new Post({}),
    'a subclass': () => new Article({}),
    'a nested subclass': () => new Page({ article: cycle }),
    $hydrate: () => Post.$hydrate({}),
    $post: () => createPost().$post({}),
    $patch: () => createPost().$patch({ title: 1 }),
    $copy: () => createPost().$copy({ title: 1 }),
    'a schema': () => SmartModel.create('Wrong', { a: 1 }),
    'a rule': () => (make({ a: Number }, {}, { rule: { odd: ({ a }) => a % 2 } }).a = 1),
  }),
)('the stack of an error from %s opens in the test', (_, write) => {
  expect(topFrame(write)).toContain('stacks.test.js')
})

test('a write in a batch, a hook or a listener keeps its own line', () => {
  const post = createPost()
  function badWrite() {
    post.title = 1
  }
  const hooked = make({ a: Number }, {}, { methods: { $onSet: badWrite } })
  const heard = make({ a: Number })
  heard.$subscribe(badWrite)

  expect(topFrame(() => SmartModel.batch(badWrite))).toContain('badWrite')
  expect(topFrame(() => (hooked.a = 1))).toContain('badWrite')
  expect(topFrame(() => (heard.a = 1))).toContain('badWrite')
})

test("the user's own error keeps its stack", () => {
  const error = new Error('Mine')
  const { stack } = error
  const fail = () => {
    throw error
  }
  expect(() => createPost().tags.sort(fail)).toThrow(error)
  expect(error.stack).toBe(stack)
})

test('spying on an instance says to spy on the prototype, which works', () => {
  const model = make({ a: Number }, {}, { methods: { greet: () => 'hello' } })
  expect(() => vi.spyOn(model, 'greet')).toThrow('spy on Thing.prototype instead')
  vi.spyOn(model.constructor.prototype, 'greet').mockReturnValue('mocked')
  expect(model.greet()).toBe('mocked')
})
