// @vitest-environment jsdom
import { lazy, memo, StrictMode, Suspense, useLayoutEffect } from 'react'
import { hydrateRoot } from 'react-dom/client'
import { renderToString } from 'react-dom/server'
import SmartModel, {
  createScope,
  Int,
  mapOf,
  memoryStore,
  refTo,
  repository,
  setOf,
} from 'smart-model-runtime'
import { useModel, useView } from 'smart-model-runtime/react'
import { expect, onTestFinished, test } from 'vitest'
import { createRootElement } from '../support/dom.js'
import { act, change, render, renders, useRenderLog } from '../support/react.js'

const User = SmartModel.create('User', { id: { type: Int, key: true }, name: String })
const Order = SmartModel.create(
  'Order',
  {
    id: { type: Int, key: true },
    note: String,
    buyer: refTo(User),
    lines: [{ qty: Int }],
    tags: setOf(String),
    stock: mapOf(Int),
    total: ({ lines }) => lines.reduce((sum, { qty }) => sum + qty, 0),
  },
  { cache: true },
)
const createOrder = () =>
  createScope([User, Order]).hydrate(Order, {
    id: 1,
    note: 'old',
    buyer: { id: 7, name: 'Ada' },
    lines: [{ qty: 1 }, { qty: 2 }],
    tags: ['a'],
    stock: { tea: 1 },
  })

const Shell = ({ order, Part }) => (
  <main>
    <h1>{useView(order).id}</h1>
    <Suspense>
      <Part order={order} />
    </Suspense>
  </main>
)

/** Hydrates the shell, writes, and only then lets the boundary's code arrive. */
async function hydrateAround(write, Part) {
  const container = createRootElement()
  container.innerHTML = renderToString(<Shell order={createOrder()} Part={Part} />)
  const paragraph = container.querySelector('p')
  const [order, errors] = [createOrder(), []]
  let arrive, root
  const code = new Promise((resolve) => (arrive = () => resolve({ default: Part })))
  const page = (
    <StrictMode>
      <Shell order={order} Part={lazy(() => code)} />
    </StrictMode>
  )
  const onRecoverableError = (error) => errors.push(error.message)
  await act(async () => (root = hydrateRoot(container, page, { onRecoverableError })))
  onTestFinished(() => act(() => root.unmount()))
  change(() => write(order))
  await act(async () => arrive())
  expect(errors).toEqual([])
  expect(container.querySelector('p')).toBe(paragraph)
  return { order, paragraph }
}

const Line = memo(({ line }) => <i>{line.qty}</i>)

function Details({ order }) {
  const { note, buyer, lines, tags, stock, total } = useView(order)
  return (
    <p>
      {[note, buyer.name, [...tags], Object.keys(stock), total].join(' ')}
      {lines.map((line, index) => (
        <Line key={index} line={line} />
      ))}
    </p>
  )
}

test.each([
  ['nothing', () => {}, 'old Ada a tea 312'],
  ['a field', (order) => (order.note = 'new'), 'new Ada a tea 312'],
  ['a row', ({ lines }) => (lines[1].qty = 5), 'old Ada a tea 615'],
  [
    'a list',
    ({ lines }) => (lines.shift().qty++, lines.push({ qty: 4 }, { qty: 1 })),
    'old Ada a tea 7241',
  ],
  ['a referenced entity', ({ buyer }) => (buyer.name = 'Grace'), 'old Grace a tea 312'],
  ['a set', ({ tags }) => tags.add('b'), 'old Ada a,b tea 312'],
  ['a map', (order) => (delete order.stock.tea, (order.stock.jam = 1)), 'old Ada a jam 312'],
])('a write to %s before a boundary hydrates is shown after it has', async (_, write, text) => {
  const { paragraph } = await hydrateAround(write, Details)
  expect(paragraph.textContent).toBe(text)
})

test('a selector gets the rendered values too', async () => {
  const Total = ({ order }) => <p>{useModel(order, ({ total }) => total)}</p>
  const { paragraph } = await hydrateAround(({ lines }) => lines.pop(), Total)
  expect(paragraph.textContent).toBe('1')
})

test('a selector gets the rows that were rendered', async () => {
  const Second = ({ order }) => (
    <p>{useModel(order, ({ lines }) => lines[1]?.qty ?? lines[0].qty)}</p>
  )
  const { paragraph } = await hydrateAround(({ lines }) => lines.shift(), Second)
  expect(paragraph.textContent).toBe('2')
})

test('an effect of the late component reads and writes the present model', async () => {
  function Note({ order }) {
    const view = useView(order)
    useLayoutEffect(() => void view.$patch({ note: view.note.replace('new', 'seen') }), [view])
    return <p>{view.note}</p>
  }
  const { order, paragraph } = await hydrateAround((order) => (order.note = 'new'), Note)
  expect([order.note, paragraph.textContent]).toEqual(['seen', 'seen'])
})

test('HTML that the browser renders later has the present values', async () => {
  const { order } = await hydrateAround((order) => (order.note = 'new'), Details)
  expect(renderToString(<Details order={order} />)).toContain('new Ada')
})

test('scope.get is followed', () => {
  const scope = createScope([User])
  const Name = () => <p>{useView(scope).get(User, 7)?.name}</p>
  const { container } = render(<Name />)
  change(() => scope.hydrate(User, { id: 7, name: 'Ada' }))
  expect(container.textContent).toBe('Ada')
  change(() => (scope.get(User, 7).name = 'Grace'))
  expect(container.textContent).toBe('Grace')
  change(() => scope.remove(scope.get(User, 7)))
  expect(container.textContent).toBe('')
})

test('saving another record renders none of 100 rows that ask isDirty', async () => {
  const users = repository(User, memoryStore())
  const [other, ...rows] = await Promise.all(
    Array.from({ length: 101 }, (_, id) => users.save(new User({ id, name: 'a' }))),
  )
  const Row = memo(function Row({ row }) {
    useRenderLog(row.id)
    return useView(users).isDirty(row) ? '*' : ''
  })
  const { container } = render(rows.map((row) => <Row key={row.id} row={row} />))
  renders.splice(0)
  await act(() => users.save(other.$patch({ name: 'b' })))
  expect(renders).toEqual([])
  change(() => (rows[0].name = 'b'))
  expect([renders.splice(0), container.textContent]).toEqual([[1], '*'])
  await act(() => users.save(rows[0]))
  expect([new Set(renders.splice(0)), container.textContent]).toEqual([new Set([1]), ''])
})
