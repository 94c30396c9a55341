import SmartModel, { applyPatch, SmartModelError } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { readData } from '../support/data.js'

const Anything = SmartModel.create('Anything', {})
const records = ['tests', 'spec_tests']
  .flatMap((name) => readData(`json-patch/${name}.json`))
  .filter(({ disabled, patch }) => patch && !disabled)
const isObject = (value) => value?.constructor === Object

function check({ doc, patch, expected, error }) {
  const model = new Anything(doc)
  if (error) expect(() => applyPatch(model, patch)).toThrow(SmartModelError)
  else applyPatch(model, patch)
  expect(model.toJSON()).toEqual(error ? doc : (expected ?? doc))
}

test.each(records)('%# $comment', (record) => {
  const { doc, patch, expected = doc, error } = record
  if (isObject(doc) && isObject(expected)) check(record)

  const wrap = (pointer) =>
    typeof pointer === 'string' && /^(?:\/|$)/.test(pointer) ? `/root${pointer}` : pointer
  const wrapped = patch.map((operation) => ({
    ...operation,
    path: wrap(operation.path),
    from: wrap(operation.from),
  }))
  check({ doc: { root: doc }, patch: wrapped, expected: { root: expected }, error })
})
