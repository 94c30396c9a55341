// Which row is which, and what becomes of a list that both sides have changed.
import fc from 'fast-check'
import SmartModel, { mapOf, setOf, variant } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'
import { id, load, toJSON } from '../support/merging.js'

const Line = SmartModel.create('Line', { id, sku: String, count: Number })

describe('primitives', () => {
  async function mergeLetters(base, mine, theirs) {
    const loaded = await load({ tags: [String] }, { tags: [...base] })
    loaded.thing.tags = [...mine]
    await loaded.refresh({ tags: [...theirs] })
    return { ...loaded, letters: () => loaded.thing.tags.join('') }
  }

  test.each([
    ['88888', '48888', '88884', '48884'],
    ['88888', '84888', '88848', '84848'],
    ['abc', 'bc', 'ab', 'b'],
    ['abc', 'bcm', 'bct', 'bcmt'],
    ['abc', 'mabc', 'tabc', 'mtabc'],
    ['abc', 'ambc', 'abtc', 'ambtc'],
    ['abc', 'abcx', 'abcx', 'abcx'],
    ['abc', 'xabc', 'abcx', 'xabcx'],
    ['abc', 'cab', 'abct', 'cabt'],
    ['abc', 'cab', 'tabc', 'tcab'],
    ['abc', 'cab', 'cab', 'cab'],
    ['abc', 'mabc', 'cab', 'mcab'],
    ['abc', 'ambc', 'bca', 'mbca'],
    ['abc', 'cab', 'aXc', 'caX'],
    ['abc', 'aXc', 'aXc', 'aXc'],
    ['abc', 'aXc', 'aXYc', 'aXYc'],
    ['abc', 'aXYc', 'aXc', 'aXYc'],
    ['abcd', 'Abcd', 'aXYZd', 'AXYZd'],
    ['abcd', 'ABcd', 'abCD', 'ABCD'],
    ['aab', 'aabm', 'ab', 'abm'],
    ['abab', 'Xbab', 'abaY', 'XbaY'],
    ['1001', '1001m', '0110', '0110m'],
    ['aabbaabb', 'aabbaabX', 'abbaaabb', 'abbaaabX'],
    ['aabbcc', 'aabXcc', 'tabbc', 'tabXc'],
    ['1882', '182', '2881', '281'],
    ['1882', '1482', '2881', '2481'],
    ['1001', '1011', '0101', '0111'],
    ['11011', '11011m', '10111', '10111m'],
    ['001100', '001101', '011000', '011001'],
    ['88088', '88084', '80888', '80884'],
    ['', 'm', 't', 'mt'],
    ['ab', '', 'abt', 't'],
    ['ab', 'a', 'ac', 'ac'],
    ['abc', 'ac', 'aXYc', 'aXYc'],
    ['abcd', 'ad', 'aXd', 'aXd'],
    ['abc', 'mac', 'aTc', 'maTc'],
  ])('%j, made %j here and %j there, becomes %j', async (base, mine, theirs, expected) => {
    const { letters, conflicts } = await mergeLetters(base, mine, theirs)
    expect([letters(), conflicts()]).toEqual([expected, []])
  })

  test.each([
    ['abc', 'aMc', 'aTc', ['tags', 1], 'aMc', 'aTc'],
    ['abc', 'xaMc', 'aTcy', ['tags', 2], 'xaMcy', 'xaTcy'],
    ['88088', '84088', '80888', ['tags', 1], '84888', '80888'],
    ['8808', '880', '8804', ['tags'], '880', '8804'],
    ['abc', 'aMc', 'ac', ['tags'], 'aMc', 'ac'],
    ['abc', 'aMc', 'aXYct', ['tags'], 'aMct', 'aXYct'],
    ['abc', 'maMNc', 'aTc', ['tags'], 'maMNc', 'maTc'],
    ['abc', 'aMNc', 'aXYZc', ['tags'], 'aMNc', 'aXYZc'],
    ['abcd', 'aMcd', 'aXd', ['tags'], 'aMcd', 'aXd'],
    ['abc', 'bac', 'acb', ['tags'], 'bac', 'acb'],
  ])('%j, made %j here and %j there, is a conflict at %j', async (...row) => {
    const [base, mine, theirs, path, withMine, withTheirs] = row
    for (const [side, expected] of Object.entries({ mine: withMine, theirs: withTheirs })) {
      const { things, thing, letters, conflicts, refresh } = await mergeLetters(base, mine, theirs)
      const pick = (text) => (path.length > 1 ? text[path[1]] : [...text])
      const conflict = { path, mine: pick(withMine), theirs: pick(withTheirs) }
      expect([letters(), conflicts()]).toEqual([withMine, [conflict]])
      await refresh({ tags: [...theirs] })
      expect([letters(), conflicts()]).toEqual([withMine, [conflict]])
      things.resolve(thing, path, side)
      await refresh({ tags: [...theirs] })
      expect([letters(), conflicts()]).toEqual([expected, []])
    }
  })

  test('a list that only they changed becomes theirs, and one that only I changed stays', async () => {
    const letters = fc
      .array(fc.constantFrom(...'abcd'), { maxLength: 9 })
      .map((all) => all.join(''))
    const property = fc.asyncProperty(letters, letters, async (base, next) => {
      for (const [mine, theirs] of [
        [base, next],
        [next, base],
        [next, next],
      ]) {
        const { letters, conflicts } = await mergeLetters(base, mine, theirs)
        expect([letters(), conflicts()]).toEqual([next, []])
      }
    })
    await fc.assert(property, fuzzOptions(150))
  })

  test('a long list that they have changed all over still takes my edit, or lists it', async () => {
    const base = Array.from({ length: 4000 }, (_, index) => (index * index) % 7)
    const { thing, refresh, conflicts } = await load({ cells: [Number] }, { cells: base })
    thing.cells[2000] = 99
    await refresh({ cells: base.map((_, index) => (index * 3) % 5).slice(1) })
    expect([thing.cells.includes(99), conflicts().length]).toEqual([true, 1])
  })
})

