// Nobody's edit is lost between a draft and its model.
import SmartModel, { draft, mapOf, memoryStore, repository, variant } from 'smart-model-runtime'
import { describe, expect, test, vi } from 'vitest'
import { codeOf, createPost, make } from '../support/helpers.js'

const Row = SmartModel.create('Row', { id: { type: Number, key: true }, text: String, n: Number })
const toJSON = (value) => JSON.parse(JSON.stringify(value))
const idsOf = (rows) => rows.map(({ id }) => id)
const textsOf = (rows) => rows.map(({ text }) => text)

describe('a value that both have changed', () => {
  function setUp() {
    const post = createPost()
    const form = draft(post)
    form.values.title = 'Mine'
    post.$patch({ title: 'Theirs', views: 9 })
    return { post, form }
  }

  test('stays mine and is listed, and the rest is merged', async () => {
    const { post, form } = setUp()
    expect(form.values).toMatchObject({ title: 'Mine', views: 9 })
    expect(form.conflicts).toEqual([{ path: ['title'], mine: 'Mine', theirs: 'Theirs' }])
    form.values.title = 'Mine again'
    post.title = 'Theirs again'
    expect(form.conflicts).toEqual([
      { path: ['title'], mine: 'Mine again', theirs: 'Theirs again' },
    ])
    await form.commit()
    expect([post.title, form.conflicts]).toEqual(['Mine again', []])
  })

  test.each([
    ['mine', 'Mine', true],
    ['theirs', 'Theirs', false],
  ])('is settled for %s', (side, title, dirty) => {
    const { post, form } = setUp()
    const listener = vi.fn()
    form.subscribe(listener)
    form.resolve(['title'], side)
    expect(listener).toHaveBeenCalledOnce()
    post.views++
    expect([form.values.title, form.dirty, form.conflicts, post.title]).toEqual([
      title,
      dirty,
      [],
      'Theirs',
    ])
  })

  test('is no conflict where both say the same, or after a reset', () => {
    const { post, form } = setUp()
    form.values.views = '12'
    post.views = 12
    expect(form.conflicts.map(({ path }) => path)).toEqual([['title']])
    form.reset()
    expect([form.conflicts, form.values.title]).toEqual([[], 'Theirs'])
  })

  test('resolve needs a conflict and a side', () => {
    const { resolve } = setUp().form
    const calls = [
      [['views'], 'mine'],
      ['title', 'mine'],
      [['title'], 'both'],
    ]
    expect(calls.map((call) => codeOf(() => resolve(...call)))).toEqual(Array(3).fill('usage'))
  })

  test('is found by a commit in the batch that changed the model', async () => {
    const post = createPost()
    const form = draft(post)
    form.values.comments.unshift({ text: 'mine' })
    await SmartModel.batch(() => {
      post.comments.push({ text: 'theirs' })
      void form.commit()
    })
    post.comments.push({ text: 'later' })
    expect([textsOf(post.comments), textsOf(form.values.comments)]).toEqual(
      Array(2).fill(['mine', 'one', 'two', 'theirs', 'later']),
    )
  })
})

test('a row that a draft adds joins those that a refetch adds and removes', async () => {
  const Order = SmartModel.create('Order', { id: { type: Number, key: true }, rows: [Row] })
  const store = memoryStore()
  const [mine, theirs] = [repository(Order, store), repository(Order, store)]
  const order = await mine.save(new Order({ id: 1, rows: [{ id: 1 }, { id: 2 }] }))
  const form = draft(order)
  form.values.rows.push({ id: '10' })

  const other = await theirs.load(1)
  other.rows.splice(1, 1, { id: 3 })
  await theirs.save(other)
  await mine.load(1)
  await mine.save(await form.commit())
  expect(idsOf((await repository(Order, store).load(1)).rows).sort()).toEqual([1, 10, 3])
})

