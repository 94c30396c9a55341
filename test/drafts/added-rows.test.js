// Rows and objects that the user adds, moves or puts in from elsewhere.
import SmartModel, { createScope, draft, Int, setOf, variant } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { codeOf, make } from '../support/helpers.js'

const toJSON = (value) => JSON.parse(JSON.stringify(value))

const Line = SmartModel.create('Line', {
  id: { type: Int, key: true },
  qty: { type: Int, min: 1, default: 1 },
  cents: { type: Number, transform: (price) => price * 100 },
})
const createOrder = () =>
  make({ lines: [Line], words: [String] }, { lines: [1, 2, 3].map((id) => ({ id })) })

describe('move and keyOf', () => {
  test('a row moves with its edits, its errors and its key', async () => {
    const order = createOrder()
    const [form, [first]] = [draft(order), order.lines]
    const { lines } = form.values
    lines.push({})
    form.field('lines.0.qty').onChange('0')
    form.field('lines.0.qty').onBlur()
    form.setErrors({ 'lines.0.cents': 'Too low' })
    const [a, b, c, d] = lines.map(form.keyOf)
    expect(new Set([a, b, c, d]).size).toBe(4)

    form.move('lines', 0, 3)
    expect([form.field('lines.3.qty').error, form.errors['lines.3.cents']]).toEqual([
      'Qty must be at least 1',
      'Too low',
    ])
    expect(Object.keys(form.touched)).toEqual(['lines', 'lines.3.qty'])
    lines[3].qty = 2
    await form.commit()
    expect([lines.map(form.keyOf), order.lines[3] === first]).toEqual([[b, c, d, a], true])
  })

  test('equal texts move with their own errors', () => {
    const form = draft(make({ words: [String] }, { words: ['a', 'b', 'a', 'a'] }))
    form.setErrors({ 'words.0': 'first', 'words.1': 'second', 'words.2': 'third' })
    form.move('words', 0, 3)
    expect(form.errors).toEqual({ 'words.3': 'first', 'words.0': 'second', 'words.1': 'third' })
    form.move('words', 3, 1)
    expect(form.errors).toEqual({ 'words.1': 'first', 'words.0': 'second', 'words.2': 'third' })
  })

  test('a key lasts through filters, spreads, refetches and resets', async () => {
    const order = createOrder()
    const { values, keyOf, reset, commit } = draft(order)
    const [a, b, c] = values.lines.map(keyOf)
    values.lines = values.lines.map((line) => ({ ...line, qty: 2 })).reverse()
    expect(values.lines.map(keyOf)).toEqual([c, b, a])
    reset()
    order.lines = [{ id: 3 }, { id: 1 }, { id: 2 }]
    values.lines = values.lines.filter(({ id }) => id !== 1)
    expect(values.lines.map(keyOf)).toEqual([c, b])

    values.lines.push(values.lines[0], new Line({ id: 5 }))
    values.lines[2].id = 4
    const keys = values.lines.map(keyOf)
    await commit()
    expect([new Set(keys).size, values.lines.map(keyOf)]).toEqual([4, keys])
  })

  test('what is no row is refused', () => {
    const { move, keyOf, values } = draft(createOrder())
    expect(() => move('lines', 0, 3)).toThrow('cannot move a row of lines: it has no row 3')
    expect(() => move('lines.0', 0, 0)).toThrow('it is not a list')
    expect([codeOf(() => keyOf('a')), values.lines.length]).toEqual(['usage', 3])
  })

  test('sorting is one edit of the list', async () => {
    const lines = Array.from({ length: 4000 }, (_, id) => ({ id }))
    const form = draft(make({ lines: [Line] }, { lines }))
    form.values.lines.sort((a, b) => b.id - a.id)
    expect([form.touched, (await form.commit()).lines[0].id]).toEqual([{ lines: true }, 3999])
  })
})

describe('a row that is moved or copied is not transformed again', () => {
  const createBoard = () =>
    make({ groups: [{ lines: [Line] }] }, { groups: [{ lines: [{ cents: 1 }] }] })

  test('in a group that was just pushed', async () => {
    const board = createBoard()
    const [form, [line]] = [draft(board), board.groups[0].lines]
    const { groups } = form.values
    groups.push({})
    groups[1].lines.push(groups[0].lines.pop())
    groups[1].lines[0].qty = '0'
    expect(form.errors).toEqual({ 'groups.1.lines.0.qty': 'Qty must be at least 1' })
    groups[1].lines[0].qty = '2'
    await form.commit()
    expect([board.groups[1].lines[0] === line, toJSON(line)]).toEqual([
      true,
      { qty: 2, cents: 100 },
    ])
  })

  test.each([0, 1])('when row %i of two copies is edited', async (index) => {
    const form = draft(createBoard())
    const { lines } = form.values.groups[0]
    lines.push(lines[0])
    lines[index].qty = '2'
    expect(toJSON((await form.commit()).groups[0].lines)).toEqual(
      [0, 1].map((row) => ({ qty: row === index ? 2 : 1, cents: 100 })),
    )
  })
})