describe('rows without a key', () => {
  const schema = { rows: [{ text: String, note: String, done: Boolean }] }
  const rows = (...texts) => ({ rows: texts.map((text) => ({ text })) })

  test('we both delete one comment and each add one', async () => {
    const { thing, refresh, conflicts } = await load(schema, rows('a', 'b'))
    thing.rows.shift()
    thing.rows.push({ text: 'mine' })
    await refresh(rows('b', 'theirs'))
    expect([toJSON(thing).rows, conflicts()]).toEqual([rows('b', 'mine', 'theirs').rows, []])
  })

  test('where their new comment looks like an edit of the one I deleted, it is listed', async () => {
    const { thing, refresh, conflicts } = await load(schema, rows('a', 'b'))
    thing.rows.pop()
    thing.rows.push({ text: 'mine' })
    await refresh(rows('a', 'theirs'))
    expect(conflicts()).toEqual([
      { path: ['rows'], mine: rows('a', 'mine').rows, theirs: rows('a', 'theirs').rows },
    ])
  })

  test('their edit follows a row that I have moved and edited', async () => {
    const { thing, refresh } = await load(schema, rows('a', 'b', 'c'))
    const [first] = thing.rows
    thing.rows.reverse()
    first.text = 'mine'
    await refresh({ rows: [{ text: 'a', note: 'theirs' }, { text: 'b' }, { text: 'c' }] })
    expect([thing.rows[2] === first, toJSON(first)]).toEqual([
      true,
      { text: 'mine', note: 'theirs' },
    ])
  })

  test('my edit follows a row that they have moved', async () => {
    const { thing, refresh } = await load(schema, rows('a', 'b', 'c'))
    const [first] = thing.rows
    first.note = 'mine'
    await refresh(rows('b', 'new', 'c', 'a'))
    expect(thing.rows.map(({ text, note }) => note ?? text)).toEqual(['b', 'new', 'c', 'mine'])
    expect(thing.rows[3]).toBe(first)
  })

  test('rows that they have both swapped and edited are not paired by position', async () => {
    const { thing, refresh, conflicts } = await load(schema, rows('a', 'b'))
    thing.rows[0].note = 'about a'
    await refresh({
      rows: [
        { text: 'b', done: true },
        { text: 'a', done: true },
      ],
    })
    expect(toJSON(thing.rows)).toEqual([{ text: 'a', note: 'about a' }, { text: 'b' }])
    expect(conflicts()).toMatchObject([{ path: ['rows'] }])
  })

  test('flags that they have toggled do not make rows look swapped', async () => {
    const todos = (...flags) => ({
      rows: flags.map((done, index) => ({ text: 'ab'[index], done })),
    })
    const { thing, refresh, conflicts } = await load(schema, todos(true, false))
    thing.rows[0].note = 'mine'
    await refresh(todos(false, true))
    expect([toJSON(thing.rows[0]), conflicts()]).toEqual([
      { text: 'a', note: 'mine', done: false },
      [],
    ])
  })

  test('their edit never lands on a row that I put in its place', async () => {
    const { thing, refresh, conflicts } = await load(schema, rows('a', 'b'))
    thing.rows[0] = { text: 'other' }
    await refresh({ rows: [{ text: 'a', note: 'about a' }, { text: 'b' }] })
    expect([toJSON(thing).rows, conflicts().length]).toEqual([rows('other', 'b').rows, 1])
  })

  test('a list that I rebuilt from plain data pairs by position', async () => {
    const { thing, refresh } = await load(schema, rows('a', 'b'))
    thing.rows = thing.$get().rows.map((row) => ({ ...row, done: true }))
    await refresh({ rows: [{ text: 'a' }, { text: 'b', note: 'theirs' }] })
    expect(toJSON(thing.rows)).toEqual([
      { text: 'a', done: true },
      { text: 'b', note: 'theirs', done: true },
    ])
  })

  test('what stays in the page neither tells rows apart nor counts as an edit', async () => {
    let last = 0
    const row = {
      text: String,
      note: String,
      uid: { default: () => ++last, json: false },
      open: { type: Boolean, json: false },
    }
    const { thing, refresh, conflicts } = await load({ rows: [row] }, rows('a', 'b'))
    const { uid } = thing.rows[0]
    thing.rows[0].note = 'mine'
    thing.rows[1].open = true
    await refresh(rows('x', 'y', 'a'))
    expect([thing.$get().rows, conflicts()]).toEqual([
      [
        { text: 'x', uid: expect.any(Number) },
        { text: 'y', uid: expect.any(Number) },
        { text: 'a', note: 'mine', uid },
      ],
      [],
    ])
  })
})

