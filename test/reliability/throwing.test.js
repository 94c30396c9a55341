import SmartModel, { createHistory, onPatch, snapshot } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { listen } from '../support/helpers.js'

const HOOKS = [
  'BeforeSet',
  'Set',
  'BeforeUpdate',
  'Update',
  'BeforeGet',
  'Get',
  'BeforeDelete',
  'Delete',
  'Error',
]

/** A model in which every callback that a user can supply calls `step` first. */
function createWired(step) {
  const wired =
    (name, result = () => {}) =>
    (...args) => (step(name), result(...args))
  const same = (value) => value
  const methods = Object.fromEntries(HOOKS.map((name) => [`$on${name}`, wired(name)]))
  const Item = SmartModel.create(
    'Item',
    {
      n: { type: Number, transform: wired('transform', same), format: wired('format', same) },
      double: wired('computed'),
    },
    { methods },
  )
  const Root = SmartModel.create(
    'Root',
    {
      items: { type: [Item], rule: { never: wired('rule') } },
      made: {
        type: Number,
        default: wired('default', () => 1),
        json: { read: wired('read', same), write: wired('write', same) },
      },
      repaired: {
        type: Number,
        fallback: wired('fallback', () => 0),
        messages: { type: wired('message', () => 'Wrong') },
      },
      fixed: { readonly: true },
      gone: {},
    },
    {
      methods,
      rule: { never: wired('model rule') },
      empty: wired('empty', (value) => value == null),
    },
  )
  const root = new Root({ items: [{ n: 2 }, { n: 1 }], made: 5, fixed: 1, gone: 1 })
  root.$subscribe(wired('listener'))
  onPatch(root, wired('patch listener'))
  const history = createHistory(root)
  history.subscribe(wired('history listener'))

  const transaction = () =>
    SmartModel.batch(() => {
      root.items.push({ n: 3 })
      root.items.sort(wired('comparator', (a, b) => a.n - b.n))
      root.items[0].n = root.items[1].double ?? 9
      root.$patch({ made: 7, repaired: 'x', fixed: 2 }, { json: true })
      root.made = undefined
      delete root.gone
    })
  return { root, history, transaction }
}

test('a throw from any callback at any point leaves the model whole, and the next write works', () => {
  let step = () => {}
  const create = () => createWired((name) => step(name))
  const { root: reference, transaction: rehearsal } = create()
  const [before, calls] = [reference.$get(), []]
  step = (name) => calls.push(name)
  rehearsal()
  const after = reference.$get()
  expect(new Set(calls).size).toBe(HOOKS.length + 15)

  calls.forEach((name, failAt) => {
    step = () => {}
    const { root, history, transaction } = create()
    const heard = listen(root)
    let count = 0
    step = () => {
      if (count++ === failAt) throw new Error('boom')
    }
    // A broken message is replaced, and everything else is for the writer to hear.
    if (name === 'message') transaction()
    else expect(transaction, name).toThrow()
    step = () => {}

    const stands = ['message', 'write'].includes(name) || name.endsWith('listener')
    expect([name, root.$get(), snapshot(root), heard.length > 0]).toEqual([
      name,
      stands ? after : before,
      stands ? after : before,
      stands,
    ])
    heard.length = 0
    root.items[0].n = 42
    expect(heard, name).toHaveLength(1)
    while (history.undo());
    expect(root.$get(), name).toEqual(before)
  })
})
