import type { Key } from '../errors/issue.js'
import {
  entryFor,
  invert,
  onRollback,
  overwrite,
  peekAll,
  record,
  type TreeNode,
} from '../internal.js'
import { isArray } from '../utils/values.js'
import { changedPointers, Pointer } from './pointer.js'

/** Calls `visit` for each reference that the node itself stores. */
export function forEachPointer(node: TreeNode, visit: (pointer: Pointer, key: Key) => void): void {
  const stored = peekAll(node)
  for (const key of isArray(stored) ? stored.keys() : Object.keys(stored)) {
    const value = stored[key]
    if (value instanceof Pointer) visit(value, key)
  }
}

/**
 * Puts a pointer to the same entity in a reference's place, which listeners hear as a change from
 * `was`. It is nobody's edit.
 */
export function repoint(node: TreeNode, key: Key, pointer: Pointer, was?: Pointer): void {
  if (was) {
    const swap = entryFor(node, key, was)
    overwrite(swap)
    onRollback(() => overwrite(invert(swap)))
  }
  record({ ...entryFor(node, key, pointer), isEcho: true })
}

/** Tells the holders of the pointers that have changed, going through each holder once. */
export function announceChanges(): void {
  if (changedPointers.size === 0) return
  const changed = new Map(changedPointers)
  changedPointers.clear()
  for (const holder of new Set([...changed.keys()].flatMap((pointer) => pointer.holders()))) {
    forEachPointer(holder, (pointer, key) => {
      const was = pointer.before(changed)
      if (was.node !== pointer.node || was.key !== pointer.key) repoint(holder, key, pointer, was)
    })
  }
}
