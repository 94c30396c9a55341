import {
  copyLeaf,
  depthsAbove,
  fieldOf,
  isEqual,
  isInTransaction,
  ModelNode,
  nodeOf,
  peek,
  peekAll,
  RecordNode,
} from '../internal.js'
import { instanceOf } from '../merge/copies.js'
import { textOf } from '../merge/fingerprints.js'
import { isSet } from '../merge/shapes.js'
import { isNullish } from '../utils/values.js'
import { blankFor } from './blanks.js'
import { branchOf, type Branch, type ValuesTree } from './branches.js'

/* Which of the marked places in a draft's values really differ from the model. */

/** Whether a leaf says what a copied value does, allowing for its having been typed as text. */
export function isSameAsTyped(value: unknown, other: unknown): boolean {
  const model = nodeOf(value)
  if (model) return model === (instanceOf(other) ?? nodeOf(other))
  if (isEmptyText(value)) return isEmptyText(other)
  if (typeof value !== 'string' || typeof other === 'string')
    return !nodeOf(other) && isEqual(value, other)
  if (typeof other === 'number') return value.trim() !== '' && Number(value) === other
  if (other instanceof Date) return value === other.toJSON()?.replace('T00:00:00.000Z', '')
  return (
    (typeof other === 'boolean' || typeof other === 'bigint' || other instanceof URL) &&
    value === String(other)
  )
}

/** Whether a branch stands for the value that the model holds in its place. */
export function standsFor(branch: Branch, stored: unknown): boolean {
  const { source, isBlank } = branch.lineage
  return isBlank
    ? isNullish(stored)
    : source !== undefined && source === nodeOf(stored) && branch.isPrimary
}

export function differs(value: unknown, stored: unknown): boolean {
  const branch = branchOf(value)
  return branch
    ? !standsFor(branch, stored) || hasEdits(branch)
    : !isSameAsTyped(value, copyLeaf(stored))
}

/** Whether a branch differs from its own source. */
export function hasEdits(branch: Branch): boolean {
  if (!branch.isMarked) return false
  const marks = [...(branch.marks ?? [])]
  if (!branch.isList) return marks.some((key) => typeof key === 'string' && isEditAt(branch, key))
  return hasOtherRows(branch) || markedRows(branch).some(hasEdits)
}

export function editedKeys(branch: Branch): string[] {
  const {
    marks,
    lineage: { source },
  } = branch
  // A model's fields are written in their own order, whichever was typed first.
  const order = source instanceof ModelNode ? source.definition.fields.keys() : []
  return [...new Set([...order, ...(marks ?? [])])].filter(
    (key): key is string =>
      typeof key === 'string' && Boolean(marks?.has(key)) && isEditAt(branch, key),
  )
}

/** The marked rows that are still in a list. */
export function markedRows(list: Branch): Branch[] {
  return [...(list.marks ?? [])].filter(
    (row): row is Branch => typeof row !== 'string' && row.parent === list,
  )
}

/** The edited or newly placed branches whose source is a model that `model` does not hold, with those sources. */
export function detachedBranches(
  root: Branch,
  model: ModelNode | undefined,
): Map<Branch, ModelNode> {
  const found = new Map<Branch, ModelNode>()
  if (!model) return found
  forEachMarked(root, (branch) => {
    const { source, isBlank } = branch.lineage
    const mayBeOutside =
      source instanceof ModelNode &&
      !isBlank &&
      branch.isPrimary &&
      !(source.parent && source.parent === branch.parent?.lineage.source)
    if (mayBeOutside && !depthsAbove(source).has(model)) found.set(branch, source)
  })
  return found
}

/** Visits the branches below one that may differ from what the model has in their place. */
export function forEachMarked(holder: Branch, visit: (branch: Branch) => void): void {
  if (!holder.isMarked && holder.lineage.source) return
  const children = !holder.lineage.source
    ? Object.values(peekAll(holder.node)).map(branchOf)
    : holder.isList
      ? new Set([...markedRows(holder), ...holder.changedRows])
      : [...(holder.marks ?? [])].map((key) => branchOf(peek(holder.node, key as string))) // An object's marks are keys.
  for (const child of children) {
    if (!child) continue
    visit(child)
    forEachMarked(child, visit)
  }
}

export function isMutable(leaf: unknown): boolean {
  return leaf instanceof Date || leaf instanceof Uint8Array
}

/** Marks the dates and bytes that were changed in place, as by `setHours`. */
export function markChangedInPlace({ withMutables }: ValuesTree): void {
  for (const branch of withMutables) {
    if (!branch.isAttached && !isInTransaction()) withMutables.delete(branch)
    for (const [key, value] of Object.entries(peekAll(branch.node))) {
      if (!isMutable(value) || isEqual(value, branch.storedAt(key))) continue
      if (branch.isList) branch.head = branch.tail = 0
      else branch.setMark(key, true)
      branch.markAbove()
    }
  }
}

function hasOtherRows(list: Branch): boolean {
  if (!list.isRearranged) return false
  const { rows, head, tail, lineage } = list
  if (rows.length !== (lineage.source?.size ?? 0)) return true
  if (lineage.source && isSet(list.field) && !rows.some(branchOf)) {
    const members = new Set(rows.map(textOf))
    return Object.values(peekAll(lineage.source)).some(
      (member) => !members.has(textOf(copyLeaf(member))),
    )
  }
  return rows
    .slice(head, rows.length - tail)
    .some((row, offset) => differs(row, list.storedAt(head + offset)))
}

function isEditAt(branch: Branch, key: string): boolean {
  const {
    node,
    lineage: { source, isBlank },
  } = branch
  const [value, stored] = [peek(node, key), branch.storedAt(key)]
  // Controls that were cleared again leave an unset object unset.
  if (isBlank && branch.parent && isNullish(stored) && isCleared(value)) return false
  if (differs(value, stored)) return true
  // No control leaves `null` in place of a list or an object, so the program has put it there.
  if (value === null && stored === undefined && source instanceof ModelNode)
    return blankFor(source.slotAt(key), false) !== undefined
  // In a map, unlike a model, an empty value is an entry.
  if (!(source instanceof RecordNode)) return false
  const wasThere = Object.hasOwn(peekAll(source), key)
  return (
    wasThere !== Object.hasOwn(peekAll(node), key) &&
    (wasThere || (value !== undefined && fieldOf(source.item).type.holds(value)))
  )
}

/** Whether a value is what controls leave behind when they are emptied. */
function isCleared(value: unknown): boolean {
  const branch = branchOf(value)
  if (!branch) return isEmptyText(value)
  if (branch.lineage.isBlank && !branch.isList) return !hasEdits(branch)
  return Object.values(peekAll(branch.node)).every(isCleared)
}

function isEmptyText(value: unknown): boolean {
  return value === '' || isNullish(value)
}
