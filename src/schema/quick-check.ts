import { isObject } from '../utils/values.js'
import { takesNull } from './checking.js'
import type { Field } from './contracts.js'
import { reviveDate } from './leaf-types.js'
import { isBlank } from './settings.js'

/*
 * Most values are ordinary: a valid primitive or Date, for a field that runs none of the user's
 * code. They need no admission. The quick check asks the field's own type and constraints, and never
 * refuses: whatever it does not take goes through the steps, which also word the issue.
 */

export function compileQuickCheck(field: Field): Field['admitOrdinary'] {
  const { type, site } = field
  if (runsUserCode(field)) return takeNothing
  const holds = type.holds.bind(type)
  const coerce = site.coerce ? type.coerce?.bind(type) : undefined
  const constraints = field.constraints.filter(({ isForChanges }) => !isForChanges)
  const isDate = type.Class === Date
  const isNullable = takesNull(field)

  return (given) => {
    if (isBlank(given)) return given === null && isNullable ? null : undefined
    if (isObject(given) && !isDate) return undefined
    if (coerce && coerce(given) !== given) return undefined
    const value = isDate ? reviveDate(given) : given
    if (!holds(value)) return undefined
    for (const constraint of constraints) if (constraint.check(value)) return undefined
    return value
  }
}

function takeNothing(): undefined {
  return undefined
}

function runsUserCode({ type, options, constraints, json, hasOwnEmpty }: Field): boolean {
  return (
    !type.isBuiltIn ||
    hasOwnEmpty ||
    Boolean(options.transform ?? json.read) ||
    constraints.some(({ code }) => code.startsWith('rule:'))
  )
}
