import { verdictOf } from '../errors/error.js'
import { kindOf, typeFault } from '../errors/issue.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission } from '../tree/contracts.js'
import { isNullish } from '../utils/values.js'
import type { Constraint, Field, InPlace } from './contracts.js'
import { REQUIRED_IF_GIVEN } from './options.js'
import { isBlank } from './settings.js'

/** The last steps, which every field has: `required`, `nullable`, the type and the constraints. */
export function check(
  field: Field,
  given: unknown,
  admission: Admission,
  inPlace?: InPlace,
): unknown {
  const { type, newValueConstraints } = field
  let value = given
  if (field.hasOwnEmpty || isBlank(value)) {
    value = orUnset(field, value, admission)
    if (!isPresent(field, value, admission)) return REFUSED
    if (value === null && field.options.nullable === false)
      return admission.report(field, typeFault(type.name, value))
    if (isNullish(value) ? field.role === 'field' : isAllowedEmpty(field, value)) return value
  }
  const stored = inPlace?.(value) ?? type.admit(value, admission, field)
  if (newValueConstraints.length === 0 || stored === REFUSED) return stored
  return meetsConstraints(field, newValueConstraints, stored, admission) ? stored : REFUSED
}

/** Whether `null` passes the check. Only for a field whose `empty` is the built-in one. */
export function takesNull(field: Field): boolean {
  return field.role === 'field' && field.options.nullable !== false && !isMissing(field, null)
}

/** Whether a value is too empty for a field that is `required`. */
export function isMissing(field: Field, value: unknown): boolean {
  if (!isRequired(field, value) || isAllowedEmpty(field, value)) return false
  return !(value === null && field.options.nullable) && isEmpty(field, value)
}

function isEmpty({ site, hasOwnEmpty }: Field, value: unknown): boolean {
  if (!hasOwnEmpty) return isBlank(value)
  return Boolean(verdictOf(site.settings.empty(value), 'setting "empty"', site.modelName))
}

function isRequired({ options }: Field, value: unknown): boolean | undefined {
  return options.required || (value !== undefined && options[REQUIRED_IF_GIVEN])
}

export function isPresent(field: Field, value: unknown, admission: Admission): boolean {
  if (!isMissing(field, value)) return true
  const got = isNullish(value) ? String(value) : `an empty ${kindOf(value)}`
  admission.report(field, { code: 'required', detail: `is required: expected a value, got ${got}` })
  return false
}

export function meetsConstraints(
  field: Field,
  constraints: readonly Constraint[],
  value: unknown,
  admission: Admission,
): boolean {
  const maySkip = field.role === 'field' && constraints.length > 0
  if (maySkip && isEmpty(field, value) && !field.options.checkEmpty) return true
  let isMet = true
  for (const constraint of constraints) {
    const faults = constraint.check(value)
    if (!faults) continue
    for (const fault of [faults].flat()) admission.report(field, fault)
    isMet = false
  }
  return isMet
}

/** `''` means `undefined` in an optional field that cannot hold it. */
export function orUnset(field: Field, value: unknown, admission: Admission): unknown {
  if (value !== '' || isRequired(field, value) || field.role === 'item') return value
  if (field.options.checkEmpty || isAllowedEmpty(field, value)) return value
  return field.options.oneOf?.includes('') !== false && takesEmptyText(field, admission)
    ? value
    : undefined
}

/** `allowEmpty` lets `''` stand for any kind of text, even one whose format has no empty form. */
function isAllowedEmpty(field: Field, value: unknown): boolean {
  return value === '' && Boolean(field.options.allowEmpty) && isForText(field)
}

function isForText({ type }: Field): boolean {
  return type.Class === String || (type.members?.some(isForText) ?? type.holds(''))
}

function takesEmptyText(field: Field, admission: Admission): boolean {
  const mark = admission.mark()
  const isTaken = field.type.admit('', admission, field) !== REFUSED
  admission.rewind(mark)
  return isTaken
}
