// What a refresh or a save's answer does to a model that may have been edited meanwhile.
import fc from 'fast-check'
import SmartModel, { mapOf, memoryStore, repository, variant } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'

const id = { type: Number, key: true }
const Line = SmartModel.create('Line', { id, sku: String, count: Number })
const toJSON = (value) => JSON.parse(JSON.stringify(value))

/** Loads `record`, and gives a `refresh` that loads another in its place. */
async function load(schema, record, settings) {
  const store = { ...memoryStore(), load: () => ({ id: 1, ...record }), update() {} }
  const things = repository(SmartModel.create('Thing', { id, ...schema }, settings), store)
  const refresh = (next) => ((record = next), things.load(1))
  return { things, thing: await things.load(1), refresh }
}

test('generated ids go to their own rows, however the list changed meanwhile', async () => {
  const Order = SmartModel.create('Order', { id, lines: [Line] })
  const order = new Order({ lines: ['a', 'b', 'c'].map((sku) => ({ sku, count: 0 })) })
  const create = ({ lines }) => {
    order.lines.shift()
    order.lines[0].sku = 'edited'
    order.lines.push({ sku: 'd' })
    return { id: 1, lines: lines.map((line, index) => ({ ...line, id: 100 + index, count: 5 })) }
  }
  await repository(Order, { ...memoryStore(), create }).save(order)
  expect(toJSON(order.lines)).toEqual([
    { id: 101, sku: 'edited', count: 5 },
    { id: 102, sku: 'c', count: 5 },
    { sku: 'd' },
  ])
})

test('keyed rows keep every change of both sides, and their instances', async () => {
  const side = fc.record({
    kept: fc.shuffledSubarray([1, 2, 3, 4]),
    edited: fc.subarray([1, 2, 3, 4]),
    adds: fc.boolean(),
  })
  const property = fc.asyncProperty(side, side, async (mine, theirs) => {
    const ids = [1, 2, 3, 4]
    const { things, thing, refresh } = await load(
      { lines: [Line] },
      { lines: ids.map((id) => ({ id })) },
    )
    const instances = [...thing.lines]
    for (const id of mine.edited) instances[id - 1].sku = 'mine'
    thing.lines = [...mine.kept.map((id) => instances[id - 1]), ...(mine.adds ? [{ id: 5 }] : [])]
    const countOf = (id) => (theirs.kept.includes(id) && theirs.edited.includes(id) ? 1 : undefined)
    const record = {
      lines: [...theirs.kept, ...(theirs.adds ? [6] : [])].map((id) => ({
        id,
        count: countOf(id),
      })),
    }

    const survives = (id) =>
      mine.kept.includes(id) && (theirs.kept.includes(id) || mine.edited.includes(id))
    const expected = [
      ...ids.filter(survives),
      ...(mine.adds ? [5] : []),
      ...(theirs.adds ? [6] : []),
    ].map((id) => ({ id, sku: mine.edited.includes(id) ? 'mine' : undefined, count: countOf(id) }))
    // The second time changes nothing.
    for (let round = 0; round < 2; round++) {
      await refresh(toJSON(record))
      expect(thing.$get().lines.sort((a, b) => a.id - b.id)).toEqual(expected)
      expect(thing.lines.every((line) => line.id > 4 || line === instances[line.id - 1])).toBe(true)
      expect(things.isDirty(thing)).toBe(
        JSON.stringify(thing.lines) !== JSON.stringify(record.lines),
      )
    }
  })
  await fc.assert(property, fuzzOptions(200))
})

test('rows with no key, primitives and maps merge too', async () => {
  const { thing, refresh } = await load(
    { rows: [{ a: String, b: String }], tags: [String], scores: mapOf(Number) },
    { rows: [{ a: '1' }, { a: '2' }], tags: ['a', 'b'], scores: { x: 1, y: 1 }, extra: 1 },
  )
  thing.rows[0].a = 'mine'
  thing.tags.push('both', 'mine')
  thing.scores.x = 2
  const theirs = { tags: ['b', 'both'], scores: { x: 3, z: 3 } }
  await refresh({ ...theirs, rows: [{ a: '1', b: 'theirs' }, { a: 'theirs' }] })
  await refresh({ ...theirs, rows: [{ a: '1', b: 'again' }, { a: 'theirs' }] })
  expect(toJSON(thing)).toEqual({
    id: 1,
    rows: [{ a: 'mine', b: 'again' }, { a: 'theirs' }],
    tags: ['b', 'both', 'mine'],
    scores: { x: 2, z: 3 },
  })
})

test('a list of look-alikes keeps its length when both sides edit it in place', async () => {
  const { thing, refresh } = await load({ point: [Number] }, { point: [0, 0, 0] })
  await refresh({ point: [0, 0, 4] })
  thing.point[0] = 1
  expect((await refresh({ point: [9, 2, 4] })).point).toEqual([1, 2, 4])
})

test('two entities, or two members of a variant, are never blended', async () => {
  const block = variant('kind', { note: { text: String }, image: { url: String } })
  const before = { line: { id: 1, sku: 'a' }, block: { kind: 'note', text: 'a' } }
  const after = { line: { id: 2, count: 2 }, block: { kind: 'image', url: 'u' } }
  const [edited, clean] = [
    await load({ line: Line, block }, before),
    await load({ line: Line, block }, before),
  ]
  edited.thing.$patch({ line: { sku: 'mine' }, block: { text: 'mine' } })
  expect(toJSON(await edited.refresh(after))).toEqual({
    id: 1,
    line: { id: 1, sku: 'mine' },
    block: { kind: 'note', text: 'mine' },
  })
  expect(toJSON(await clean.refresh(after))).toEqual({ id: 1, ...after })
})

