import type { SetTypeOf } from '../inference/composites.js'
import type { TypeArgument } from '../inference/schema.js'
import { compileType } from '../schema/compile.js'
import { listType, storedItems } from '../schema/container-types.js'
import type { Constraint, ValueType } from '../schema/contracts.js'
import { createField } from '../schema/field.js'
import { fromFormGroup, isFormGroup } from '../schema/form-groups.js'
import { refuseType } from '../schema/value-type.js'
import { REFUSED } from '../tree/admission.js'
import { admitItems } from '../tree/list.js'
import { nodeOf } from '../tree/node.js'
import { isArray, tagOf } from '../utils/values.js'
import { toType } from './define-type.js'
import { SetNode } from './set-node.js'

export type { SetOf } from '../inference/composites.js'

/** Comes before a set's bounds, which count each member once. */
const NO_REPEATS: Constraint = {
  code: 'unique',
  isForChanges: true,
  check(value) {
    const node = nodeOf(value)
    if (node instanceof SetNode) node.dropRepeats()
    return undefined
  },
}

/** An observed `Set` whose items are checked. It takes an array or a Set, and is an array in JSON. */
export function setOf<const Item = unknown, const Draft = unknown>(
  itemType: TypeArgument<Item, Draft>,
): SetTypeOf<Item> {
  return toType((site) => {
    const item = compileType(itemType, site)
    const list = listType(item)
    const type: ValueType = {
      ...list,
      name: `a set of ${item.type.name}`,
      isUnique: true,
      coerce: (value, isStored) => list.coerce?.(toArray(value), isStored),
      admit(value, admission, field) {
        const values = toArray(storedItems(value, item))
        if (!isArray(values)) return refuseType(field, value, admission)
        admission.enter(item, value as object, values.length) // It gave an array.
        const items = admitItems(item, values, admission, 0)
        admission.leave()
        return items === REFUSED ? REFUSED : new SetNode(item, items, values).proxy
      },
    }
    return createField(site, type, {}, [NO_REPEATS])
  })
}

/** By its tag, a Set from another realm is one too. */
function toArray(value: unknown): unknown {
  if (isFormGroup(value)) return fromFormGroup(value)
  const isSet = tagOf(value) === 'Set'
  return isSet ? [...(value as Set<unknown>)] : value // The tag says so.
}
