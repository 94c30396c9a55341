import { assign, remove } from '../model/assign.js'
import { canMerge } from '../model/identity.js'
import { ModelNode } from '../model/model-node.js'
import { fieldOf, type Field } from '../schema/field.js'
import type { Admission } from '../tree/admission.js'
import { ListNode } from '../tree/list.js'
import { nodeOf, type TreeNode } from '../tree/node.js'
import { RecordNode } from '../tree/record.js'
import { getOwn, isArray, isPlainObject, type Data } from '../tree/values.js'
import { baseOf, keyIn, originalOf } from './bases.js'
import { editedKeys, isUnedited } from './mirror.js'
import { isLeftOver, toGiven } from './to-given.js'

/** Writes what differs between a draft's object and its base into the model or map it stands for. */
export function writeEdits(
  edited: TreeNode,
  base: Data,
  live: ModelNode | RecordNode,
  admission: Admission,
  place?: Field,
): void {
  admission.enter(live.slotAt(''), edited, 0, live)
  for (const key of editedKeys(edited, base)) {
    if (isLeftOver(key, edited.target, place)) continue
    const value = getOwn(edited.target, key)
    const was = getOwn(base, key)
    const child = nodeOf(value)
    const current = nodeOf(getOwn(live.target, key))
    const field = fieldOf(live.slotAt(key))
    admission.key = key
    if (
      child instanceof RecordNode &&
      isPlainObject(was) &&
      isEditableInPlace(current, child, was, field, admission)
    ) {
      writeEdits(child, was, current, admission, field)
    } else if (live instanceof RecordNode) {
      if (Object.hasOwn(edited.target, key)) live.assign(key, toGiven(value, field), admission)
      else live.delete(key, admission)
    } else if (child instanceof ListNode && current instanceof ListNode && isArray(was)) {
      const items = writeItems(child, was, current, admission)
      if (items) assign(live, key, items, admission, (given) => refill(current, given, admission))
    } else if (Object.hasOwn(edited.target, key)) {
      assign(live, key, toGiven(value, field), admission)
    } else {
      remove(live, key, admission)
    }
  }
  admission.leave()
}

function isEditableInPlace(
  current: TreeNode | undefined,
  edited: RecordNode,
  base: Data,
  field: Field,
  admission: Admission,
): current is ModelNode | RecordNode {
  if (!(current instanceof ModelNode)) return current instanceof RecordNode
  // An object that the user put in with another key is another entity, not an edit of this one.
  const isSameEntity = baseOf(edited.proxy) === base || hasKeyOf(edited, base)
  return (
    isSameEntity && !current.extras?.isFrozen && canMerge(field, current, edited.target, admission)
  )
}

function hasKeyOf({ target }: RecordNode, base: Data): boolean {
  return isUnedited(keyIn(target, base), keyIn(base))
}

/** Edits the items that were there in place. Returns what the list should hold, if that is new. */
function writeItems(
  edited: ListNode,
  base: unknown[],
  live: ListNode,
  admission: Admission,
): unknown[] | undefined {
  const field = fieldOf(live.item)
  const unclaimed = new Set<unknown>(base.filter(isPlainObject))
  // Of two copies of a row, the first is the row and the second is new.
  const claimed = edited.target.map((item) => unclaimed.delete(baseOf(item)) && baseOf(item))

  admission.enter(field, edited, 0, live)
  const items = edited.target.map((item, index) => {
    const node = nodeOf(item)
    if (!node) return isUnedited(item, base[index]) ? base[index] : item
    if (!(node instanceof RecordNode)) return toGiven(item, field)

    const was = claimed[index] || claimBase(node, unclaimed)
    const original = originalOf(was)
    if (!isPlainObject(was) || !isEditableInPlace(original, node, was, field, admission))
      return toGiven(item, field)
    admission.key = index
    writeEdits(node, was, original, admission, field)
    return original.proxy
  })
  admission.leave()

  const isAsItWas =
    items.length === base.length &&
    base.every((was, index) => items[index] === (originalOf(was)?.proxy ?? was))
  return isAsItWas ? undefined : items
}

/** Items that the list holds already stay as they are: no transform runs on them again. */
function refill(list: ListNode, items: unknown, admission: Admission): unknown {
  if (!isArray(items)) return undefined
  const held = new Set(list.target)
  return list.refill(items, admission, (item) =>
    held.delete(item) ? item : list.item.admit(item, admission),
  )
}

/** A row that was spread into a new object is known by its key or its contents. */
function claimBase(edited: RecordNode, unclaimed: Set<unknown>): unknown {
  for (const base of unclaimed) {
    const isKeyed = isPlainObject(base) && keyIn(base) !== undefined
    const isMatch = isKeyed ? hasKeyOf(edited, base) : isUnedited(edited.proxy, base)
    if (isMatch && unclaimed.delete(base)) return base
  }
  return undefined
}
