// A keystroke that can change no error skips the trial of the other edits. It must never skip one that can.
import SmartModel, { draft, Int, variant } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { make } from '../support/helpers.js'

const isSeven = (n) => Number(n) === 7
const Row = SmartModel.create('Row', { n: Int })
const onSet = {
  $onSet(key, n) {
    if (key === 'n') this.copy = n
  },
}

function heldTwice() {
  const row = new Row()
  return make({ a: Row, b: Row }, { a: row, b: row }, { rule: { no: ({ b }) => isSeven(b.n) } })
}

test.each([
  ['its own limit', () => make({ n: { type: Int, max: 6 } }, {}), 'n'],
  ['a class', () => SmartModel.create('New', { n: { type: Int, max: 6 } }), 'n'],
  ['a rule', () => make({ n: Int }, {}, { rule: { no: ({ n }) => isSeven(n) } }), 'n'],
  [
    'a rule that names it',
    () => make({ n: Int }, {}, { rule: { no: { fields: ['n'], fails: ({ n }) => isSeven(n) } } }),
    'n',
  ],
  ['a hook', () => make({ n: Int, copy: { type: Int, max: 6 } }, {}, { methods: onSet }), 'n'],
  [
    "its list's rule",
    () => make({ rows: { type: [Row], rule: { no: ([row]) => isSeven(row?.n) } } }, {}),
    'rows.0.n',
  ],
  [
    "its holder's transform",
    () => make({ row: { type: Row, transform: (row) => (isSeven(row.n) ? 0 : row) } }, {}),
    'row.n',
  ],
  ['a variant', () => make({ row: variant('n', { 5: {}, 6: {} }) }, {}), 'row.n'],
  ['a second holder', () => heldTwice(), 'a.n'],
  [
    'a rule above the model',
    () => make({ row: Row }, { row: {} }, { rule: { no: ({ row }) => isSeven(row.n) } }).row,
    'n',
  ],
])('typing on in a field is weighed by %s', (_, subject, path) => {
  const form = draft(subject())
  const validity = ['5', '6', '7', '6', '5'].map((text) => {
    form.set(path, text)
    return form.valid
  })
  expect(validity).toEqual([true, true, false, true, true])
})

test('typing on runs no transform of another field, and is still seen', () => {
  let runs = 0
  const transform = (text) => (runs++, text)
  const form = draft(make({ a: { type: String, transform }, rows: [Row] }, { rows: [{ n: 1 }] }))
  const seen = []
  form.values.a = 'edited'
  form.set('rows.0.n', '2')
  form.subscribe(() => seen.push(form.values.rows[0].n))
  runs = 0
  form.set('rows.0.n', '23')
  expect([runs, seen, form.preview.rows[0].n]).toEqual([0, ['23'], 23])

  form.values.a = undefined
  form.setErrors({ 'rows.0.n': 'Taken' })
  form.set('rows.0.n', '234')
  expect([form.errors, form.dirty]).toEqual([{}, true])
  form.set('rows.0.n', '1')
  expect(form.dirty).toBe(false)
})
