// How a draft keeps track of nested data while both the user and the model change it.
import SmartModel, { draft, escapeHtml, lazy, variant } from 'smart-model-runtime'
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
  expect(toJSON(thing.rows)).toEqual([
    { n: 3, html: 'theirs' },
    { n: 10, html: '&lt;' },
    { n: 4, html: 'theirs' },
  ])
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
  [['two'], ['two']],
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
