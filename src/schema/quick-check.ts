import { isObject } from '../utils/values.js'
import { takesNull } from './checking.js'
import type { Constraint, Field, ValueType } from './contracts.js'
import { reviveDate } from './leaf-types.js'
import { isBlank } from './settings.js'

/*
 * Most values are ordinary: a valid primitive or Date, for a field that runs none of the user's
 * code. They need no admission. The quick check asks the field's own type and constraints, and never
 * refuses: whatever it does not take goes through the steps, which also word the issue.
 */

export class QuickCheck {
  private readonly holds: ValueType['holds']
  private readonly coerce: ValueType['coerce']
  private readonly constraints: readonly Constraint[]
  private readonly isDate: boolean
  private readonly takesNull: boolean

  constructor(field: Field) {
    const { type, site, constraints } = field
    this.holds = type.holds
    this.coerce = site.coerce ? type.coerce : undefined
    this.constraints = constraints.filter(({ isForChanges }) => !isForChanges)
    this.isDate = type.Class === Date
    this.takesNull = takesNull(field)
  }

  /** What the steps would store, or `undefined`. */
  admit(given: unknown): unknown {
    if (isBlank(given)) return given === null && this.takesNull ? null : undefined
    if (this.coerce && this.coerce(given) !== given) return undefined
    const value = this.isDate ? reviveDate(given) : isObject(given) ? undefined : given
    if (!this.holds(value)) return undefined
    for (const constraint of this.constraints) if (constraint.check(value)) return undefined
    return value
  }
}

export function runsUserCode({ type, options, constraints, json, hasOwnEmpty }: Field): boolean {
  return (
    !type.isBuiltIn ||
    hasOwnEmpty ||
    Boolean(options.transform ?? json.read) ||
    constraints.some(({ code }) => code.startsWith('rule:'))
  )
}
