import SmartModel, { createHistory, onPatch } from 'smart-model-runtime'
import { cached } from 'smart-model-runtime/signals'
import { describe, expect, test, vi } from 'vitest'
import { codeOf } from '../support/helpers.js'
import { id, load, toJSON, twoTabs } from '../support/merging.js'

const texts = { title: String, body: String }

async function inConflict() {
  const loaded = await load(texts, { title: 'old', body: 'old' })
  loaded.thing.title = 'mine'
  await loaded.refresh({ title: 'theirs', body: 'theirs' })
  return loaded
}

const TITLE = { path: ['title'], mine: 'mine', theirs: 'theirs' }

describe('a conflict', () => {
  test('leaves my value, and all the rest is merged', async () => {
    const { things, thing, conflicts } = await inConflict()
    expect([toJSON(thing), conflicts(), things.isDirty(thing)]).toEqual([
      { id: 1, title: 'mine', body: 'theirs' },
      [TITLE],
      true,
    ])
    expect(conflicts()).toBe(conflicts())
  })

  test('follows both sides, and ends when they agree or one gives way', async () => {
    const { thing, refresh, conflicts } = await inConflict()
    thing.title = 'mine again'
    await refresh({ title: 'theirs again' })
    expect(conflicts()).toEqual([{ path: ['title'], mine: 'mine again', theirs: 'theirs again' }])
    thing.title = 'theirs again'
    expect(conflicts()).toEqual([])
    thing.title = 'mine'
    await refresh({ title: 'old' })
    expect([thing.title, conflicts()]).toEqual(['mine', []])
  })

  test.each([
    ['mine', true],
    ['theirs', false],
  ])('is settled for good by %j', async (side, isDirty) => {
    const { things, thing, refresh, conflicts } = await inConflict()
    things.resolve(thing, ['title'], side)
    await refresh({ title: 'theirs', body: 'later' })
    expect([thing.title, conflicts(), things.isDirty(thing)]).toEqual([side, [], isDirty])
  })

  test('is settled alone', async () => {
    const { things, thing, refresh, conflicts } = await inConflict()
    thing.body = 'mine'
    await refresh({ title: 'theirs', body: 'later' })
    things.resolve(thing, ['body'], 'theirs')
    expect([thing.body, conflicts()]).toEqual(['later', [TITLE]])
  })

  test('stays when the batch that settled it fails', async () => {
    const { things, thing, conflicts } = await inConflict()
    const fail = () => {
      things.resolve(thing, ['title'], 'theirs')
      throw new Error('no')
    }
    expect(() => SmartModel.batch(fail)).toThrow('no')
    expect(conflicts()).toEqual([TITLE])
  })

  test('is settled by a save that succeeds', async () => {
    const { save, conflicts } = await inConflict()
    await expect(save(() => Promise.reject(new Error('offline')))).rejects.toThrow('offline')
    expect(conflicts()).toEqual([TITLE])
    expect([await save(), conflicts()]).toEqual([{ id: 1, title: 'mine', body: 'theirs' }, []])
  })

  test('outlasts a save that began before it was listed', async () => {
    const { things, thing, save, conflicts } = await load(texts, {})
    thing.title = 'first'
    let second
    await save(() => {
      if (second) return undefined
      thing.title = 'mine'
      second = things.save(thing)
      return { title: 'theirs' }
    })
    await second
    expect([conflicts(), things.isDirty(thing)]).toEqual([[TITLE], false])
    await save()
    expect(conflicts()).toEqual([])
  })

  test('is followed by signals', async () => {
    const { things, thing, refresh, conflicts } = await load(texts, {})
    const mine = cached(() => conflicts()[0]?.mine)
    const steps = [
      () => (thing.title = 'mine'),
      () => refresh({ title: 'theirs' }),
      () => (thing.title = 'again'),
      () => things.resolve(thing, ['title'], 'mine'),
    ]
    const seen = []
    for (const step of steps) {
      await step()
      seen.push(mine.value)
    }
    expect(seen).toEqual([undefined, 'mine', 'again', undefined])
  })

  test('holds copies', async () => {
    const { thing, refresh, conflicts } = await load({ at: Date }, { at: '2020-01-01' })
    thing.at = new Date(0)
    await refresh({ at: '2021-01-01' })
    conflicts()[0].theirs.setTime(5)
    expect(conflicts()).toEqual([
      { path: ['at'], mine: new Date(0), theirs: new Date('2021-01-01') },
    ])
  })

  test('must be named rightly', async () => {
    const { things, thing } = await inConflict()
    expect(() => things.resolve(thing, ['body'], 'mine')).toThrow('no conflict at "body"')
    expect(() => things.resolve(thing, 'title', 'mine')).toThrow('an array')
    expect(() => things.resolve(thing, ['title'], 'both')).toThrow("'mine' or 'theirs'")
    await expect(things.save(thing, { onConflict: 'theirs' })).rejects.toMatchObject({
      code: 'usage',
    })
  })
})

