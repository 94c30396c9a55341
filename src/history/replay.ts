import {
  ABSENT,
  edit,
  entryFor,
  forEachChild,
  isRange,
  nodeOf,
  peekAll,
  record,
  STORED,
  type Admission,
  type Entry,
  type KeyEntry,
  type Slot,
  type TreeNode,
} from '../internal.js'
import { valuesOf } from '../state/entries-under.js'
import { isListChange, toValue, type Change } from './changes.js'
import type { Describer } from './describe.js'

/**
 * Carries out writes, and returns them as changes and as entries. Values are put back as they are,
 * not admitted anew, which is what keeps their identity.
 */
export function replay(writes: Iterable<Change>, describer: Describer): [Change[], Entry[]] {
  const [changes, entries]: [Change[], Entry[]] = [[], []]
  const carryOut = (entry: Entry): void => {
    record(entry)
    entries.push(entry)
  }
  for (const write of writes) {
    edit(write.node, STORED, (admission) => {
      if (isListChange(write)) {
        const { node, index, before } = write
        const after = write.after.map(({ cell, value }) => ({
          cell,
          value: receiveAt(node, index, value, admission),
        }))
        carryOut({ order: 0, node, index, before: before.map(toValue), after: after.map(toValue) })
        changes.push(describer.rows(node, index, before, after))
      } else {
        const { node, key } = write
        const after = receiveAt(node, key, write.after, admission)
        const entry = { ...write, ...(entryFor(node, key, after) as KeyEntry) } // The node is no list.
        // A key that comes back takes its old place among the others.
        if (after !== ABSENT) entry.keyOrder = write.keyOrder
        carryOut(entry)
        changes.push(describer.key(entry))
      }
    })
  }
  entries.forEach(recheckPutBack)
  return [changes, entries]
}

/** A child may have been edited while it was out of the model, or be held by its earlier parent still. */
function receiveAt(
  holder: TreeNode,
  key: string | number,
  value: unknown,
  admission: Admission,
): unknown {
  const [node, slot] = [nodeOf(value), holder.slotAt(key)]
  admission.key = key
  if (node?.parent && node.parent !== holder && !node.isOwner()) return slot.admit(value, admission)
  refuseCycles(node, slot, admission)
  return value
}

function refuseCycles(node: TreeNode | undefined, slot: Slot, admission: Admission): void {
  if (node?.isOwner()) admission.adopt(slot, node)
  else if (node) forEachChild(node, (child) => refuseCycles(child, slot, admission))
}

/** What comes back has to meet its field's rules again, for it may have been edited meanwhile. */
function recheckPutBack(entry: Entry): void {
  const { node } = entry
  if (entry.after === ABSENT) return
  edit(node, STORED, (admission) =>
    valuesOf(entry, 'after').forEach((value, offset) => {
      const child = nodeOf(value)
      admission.key = isRange(entry) ? entry.index + offset : entry.key
      const isStillHeld = isRange(entry)
        ? (child?.parent ?? child?.extras?.links?.size)
        : peekAll(node)[entry.key] === value
      if (child && isStillHeld) node.slotAt(admission.key).recheck(value, admission)
    }),
  )
}