describe('rows with a key', () => {
  const lines = (...ids) => ({ lines: ids.map((id) => ({ id })) })

  test('their first row joins mine in a list that began unset', async () => {
    const { thing, refresh } = await load({ lines: [Line] }, {})
    thing.lines = [{ id: 10 }]
    expect(toJSON(await refresh(lines(3))).lines).toEqual(lines(10, 3).lines)
  })

  test('a row that they removed and I edited stays, as a conflict of its own', async () => {
    const { things, thing, refresh, conflicts } = await load({ lines: [Line] }, lines(1, 2, 3))
    thing.lines[1].sku = 'mine'
    await refresh(lines(3, 4))
    expect(conflicts()).toEqual([
      { path: ['lines', 0], mine: { id: 2, sku: 'mine' }, theirs: undefined },
    ])
    thing.lines.unshift({ id: 5 })
    things.resolve(thing, ['lines', 1], 'theirs')
    expect([toJSON(thing).lines, conflicts()]).toEqual([lines(5, 3, 4).lines, []])
  })

  test('a row that I removed and they edited can be brought back, as the same instance', async () => {
    const { things, thing, refresh, conflicts } = await load({ lines: [Line] }, lines(1, 2))
    const first = thing.lines.shift()
    const theirs = [{ id: 1, sku: 'theirs' }, { id: 2 }]
    await refresh({ lines: theirs })
    expect(conflicts()).toEqual([{ path: ['lines'], mine: [{ id: 2 }], theirs }])
    things.resolve(thing, ['lines'], 'theirs')
    expect([thing.lines[0] === first, first.sku, things.isDirty(thing)]).toEqual([
      true,
      'theirs',
      false,
    ])
  })

  test('a row that we both added is one row', async () => {
    const { thing, refresh, conflicts } = await load({ lines: [Line] }, lines())
    thing.lines.push({ id: 1, sku: 'mine', count: 1 })
    const [line] = thing.lines
    await refresh({ lines: [{ id: 1, sku: 'theirs', count: 1, extra: true }] })
    expect(toJSON(line)).toEqual({ id: 1, sku: 'mine', count: 1, extra: true })
    expect(conflicts()).toEqual([{ path: ['lines', 0, 'sku'], mine: 'mine', theirs: 'theirs' }])
  })

  test('the members of a variant count their own keys', async () => {
    const block = variant('kind', { note: { id, text: String }, image: { id, url: String } })
    const [note, image] = [
      { kind: 'note', id: 1 },
      { kind: 'image', id: 1 },
    ]
    const { thing, refresh, conflicts } = await load({ blocks: [block] }, { blocks: [note, image] })
    thing.blocks[0].text = 'mine'
    await refresh({ blocks: [image, note] })
    expect([toJSON(thing.blocks), conflicts()]).toEqual([[image, { ...note, text: 'mine' }], []])
    await refresh({ blocks: [image] })
    expect(conflicts()).toMatchObject([{ path: ['blocks', 1], theirs: undefined }])
  })
})

