import SmartModel, { draft, mapOf, setOf } from 'smart-model-runtime'
import { expect, test, vi } from 'vitest'
import { codeOf, make } from '../support/helpers.js'

test('set writes by path, as one edit', async () => {
  const form = draft(make({ n: Number, rows: [{ cells: [Number] }], hosts: mapOf(String) }))
  const { set, subscribe } = form
  const listener = vi.fn()
  subscribe(listener)
  set('rows.0.cells.0', '1')
  set(['hosts', 'example.com'], 'up')
  set('n', 'x')
  expect([form.errors, form.touched.n, listener.mock.calls.length]).toEqual([
    { n: 'N must be a number' },
    true,
    3,
  ])
  set('n', '2')
  expect((await form.commit()).$get()).toEqual({
    n: 2,
    rows: [{ cells: [1] }],
    hosts: { 'example.com': 'up' },
  })
})

test('set needs a path, and reaches no prototype', () => {
  const { set } = draft(make({ data: Object }))
  expect(['', [], undefined].map((path) => codeOf(() => set(path, 1)))).toEqual(
    Array(3).fill('usage'),
  )
  set('data.__proto__.polluted', 1)
  set('data.constructor.prototype.polluted', 1)
  expect({}.polluted).toBeUndefined()
})

test('a Set for a set is an array in the values, so it can be edited further', async () => {
  const form = draft(make({ sizes: setOf(Number), foreign: Set }))
  const foreign = new Set([1])
  form.set('sizes', new Set([1]))
  form.set('sizes.1', '2')
  form.set('foreign', foreign)
  expect(form.values.sizes).toEqual([1, '2'])
  const thing = await form.commit()
  expect([...thing.sizes]).toEqual([1, 2])
  expect(thing.foreign).toBe(foreign)
})

test('set writes to a model instance that was put in the values', async () => {
  const User = SmartModel.create('User', { name: String, home: { type: { city: String } } })
  const [form, user] = [draft(make({ author: User })), new User({ name: 'Ada' })]
  form.set('author', user)
  form.set('author.name', 'Grace')
  form.set('author.home.city', 'Rome')
  expect(user.$get()).toEqual({ name: 'Grace', home: { city: 'Rome' } })
  expect((await form.commit()).author).toBe(user)
})

test('set refuses to write inside a value that is not plain data', () => {
  const form = draft(make({ link: URL }, { link: 'https://example.com/' }))
  expect(() => form.set('link.hash', 'top')).toThrow('cannot write inside link')
  expect(form.dirty).toBe(false)
})
