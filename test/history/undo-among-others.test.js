import SmartModel, { applyPatch, createHistory, mapOf, setOf, variant } from 'smart-model-runtime'
import { cached } from 'smart-model-runtime/signals'
import { describe, expect, test } from 'vitest'
import { codeOf, make, refusal } from '../support/helpers.js'

const Row = SmartModel.create('Row', {
  id: { type: Number, key: true },
  text: String,
  note: String,
  createdAt: String,
  version: { type: Number, readonly: true },
})
const Doc = SmartModel.create('Doc', {
  title: String,
  body: String,
  address: { type: { city: String, zip: String, lines: [String] } },
  owner: Row,
  rows: [Row],
  archive: [Row],
  notes: [{ text: String, done: Boolean }],
  hours: [Number],
  prices: mapOf(Number),
  payment: variant('kind', { card: { number: String }, bank: { number: String } }),
})

const rowsOf = (...ids) => ids.map((id) => ({ id, text: `row ${id}` }))
const idsOf = (rows) => rows.map(({ id }) => id)
const they = (write) => SmartModel.batch(write, { origin: 'peer' })
const store = (write) => SmartModel.batch(write, { origin: 'store' })
const move = (list, from, to) => list.splice(to, 0, ...list.splice(from, 1))

function open(data, options) {
  const doc = new Doc(data)
  return { doc, history: createHistory(doc, { ignore: ['peer'], ...options }) }
}

describe('which commits are steps', () => {
  test("neither 'store' nor an ignored origin is recorded, and any other origin is", () => {
    const { doc, history } = open({})
    store(() => (doc.title = 'stored'))
    they(() => (doc.body = 'theirs'))
    expect([history.canUndo, history.undo()]).toEqual([false, false])
    SmartModel.batch(() => (doc.title = 'mine'), { origin: 'toolbar' })
    expect([history.undo(), doc.title, doc.body]).toEqual([true, 'stored', 'theirs'])
    expect(codeOf(() => createHistory(doc, { ignore: 'peer' }))).toBe('usage')
  })

  test('their commits leave redo standing', () => {
    const { doc, history } = open({ title: 'a' })
    doc.title = 'b'
    history.undo()
    they(() => (doc.body = 'theirs'))
    expect([history.redo(), doc.title, doc.body]).toEqual([true, 'b', 'theirs'])
  })

  test('a step with nothing left is passed over, and subscribers and signals hear of it', () => {
    const { doc, history } = open({ title: 'a', body: 'a' })
    doc.body = 'mine'
    doc.title = 'mine'
    const [seen, canRedo] = [[], cached(() => history.canRedo)]
    history.subscribe(() => seen.push([history.canUndo, canRedo.value]))
    they(() => (doc.title = 'theirs'))
    expect([history.undo(), doc.title, doc.body]).toEqual([true, 'theirs', 'a'])
    they(() => (doc.body = 'theirs'))
    expect([history.redo(), doc.body]).toEqual([false, 'theirs'])
    expect(seen).toEqual([
      [false, true],
      [false, false],
    ])
  })

  test('steps that are merged by time are taken back around what they wrote in between', () => {
    const { doc, history } = open({ title: 'a', hours: [1] }, { mergeWithin: 60_000 })
    doc.hours.push(2)
    doc.title = 'b'
    they(() => doc.$patch({ title: 'theirs' }).hours.unshift(0))
    doc.hours.push(3)
    expect([history.undo(), history.canUndo]).toEqual([true, false])
    expect([doc.title, doc.hours]).toEqual(['theirs', [0, 1]])
    history.redo()
    expect(doc.hours).toEqual([0, 1, 2, 3])
  })

  test('an undo that is rolled back can be done again', () => {
    const { doc, history } = open({ hours: [1, 2] })
    doc.hours.push(3)
    doc.hours = [0, ...doc.hours]
    they(() => doc.hours.push(4))
    refusal(() => SmartModel.batch(() => history.undo() && history.undo() && (doc.title = 1)))
    while (history.undo());
    expect(doc.hours).toEqual([1, 2, 4])
  })

  test('an undo that would break a rule together with their write throws, and changes nothing', () => {
    const thing = make({ list: { type: [Number], max: 2 } }, { list: [1, 2] })
    const history = createHistory(thing)
    thing.list.pop()
    store(() => thing.list.push(3))
    expect([codeOf(history.undo), thing.list]).toEqual(['max', [1, 3]])
    store(() => thing.list.pop())
    expect([history.undo(), thing.list]).toEqual([true, [1, 2]])
  })
})