describe.each([
  ['with keys', Row],
  ['without keys', { id: Number, text: String, n: Number }],
])('an edited row %s', (_, type) => {
  function setUp(edited = 0) {
    const thing = make({ rows: [type] }, { rows: [{ id: 1 }, { id: 2 }, { id: 3 }] })
    const form = draft(thing)
    form.values.rows[edited].text = 'mine'
    return { thing, form, rows: thing.rows }
  }

  test.each(
    [0, 1].flatMap((edited) => [
      [edited, 0, 1],
      [edited, 1, 0],
    ]),
  )('at %i outlasts a swap of %i and %i', async (edited, a, b) => {
    const { thing, form, rows } = setUp(edited)
    const row = rows[edited]
    ;[rows[a], rows[b]] = [rows[b], rows[a]]
    expect([form.dirty, form.conflicts, form.touched]).toEqual([
      true,
      [],
      { [`rows.${1 - edited}.text`]: true },
    ])
    await form.commit()
    expect([idsOf(thing.rows), row.text, textsOf(thing.rows).filter(Boolean)]).toEqual([
      [2, 1, 3],
      'mine',
      ['mine'],
    ])
  })

  test('keeps its edit while it is away', async () => {
    const { form, rows } = setUp()
    const row = rows.shift()
    expect([form.conflicts.length, form.values.rows[0].text]).toEqual([1, 'mine'])
    row.n = 5
    rows.push(row)
    expect(form.conflicts).toEqual([])
    expect(toJSON((await form.commit()).rows)).toEqual([
      { id: 2 },
      { id: 3 },
      { id: 1, text: 'mine', n: 5 },
    ])
  })

  test.each([
    ['mine', [1, 2, 3]],
    ['theirs', [2, 3]],
  ])('that the model has removed is settled for %s', async (side, ids) => {
    const { form, rows } = setUp()
    rows.shift()
    form.resolve(form.conflicts[0].path, side)
    expect([form.conflicts, idsOf((await form.commit()).rows)]).toEqual([[], ids])
  })

  test('takes its conflict and its errors along', () => {
    const { form, rows } = setUp()
    form.setErrors({ 'rows[0][n]': 'Too many' })
    rows[0].text = 'theirs'
    rows.unshift({ id: 4 })
    form.values.rows = [{ id: 5 }, ...form.values.rows]
    expect(form.conflicts).toEqual([{ path: ['rows', 2, 'text'], mine: 'mine', theirs: 'theirs' }])
    expect(form.touched).toEqual({ 'rows.2.text': true, rows: true })
    form.setErrors({ 'rows.2.n': 'Too many' })
    rows.unshift({ id: 6 })
    expect(form.errors).toEqual({ 'rows.3.n': 'Too many' })
  })

  test('that I removed and they edited is a conflict', () => {
    const { form, rows } = setUp()
    form.values.rows.pop()
    rows[2].text = 'theirs'
    expect(form.conflicts.map(({ path }) => path)).toEqual([['rows']])
    form.resolve(['rows'], 'theirs')
    expect(textsOf(form.values.rows)).toEqual(['mine', undefined, 'theirs'])
  })
})

test('a row that I moved to another list goes on following the model', async () => {
  const board = make({ todo: [Row], done: [Row] }, { todo: [{ id: 1 }, { id: 2 }], done: [] })
  const [form, [row]] = [draft(board), board.todo]
  form.values.done.push(form.values.todo.shift())
  board.todo.push({ id: 3 })
  row.text = 'theirs'
  expect([form.values.done[0].text, form.conflicts]).toEqual(['theirs', []])
  await form.commit()
  expect([board.done[0] === row, idsOf(board.todo)]).toEqual([true, [2, 3]])
})

test('lists of primitives and maps are merged piece by piece', async () => {
  const thing = make(
    { hours: [Number], texts: mapOf(String) },
    { hours: [8, 8, 8, 8, 8], texts: { a: 'a', b: 'b' } },
  )
  const form = draft(thing)
  form.values.hours[1] = '4'
  delete form.values.texts.a
  thing.hours[4] = 6
  thing.hours.unshift(1)
  thing.texts = { a: 'a', c: 'c' }
  expect(form.touched).toEqual({ 'hours.2': true, 'texts.a': true })
  expect((await form.commit()).$get()).toEqual({ hours: [1, 8, 4, 8, 8, 6], texts: { c: 'c' } })
})

describe('an edit never lands on', () => {
  const pay = variant('kind', { card: { number: String }, bank: { number: String } })

  test.each([
    ['mine', { kind: 'card', number: '5555' }],
    ['theirs', { kind: 'bank', number: 'DE' }],
  ])('another member of a variant (%s)', async (side, expected) => {
    const thing = make({ pay }, { pay: { kind: 'card', number: '4111' } })
    const form = draft(thing)
    form.values.pay.number = '5555'
    thing.pay = { kind: 'bank', number: 'DE' }
    expect(form.conflicts).toEqual([
      {
        path: ['pay'],
        mine: { kind: 'card', number: '5555' },
        theirs: { kind: 'bank', number: 'DE' },
      },
    ])
    form.resolve(['pay'], side)
    expect(toJSON((await form.commit()).pay)).toEqual(expected)
  })

  test('the member that I have chosen instead', async () => {
    const thing = make({ all: [pay] }, { all: [{ kind: 'card' }] })
    const form = draft(thing)
    form.values.all[0].kind = 'bank'
    thing.all[0].number = '4111'
    expect(form.conflicts.map(({ path }) => path)).toEqual([['all', 0]])
    expect(toJSON((await form.commit()).all)).toEqual([{ kind: 'bank' }])
  })

  test.each([
    [undefined, 2],
    ['mine', 1],
  ])('another entity (%s)', async (side, id) => {
    const thing = make({ chosen: Row }, { chosen: { id: 1 } })
    const [form, { chosen }] = [draft(thing), thing]
    form.values.chosen.text = 'mine'
    thing.chosen = { id: 2 }
    expect(form.conflicts.map(({ path }) => path)).toEqual([['chosen']])
    if (side) form.resolve(['chosen'], side)
    await form.commit()
    expect([chosen.text, thing.chosen.id, form.values.chosen.id]).toEqual(['mine', id, id])
  })
})

