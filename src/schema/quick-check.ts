import { isObject } from '../utils/values.js'
import { isSurelyIn } from './bounds.js'
import { takesNull } from './checking.js'
import type { Constraint, Field, Range, ValueType } from './contracts.js'
import { reviveDate } from './leaf-types.js'
import { isBlank } from './settings.js'

/*
 * Most values are ordinary: a valid primitive or Date, for a field that runs none of the user's
 * code. They need no admission. The quick check asks the field's own type and constraints, and never
 * refuses: whatever it does not take goes through the steps, which also word the issue.
 */

export class QuickCheck implements Range {
  /** Where the ranges of all the constraints overlap. */
  readonly least: number
  readonly most: number
  private readonly holds: ValueType['holds']
  private readonly coerce: ValueType['coerce']
  private readonly constraints: readonly Constraint[]
  private readonly withoutRange: readonly Constraint[]
  private readonly isDate: boolean
  private readonly takesNull: boolean

  constructor(field: Field) {
    const { type, site } = field
    this.holds = type.holds
    this.coerce = site.coerce ? type.coerce : undefined
    this.constraints = field.newValueConstraints
    this.withoutRange = this.constraints.filter(({ range }) => !range)
    const ranges = this.constraints.flatMap(({ range }) => range ?? [])
    this.least = Math.max(...ranges.map(({ least }) => least))
    this.most = Math.min(...ranges.map(({ most }) => most))
    this.isDate = type.Class === Date
    this.takesNull = takesNull(field)
  }

  /** What the steps would store, or `undefined`. */
  admit(given: unknown): unknown {
    if (isBlank(given)) return given === null && this.takesNull ? null : undefined
    if (this.coerce && this.coerce(given) !== given) return undefined
    const value = this.isDate ? reviveDate(given) : isObject(given) ? undefined : given
    if (!this.holds(value)) return undefined
    const open = isSurelyIn(this, value) ? this.withoutRange : this.constraints
    for (const constraint of open) if (constraint.check(value)) return undefined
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