describe('values', () => {
  test('one that they have written since stays, even if it is mine again', () => {
    const { doc, history } = open({ title: 'a', body: 'a' })
    doc.$patch({ title: 'b', body: 'b' })
    they(() => (doc.title = 'c'))
    they(() => (doc.title = 'b'))
    history.undo()
    expect([doc.title, doc.body]).toEqual(['b', 'a'])
  })

  test('writing over theirs is undone to theirs, and no further', () => {
    const { doc, history } = open({ title: 'a' })
    doc.title = 'b'
    they(() => (doc.title = 'theirs'))
    doc.title = 'c'
    expect([history.undo(), history.undo(), doc.title]).toEqual([true, false, 'theirs'])
  })

  test('an object that I replaced is taken back around their edit in it', () => {
    const { doc, history } = open({ address: { city: 'A', zip: '1', lines: ['x'] } })
    const { address } = doc
    doc.address.city = 'B'
    doc.address = { city: 'C', zip: '1' }
    they(() => (doc.address.zip = '2'))
    history.undo()
    expect(doc.address.$get()).toEqual({ city: 'B', zip: '2', lines: ['x'] })
    history.undo()
    doc.address.lines.push('y')
    expect([doc.address.city, address.lines]).toEqual(['A', ['x']])
  })

  test('my edit is found in an object that they replaced', () => {
    const { doc, history } = open({ address: { city: 'A', zip: '1' }, prices: { a: 1 } })
    SmartModel.batch(() => [(doc.address.city = 'B'), (doc.prices.b = 2)])
    they(() => Object.assign(doc, { address: { city: 'B', zip: '2' }, prices: { a: 3, b: 2 } }))
    history.undo()
    expect([doc.address.city, doc.address.zip, doc.prices]).toEqual(['A', '2', { a: 3 }])
  })

  test('a list or map that I began keeps what they put in it', () => {
    const { doc, history } = open({})
    doc.$patch({ hours: [1], prices: { a: 1 }, notes: [] })
    they(() => doc.hours.push(2) && (doc.prices.b = 2))
    history.undo()
    expect([doc.hours, doc.prices, doc.notes]).toEqual([[2], { b: 2 }, undefined])
  })

  test('nothing lands on another member of a variant', () => {
    const { doc, history } = open({ payment: { kind: 'card', number: '1' } })
    doc.payment.number = '2'
    they(() => (doc.payment = { kind: 'bank', number: '2' }))
    expect(history.undo()).toBe(false)
    doc.payment = { kind: 'card', number: '3' }
    they(() => (doc.payment.number = '4'))
    expect([history.undo(), doc.payment.$get()]).toEqual([false, { kind: 'card', number: '4' }])
  })

  test('a field points at its earlier keyed model again, whatever happened to the later one', () => {
    const { doc, history } = open({ owner: { id: 1 } })
    const next = (doc.owner = new Row({ id: 2 }))
    they(() => (next.text = 'renamed'))
    expect([history.undo(), doc.owner.id, next.text]).toEqual([true, 1, 'renamed'])
  })
})

