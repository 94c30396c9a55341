// How a draft keeps track of nested data while both the user and the model change it.
import SmartModel, { draft, escapeHtml, lazy, mapOf, variant } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { Author, createPost, make } from '../support/helpers.js'

const Row = SmartModel.create('Row', { id: { type: Number, key: true }, text: String })
const geo = { type: { lat: { type: Number, required: true } } }
const toJSON = (value) => JSON.parse(JSON.stringify(value))

test('every unset list and object is there to write into', () => {
  const Node = SmartModel.create('Node', {
    parent: lazy(() => Node),
    author: [Author, null],
    pet: variant('kind', { cat: {}, dog: {} }),
    names: lazy(() => [String]),
    list: Array,
    data: Object,
    either: [String, [String]],
  })
  const blanks = { names: [], list: [], data: {} }
  expect(draft(Node).values).toEqual({ ...blanks, parent: blanks, author: {}, pet: {} })
})

test.each([
  ['an unset model', undefined],
  ['a default', {}],
])('blanks inside %s are not written', async (_, start) => {
  const address = { street: String, geo, phones: { type: [String], min: 1 } }
  const Person = SmartModel.create('Person', { address: { type: address, default: start } })
  for (const form of [draft(Person), draft(new Person())]) {
    form.values.address.street = 'High'
    expect(toJSON(await form.commit())).toEqual({ address: { street: 'High' } })
  }
})

test('an edited row that is filtered, swapped or doubled is still its instance', async () => {
  const thing = make(
    { rows: [{ n: Number, html: { type: String, transform: escapeHtml }, geo }] },
    { rows: [{ n: 1, html: '<' }, { n: 2 }, { n: 3 }] },
  )
  const [first, , third] = thing.rows
  const form = draft(thing)
  form.values.rows[0].n = '10'
  form.values.rows = form.values.rows.filter(({ n }) => n !== 2)
  const { rows } = form.values
  ;[rows[0], rows[1]] = [rows[1], rows[0]]
  rows.push(rows[0])
  third.html = 'theirs'
  rows[2].n = '4'

  await form.commit()
  expect(toJSON(thing.rows)).toEqual([{ n: 3, html: 'theirs' }, { n: 10, html: '&lt;' }, { n: 4 }])
  expect(thing.rows.map((row) => [third, first].indexOf(row))).toEqual([0, 1, -1])
})

test("a row from another draft is new data, and leaves that draft's model alone", async () => {
  const [post, other] = [createPost(), createPost()]
  const form = draft(post)
  form.values.comments.push(draft(other).values.comments[0])
  form.values.comments[2].text = 'mine'
  await form.commit()
  expect([post.comments[2].text, other.$version]).toEqual(['mine', 0])
})

test.each([
  [
    ['one', 'TWO'],
    ['mine', 'TWO'],
  ],
  [
    ['zero', 'one', 'two'],
    ['zero', 'mine', 'two'],
  ],
  [
    ['ONE', 'two'],
    ['mine', 'two'],
  ],
  [['two'], ['mine', 'two']],
])('an edit in a row with no key outlasts a patch to %j', async (theirs, expected) => {
  const post = createPost()
  const form = draft(post)
  form.values.comments[0].text = 'mine'
  post.$patch({ comments: theirs.map((text) => ({ text })) })
  expect((await form.commit()).comments.map(({ text }) => text)).toEqual(expected)
})

test('an edit goes with its key, and never to another entity', async () => {
  const thing = make(
    { rows: [Row], edited: Row, chosen: Row },
    { rows: [{ id: 1 }, { id: 2 }], edited: { id: 1 }, chosen: { id: 1 } },
  )
  const [form, { chosen }] = [draft(thing), thing]
  form.values.rows[0].text = form.values.edited.text = 'mine'
  form.values.chosen = { id: 3 }
  thing.rows = [{ id: 2, text: 'theirs' }, { id: 1 }]
  thing.edited = { id: 2 }
  await form.commit()
  expect([toJSON(thing), chosen.id]).toEqual([
    {
      rows: [
        { id: 2, text: 'theirs' },
        { id: 1, text: 'mine' },
      ],
      edited: { id: 2 },
      chosen: { id: 3 },
    },
    1,
  ])
})

test('what was typed for another member of a variant is left out', async () => {
  const pay = variant('kind', { card: { number: String }, bank: { iban: String } })
  const thing = make({ pay, all: [pay] }, { pay: { kind: 'card', number: '4111' }, all: [] })
  const form = draft(thing)
  Object.assign(form.values.pay, { kind: 'bank', iban: 'DE' })
  form.values.all.push({ kind: 'card', number: '1', iban: 'DE' })
  await form.commit()
  Object.assign(form.values.pay, { number: '5', iban: 'FR' })
  expect(toJSON(await form.commit())).toEqual({
    pay: { kind: 'bank', iban: 'FR' },
    all: [{ kind: 'card', number: '1' }],
  })
})

test('rows in maps and lists of lists are edited in place, and moved as themselves', async () => {
  const Card = SmartModel.create('Card', {
    html: { type: String, transform: escapeHtml },
    n: Number,
  })
  const board = make(
    { lanes: mapOf([Card]), grid: [[Card]], numbers: [[Number]], title: String },
    {
      lanes: { todo: [{ html: '<' }, { html: '>' }], done: [] },
      grid: [[{ html: '&' }]],
      numbers: [[1, 2], [3]],
    },
  )
  const cards = [...board.lanes.todo, board.grid[0][0]]
  const { values, commit } = draft(board)
  values.lanes.todo[1].n = values.grid[0][0].n = values.numbers[0][0] = '5'
  values.lanes.done.push(values.lanes.todo.pop())
  values.lanes.copies = [values.lanes.todo[0]]
  board.numbers[1].push(4)
  await commit()

  expect(toJSON(board)).toEqual({
    lanes: { todo: [{ html: '&lt;' }], done: [{ html: '&gt;', n: 5 }], copies: [{ html: '&lt;' }] },
    grid: [[{ html: '&amp;', n: 5 }]],
    numbers: [
      [5, 2],
      [3, 4],
    ],
  })
  const { todo, done, copies } = board.lanes
  expect(
    [todo[0], done[0], board.grid[0][0], copies[0]].map((card) => cards.indexOf(card)),
  ).toEqual([0, 1, 2, -1])
})

test('a keyed row that was spread still follows the model', async () => {
  const thing = make({ rows: [Row.$extend('Counted', { n: Number })] }, { rows: [{ id: 1, n: 1 }] })
  const form = draft(thing)
  form.values.rows = form.values.rows.map((row) => ({ ...row, text: 'mine' }))
  thing.rows[0].n = 2
  thing.rows.push({ id: 2 })
  expect(toJSON((await form.commit()).rows)).toEqual([{ id: 1, text: 'mine', n: 2 }, { id: 2 }])
})

test('an empty entry of a map can be added and deleted', async () => {
  const form = draft(
    make({ texts: mapOf(String), counts: mapOf(Number) }, { texts: { a: '' }, counts: {} }),
  )
  delete form.values.texts.a
  form.values.texts.b = form.values.counts.b = ''
  expect(toJSON(await form.commit())).toEqual({ texts: { b: '' }, counts: {} })
})
