// What a draft makes of typed text, and of edits that are taken back.
import SmartModel, {
  createHistory,
  createScope,
  partial,
  draft,
  lazy,
  setOf,
  SmartModelError,
} from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { createPost, make } from '../support/helpers.js'

test("a field's transform reads text that coercion cannot", async () => {
  const withPoint = (value) => (typeof value === 'string' ? value.replace(',', '.') : value)
  const form = draft(
    make({
      price: { type: Number, max: 9, transform: withPoint },
      n: { type: Number, transform: Math.round },
    }),
  )
  Object.assign(form.values, { price: '12,5', n: '2,5' })
  expect(form.errors).toEqual({ price: 'Price must be at most 9', n: 'N must be a number' })
  Object.assign(form.values, { price: '2,5', n: '2.5' })
  expect((await form.commit()).$get()).toEqual({ price: 2.5, n: 3 })
})

const Address = SmartModel.create('Address', {
  street: { type: String, required: true },
  isFlat: Boolean,
  phones: [String],
  country: { default: 'US' },
  geo: { type: { lat: { type: Number, required: true } } },
  before: lazy(() => Address),
})
const Person = SmartModel.create('Person', {
  address: Address,
  others: [{ name: String, address: Address }],
})

test.each([
  ['street', 'High', ''],
  ['isFlat', true, false],
  ['phones.0', '1', ''],
  ['phones', ['1'], []],
  ['country', 'FR', 'US'],
  ['geo.lat', '1', ''],
  ['before.street', 'Low', ''],
])('an unset object is unset again when %s is taken back', async (path, typed, cleared) => {
  for (const form of [draft(Person), draft(new Person())]) {
    form.set(`address.${path}`, typed)
    expect(form.dirty).toBe(true)
    form.set(`address.${path}`, cleared)
    expect([form.dirty, form.errors]).toEqual([false, {}])

    form.set('others.0.name', 'Ada')
    for (const value of [typed, cleared]) form.set(`others.0.address.${path}`, value)
    expect((await form.commit()).toJSON()).toEqual({ others: [{ name: 'Ada' }] })
  }
})

test('false is an answer where it was never ticked, or beside other edits', async () => {
  const form = draft(new Person())
  form.values.address.isFlat = false
  expect(form.dirty).toBe(true)
  for (const isFlat of [true, false]) form.values.address.isFlat = isFlat
  form.values.address.street = 'High'
  expect((await form.commit()).address.isFlat).toBe(false)
})

test('a set is edited as a list, in which order is no edit', async () => {
  const thing = make({ sizes: setOf(Number) }, { sizes: [1, 2] })
  const [form, { sizes }] = [draft(thing), thing]
  form.values.sizes = ['2', '1']
  expect(form.dirty).toBe(false)
  form.values.sizes.push('3', '3')
  sizes.delete(2)
  sizes.add(4)
  await form.commit()
  expect([thing.sizes === sizes, [...sizes].sort()]).toEqual([true, [1, 3, 4]])
})

test("a list's hooks and transform see the whole list, and a hook's own rows are not mixed up", async () => {
  const sorted = vi.fn((tags) => [...tags].sort())
  const thing = make({ tags: { type: [String], transform: sorted } }, { tags: ['b', 'c'] })
  const form = draft(thing)
  form.values.tags.push('a')
  expect([(await form.commit()).tags, sorted.mock.lastCall[0]]).toEqual([
    ['a', 'b', 'c'],
    ['b', 'c', 'a'],
  ])

  const Log = SmartModel.create(
    'Log',
    { title: String, lines: [String] },
    {},
    {
      $onUpdate(key) {
        if (key === 'title') this.lines.push('renamed')
      },
    },
  )
  const log = draft(new Log({ title: 'a', lines: ['one', 'two'] }))
  log.values.title = 'b'
  log.values.lines.unshift('zero')
  expect((await log.commit()).lines.slice(0, 3)).toEqual(['zero', 'one', 'two'])
})

test('the objects and lists of a draft stay the same through commits and resets', async () => {
  const form = draft(new Person({ others: [{ name: 'Ada' }] }))
  const { address, others } = form.values
  others.push({ name: 'Grace' })
  const held = [address, others, ...others]
  address.street = 'High'
  form.reset()
  others.push({ name: 'Grace' })
  held[3] = others[1]
  address.street = 'Low'
  await form.commit()
  const { values } = form
  expect(
    [values.address, values.others, ...values.others].map((part) => held.indexOf(part)),
  ).toEqual([0, 1, 2, 3])
})