describe('rows', () => {
  test.each([
    ['move it', (doc) => move(doc.rows, 0, 2)],
    ['assign a new list', (doc) => (doc.rows = doc.rows.toReversed())],
    ['assign copies', (doc) => (doc.rows = doc.$get().rows.reverse())],
    ['put the rows', (doc) => doc.$put({ rows: doc.$get().rows.reverse() })],
    [
      'send the patches of a reversal',
      (doc) => {
        const [first, , last] = doc.toJSON().rows
        applyPatch(doc, [
          { op: 'replace', path: '/rows/2', value: first },
          { op: 'replace', path: '/rows/0', value: last },
        ])
      },
    ],
  ])('my edit is taken back in its row after they %s', (_, write) => {
    const { doc, history } = open({ rows: rowsOf(1, 2, 3) })
    doc.rows[0].text = 'mine'
    they(() => write(doc))
    history.undo()
    expect(doc.rows[2].$get()).toEqual({ id: 1, text: 'row 1' })
  })

  test('my edit in a row that they removed is passed over, and lands on no other row', () => {
    const { doc, history } = open({ notes: [{ text: 'a' }] })
    doc.notes[0].done = true
    they(() => (doc.notes[0] = { text: 'b', done: true }))
    expect([history.canUndo, history.undo(), doc.notes[0].done]).toEqual([false, false, true])
  })

  test('equal values are told apart', () => {
    const { doc, history } = open({ hours: [8, 8, 8] })
    doc.hours[0] = 4
    they(() => doc.hours.unshift(4))
    history.undo()
    expect(doc.hours).toEqual([4, 8, 8, 8])
    they(() => (doc.hours = [...doc.hours, 1]))
    history.redo()
    expect(doc.hours).toEqual([4, 4, 8, 8, 1])
    they(() => (doc.hours[1] = 5))
    expect([history.undo(), doc.hours]).toEqual([false, [4, 5, 8, 8, 1]])
  })

  test.each([
    ['put one in front', 2, (list) => list.unshift(0), [0, 1, 2, 3, 4, 5]],
    ['put one in front of the first', 0, (list) => list.unshift(0), [0, 1, 2, 3, 4, 5]],
    ['put one behind the last', 4, (list) => list.push(6), [1, 2, 3, 4, 5, 6]],
    ['remove the one before', 2, (list) => list.splice(1, 1), [1, 3, 4, 5]],
    ['remove both neighbours', 2, (list) => list.splice(1, 2), [1, 3, 5]],
    ['empty the list', 2, (list) => list.splice(0), [3]],
  ])('a row that I removed returns to its place after they %s', (_, index, write, expected) => {
    const { doc, history } = open({ hours: [1, 2, 3, 4, 5] })
    doc.hours.splice(index, 1)
    they(() => write(doc.hours))
    history.undo()
    expect(doc.hours).toEqual(expected)
  })

  test('a filtered list gets its row back beside their new one', () => {
    const { doc, history } = open({ rows: rowsOf(1, 2, 3) })
    const [, second] = doc.rows
    doc.rows = doc.rows.filter(({ id }) => id !== 2)
    they(() => doc.rows.push({ id: 4 }))
    history.undo()
    expect(idsOf(doc.rows)).toEqual([1, 2, 3, 4])
    expect(doc.rows[1]).toBe(second)
  })

  test('a member that they have put back in a set is not added twice', () => {
    const thing = make({ labels: setOf(String) }, { labels: ['a', 'b'] })
    const history = createHistory(thing)
    thing.labels.delete('a')
    store(() => thing.labels.add('a'))
    expect([history.undo(), [...thing.labels]]).toEqual([false, ['b', 'a']])
  })

  test('a key that is in the list again does not come back twice', () => {
    const { doc, history } = open({ rows: rowsOf(1, 2) })
    doc.rows.shift()
    they(() => doc.rows.push({ id: 1 }))
    expect([history.undo(), idsOf(doc.rows)]).toEqual([false, [2, 1]])
  })

  test('a row that I added stays once they have written in it', () => {
    const { doc, history } = open({ rows: [] })
    doc.rows.push(...rowsOf(1, 2))
    they(() => (doc.rows[0].note = 'theirs'))
    history.undo()
    expect(doc.$get().rows).toEqual([{ id: 1, text: 'row 1', note: 'theirs' }])
  })

  test('what a store generates in my new row does not keep it there', () => {
    const { doc, history } = open({ rows: [] })
    doc.rows.push({ text: 'new' })
    store(() => doc.rows[0].$patch({ id: 1, createdAt: 'Monday' }))
    store(() => doc.rows[0].$patch({ version: 1, createdAt: 'Tuesday' }))
    expect([history.undo(), doc.rows.length]).toEqual([true, 0])
    expect([history.redo(), idsOf(doc.rows)]).toEqual([true, [1]])
  })

  test('my order is taken back around their new row, but not after they have sorted', () => {
    const { doc, history } = open({ rows: rowsOf(1, 2, 3) })
    doc.rows.reverse()
    they(() => doc.rows.push({ id: 4 }))
    history.undo()
    expect(idsOf(doc.rows)).toEqual([1, 2, 3, 4])
    history.redo()
    they(() => move(doc.rows, 0, 1))
    expect([history.undo(), idsOf(doc.rows)]).toEqual([false, [2, 3, 1, 4]])
  })

  describe.each([
    ['in one step', (write) => SmartModel.batch(write)],
    ['in two steps', (write) => write()],
  ])('a row that I moved %s', (_, run) => {
    test.each(['rows', 'archive'])('to %s goes back with their edit', (name) => {
      const { doc, history } = open({ rows: rowsOf(1, 2), archive: [] })
      const [first] = doc.rows
      run(() => doc[name].push(doc.rows.shift()))
      they(() => (first.note = 'theirs'))
      while (history.undo());
      expect([idsOf(doc.rows), doc.archive, doc.rows[0].note]).toEqual([[1, 2], [], 'theirs'])
    })

    test.each(['rows', 'archive'])('to %s stays out once they have removed it', (name) => {
      const { doc, history } = open({ rows: rowsOf(1, 2), archive: [] })
      run(() => doc[name].push(doc.rows.shift()))
      they(() => doc[name].pop())
      expect([history.undo(), idsOf(doc.rows)]).toEqual([false, [2]])
    })
  })

  test('a step of more rows than a call takes arguments', () => {
    const { doc, history } = open({ hours: Array.from({ length: 25_000 }, (_, index) => index) })
    doc.hours.length = 0
    they(() => doc.hours.push(-1))
    history.undo()
    expect([doc.hours.length, doc.hours[24_999], doc.hours.at(-1)]).toEqual([25_001, 24_999, -1])
  })
})

test('my edit to a row is undone with my copy of its list, though they have put in an equal row', () => {
  const { doc, history } = open({ rows: rowsOf(1, 2) })
  SmartModel.batch(() => {
    doc.rows = doc.rows.slice(1)
    doc.rows[0].text = 'mine'
  })
  they(() => (doc.rows[0] = doc.rows[0].$copy()))
  history.undo()
  expect(doc.toJSON().rows).toEqual(rowsOf(1, 2))
})