describe('a change that breaks a rule together with mine', () => {
  const range = { low: Number, high: Number, ...texts }
  const ordered = { rule: { order: ({ low, high }) => low > high } }

  test('is held back and listed, and my next save keeps their other fields', async () => {
    const { things, thing, refresh, save, conflicts } = await load(
      range,
      { low: 1, high: 9 },
      ordered,
    )
    thing.low = 5
    await refresh({ low: 1, high: 2, title: 'theirs', body: 'theirs' })
    expect(conflicts()).toEqual([{ path: ['high'], mine: 9, theirs: 2 }])
    expect(codeOf(() => things.resolve(thing, ['high'], 'theirs'))).toBe('rule:order')
    expect(await save()).toEqual({ id: 1, low: 5, high: 9, title: 'theirs', body: 'theirs' })
  })

  test('is taken once the clash is gone', async () => {
    const { thing, refresh, conflicts } = await load(range, { low: 1, high: 9 }, ordered)
    thing.low = 5
    await refresh({ low: 1, high: 2 })
    thing.low = 0
    await refresh({ low: 1, high: 2 })
    expect([thing.high, conflicts()]).toEqual([2, []])
  })

  test('does not hold back changes that are only valid together', async () => {
    const schema = { from: Number, limit: Number, size: Number, title: String, to: Number }
    const rule = {
      span: ({ from, to }) => to !== from + 1,
      fits: ({ size, limit }) => size > limit,
    }
    const { thing, refresh, conflicts } = await load(
      schema,
      { from: 1, limit: 9, size: 1, to: 2 },
      { rule },
    )
    thing.size = 5
    await refresh({ from: 7, limit: 2, size: 1, title: 'theirs', to: 8 })
    expect(toJSON(thing)).toEqual({ id: 1, from: 7, limit: 9, size: 5, title: 'theirs', to: 8 })
    expect(conflicts()).toEqual([{ path: ['limit'], mine: 9, theirs: 2 }])
  })

  test.each([
    ['three that go together', { a: 2, b: 2, c: 2, x: 9 }, ['x']],
    ['two that go together, beside two that clash', { d: 2, e: 2, x: 9, y: 9 }, ['x', 'y']],
    ['one that needs a later one', { low: 5, high: 6, x: 9, y: 9 }, ['x', 'y']],
  ])('is told from %s', async (_, changes, held) => {
    const start = { a: 1, d: 1, low: 1, x: 1, b: 1, y: 1, high: 1, c: 1, e: 1, mine: 1 }
    const rule = {
      alike: ({ a, b, c, d, e }) => a !== b || b !== c || d !== e,
      order: ({ low, high }) => low > high,
      clash: ({ mine, x, y }) => mine > 1 && x + y > 2,
    }
    const { thing, refresh, conflicts } = await load({}, start, { rule })
    thing.mine = 2
    await refresh({ ...start, ...changes })
    expect(conflicts().map(({ path }) => path[0])).toEqual(held)
  })

  test('is not searched for without end', async () => {
    const over = vi.fn(({ cells, mine }) => mine && cells.some((cell) => cell >= 100))
    const cells = Array.from({ length: 40 }, (_, index) => index)
    const { thing, refresh, conflicts } = await load(
      { cells: [Number] },
      { cells },
      { rule: { over } },
    )
    thing.mine = true
    await refresh({ cells: cells.map((cell) => cell + 100) })
    expect(conflicts()).toHaveLength(40)
    expect(over.mock.calls.length).toBeLessThan(310)
  })

  test('may be a row too many, or a value that only the store gives', async () => {
    const schema = {
      tags: { type: [String], max: 2 },
      size: Number,
      limit: { type: Number, json: { write: false } },
      ...texts,
    }
    const rule = { fits: ({ size, limit }) => size > limit }
    const { thing, refresh, conflicts } = await load(schema, { tags: ['a'], limit: 9 }, { rule })
    thing.$patch({ tags: ['a', 'mine'], size: 5 })
    await refresh({ tags: ['a', 'theirs'], limit: 2, body: 'theirs' })
    expect([thing.body, conflicts()]).toEqual([
      'theirs',
      [
        { path: ['tags'], mine: ['a', 'mine'], theirs: ['a', 'theirs'] },
        { path: ['limit'], mine: 9, theirs: 2 },
      ],
    ])
  })

  test('is found among hundreds, in one commit', async () => {
    const rule = { over: ({ cells }) => cells[0] + cells[300] > 10_000 }
    const cells = Array.from({ length: 600 }, (_, index) => index)
    const { thing, refresh, conflicts } = await load({ cells: [Number] }, { cells }, { rule })
    thing.cells[0] = 9000
    const listener = vi.fn()
    thing.$subscribe(listener)
    await refresh({ cells: cells.map((cell) => cell && cell + 1000) })
    expect([thing.cells[599], listener.mock.calls.length]).toEqual([1599, 1])
    expect(conflicts()).toEqual([{ path: ['cells', 300], mine: 300, theirs: 1300 }])
  })

  test('is no excuse for a record that breaks the rule by itself', async () => {
    const { thing, refresh } = await load(range, { low: 1, high: 9 }, ordered)
    await expect(refresh({ low: 3, high: 2 })).rejects.toMatchObject({ code: 'rule:order' })
    thing.title = 'mine'
    await expect(refresh({ low: 3, high: 2 })).rejects.toMatchObject({ code: 'rule:order' })
    expect(toJSON(await refresh({ low: 2, high: 3 }))).toEqual({
      id: 1,
      low: 2,
      high: 3,
      title: 'mine',
    })
  })
})

