import { isEqual, nodeOf, type Field } from '../internal.js'
import { getOwn, isArray, isPlainObject } from '../utils/values.js'
import { isPart } from './copies.js'
import { ForeignValue } from './foreign-values.js'
import { pairRows } from './pairing.js'
import { fieldsIn, isSameKind, isSet, itemOf, shapeOf } from './shapes.js'

export interface CompareOptions {
  /** Whether a value says what `other` does, where at least one is a leaf. `isEqual` by default. */
  isSame?: ((value: unknown, other: unknown, field: Field | undefined) => boolean) | undefined
  /** The fields that only the other side may set. A difference there is no edit, and theirs is taken. */
  isTheirs?: ((field: Field) => boolean) | undefined
  /** Whether I have edited an entity whose edits go to the store only inside its owner. */
  hasEdits?: ((entity: unknown) => boolean) | undefined
}

/** Whether `mine` differs from `base`, be it only inside an entity that both have. */
export function isEditedSince(
  mine: unknown,
  base: unknown,
  field: Field | undefined,
  options: CompareOptions,
): boolean {
  const hasEdits = (value: unknown): boolean =>
    isPart(value) ? Object.values(value).some(hasEdits) : Boolean(options.hasEdits?.(value))
  return !saysSame(mine, base, field, options) || (options.hasEdits !== undefined && hasEdits(mine))
}

/** Whether one copy says the same as another, at every depth. */
export function saysSame(
  value: unknown,
  other: unknown,
  field: Field | undefined,
  options: CompareOptions = {},
): boolean {
  if (value instanceof ForeignValue) return value.equals(other)
  // A model in a copy is an entity that answers for itself, so only which one it is counts.
  if (nodeOf(value) ?? nodeOf(other)) return value === other
  if (!isPart(value) || !isPart(other))
    return options.isSame?.(value, other, field) ?? isEqual(value, other)
  if (value === other) return true
  if (isArray(value) && isArray(other)) {
    const item = itemOf(field)
    if (isSet(field))
      return (
        pairRows(value, other, shapeOf(field)).pairs.every(
          (to, from) => to !== undefined && saysSame(value[from], other[to], item, options),
        ) && value.length === other.length
      )
    return (
      value.length === other.length &&
      value.every((row, index) => saysSame(row, other[index], item, options))
    )
  }
  if (!isPlainObject(other) || !isSameKind(value, other, field)) return false
  const fieldAt = fieldsIn(other, field)
  return keysOf(value, other).every((key) => {
    const inner = fieldAt(key)
    return (
      (inner && options.isTheirs?.(inner)) ||
      saysSame(getOwn(value, key), getOwn(other, key), inner, options)
    )
  })
}

/** The keys of all these objects, once each. */
export function keysOf(...objects: object[]): string[] {
  const keys = new Set<string>()
  for (const object of objects) for (const key of Object.keys(object)) keys.add(key)
  return [...keys]
}