test('an unset object that both fill keeps what each wrote, and not my defaults', async () => {
  const thing = make({ address: { type: { street: String, country: { default: 'US' } } } })
  const form = draft(thing)
  form.values.address.street = 'High'
  thing.address = { country: 'FR' }
  expect(form.conflicts).toEqual([])
  expect(toJSON(await form.commit())).toEqual({ address: { street: 'High', country: 'FR' } })
})

describe('a change that breaks a rule together with mine', () => {
  test('is held back and listed', async () => {
    const trip = make(
      { from: Number, to: Number, note: String },
      { from: 1, to: 9 },
      { rule: { backwards: ({ from, to }) => from > to } },
    )
    const form = draft(trip)
    form.values.from = '5'
    trip.to = 7
    expect([form.values.to, form.conflicts]).toEqual([7, []])
    trip.$patch({ to: 3, note: 'theirs' })
    expect([form.values, form.errors]).toEqual([{ from: '5', to: 7, note: 'theirs' }, {}])
    expect(form.conflicts).toEqual([{ path: ['to'], mine: 7, theirs: 3 }])
    expect((await form.commit()).$get()).toEqual({ from: 5, to: 7, note: 'theirs' })
  })

  test('takes the place of my rows, where the list cannot have both', () => {
    const thing = make({ tags: { type: [String], max: 2 } }, { tags: ['a'] })
    const form = draft(thing)
    form.values.tags.unshift('mine')
    thing.tags.push('theirs')
    expect([form.values.tags, form.valid]).toEqual([['mine', 'a'], true])
    form.resolve(['tags'], 'theirs')
    expect([form.values.tags, Object.keys(form.errors)]).toEqual([['a', 'theirs'], []])
  })
})

test('a conflict that arises while a commit waits outlasts that commit', async () => {
  const checks = { slow: { fails: async () => false } }
  const thing = make(
    { a: String, b: String, c: String, rows: [Row] },
    { rows: [{ id: 1 }] },
    { checks },
  )
  const form = draft(thing)
  Object.assign(form.values, { a: 'mine', b: 'mine', c: 'mine' })
  form.values.rows[0].text = 'mine'
  thing.a = 'seen'
  const committing = form.commit()
  thing.$patch({ b: 'unseen', c: 'unseen', rows: [] })
  await committing
  expect([thing.b, form.conflicts.map(({ path }) => path.join('.'))]).toEqual([
    'mine',
    ['b', 'c', 'rows.0'],
  ])

  form.resolve(['b'], 'theirs')
  form.resolve(['c'], 'mine')
  form.resolve(['rows', 0], 'theirs')
  expect(form.conflicts).toEqual([])
  expect((await form.commit()).$get()).toEqual({ a: 'mine', b: 'unseen', c: 'mine', rows: [] })
})

test("a draft keeps up with the model's listeners, and with a batch that is rolled back", () => {
  const thing = make({ rows: [Row] }, { rows: [{ id: 1 }] })
  thing.$subscribe(() => {
    const last = thing.rows.at(-1)
    if (last.id === 2) thing.rows.push({ id: 3 })
    else last.n ??= 0
  })
  const form = draft(thing)
  form.values.rows[0].text = 'mine'
  thing.rows.push({ id: 2 })
  const fail = () =>
    SmartModel.batch(() => {
      void form.commit()
      form.values.rows.reverse()
      throw new Error('Stop')
    })
  expect(fail).toThrow('Stop')
  thing.rows[1].n = 1
  expect([toJSON(form.values.rows), form.dirty]).toEqual([
    [
      { id: 1, text: 'mine' },
      { id: 2, n: 1 },
      { id: 3, n: 0 },
    ],
    true,
  ])
})

test('two conflicts in one list are settled one by one, and its other rows go on following', () => {
  const thing = make({ rows: [Row] }, { rows: [{ id: 1 }, { id: 2 }, { id: 3 }] })
  const form = draft(thing)
  form.values.rows[0].text = form.values.rows[1].text = 'mine'
  thing.rows.splice(0, 2)
  thing.rows[0].text = 'theirs'
  form.resolve(['rows', 0], 'theirs')
  expect([textsOf(form.values.rows), form.conflicts]).toEqual([
    ['mine', 'theirs'],
    [{ path: ['rows', 0], mine: { id: 2, text: 'mine' }, theirs: undefined }],
  ])
})