test('fields that are only read are refreshed, and those outside the record are left', async () => {
  const fields = {
    price: { type: Number, json: { read: (cents) => cents / 100 } },
    likes: { type: Number, json: { write: false } },
    open: { default: false, json: false },
  }
  const { things, thing, refresh } = await load(
    { ...fields, inner: { type: fields } },
    { price: 500, likes: 1, inner: { price: 500, likes: 1 } },
  )
  thing.open = thing.inner.open = true
  await refresh({ price: 700, likes: 2, inner: { price: 700, likes: 2 } })
  await things.save(thing)
  const expected = { price: 7, likes: 2, open: true }
  expect([thing.$get(), things.isDirty(thing)]).toEqual([
    { id: 1, ...expected, inner: expected },
    false,
  ])
})

test('a field that a record lacks gets its default, once', async () => {
  let last = 0
  const { things, thing, refresh } = await load(
    { tags: { type: [String], required: true, default: [] }, serial: { default: () => ++last } },
    {},
  )
  await refresh({})
  expect([thing.$get(), things.isDirty(thing)]).toEqual([{ id: 1, tags: [], serial: 1 }, false])
})

test('a change that clashes with an edit is held back, and a bad record is named', async () => {
  const rule = { order: ({ low, high }) => low > high }
  const { thing, refresh } = await load(
    { low: Number, high: Number },
    { low: 1, high: 9 },
    { rule },
  )
  thing.low = 5
  expect(toJSON(await refresh({ low: 1, high: 2 }))).toEqual({ id: 1, low: 5, high: 9 })
  await expect(refresh({ high: 'x' })).rejects.toMatchObject({
    issues: [{ path: ['high'], params: { key: '1' } }],
  })
})

test.each([
  ['ab', 'abc', 'ac', 'ac'],
  ['ab', 'b', 'bc', 'bc'],
  ['ab', 'ba', 'abc', 'bac'],
  ['ab', 'ab', 'cd', 'cd'],
])('the list %s, made %s here and %s there, becomes %s', async (base, mine, theirs, expected) => {
  const { thing, refresh } = await load({ tags: [String] }, { tags: [...base] })
  thing.tags = [...mine]
  expect((await refresh({ tags: [...theirs] })).tags).toEqual([...expected])
})

test('a list of lists merges cell by cell', async () => {
  const { thing, refresh } = await load({ grid: [[Number]] }, { grid: [[1, 2], [3]] })
  thing.grid[0][0] = 9
  await refresh({ grid: [[1, 7], [3]] })
  expect((await refresh({ grid: [[1, 8], [3]] })).grid).toEqual([[9, 8], [3]])
})

test('a row with no key is not known by its likeness', async () => {
  const rows = [
    { name: 'a', n: 0 },
    { name: 'b', n: 0 },
  ]
  const { things, thing, refresh } = await load(
    { rows: [{ name: String, n: Number, done: Boolean }] },
    { rows },
  )
  const [first] = thing.rows
  first.n = 1
  const theirs = [{ name: 'new' }, { ...rows[0], done: true }, rows[1]]
  await refresh({ rows: theirs })
  const mine = [{ name: 'a', n: 1 }, rows[1]]
  expect([toJSON(thing.rows), thing.rows[0] === first]).toEqual([mine, true])
  expect(things.conflicts(thing)).toEqual([{ path: ['rows'], mine, theirs }])
})

test('what a nested record does not say is not changed', async () => {
  let last = 0
  const row = {
    uid: { key: true, default: () => ++last },
    text: String,
    likes: { default: 0, json: { write: false } },
  }
  const { things, thing, refresh } = await load(
    { rows: [row] },
    { rows: [{ text: 'a', likes: 7 }] },
  )
  await refresh({ rows: [{ text: 'a' }] })
  expect([thing.$get().rows, thing.$version, things.isDirty(thing)]).toEqual([
    [{ uid: 1, text: 'a', likes: 7 }],
    0,
    false,
  ])
})

test('a summary erases nothing at any depth', async () => {
  const Order = SmartModel.create('Order', { id, line: Line })
  const orders = repository(Order, {
    ...memoryStore(),
    listsSummaries: true,
    load: () => ({ id: 1, line: { id: 1, sku: 'a', count: 2 } }),
    list: () => [{ id: 1, line: { id: 1, sku: 'b' } }],
  })
  const order = await orders.load(1)
  await orders.list()
  expect([order.line.$get(), orders.isDirty(order)]).toEqual([{ id: 1, sku: 'b', count: 2 }, false])
})

test('a child that is held twice comes apart when the store changes one copy', async () => {
  const Place = SmartModel.create('Place', { city: String })
  const oslo = { city: 'Oslo' }
  const { things, thing, refresh } = await load(
    { from: Place, to: Place },
    { from: oslo, to: oslo },
  )
  thing.to = thing.from
  await refresh({ from: oslo, to: { city: 'Rome' } })
  expect([thing.from.city, thing.to.city, things.isDirty(thing)]).toEqual(['Oslo', 'Rome', false])
})

test('an edit that is taken back leaves the model clean, however the store spells things', async () => {
  const record = { row: { at: '2020-01-01T10:00Z', n: 1 } }
  const { things, thing, refresh } = await load({ row: { type: { at: Date, n: Number } } }, record)
  thing.row.n = 2
  await refresh(record)
  const whenEdited = things.isDirty(thing)
  thing.row.n = 1
  expect([whenEdited, things.isDirty(thing)]).toEqual([true, false])
})
