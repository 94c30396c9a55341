import { REFUSED } from '../tree/admission.js'
import type { Admission } from '../tree/contracts.js'
import { extrasOf, nodeOf } from '../tree/node.js'
import { contentsOf } from '../tree/plain.js'
import { scoping } from '../tree/reference.js'
import { APP } from '../tree/routes.js'
import { getOwn, isPlainObject, type Data } from '../utils/values.js'
import { admitRoot } from './admit-root.js'
import { findUndeclared } from './assign.js'
import { copyProperty, initialise, instantiate, keep } from './construct.js'
import { canMerge } from './identity.js'
import { findModel, type ModelNode } from './model-node.js'
import { openPayload } from './payload.js'

/** A deep copy with some values changed. Only those go through hooks and transforms. */
export function copy(original: ModelNode, patch: unknown = {}): object {
  return admitRoot(original.definition, APP, (admission) => {
    const changes = openPayload(patch, original.definition, admission)
    const made = changes && copyWith(original, changes, admission)
    const [stored, node] = [original.extras?.stored, nodeOf(made)]
    if (stored && node) extrasOf(node).stored = stored
    scoping.copied?.(original, made)
    return made
  })
}

function copyWith(original: ModelNode, changes: Data, admission: Admission): unknown {
  const stored = contentsOf(original)
  return instantiate(
    original.definition,
    { ...stored, ...changes },
    admission,
    (node, data, _, keys) => {
      const isChanged = (key: string): boolean => Object.hasOwn(changes, key)
      // The unchanged values come first, so that hooks can read them.
      for (const key of Object.keys(stored))
        copyProperty(node, key, isChanged(key) ? undefined : stored[key], admission)

      for (const key of keys.filter(isChanged)) {
        const field = node.definition.fields.get(key) ?? findUndeclared(node, key, admission)
        if (!field) continue
        const [nested, given] = [findModel(getOwn(stored, key)), data[key]]
        const isMerge = nested && isPlainObject(given) && canMerge(field, nested, given, admission)
        admission.key = key
        const value = isMerge ? copyWith(nested, given, admission) : given
        if (value === REFUSED) continue
        if (isMerge) keep(node, key, field.recheck(value, admission))
        else
          initialise(node, field, key, value, admission, () =>
            copyProperty(node, key, getOwn(stored, key), admission),
          )
      }
    },
  )
}