test('an object that I cleared and they edited is a conflict, and null stays null', async () => {
  const thing = make({ chosen: Row, other: [Row, null] }, { chosen: { id: 1 }, other: null })
  const form = draft(thing)
  form.values.chosen = null
  thing.chosen.text = 'theirs'
  expect(form.conflicts).toEqual([
    { path: ['chosen'], mine: null, theirs: { id: 1, text: 'theirs' } },
  ])
  thing.other = { id: 2 }
  expect(toJSON(await form.commit())).toEqual({ chosen: null, other: { id: 2 } })
})

test('untyped rows and lists of lists are moved with their edits', async () => {
  const thing = make(
    { data: Array, grid: [[Number]] },
    { data: [{ a: 1 }, { a: 2 }], grid: [[1], [2]] },
  )
  const form = draft(thing)
  form.values.data[0].a = form.values.grid[0][0] = '5'
  for (const list of [form.values.data, form.values.grid]) list.reverse()
  thing.data[0].b = 1
  thing.grid[1].push(3)
  expect((await form.commit()).$get()).toEqual({
    data: [{ a: 2 }, { a: '5', b: 1 }],
    grid: [[2, 3], [5]],
  })
})

test("a row's error from a server goes when its own value changes, and not when another row comes", () => {
  const form = draft(
    make({ tags: [String], rows: [Row] }, { tags: ['a', 'b'], rows: [{ id: 1 }, { id: 2 }] }),
  )
  form.setErrors({ 'tags.0': 'Banned', 'tags.1': 'Taken', 'rows.0.n': 'Too many' })
  form.values.tags[0] = 'c'
  form.values.tags.unshift('d')
  form.values.rows.reverse()
  expect(form.errors).toEqual({ 'tags.2': 'Taken', 'rows.1.n': 'Too many' })
})

test("a conflicting edit that is taken back leaves the model's change at the commit", async () => {
  const post = createPost()
  const { title } = post
  const form = draft(post)
  Object.assign(form.values, { title: 'Mine', views: 7 })
  post.$patch({ title: 'Theirs', views: 9 })
  form.values.title = title
  await form.commit()
  expect([post.title, post.views, form.conflicts]).toEqual(['Theirs', 7, []])
})

test('a row that is added after a conflict at its list outlasts their side of it', () => {
  const List = SmartModel.create('List', { rows: [{ text: String }] })
  const list = new List({ rows: [{ text: 'a' }, { text: 'b' }] })
  const form = draft(list)
  form.values.rows.pop()
  list.rows[1].text = 'theirs'
  form.values.rows.push({ text: 'new' })
  form.resolve(['rows'], 'theirs')
  expect([textsOf(form.values.rows), form.conflicts]).toEqual([['a', 'new', 'theirs'], []])
})

describe('an instance that a model holds twice', () => {
  const Size = SmartModel.create('Size', { w: Number, h: Number })
  const Part = SmartModel.create('Part', { a: String, b: String, tags: [String], size: Size })
  const Pair = SmartModel.create('Pair', { x: Part, y: Part })
  const start = { a: 'old', tags: ['old'], size: { w: 1, h: 1 } }
  function setUp(edit) {
    const part = new Part(start)
    const form = draft(new Pair({ x: part, y: part }))
    edit(form.values.x, form.values.y)
    return { part, form }
  }

  test.each([
    ['a', (x, y) => ((x.a = 'one'), (y.a = 'two'))],
    ['tags', (x, y) => (x.tags.push('one'), y.tags.push('two'))],
    ['size.w', (x, y) => ((x.size.w = 2), (y.size.w = 3))],
    ['size', (x, y) => ((x.size.w = 2), (y.size = undefined))],
  ])('is not committed with two different edits of %s', async (path, edit) => {
    const { part, form } = setUp(edit)
    expect([await form.commit(), toJSON(part)]).toEqual([undefined, start])
    expect(form.errors).toEqual({ [`y.${path}`]: expect.stringContaining('edited differently') })
  })

  test('takes edits that agree, or are to different values', async () => {
    const { part, form } = setUp((x, y) => {
      x.a = y.a = y.b = 'new'
      x.size.w = y.size.h = 2
      for (const { tags } of [x, y]) tags.push('new')
    })
    await form.commit()
    expect(toJSON(part)).toEqual({ a: 'new', b: 'new', tags: ['old', 'new'], size: { w: 2, h: 2 } })
  })
})