describe('a new row', () => {
  async function saveTwo(answer) {
    const loaded = await load({ lines: [Line] }, { lines: [{ id: 1 }] })
    loaded.thing.lines.push({ sku: 'a' }, { sku: 'b' })
    const [, a, b] = loaded.thing.lines
    await loaded.save(() => ((a.count = 5), { lines: [{ id: 1 }, ...answer] }))
    return { ...loaded, a, b }
  }

  test.each([
    [
      'in order',
      [
        { id: 2, sku: 'a' },
        { id: 3, sku: 'b' },
      ],
    ],
    [
      'sorted otherwise',
      [
        { id: 3, sku: 'b' },
        { id: 2, sku: 'a' },
      ],
    ],
    [
      'respelt',
      [
        { id: 2, sku: 'A' },
        { id: 3, sku: 'B' },
      ],
    ],
    [
      'filled in, among others',
      [
        { id: 9, sku: 'z' },
        { id: 3, sku: 'b', at: 1 },
        { id: 2, sku: 'a', at: 1 },
      ],
    ],
  ])('gets its id when the answer has it %s', async (_, answer) => {
    const { thing, a, b, conflicts } = await saveTwo(answer)
    expect([a.id, b.id, a.count, conflicts()]).toEqual([2, 3, 5, []])
    expect(thing.lines.slice(1).map(({ id }) => id)).toEqual(answer.map(({ id }) => id))
  })

  test('is a conflict where nobody can tell which id is its own', async () => {
    const { a, conflicts } = await saveTwo(['A', 'B', 'C'].map((sku, at) => ({ id: 2 + at, sku })))
    expect([a.id, a.count, conflicts()]).toMatchObject([undefined, 5, [{ path: ['lines'] }]])
  })

  test('that I have removed meanwhile is no conflict for getting an id', async () => {
    const { thing, save, conflicts } = await load({ lines: [Line] }, { lines: [] })
    thing.lines.push({ sku: 'a' })
    await save(() => (thing.lines.pop(), { lines: [{ id: 1, sku: 'a' }] }))
    expect([thing.lines.length, conflicts()]).toEqual([0, []])
  })

  test('gets its id from a refetch, when the answer was lost', async () => {
    const { things, thing, refresh } = await load({ lines: [Line], best: Line }, { lines: [] })
    thing.$patch({ lines: [{ sku: 'a' }], best: { sku: 'b' } })
    const [[line], best] = [thing.lines, thing.best]
    await refresh({ lines: [{ id: 7, sku: 'a' }], best: { id: 8, sku: 'b' } })
    expect([line.id, best.id, thing.lines.length, things.isDirty(thing)]).toEqual([7, 8, 1, false])
  })

  test('does not give its id to another that has taken its place', async () => {
    const { thing, save, conflicts } = await load({ best: Line }, {})
    thing.best = { sku: 'a' }
    await save(() => ((thing.best = { sku: 'b' }), { best: { id: 7, sku: 'a' } }))
    expect(conflicts()).toEqual([
      { path: ['best'], mine: { sku: 'b' }, theirs: { id: 7, sku: 'a' } },
    ])
  })
})

test('a set merges by membership, and its order is no edit', async () => {
  const { things, thing, refresh, conflicts } = await load(
    { tags: setOf(String) },
    { tags: [...'abcd'] },
  )
  const { tags } = thing
  tags.delete('a')
  tags.add('a')
  expect(things.isDirty(thing)).toBe(false)
  tags.delete('b')
  expect(things.isDirty(thing)).toBe(true)
  tags.add('m').add('x')
  expect(things.isDirty(thing)).toBe(true)
  await refresh({ tags: [...'xdta'] })
  expect([thing.tags === tags, [...tags].sort().join(''), conflicts()]).toEqual([true, 'admtx', []])
})

test('a map merges by key', async () => {
  const { thing, refresh, conflicts } = await load(
    { scores: mapOf(Number) },
    { scores: { a: 1, b: 1, c: 1, d: 1 } },
  )
  thing.scores.a = 2
  delete thing.scores.b
  await refresh({ scores: JSON.parse('{ "b": 3, "d": 1, "__proto__": 4 }') })
  expect(Object.entries(thing.scores)).toEqual([
    ['a', 2],
    ['d', 1],
    ['__proto__', 4],
  ])
  expect(conflicts()).toEqual([
    { path: ['scores', 'a'], mine: 2, theirs: undefined },
    { path: ['scores', 'b'], mine: undefined, theirs: 3 },
  ])
})

test('the members of a union are never blended', async () => {
  const [Card, Bank] = ['number', 'iban'].map((name) =>
    SmartModel.create(name, { [name]: { type: String, required: true }, note: String }),
  )
  const { things, thing, refresh, conflicts } = await load(
    { pay: [Card, Bank] },
    { pay: { number: '1' } },
  )
  thing.pay.note = 'about the card'
  await refresh({ pay: { iban: 'DE1' } })
  expect(conflicts()).toEqual([
    { path: ['pay'], mine: { number: '1', note: 'about the card' }, theirs: { iban: 'DE1' } },
  ])
  things.resolve(thing, ['pay'], 'theirs')
  expect([thing.pay instanceof Bank, toJSON(thing.pay)]).toEqual([true, { iban: 'DE1' }])
})