describe('revert', () => {
  test('drops my edits and the conflicts in one commit, and keeps instances and local state', async () => {
    const schema = { ...texts, lines: [{ id, sku: String }], open: { type: Boolean, json: false } }
    const record = { title: 'old', lines: [{ id: 1, sku: 'a' }, { id: 2 }] }
    const { things, thing, refresh, conflicts } = await load(schema, record)
    const lines = [...thing.lines]
    lines[0].sku = 'mine'
    Object.assign(thing, { title: 'mine', lines: [{ id: 3 }], open: true, extra: 1 })
    await refresh({ ...record, title: 'theirs' })
    const { $version } = thing
    things.revert(thing)
    expect(thing.$get()).toEqual({ id: 1, ...record, title: 'theirs', open: true })
    expect(thing.lines.map((line) => lines.indexOf(line))).toEqual([0, 1])
    expect([conflicts(), things.isDirty(thing), thing.$version, 'extra' in thing]).toEqual([
      [],
      false,
      $version + 1,
      false,
    ])
  })

  test('leaves alone a row that has moved to another model', async () => {
    const { things, thing } = await load(
      { lines: [{ id, sku: String }] },
      { lines: [{ id: 1, sku: 'a' }] },
    )
    const other = new thing.constructor({ lines: [thing.lines.pop()] })
    other.lines[0].sku = 'moved'
    things.revert(thing)
    expect([thing.lines[0].sku, other.lines[0].sku]).toEqual(['a', 'moved'])
  })

  test('needs a record', async () => {
    const { things, thing } = await load({}, {})
    expect(codeOf(() => things.revert(new thing.constructor()))).toBe('usage')
  })
})

test("a repository's writes have the origin 'store', or that of the batch", async () => {
  const { things, thing, refresh, save } = await load(texts, {})
  const origins = []
  onPatch(thing, (...heard) => origins.push(heard[2]))
  await refresh({ body: 'theirs' })
  await save(() => ({ title: 'answer' }))
  thing.title = 'mine'
  await refresh({ title: 'theirs', body: 'theirs' })
  things.resolve(thing, ['title'], 'theirs')
  thing.title = 'mine'
  SmartModel.batch(() => things.revert(thing), { origin: 'user' })
  thing.title = 'mine'
  things.revert(thing)
  expect(origins).toEqual([
    'store',
    'store',
    undefined,
    'store',
    undefined,
    'user',
    undefined,
    'store',
  ])
})

