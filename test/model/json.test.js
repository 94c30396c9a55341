import SmartModel, {
  constantCase,
  kebabCase,
  mapOf,
  pascalCase,
  snakeCase,
  variant,
} from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { codeOf, listen, make, refusal } from '../support/helpers.js'

describe('the JSON form', () => {
  const User = SmartModel.create(
    'User',
    {
      firstName: String,
      homeAddress: { type: { zipCode: Number } },
      byName: mapOf(Number),
      balance: {
        type: Number,
        default: 1,
        json: { name: 'cents', read: (cents) => cents / 100, write: (units) => units * 100 },
      },
      password: { type: String, json: { write: false } },
      isAdmin: { type: Boolean, default: false, json: { read: false } },
      selected: { type: Boolean, json: false },
    },
    { naming: snakeCase },
  )
  const json = {
    first_name: 'Ada',
    home_address: { zip_code: 1 },
    by_name: { someKey: 1 },
    cents: 250,
    is_admin: false,
  }

  test('is read and written by JSON names, through converters', () => {
    const user = User.$hydrate({ ...json, password: 'secret' })
    expect(user.$get()).toEqual({
      firstName: 'Ada',
      homeAddress: { zipCode: 1 },
      byName: { someKey: 1 },
      balance: 2.5,
      password: 'secret',
      isAdmin: false,
    })
    user.selected = true
    user.first_name = 'undeclared'
    expect(user.toJSON()).toStrictEqual(json)
    expect(User.$hydrate({ firstName: 'Ada' }).$get()).toMatchObject({
      firstName: 'Ada',
      balance: 1,
    })
    expect(User.$parse({ home_address: { zip_code: 'x' } }).issues[0].path).toEqual([
      'homeAddress',
      'zipCode',
    ])
  })

  test('read: false holds under both names, by every JSON route', () => {
    const attack = { is_admin: true, isAdmin: true, selected: true }
    const routes = [
      User.$hydrate(attack),
      User.$parse(attack).value,
      User['~standard'].validate(attack).value,
      new User().$patch(attack, { json: true }),
      new User().$put(attack, { json: true }),
    ]
    for (const user of routes) expect(user.$get()).toEqual({ balance: 1, isAdmin: false })
  })

  test('a put from JSON keeps what JSON does not carry', () => {
    const user = new User({ firstName: 'Ada', password: 'secret', isAdmin: true, selected: true })
    user.$put({ cents: 5 }, { json: true })
    expect(user.$get()).toEqual({
      balance: 0.05,
      password: 'secret',
      isAdmin: true,
      selected: true,
    })
  })

  test('one JSON name belongs to one field', () => {
    expect(
      refusal(() => make({ aB: String, a_b: String }, {}, { naming: snakeCase })).message,
    ).toContain('same JSON name')
    const Shifted = SmartModel.create('Shifted', {
      a: { json: { name: 'b' } },
      b: { json: { name: 'c' } },
    })
    expect(Shifted.$hydrate({ b: 1 }).$get()).toEqual({ a: 1 })
  })

  test.each([
    [snakeCase, ['user_id', 'html_body', '_id', 'line1', 'école_été']],
    [kebabCase, ['user-id', 'html-body', '_id', 'line1', 'école-été']],
    [pascalCase, ['UserId', 'HtmlBody', '_Id', 'Line1', 'ÉcoleÉté']],
    [constantCase, ['USER_ID', 'HTML_BODY', '_ID', 'LINE1', 'ÉCOLE_ÉTÉ']],
  ])('%o', (naming, names) =>
    expect(['userID', 'HTMLBody', '_id', 'line1', 'écoleÉté'].map(naming)).toEqual(names),
  )
})

describe('key', () => {
  const Card = SmartModel.create('Card', {
    id: { type: Number, key: true, readonly: true },
    title: String,
    tags: [String],
    owner: { type: { name: String } },
  })
  const Board = SmartModel.create('Board', { column: { type: { cards: [Card] } }, lead: Card })
  const card = (id, more) => ({
    id,
    title: `Card ${id}`,
    tags: ['a'],
    owner: { name: 'Ada' },
    ...more,
  })
  const data = (...cards) => ({ column: { cards }, lead: card(9) })

  test('a refetch keeps the instances, and only differences notify', () => {
    const board = new Board(data(card(1), card(2), card(3), card()))
    const [one, two, three] = board.column.cards
    const [heardByBoard, heardByOne, heardByTwo, { owner }] = [
      listen(board),
      listen(one),
      listen(two),
      two,
    ]
    board.$put(data(card(1), card(2), card(3), card()))
    expect(heardByBoard).toEqual([])

    board.$put(data(card(4), card(2, { owner: { name: 'Grace' } }), card(1), card(1)))
    const { cards } = board.column
    expect([
      cards.indexOf(two),
      cards.indexOf(one),
      cards.lastIndexOf(one),
      cards.indexOf(three),
    ]).toEqual([1, 2, 2, -1])
    expect([heardByOne, heardByTwo, heardByBoard.length]).toEqual([[], [['owner', owner]], 1])
    expect(two.owner).toBe(owner)
  })

  test('$patch merges into matched items, and another key is another thing', () => {
    const board = new Board(data(card(1)))
    const { lead } = board
    board.$patch({ column: { cards: [{ id: 1, title: 'New' }] }, lead: { id: 8 } })
    expect(board.column.cards[0].$get()).toEqual(card(1, { title: 'New' }))
    expect([lead.id, board.lead.$get()]).toEqual([9, { id: 8 }])
  })

  test('a bad item leaves every item as it was', () => {
    const board = new Board(data(card(1), card(2)))
    expect(
      refusal(() => board.$put(data(card(2, { title: 'New' }), card(1, { title: 1 }), undefined)))
        .path,
    ).toEqual(['column', 'cards', 1, 'title'])
    expect(board.$get()).toEqual(data(card(1), card(2)))
  })

  test('keys are compared as they would be stored, within one member of a variant', () => {
    const member = { at: { type: Date, key: true }, kind: String }
    const log = make(
      { rows: [variant('kind', { a: member, b: member })] },
      { rows: [{ at: '2024-01-01', kind: 'a' }] },
    )
    const [row] = log.rows
    log.$put({
      rows: [
        { at: new Date('2024-01-01'), kind: 'b' },
        { at: '2024-01-01T00:00Z', kind: 'a' },
      ],
    })
    expect(log.rows.indexOf(row)).toBe(1)
    expect(codeOf(() => make({ a: { key: true }, b: { key: true } }))).toBe('schema')
  })
})