test('a date that is changed in place is committed, or dropped by a reset', async () => {
  const start = () => ({ at: new Date(0), days: [new Date(0)] })
  const thing = make({ at: Date, days: [Date] }, start())
  const form = draft(thing)
  const setTimes = () => [form.values.at, form.values.days[0]].forEach((date) => date.setTime(5))
  setTimes()
  form.reset()
  expect([form.values, thing.$get()]).toEqual([start(), start()])
  setTimes()
  expect((await form.commit()).$get()).toEqual({ at: new Date(5), days: [new Date(5)] })
})

test('a commit is one step of a history, and the draft follows its undo', async () => {
  const post = createPost()
  const [form, history] = [draft(post), createHistory(post)]
  const before = post.$get()
  form.values.title = 'Mine'
  form.values.comments.reverse()
  await form.commit()
  history.undo()
  expect([post.$get(), form.values, history.canUndo]).toEqual([before, before, false])
})

test("a failure's text shows unless the server has given its reasons", () => {
  const form = draft(createPost())
  const failure = { code: 'http', path: [], text: 'The request failed' }
  form.setErrors(new SmartModelError([failure]))
  expect(form.errors).toEqual({ '': 'The request failed' })
  form.setErrors(new SmartModelError([failure, { code: 'server', path: ['title'], text: 'Taken' }]))
  expect(form.errors).toEqual({ title: 'Taken' })
})

test("a keystroke and a write to the model run no other row's code", () => {
  const rule = vi.fn(() => false)
  const Row = SmartModel.create('Row', { n: Number }, { rule: { never: rule } })
  const thing = make({ rows: [Row] }, { rows: Array.from({ length: 50 }, (_, n) => ({ n })) })
  const form = draft(thing)
  form.values.rows.push({ n: 50 })
  rule.mockClear()
  form.values.rows[7].n = '70'
  thing.rows[8].n = 80
  expect(
    thing.rows.filter((row) => rule.mock.calls.some(([asked]) => asked === row)).map(({ n }) => n),
  ).toEqual([7, 80])
  expect(form.values.rows[8].n).toBe(80)
})

describe('a field that is required but may be empty', () => {
  const fields = {
    id: { type: Number, key: true },
    body: { type: String, required: true, allowEmpty: true },
    note: { type: String, required: true, nullable: true },
    due: { type: Date, required: true, nullable: true },
    place: { type: { city: { type: String, required: true } }, required: true, nullable: true },
  }
  const Ticket = SmartModel.create('Ticket', fields)
  const Board = SmartModel.create('Board', { tickets: [Ticket], pinned: Ticket })
  const empty = { body: '', note: null, due: null, place: null }
  const filled = { id: 1, body: 'a', note: 'b', due: new Date(0), place: null }

  test.each([Ticket, partial(Ticket)])('is emptied by clearing its control', async (Model) => {
    const form = draft(new Model(filled))
    Object.assign(form.values, { body: '', note: '', due: '' })
    expect((await form.commit()).toJSON()).toEqual({ id: 1, ...empty })
    expect(form.dirty).toBe(false)
  })

  test('is empty in a new model or row where nobody has typed in it', async () => {
    expect((await draft(Ticket).commit()).toJSON()).toEqual(empty)
    expect((await draft(partial(Ticket)).commit()).toJSON()).toEqual({})
    const form = draft(new Board())
    form.set('tickets.0.note', 'b')
    expect((await form.commit()).toJSON()).toEqual({ tickets: [{ ...empty, note: 'b' }] })
  })

  test('keeps its default, and is still required where its type has no such empty value', () => {
    const Model = SmartModel.create('Model', {
      size: { type: Number, required: true, nullable: true, default: 1 },
      count: { type: Number, required: true, allowEmpty: true },
    })
    expect(draft(Model).errors).toEqual({ count: 'Count is required' })
    expect(draft(Model).values.size).toBe(1)
  })

  test('is not emptied in an entity that is only named by its key', async () => {
    const scope = createScope([Ticket])
    const ticket = scope.hydrate(Ticket, filled)
    const form = draft(scope.hydrate(Board, {}))
    form.set('pinned', { id: 1 })
    expect((await form.commit()).pinned).toBe(ticket)
    expect(ticket.$get()).toEqual(filled)
  })
})
