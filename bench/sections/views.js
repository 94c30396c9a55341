import assert from 'node:assert/strict'
import { beside } from '../harness/pairs.js'

const ROWS = 5000

/** Sorts a table by a computed, as a render does after an edit or, with `isFirst`, when it mounts. */
async function sortTable({ cache, isFirst, throughView }) {
  const { default: SmartModel, Int } = await import('smart-model-runtime')
  const { useView } = await import('smart-model-runtime/react')
  const { createElement } = await import('react')
  const { renderToString } = await import('react-dom/server')

  const Line = SmartModel.create('Line', { quantity: Int, price: Number })
  const Invoice = SmartModel.create(
    'Invoice',
    {
      id: { type: Int, key: true },
      lines: [Line],
      total: ({ lines }) => lines.reduce((sum, line) => sum + line.quantity * line.price, 0),
    },
    { cache },
  )
  const Table = SmartModel.create('Table', { rows: [Invoice] })
  const line = (n) => ({ quantity: 1 + (n % 7), price: (n * 7919) % 1009 })
  const rows = Array.from({ length: ROWS }, (_, id) => ({ id, lines: [line(id), line(id + 13)] }))

  let table, shown
  const Capture = () => void (shown = useView(table))
  function mount() {
    shown = table = new Table({ rows })
    if (throughView) renderToString(createElement(Capture))
  }
  mount()
  return {
    reset: isFirst ? mount : () => table.rows[7].lines[0].quantity++,
    run() {
      const sorted = [...shown.rows].sort((a, b) => a.total - b.total)
      assert.ok(sorted[0].total < sorted[ROWS - 1].total)
    },
  }
}

const row = (id, title, options, most) => ({
  id,
  title,
  ...beside({
    work: () => sortTable({ ...options, throughView: true }),
    yardstick: () => sortTable(options),
    most,
  }),
})

export default {
  order: 35,
  title: 'React views',
  intro:
    'Sorting 5,000 invoices by the total of their two lines through `useView`, beside the same sort of the models themselves.',
  rows: [
    row('view-cached', 'By a cached computed, after an edit', { cache: true }, 3),
    row('view-cached-first', 'The same in the first render', { cache: true, isFirst: true }, 3),
    row('view-uncached', 'By an uncached computed, after an edit', { cache: false }, 1.5),
    row(
      'view-uncached-first',
      'The same in the first render',
      { cache: false, isFirst: true },
      1.5,
    ),
  ],
}
