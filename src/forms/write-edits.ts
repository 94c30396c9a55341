import { assign, remove } from '../model/assign.js'
import { findDefinition, type Definition } from '../model/definition.js'
import { canMerge, identityOf, toIdentity } from '../model/identity.js'
import { findModel, ModelNode } from '../model/model-node.js'
import type { Admission } from '../tree/admission.js'
import { ListNode } from '../tree/list.js'
import { nodeOf, type TreeNode } from '../tree/node.js'
import { mapContents } from '../tree/plain.js'
import { RecordNode } from '../tree/record.js'
import { getOwn, isArray, isPlainObject, setOwn, type Data } from '../tree/values.js'
import { baseOf, editedKeys, isUnedited, originalOf } from './mirror.js'

/** Writes what differs between a draft's object and its base into the model or map it stands for. */
export function writeEdits(
  edited: TreeNode,
  base: Data,
  live: ModelNode | RecordNode,
  admission: Admission,
): void {
  admission.enter(live.slotAt(''), edited, 0, live)
  for (const key of editedKeys(edited, base)) {
    const [value, was, current] = [
      getOwn(edited.target, key),
      getOwn(base, key),
      nodeOf(getOwn(live.target, key)),
    ]
    const child = nodeOf(value)
    admission.key = key
    if (
      child instanceof RecordNode &&
      isPlainObject(was) &&
      isEditableInPlace(current, child, live, key, admission)
    ) {
      writeEdits(child, was, current, admission)
    } else if (live instanceof RecordNode) {
      if (Object.hasOwn(edited.target, key)) live.assign(key, toGiven(value), admission)
      else live.delete(key, admission)
    } else if (child instanceof ListNode && current instanceof ListNode && isArray(was)) {
      writeList(child, was, current, admission, (items, inPlace) =>
        assign(live, key, items, admission, inPlace),
      )
    } else if (Object.hasOwn(edited.target, key)) {
      assign(live, key, toGiven(value), admission)
    } else {
      remove(live, key, admission)
    }
  }
  admission.leave()
}

/** The data for a new model: what was edited, leaving the rest to the defaults. */
export function toNewData(edited: TreeNode, base: Data, { fieldList }: Definition): Data {
  const data: Data = {}
  for (const key of editedKeys(edited, base)) setOwn(data, key, toGiven(getOwn(edited.target, key)))

  for (const { key, type, options } of fieldList) {
    const [child, was, definition] = [
      nodeOf(edited.target[key]),
      base[key],
      findDefinition(type.Class),
    ]
    // A required model is built even if untouched, so that its errors are at its own controls.
    const isNeeded = options.default === undefined && (options.required ?? Object.hasOwn(data, key))
    if (isNeeded && definition && child instanceof RecordNode && isPlainObject(was))
      data[key] = toNewData(child, was, definition)
  }
  return data
}

function isEditableInPlace(
  current: TreeNode | undefined,
  edited: RecordNode,
  holder: TreeNode,
  key: string,
  admission: Admission,
): current is ModelNode | RecordNode {
  if (!(current instanceof ModelNode)) return current instanceof RecordNode
  return (
    isSameThing(current, edited) && canMerge(holder.slotAt(key), current, edited.target, admission)
  )
}

/** An object that the user put in with another key is another entity, not an edit of this one. */
function isSameThing(model: ModelNode, edited: RecordNode): boolean {
  const { keyField } = model.definition
  if (model.extras?.isFrozen) return false
  return (
    !keyField ||
    Boolean(baseOf(edited.proxy)) ||
    toIdentity(edited.target[keyField.key]) === identityOf(model)
  )
}

function writeList(
  edited: ListNode,
  base: unknown[],
  live: ListNode,
  admission: Admission,
  assignList: (items: unknown[], inPlace: (value: unknown) => unknown) => void,
): void {
  const unclaimed = new Set(base.filter(isPlainObject))
  for (const item of edited.target) unclaimed.delete(baseOf(item) as Data) // Any other base is not in the set.

  admission.enter(live.item, edited, 0, live)
  const items = edited.target.map((item, index) => {
    const node = nodeOf(item)
    const was =
      node instanceof RecordNode ? (baseOf(item) ?? claimBase(node, unclaimed)) : undefined
    const original = originalOf(was)
    if (
      !(node instanceof RecordNode) ||
      !isPlainObject(was) ||
      !isEditableInPlace(original, node, live, '', admission)
    ) {
      return isUnedited(item, base[index]) && !node ? base[index] : toGiven(item)
    }
    admission.key = index
    writeEdits(node, was, original, admission)
    return original.proxy
  })
  admission.leave()

  const originalItems = base.map((item) => originalOf(item)?.proxy ?? item)
  if (items.length === base.length && items.every((item, index) => item === originalItems[index]))
    return
  // Items that the list holds already stay as they are: no transform runs on them again.
  const held = new Set(live.target)
  const admitItem = (item: unknown): unknown =>
    held.delete(item) ? item : live.item.admit(item, admission)
  assignList(items, (value) =>
    isArray(value) ? live.refill(value, admission, admitItem) : undefined,
  )
}

/** `filter` and spreads copy a draft's items, which are then known by their key or their contents. */
function claimBase(edited: RecordNode, unclaimed: Set<Data>): Data | undefined {
  for (const base of unclaimed) {
    const model = findModel(originalOf(base)?.proxy)
    const isMatch =
      model && identityOf(model) !== undefined
        ? isSameThing(model, edited)
        : isUnedited(edited.proxy, base)
    if (isMatch && unclaimed.delete(base)) return base
  }
  return undefined
}

/** Plain data, but for model instances that the user put in, which stay themselves. */
function toGiven(value: unknown): unknown {
  const node = nodeOf(value)
  return node && !node.isOwner() ? mapContents(node, toGiven) : value
}