test('a refresh replaces an immutable child only when that has changed', async () => {
  const Point = SmartModel.create('Point', { x: Number, y: Number }, { immutable: true })
  const { things, thing, refresh } = await load(
    { points: [Point] },
    { points: [{ x: 1 }, { x: 2 }] },
  )
  const [first, second] = thing.points
  await refresh({ points: [{ x: 1 }, { x: 2, y: 1 }] })
  expect([thing.points[0] === first, second.y, thing.points[1].y, things.isDirty(thing)]).toEqual([
    true,
    undefined,
    1,
    false,
  ])
})

describe('a row that I add after a conflict at its list', () => {
  const [one, two, edited] = [{ a: '1' }, { a: '2' }, { a: '2', b: 'theirs' }]

  test.each([
    ['removed', (rows) => rows.pop()],
    ['replaced', (rows) => rows.splice(1, 1, { a: 'mine' })],
  ])('outlasts their version of a row that I had %s', async (_, edit) => {
    const { things, thing, refresh, conflicts } = await load(
      { rows: [{ a: String, b: String }], title: String },
      { rows: [one, two] },
    )
    edit(thing.rows)
    await refresh({ rows: [one, edited] })
    thing.rows.push({ a: 'new' })
    await refresh({ rows: [one, edited], title: 'later' })
    const [{ theirs }] = conflicts()
    things.resolve(thing, ['rows'], 'theirs')
    expect([toJSON(thing.rows), conflicts()]).toEqual([[one, { a: 'new' }, edited], []])
    expect(theirs).toEqual(toJSON(thing.rows))
  })

  test('outlasts their removal of a primitive that I had edited', async () => {
    const { thing, refresh, conflicts } = await load({ tags: [String] }, { tags: ['old'] })
    thing.tags[0] = 'mine'
    await refresh({ tags: [] })
    thing.tags.push('new')
    expect(conflicts()).toEqual([{ path: ['tags'], mine: ['mine', 'new'], theirs: ['new'] }])
  })
})

describe('a conflicting edit that is undone', () => {
  async function undone(meet) {
    const tabs = await twoTabs(texts, { title: 'old' })
    const { a, b } = tabs
    const history = createHistory(a.thing)
    a.thing.title = 'typo'
    b.thing.title = 'theirs'
    await b.save()
    await meet(a)
    history.undo()
    return { ...tabs, history }
  }
  const refetch = ({ things, thing }) => things.load(thing.id)

  test.each([
    ['a load', refetch],
    ['a save', (tab) => tab.save()],
  ])('gives way at the next save, where %s had found the conflict', async (_, meet) => {
    const { a, stored } = await undone(meet)
    expect(a.conflicts()).toEqual([{ path: ['title'], mine: 'old', theirs: 'theirs' }])
    await a.save()
    expect([await stored(), a.thing.title, a.conflicts()]).toEqual([
      { title: 'theirs' },
      'theirs',
      [],
    ])
  })

  test('can be redone, and is then in conflict as before', async () => {
    const { a, history } = await undone(refetch)
    history.redo()
    expect(a.conflicts()).toEqual([{ path: ['title'], mine: 'typo', theirs: 'theirs' }])
  })

  test("is stored as undone once it is resolved for 'mine'", async () => {
    const { a, stored } = await undone(refetch)
    a.things.resolve(a.thing, ['title'], 'mine')
    await a.save()
    expect(await stored()).toEqual({ title: 'old' })
  })

  test('gives way beside a change that a rule holds back', async () => {
    const rule = { order: ({ low, high }) => low > high }
    const { thing, refresh, save } = await load({}, { low: 1, high: 9, title: 'old' }, { rule })
    thing.$patch({ low: 5, title: 'typo' })
    await refresh({ low: 1, high: 2, title: 'theirs' })
    thing.title = 'old'
    expect(await save()).toEqual({ id: 1, low: 5, high: 9, title: 'theirs' })
  })
})

test('a keyless row that they replaced in its place counts as edited, unlike a keyed one', async () => {
  const outcome = async (milk, soap) => {
    const { thing, refresh, conflicts } = await load(
      { rows: [{ id, name: String, qty: Number }] },
      { rows: [milk] },
    )
    thing.rows[0].qty = 2
    await refresh({ rows: [soap] })
    return [thing.rows.find(({ name }) => name === 'soap').qty, conflicts().length]
  }
  expect(await outcome({ name: 'milk' }, { name: 'soap' })).toEqual([2, 0])
  expect(await outcome({ id: 1, name: 'milk' }, { id: 2, name: 'soap' })).toEqual([undefined, 1])
})
