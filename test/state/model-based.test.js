import fc from 'fast-check'
import jsonPatch from 'fast-json-patch'
import SmartModel, {
  applyPatch,
  createHistory,
  mapOf,
  onPatch,
  snapshot,
} from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'

const Row = SmartModel.create('Row', {
  n: { type: Number, required: true },
  tags: { type: [Number], required: true },
})
const Sheet = SmartModel.create('Sheet', {
  title: String,
  rows: { type: [Row], max: 6 },
  best: Row,
  cells: mapOf([Number]),
})
const start = () => ({ title: 'a', rows: [1, 2, 3].map((n) => ({ n, tags: [n] })), cells: {} })
const toJSON = (value) => JSON.parse(JSON.stringify(value))

/** Each edit runs on the model and on the plain oracle alike. `a` and `b` are small numbers. */
const at = ({ rows }, index) => rows[index % rows.length]
const edits = {
  title: (sheet, a) => (sheet.title = `t${a}`),
  untitle: (sheet) => delete sheet.title,
  number: (sheet, a, b) => at(sheet, a) && (at(sheet, a).n = b),
  tag: (sheet, a, b) => at(sheet, a)?.tags.splice(b, a % 2, b),
  push: (sheet, a) => sheet.rows.push({ n: a, tags: [] }),
  twice: (sheet, a, b) => at(sheet, a) && sheet.rows.splice(b, 0, at(sheet, a)),
  remove: (sheet, a, b) => sheet.rows.splice(a, b),
  move: (sheet, a, b) => sheet.rows.splice(b, 0, ...sheet.rows.splice(a, 1)),
  sort: (sheet) => sheet.rows.sort((x, y) => x.n - y.n),
  reverse: (sheet) => sheet.rows.reverse(),
  filter: (sheet, a) => (sheet.rows = sheet.rows.filter(({ n }) => n !== a)),
  share: (sheet, a) => (sheet.best = at(sheet, a)),
  best: (sheet, a) => sheet.best?.tags.push(a),
  cell: (sheet, a, b) => (sheet.cells[`~/${a % 2}`] = [b]),
  grow: (sheet, a, b) => sheet.cells[`~/${a % 2}`]?.unshift(b),
  clear: (sheet, a) => delete sheet.cells[`~/${a % 2}`],
  bad: (sheet) => sheet.rows.push({ n: 'x', tags: [] }),
}

const edit = fc.tuple(fc.constantFrom(...Object.keys(edits)), fc.nat(4), fc.nat(4))
const step = fc.oneof(
  { weight: 4, arbitrary: fc.array(edit, { minLength: 1, maxLength: 5 }) },
  fc.constantFrom('undo', 'redo'),
)

test('the model, a plain oracle, two replicas and the history agree', () => {
  const property = fc.property(fc.array(step, { maxLength: 15 }), (steps) => {
    const [sheet, replica] = [new Sheet(start()), new Sheet(start())]
    const history = createHistory(sheet)
    let [oracle, document, past, future] = [start(), start(), [], []]
    let wrong

    onPatch(sheet, (patches, inverse) => {
      const next = jsonPatch.applyPatch(toJSON(document), toJSON(patches), true).newDocument
      const back = jsonPatch.applyPatch(toJSON(next), toJSON(inverse), true).newDocument
      if (jsonPatch.compare(back, document).length > 0) wrong = inverse
      document = next
      applyPatch(replica, patches)
    })

    for (const step of steps) {
      if (step === 'undo' || step === 'redo') {
        const [from, to] = step === 'undo' ? [past, future] : [future, past]
        expect(history[step]()).toBe(from.length > 0)
        if (from.length > 0) oracle = to.push(oracle) && from.pop()
      } else {
        // A structured clone keeps a row that is held twice as one row.
        const next = structuredClone(oracle)
        const run = (target) => step.forEach(([name, a, b]) => edits[name](target, a, b))
        const version = sheet.$version
        try {
          SmartModel.batch(() => run(sheet))
          run(next)
        } catch (error) {
          expect(step.some(([name]) => name === 'bad') || error.code === 'max', error.stack).toBe(
            true,
          )
          expect(sheet.$version).toBe(version)
        }
        if (sheet.$version > version) [past, future] = [[...past, oracle], []]
        oracle = next
      }
      for (const view of [sheet, replica, document, snapshot(sheet)])
        expect(toJSON(view)).toEqual(toJSON(oracle))
      expect([wrong, Sheet.$check(sheet.$get())]).toEqual([undefined, false])
    }

    while (history.undo());
    expect([toJSON(sheet), toJSON(replica)]).toEqual([start(), start()])
  })
  fc.assert(property, fuzzOptions(500))
})