describe('a new row', () => {
  let serial = 0
  const Row = SmartModel.create('Row', {
    serial: { type: Int, default: () => ++serial },
    plan: { type: String, default: 'free', transform: (plan) => `${plan}!` },
    size: { type: { w: { type: Int, default: 2 } }, default: {} },
    colours: { type: setOf(String), default: () => new Set(['red']) },
    tags: [String],
  })
  const Sheet = SmartModel.create('Sheet', { rows: [Row] })

  test.each([
    ['a model', new Sheet()],
    ['a class', Sheet],
  ])('of %s shows the defaults that are saved', async (_, subject) => {
    const form = draft(subject)
    form.values.rows.push({})
    const shown = { serial, plan: 'free', size: { w: 2 }, colours: ['red'] }
    expect([form.values.rows, form.touched]).toEqual([[{ ...shown, tags: [] }], { rows: true }])
    expect(toJSON(await form.commit())).toEqual({ rows: [{ ...shown, plan: 'free!' }] })
  })

  test("of a variant shows its member's defaults once that is chosen", () => {
    const pay = variant('kind', { card: { months: { default: 3 } }, cash: {} })
    const { values } = draft(make({ pays: [pay] }, {}))
    values.pays.push({})
    values.pays[0].kind = 'card'
    expect(values.pays).toEqual([{ kind: 'card', months: 3 }])
  })

  test('whose default throws has an error', () => {
    const form = draft(make({ rows: [{ n: { default: () => JSON.parse('') } }] }, {}))
    form.values.rows.push({})
    expect(Object.keys(form.errors)).toEqual(['rows.0.n'])
  })
})

describe('a model instance in the values', () => {
  test.each([
    ['set', (form, text) => form.set('lines.3.qty', text)],
    ['assignment', (form, text) => (form.values.lines[3].qty = text)],
  ])('takes good text by %s at once, and bad text is an error of the draft', async (_, type) => {
    const [form, line] = [draft(createOrder()), new Line()]
    form.values.lines.push(line)
    type(form, '2.')
    expect([line.qty, form.field('lines.3.qty').value, form.errors]).toEqual([2, '2.', {}])
    type(form, 'x')
    form.move('lines', 3, 0)
    expect([line.qty, form.field('lines.0.qty').value, await form.commit()]).toEqual([
      2,
      'x',
      undefined,
    ])
    expect([Object.keys(form.errors), form.touched['lines.0.qty']]).toEqual([['lines.0.qty'], true])

    line.qty = 5
    expect([form.field('lines.0.qty').value, form.errors]).toEqual([5, {}])
    expect([form.values.lines[0] === line, (await form.commit()).lines[0] === line]).toEqual([
      true,
      true,
    ])
    expect(codeOf(() => (line.qty = 'x'))).toBe('type')
  })

  test('that others hold too, or that is no row, still refuses their bad writes', () => {
    const [shared, single] = [createOrder().lines, new Line()]
    const form = draft(make({ lines: [Line], one: Line }, {}))
    Object.assign(form.values, { lines: [shared[0]], one: single })
    expect([shared[0], single].map((line) => codeOf(() => (line.qty = 'x')))).toEqual([
      'type',
      'type',
    ])
  })

  test('is weighed by the rules, its own and those around it', () => {
    const Span = SmartModel.create(
      'Span',
      { from: Int, to: Int },
      { rule: { order: ({ from, to }) => from > to } },
    )
    const rule = { long: ({ span }) => span?.to > 50 }
    const [form, span] = [draft(make({ span: Span }, {}, { rule })), new Span({ from: 1, to: 2 })]
    form.set('span', span)
    form.set('span.from', '5')
    expect(Object.keys(form.errors)).toEqual(['span.from'])
    form.set('span.to', '9')
    expect([span.$get(), form.errors]).toEqual([{ from: 5, to: 9 }, {}])
    span.to = 99
    expect(Object.keys(form.errors)).toEqual([''])
  })
})

describe('a commit writes no field that nobody edited', () => {
  const User = SmartModel.create('User', {
    id: { type: Int, key: true },
    name: String,
    bio: String,
    role: { type: String, default: 'guest' },
  })
  const Task = SmartModel.create('Task', {
    id: { type: Int, key: true },
    owner: User,
    team: [User],
  })
  const ada = { id: 7, name: 'Ada', bio: 'old', role: 'admin' }

  test.each([undefined, 'mine'])(
    'of an entity that was replaced, resolved for %s',
    async (side) => {
      const task = new Task({ owner: ada })
      const [form, { owner }] = [draft(task), task]
      form.values.owner.name = 'Mine'
      task.owner = { id: 8 }
      if (side) form.resolve(['owner'], side)
      owner.bio = 'new'
      expect(form.values.owner.bio).toBe('new')
      await form.commit()
      expect([owner.name, owner.bio, task.owner.id]).toEqual(['Mine', 'new', side ? 7 : 8])
    },
  )

  test('of a row that was removed', async () => {
    const task = new Task({ team: [ada] })
    const form = draft(task)
    form.values.team[0].name = 'Mine'
    SmartModel.batch(() => (task.team.pop().bio = 'new'))
    expect((await form.commit()).team[0]).toMatchObject({ name: 'Mine', bio: 'new' })
  })

  test.each([
    ['an unset field', {}, (values, user) => (values.owner = user.$get())],
    ['a field', { owner: { id: 8 } }, (values, user) => (values.owner = user.$get())],
    ['a list', {}, (values, user) => values.team.push(user.$get())],
    ['a list, by its key alone', {}, (values) => values.team.push({ id: '7' })],
    [
      'a row whose key is typed later',
      {},
      ({ team }) => {
        team.push({})
        team[0].id = '7'
      },
    ],
  ])('of a copy of an entity in %s', async (_, start, put) => {
    const scope = createScope([User, Task])
    const [user, task] = [scope.hydrate(User, ada), scope.hydrate(Task, { id: 1, ...start })]
    const form = draft(task)
    put(form.values, user)
    scope.hydrate(User, { id: 7, bio: 'new' })
    await form.commit()
    expect([(task.team?.[0] ?? task.owner) === user, user.$get()]).toEqual([
      true,
      { ...ada, bio: 'new' },
    ])
  })
})
