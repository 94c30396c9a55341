import type { Admission } from '../tree/contracts.js'
import { admitList, ListNode } from '../tree/list.js'
import { nodeOf } from '../tree/node.js'
import { contentsOf, copyLeaf } from '../tree/plain.js'
import { admitRecord } from '../tree/record.js'
import { Digits } from '../utils/digits.js'
import { isArray, isObject, isPlainObject } from '../utils/values.js'
import type { Field, ValueType } from './contracts.js'
import { createField } from './field.js'
import { fromFormGroup, isFormGroup } from './form-groups.js'
import { toNumber, TOO_LARGE } from './numerals.js'
import { BRAND, Mismatch, refuseType } from './value-type.js'

/** Anything at all. Plain objects and arrays are copied in and observed. */
export const ANYTHING: ValueType = { name: 'anything', holds: () => true, admit: admitAnything }

export const ANY_ARRAY = narrowAnything(Array, isArray, toList)
export const ANY_OBJECT = narrowAnything(
  Object,
  (value) => isObject(value) && !isArray(value) && !(value instanceof Digits),
)

/** The place for whatever lies inside untyped data that `field` holds. */
export function untypedIn(field: Field): Field {
  const { type, role, options } = field
  const isBare = (): boolean =>
    type === ANYTHING && role === 'item' && Object.keys(options).length === 0
  return (field.untyped ??= isBare() ? field : createField(field.site, ANYTHING))
}

/** What a list or set of the same items stores. Through its face, an unknown target would lose its key. */
export function storedItems(value: unknown, item: Field): unknown {
  const node = nodeOf(value)
  return node instanceof ListNode && node.item === item ? contentsOf(node) : value
}

export function listType(item: Field): ValueType {
  return {
    name: `[${item.type.name}]`,
    item,
    holds(value) {
      const node = nodeOf(value)
      return node instanceof ListNode && node.item === item
    },
    coerce(value, isStored) {
      const list = toList(value)
      if (isStored || !isArray(list) || !item.type.coerce) return list
      // The list's transform should see coerced items. One that fails is reported by its own field.
      return list.map((given) => {
        const coerced = item.type.coerce?.(given)
        return coerced instanceof Mismatch ? given : coerced
      })
    },
    admit(value, admission, field) {
      const items = isFormGroup(value) ? fromFormGroup(value) : storedItems(value, item)
      if (!isArray(items)) return refuseType(field, value, admission)
      return admitList(item, items, admission)
    },
  }
}

function admitAnything(value: unknown, admission: Admission, field: Field): unknown {
  if (!isObject(value)) return value
  const node = nodeOf(value)
  if (node?.isOwner()) return admission.adopt(field, node)

  const data = node ? contentsOf(node) : value
  if (isArray(data)) return admitList(untypedIn(field), data, admission)
  if (isPlainObject(data)) return admitRecord(untypedIn(field), data, admission)
  if (value instanceof Digits) {
    // Two keys must not round to one.
    const isRefused = field.options.key && toNumber(value) === TOO_LARGE
    return isRefused ? refuseType(field, value, admission, TOO_LARGE.reason) : Number(value)
  }
  return BRAND in value ? refuseType(field, value, admission) : copyLeaf(value)
}

function narrowAnything(
  Class: ArrayConstructor | ObjectConstructor,
  holds: ValueType['holds'],
  coerce?: ValueType['coerce'],
): ValueType {
  return {
    name: Class.name,
    Class,
    holds,
    coerce,
    admit: (value, admission, field) =>
      holds(value) ? admitAnything(value, admission, field) : refuseType(field, value, admission),
  }
}

function toList(value: unknown): unknown {
  const list = fromFormGroup(value)
  return isArray(list) || value === '' ? list : [value]
}
