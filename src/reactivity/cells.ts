import {
  ABSENT,
  EVERYTHING,
  isInTransaction,
  isRange,
  isTrackable,
  KEYS,
  peekAll,
  SUBTREE,
  type Entry,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { isArray } from '../utils/values.js'

/* What Vue and Svelte are told. Each keeps a cell for a key of a node, which is read and then triggered. */

type Visit = (node: TreeNode, key: string | symbol) => void

/** Tracked by whatever read a node in an open transaction, and so may have seen what is rolled back. */
const UNCOMMITTED = Symbol()

/** Visits the cells that a read depends on. */
export function forEachReadKey(node: TreeNode, key: string | symbol, track: Visit): void {
  if (!isTrackable(key)) return
  // Taking `push` from a list is no read of it. Methods that do read go on to ask for its length.
  const isList = isArray(peekAll(node))
  if (isList && key !== 'length' && key in Array.prototype) return

  // A list is tracked as one: most of its changes move many items.
  track(node, isList && key !== SUBTREE ? EVERYTHING : key)
  if (isInTransaction()) track(node, UNCOMMITTED)
}

/** Visits the cells that the end of a transaction makes out of date. */
export function forEachChangedKey(
  entries: Entry[],
  touches: readonly Touch[],
  trigger: Visit,
): void {
  const kept = new Set(touches.flatMap((touch) => touch.entries))
  for (const entry of entries) {
    trigger(entry.node, kept.has(entry) ? EVERYTHING : UNCOMMITTED)
    if (isRange(entry) || !kept.has(entry)) continue
    trigger(entry.node, entry.key)
    if (entry.before === ABSENT || entry.after === ABSENT) trigger(entry.node, KEYS)
  }
  for (const { node } of touches) trigger(node, SUBTREE)
}
