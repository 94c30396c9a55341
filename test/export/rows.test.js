import SmartModel, {
  Bytes,
  DateOnly,
  Decimal,
  Email,
  fromRow,
  Int,
  mapOf,
  repository,
  toColumns,
  toRow,
} from 'smart-model-runtime'
import { expect, onTestFinished, test, vi } from 'vitest'
import { sqlStore } from '../../examples/sql/sql-store.js'
import { useDatabase } from '../support/database.js'
import { codeOf, refusal } from '../support/helpers.js'

const { db, createTable } = useDatabase()

const Order = SmartModel.create('Order', {
  id: { type: Int, key: true, db: { autoIncrement: true } },
  email: { type: Email, required: true, db: { name: 'e_mail', unique: true } },
  note: { type: String, default: "it's", transform: (note) => note + '!' },
  state: { oneOf: ['new', 'paid'], default: 'new', nullable: false },
  count: { type: Int, min: 0, max: 99 },
  total: Int,
  ratio: [Number, null],
  paid: Boolean,
  big: BigInt,
  price: Decimal,
  at: Date,
  day: DateOnly,
  link: URL,
  blob: Bytes,
  lines: [{ grid: [[[BigInt, null]]], at: Date, secret: { json: false }, local: { db: false } }],
  scores: mapOf(Number),
  anything: {},
  tags: {
    type: Set,
    db: { write: (tags) => [...tags].join(), read: (text) => new Set(text.split(',')) },
  },
  selected: { type: Boolean, default: false, db: false },
})

const data = {
  email: 'ada@example.com',
  note: `'); drop table orders; --`,
  count: 3,
  total: 2 ** 53 - 1,
  ratio: 0.1 + 0.2,
  paid: false,
  big: 2n ** 62n,
  price: '12345678901234567890.10',
  at: '2024-03-31T01:30:00.123Z',
  day: '2024-01-01',
  link: 'https://example.com/',
  blob: 'AP8=',
  lines: [{ grid: [[1n, null], []], at: '2024-01-01', secret: 'kept' }],
  scores: { a: 1 },
  anything: '123',
  tags: new Set(['a', 'b']),
}

test('toColumns', () => {
  expect(toColumns(Order)).toMatchObject({
    id: { type: 'int', primaryKey: true, autoIncrement: true },
    e_mail: { type: 'string', length: 254, notNull: true, unique: true },
    state: { type: 'text', notNull: true, defaultValue: 'new' },
    count: { type: 'int' },
    total: { type: 'bigint' },
    lines: { type: 'json' },
  })
  expect([toColumns(Order).note, toColumns(Order).selected]).toEqual([{ type: 'text' }, undefined])
  for (const schema of [{ a: Map }, { a: String, b: { db: { name: 'a' } } }])
    expect(codeOf(() => toColumns(SmartModel.create('Wrong', schema)))).toBe('schema')
})

test.each(['UTC', 'America/Los_Angeles', 'Asia/Tokyo'])(
  'every type comes back from a real table, in %s',
  async (zone) => {
    vi.stubEnv('TZ', zone)
    onTestFinished(() => vi.unstubAllEnvs())
    await createTable('orders', Order)
    const orders = repository(Order, sqlStore(db, 'orders'))
    const expected = new Order({ ...data, id: 1 }).$get()
    const saved = await orders.save(new Order(data))
    await orders.save(new Order({ email: 'nulls@example.com', note: null }))

    const [full, empty] = (await db.query('select * from orders order by id')).rows.map((row) =>
      fromRow(Order, row),
    )
    expect([full.$get(), saved.$get(), orders.isDirty(saved)]).toEqual([expected, expected, false])
    expect(empty.$get()).toMatchObject({
      id: 2,
      note: null,
      at: null,
      lines: null,
      state: 'new',
      selected: false,
    })
    expect(fromRow(Order, toRow(full)).$get()).toEqual(expected)
    expect(
      fromRow(Order, { ...toRow(full), day: new Date(2024, 0, 1), paid: 0, big: 5, total: '7' }),
    ).toMatchObject({ day: '2024-01-01', paid: false, big: 5n, total: 7 })
  },
)

test('a bad row names its field', () => {
  const row = { e_mail: 'ada@example.com' }
  for (const [column, cell] of [
    ['lines', '{not json'],
    ['count', 100],
    ['total', 2n ** 60n],
  ]) {
    expect(refusal(() => fromRow(Order, { ...row, [column]: cell })).path).toEqual([column])
  }
  expect(codeOf(() => fromRow(Order, undefined))).toBe('type')
})

test('a save touches nothing that a row does not carry both ways', async () => {
  const Account = SmartModel.create('Account', {
    id: { type: Number, key: true, db: { autoIncrement: true } },
    hash: { type: String, db: { read: false } },
    size: { type: Number, default: '' },
    codes: { type: [Number], json: { read: (text) => text.split(',').map(Number), write: String } },
    view: { type: { name: String, scroll: { type: Number, default: 0, db: false } } },
  })
  await createTable('accounts', Account)
  const open = () => repository(Account, sqlStore(db, 'accounts'))
  const saved = await open().save(new Account({ hash: 'H', codes: [1, 2], view: { scroll: 9 } }))

  const accounts = open()
  const loaded = await accounts.load(1)
  loaded.view.name = 'edited'
  await accounts.save(loaded)
  expect([saved.view.scroll, loaded.view.scroll, loaded.codes]).toEqual([9, 0, [1, 2]])
  expect((await db.query('select hash from accounts')).rows).toEqual([{ hash: 'H' }])
})
