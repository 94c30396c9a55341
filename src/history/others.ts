import {
  ABSENT,
  depthsAbove,
  fieldOf,
  findModel,
  isEqual,
  nodeOf,
  type TreeNode,
} from '../internal.js'
import { isNullish } from '../utils/values.js'
import { isListChange, type Change, type KeyChange, type ListChange } from './changes.js'
import type { Traces } from './traces.js'

/** Marks what somebody else's commit has written, so that undo leaves it alone. */
export function noteOthersChanges(traces: Traces, changes: Change[], time: number): void {
  const newlyKeyed = new Set(changes.filter(givesKey).map(({ node }) => node))

  const mark = (node: TreeNode, isEdit: boolean): void => {
    for (const above of depthsAbove(node).keys()) {
      const trace = traces.of(above)
      trace.changedAt = time
      if (isEdit) trace.editedAt = time
    }
  }

  const noteKey = ({ node, key, before, after, parts }: KeyChange): void => {
    if (parts && nodeOf(before)) return noteVersion(node, before, after, parts)
    if (isEqual(before, after)) return
    const trace = traces.of(node)
    ;(trace.writtenAt ??= new Map()).set(key, time)
    // Nobody else can have edited a record before it had a key.
    if (newlyKeyed.size > 0 && [...depthsAbove(node).keys()].some((above) => newlyKeyed.has(above)))
      if (isUnset(before)) (trace.generated ??= new Set()).add(key)
      else return mark(node, false)
    const { options, json } = fieldOf(node.slotAt(key))
    mark(node, !(options.readonly || json.write === false || trace.generated?.has(key)))
  }

  const noteRows = ({ node, before, after, previous, parts }: ListChange): void => {
    const earlier = new Map(before.map(({ cell, value }) => [cell, value]))
    for (const { cell, value } of after) {
      const inside = parts?.get(cell)
      if (inside) noteVersion(node, earlier.get(cell), value, inside)
      if (!earlier.delete(cell)) cell.movedAt = time
    }
    before.forEach(({ cell, value }, index) => {
      if (!earlier.has(cell)) return
      cell.movedAt = time
      cell.previous = before[index - 1]?.cell ?? previous
      const row = nodeOf(value)
      if (row) traces.of(row).removedAt = time
    })
    const isSame =
      before.length === after.length && before.every(({ cell }, at) => cell === after[at]?.cell)
    if (!isSame) mark(node, true)
  }

  const noteVersion = (
    holder: TreeNode,
    before: unknown,
    after: unknown,
    parts: Change[],
  ): void => {
    // An earlier version of the holder still has the old instance, and so must not come back as a whole.
    mark(holder, false)
    // Both are nodes, or there would be no parts.
    const [old, trace] = [traces.of(nodeOf(before)!), traces.of(nodeOf(after)!)]
    trace.changedAt = Math.max(trace.changedAt, old.changedAt)
    trace.editedAt = Math.max(trace.editedAt, old.editedAt)
    trace.writtenAt ??= new Map(old.writtenAt)
    trace.generated ??= old.generated
    parts.forEach(note)
  }

  const note = (change: Change): void => (isListChange(change) ? noteRows(change) : noteKey(change))
  changes.forEach(note)
}

function givesKey(change: Change): boolean {
  const keyField = findModel(change.node.proxy)?.definition.keyField
  return !isListChange(change) && change.key === keyField?.key && isUnset(change.before)
}

function isUnset(value: unknown): boolean {
  return value === ABSENT || isNullish(value)
}
