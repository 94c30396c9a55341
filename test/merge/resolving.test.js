// Every side that a conflict offers can be taken, and the choice of mine can be undone.
import SmartModel, { createHistory, mapOf } from 'smart-model-runtime'
import { cached } from 'smart-model-runtime/signals'
import { describe, expect, test, vi } from 'vitest'
import { id, load, toJSON } from '../support/merging.js'

async function clash(schema, base, edit, theirs, settings) {
  const loaded = await load(schema, base, settings)
  const history = createHistory(loaded.thing)
  SmartModel.batch(() => edit(loaded.thing))
  await loaded.refresh(theirs)
  const resolve = (path, side) => loaded.things.resolve(loaded.thing, path, side)
  return { ...loaded, history, resolve }
}

describe('where both sides do not fit, theirs is offered without my', () => {
  const labels = (options) => ({ labels: { type: [String], ...options } })
  const few = { rule: { few: ({ labels }) => labels.length > 2 } }

  test.each([
    ['label, under max', labels({ max: 2 }), ['bug'], ['bug', 'a'], ['bug', 'b']],
    ['label, under a rule', labels(), ['bug'], ['bug', 'a'], ['bug', 'b'], few],
    ['removal, under min', labels({ min: 1 }), ['a', 'b'], ['a'], ['b']],
    ['entry', { labels: { type: mapOf(Number), max: 1 } }, {}, { a: 1 }, { b: 1 }],
  ])('%s', async (_, schema, base, mine, theirs, settings) => {
    for (const [side, expected] of Object.entries({ mine, theirs })) {
      const edit = (thing) => (thing.labels = mine)
      const { thing, conflicts, resolve, refresh } = await clash(
        schema,
        { labels: base },
        edit,
        { labels: theirs },
        settings,
      )
      await refresh({ labels: theirs })
      expect(conflicts()).toEqual([{ path: ['labels'], mine, theirs }])
      resolve(['labels'], side)
      expect([toJSON(thing.labels), conflicts()]).toEqual([expected, []])
    }
  })

  test('row, beside one that I removed and they edited', async () => {
    const theirs = [{ id: 1, text: 'theirs' }]
    const { thing, conflicts, resolve } = await clash(
      { rows: { type: [{ id, text: String }], max: 1 } },
      { rows: [{ id: 1 }] },
      (thing) => (thing.rows = [{ id: 2 }]),
      { rows: theirs },
    )
    expect(conflicts()).toEqual([{ path: ['rows'], mine: [{ id: 2 }], theirs }])
    resolve(['rows'], 'theirs')
    expect(toJSON(thing.rows)).toEqual(theirs)
  })
})

test('their side comes with those other conflicts that a rule ties to it', async () => {
  const order = (price, note) => ({ lines: [{ id: 1, price }], total: price, note })
  const { thing, conflicts, resolve } = await clash(
    { lines: [{ id, price: Number }], total: Number, note: String },
    order(1, 'old'),
    (thing) => thing.$patch(order(2, 'mine')),
    order(3, 'theirs'),
    { rule: { sum: ({ lines, total }) => lines[0].price !== total } },
  )
  resolve(['lines', 0, 'price'], 'theirs')
  expect(toJSON(thing)).toMatchObject(order(3, 'mine'))
  expect(conflicts()).toEqual([{ path: ['note'], mine: 'mine', theirs: 'theirs' }])
})

test.each([
  ['a value in each row', (rows) => rows.map((row) => ({ ...row, text: 'theirs' })), 100],
  ['rows that they removed', () => [], 0],
])('resolving %s reads no other row', async (_, change, left) => {
  const write = vi.fn(String)
  const rows = Array.from({ length: 100 }, (_, id) => ({ id, link: 'https://a.test/' }))
  const { thing, conflicts, resolve } = await clash(
    { rows: [{ id, text: String, link: { type: URL, json: { write } } }] },
    { rows },
    (thing) => thing.rows.forEach((row) => (row.text = 'mine')),
    { rows: change(rows) },
  )
  const listed = conflicts()
  write.mockClear()
  for (const { path } of listed.toReversed()) resolve(path, 'theirs')
  // Each copy of a row writes its link.
  expect(write.mock.calls.length).toBeLessThan(500)
  expect([listed.length, thing.rows.length, conflicts()]).toEqual([100, left, []])
})

describe('keeping mine, and then undo', () => {
  const texts = { title: String, body: String }
  const both = (text) => ({ title: text, body: text })
  const inConflict = () =>
    clash(texts, both('old'), (thing) => thing.$patch(both('mine')), both('theirs'))

  test('gives their value, and redo mine', async () => {
    const { things, thing, history, resolve } = await inConflict()
    const heard = vi.fn()
    thing.$subscribe(heard)
    SmartModel.batch(() => ['title', 'body'].forEach((key) => resolve([key], 'mine')))
    expect(heard).not.toHaveBeenCalled()
    history.undo()
    expect([toJSON(thing), things.isDirty(thing), history.canUndo]).toEqual([
      { id: 1, ...both('theirs') },
      false,
      false,
    ])
    history.redo()
    expect(toJSON(thing)).toEqual({ id: 1, ...both('mine') })
  })

  test('is seen by signals, and is no step once it is rolled back or written over', async () => {
    const { thing, history, resolve, refresh } = await inConflict()
    history.clear()
    const canUndo = cached(() => history.canUndo)
    expect(() => SmartModel.batch(() => [resolve(['title'], 'mine'), (thing.title = 1)])).toThrow(
      'title',
    )
    expect(canUndo.value).toBe(false)
    resolve(['title'], 'mine')
    expect(canUndo.value).toBe(true)
    await refresh({ ...both('theirs'), title: 'mine' })
    await refresh({ ...both('theirs'), title: 'later' })
    expect([canUndo.value, thing.title]).toEqual([false, 'later'])
  })

  test.each([
    ['removed', [{ id: 2 }]],
    ['edited', [{ id: 1, text: 'theirs' }, { id: 2 }]],
  ])('gives a row as they have %s it', async (_, rows) => {
    const { thing, history, resolve, conflicts } = await clash(
      { rows: [{ id, text: String }] },
      { rows: [{ id: 1 }, { id: 2 }] },
      (thing) => (thing.rows[0].text = 'mine'),
      { rows },
    )
    resolve(conflicts()[0].path, 'mine')
    history.undo()
    expect(toJSON(thing.rows)).toEqual(rows)
    history.redo()
    expect(toJSON(thing.rows)).toEqual([{ id: 1, text: 'mine' }, { id: 2 }])
  })

  test('takes back my edit, where a rule forbids their value beside it', async () => {
    const { thing, history, resolve } = await clash(
      { low: Number, high: Number },
      { low: 1, high: 9 },
      (thing) => (thing.low = 5),
      { low: 1, high: 2 },
      { rule: { order: ({ low, high }) => low > high } },
    )
    resolve(['high'], 'mine')
    expect([history.undo(), thing.low, thing.high]).toEqual([true, 1, 9])
  })
})
