import { Window } from 'happy-dom'
import SmartModel, {
  Decimal,
  fromRow,
  mapOf,
  refTo,
  repository,
  restStore,
  setOf,
  toRow,
  webStore,
} from 'smart-model-runtime'
import { expect, test } from 'vitest'

const json = { number: true }
const [BIG, LONG] = ['9007199254740993', '0.12345678901234567891']
const Account = SmartModel.create('Account', { id: { type: BigInt, key: true, json } })
const Line = SmartModel.create('Line', {
  price: { type: Decimal, json: { name: 'unit_price', ...json } },
  code: Decimal,
})
const Invoice = SmartModel.create('Invoice', {
  id: { type: Number, key: true },
  count: { type: BigInt, json },
  total: { type: Decimal, json, nullable: true },
  rates: { type: [Decimal], json },
  byYear: { type: mapOf(Decimal), json },
  serials: { type: setOf(BigInt), json },
  either: { type: [BigInt, String], json },
  lines: { type: [Line], json },
  account: refTo(Account),
  plain: BigInt,
})

/** A server that has one text, and answers a write with no body. */
function connect(text, options, Model = Invoice) {
  const bodies = []
  const fetch = async (_, { body }) =>
    body ? (bodies.push(body), new Response(null, { status: 204 })) : new Response(text)
  return { invoices: repository(Model, restStore('/invoices', { fetch, ...options })), bodies }
}

test.each([
  [{ count: BigInt(BIG) }, `{"count":${BIG}}`],
  [{ count: -5n }, '{"count":-5}'],
  [{ total: LONG }, `{"total":${LONG}}`],
  [{ total: '19.90' }, '{"total":19.90}'],
  [{ total: '007.5' }, '{"total":7.5}'],
  [{ total: '0.0000001' }, '{"total":0.0000001}'],
  [{ total: null }, '{"total":null}'],
  [{ rates: ['1.5', LONG] }, `{"rates":[1.5,${LONG}]}`],
  [{ byYear: { 2020: LONG } }, `{"byYear":{"2020":${LONG}}}`],
  [{ serials: [1n, BigInt(BIG)] }, `{"serials":[1,${BIG}]}`],
  [{ either: 12n }, '{"either":12}'],
  [{ either: 'twelve' }, '{"either":"twelve"}'],
  [{ lines: [{ price: LONG, code: '1' }] }, `{"lines":[{"unit_price":${LONG},"code":"1"}]}`],
  [{ account: BigInt(BIG) }, `{"account":${BIG}}`],
  [{ plain: 5n }, '{"plain":"5"}'],
])('an edit is sent with every digit (%#)', async (edit, sent) => {
  const { invoices, bodies } = connect('{"id":1,"count":1,"total":1.5}', { method: 'PATCH' })
  const invoice = await invoices.save((await invoices.load(1)).$patch(edit))
  expect(invoices.isDirty(invoice)).toBe(false)
  await invoices.save(invoice)
  expect(bodies).toEqual([sent, '{}'])
})

test('a key and a wrapped record keep their digits, and JSON.stringify still writes text', async () => {
  const wrap = (data) => ({ data })
  const { invoices: accounts, bodies } = connect('', { wrap }, Account)
  const account = await accounts.save(new Account({ id: BigInt(BIG) }))
  await accounts.save(account)
  expect([...bodies, JSON.stringify(account)]).toEqual([
    `{"data":{"id":${BIG}}}`,
    `{"data":{"id":${BIG}}}`,
    `{"id":"${BIG}"}`,
  ])
})

test('webStore writes numbers, and a closing zero that it drops is no conflict', async () => {
  const { localStorage } = new Window()
  const open = () => repository(Invoice, webStore(localStorage, 'invoices'))
  const invoices = open()
  const invoice = await invoices.save(new Invoice({ id: 1, count: BigInt(BIG), total: '19.90' }))
  expect(localStorage.getItem('smart-model:invoices:1')).toContain(
    `{"id":1,"count":${BIG},"total":19.90}`,
  )
  await invoices.save(invoice.$patch({ total: LONG }), { onConflict: 'refuse' })
  expect((await open().load(1)).$get()).toEqual({ id: 1, count: BigInt(BIG), total: LONG })
})

test("a row's JSON cells hold numbers, in toRow and for a store of rows", async () => {
  const invoice = new Invoice({ id: 1, total: LONG, rates: [LONG], lines: [{ price: BIG }] })
  const cells = { total: LONG, rates: `[${LONG}]`, lines: `[{"unit_price":${BIG}}]` }
  expect(toRow(invoice)).toMatchObject(cells)
  expect(fromRow(Invoice, toRow(invoice)).rates[0]).toBe(LONG)

  const rows = []
  const store = {
    list() {},
    load() {},
    create: (row) => void rows.push(row),
    update() {},
    remove() {},
  }
  await repository(Invoice, { ...store, format: 'row' }).save(invoice)
  await repository(Invoice, store).save(invoice.$copy())
  expect(rows).toMatchObject([cells, { total: LONG, rates: [LONG] }])
})

test("nor is a server's closing zero, after a save that it answered with no body", async () => {
  const { invoices } = connect('{"id":1,"total":19.90}')
  const invoice = await invoices.save((await invoices.load(1)).$patch({ total: '19.90' }))
  invoice.total = '20'
  await invoices.load(1)
  expect([invoice.total, invoices.conflicts(invoice)]).toEqual(['20', []])
})
