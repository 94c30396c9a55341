import { expect, test } from 'vitest'
import { internalProperties } from '../../scripts/build/short-names.js'
import { surveyProperties } from '../support/shortenable.js'

const { counts, reasons } = surveyProperties()

test('each shortened property is in use, and only on objects of our own', () => {
  const objections = internalProperties.flatMap((name) => {
    const reason = counts.has(name) ? reasons.get(name) : 'nothing has it'
    return reason ? `${name}: ${reason}` : []
  })
  expect(objections).toEqual([])
})

test.each(['focusin', 'pointer', 'dataset', 'required'])('%s is known to be unsafe', (name) => {
  expect(reasons.has(name)).toBe(true)
})
