import type { Key } from '../errors/issue.js'
import type { Change, Entry, TreeNode } from './contracts.js'
import { tellAncestors } from './edit.js'
import { countWrite, record } from './journal.js'
import { keyInParent, parentOf, soleLinkOf } from './links.js'
import { beginDelivery, finishDelivery } from './queue.js'
import { collectTouches } from './touch.js'
import { aside, observers } from './tracking.js'
import { commit, isInTransaction, transact } from './transaction.js'

/*
 * The direct write. A leaf that has passed its checks, with no open transaction and no rule or hook
 * above it, can never be rolled back. So it is stored at once, with no admission and no journal.
 */

/** One node on the way from a written key up to the root, with the key that leads down again. */
interface Step {
  readonly node: TreeNode
  readonly key: Key
  above: Step | undefined
}

/** Stores an admitted leaf over another in a model, or at the end of a list. */
export function writeLeaf(node: TreeNode, key: Key, before: unknown, after: unknown): void {
  const way = directWayUp(node, key)
  if (!way) return writeInTransaction(entryOf(node, key, before, after))
  if (typeof key === 'string') node.target[key] = after
  else (node as TreeNode<unknown[]>).target.push(after) // Only a list has numbers for keys.
  countWrite()

  if (needsTouches(way)) {
    const entries = [entryOf(node, key, before, after)]
    commit(collectTouches(entries), entries)
  } else {
    tellSubscribers(way, before, after)
  }
}

/**
 * The one test of whether a write is direct: no transaction is open, and each node up to the root
 * has one holder and does not guard the key. Gives the way up, or `undefined`.
 */
function directWayUp(node: TreeNode, key: Key): Step | undefined {
  if (isInTransaction()) return undefined
  const first: Step = { node, key, above: undefined }
  for (let step = first; !step.node.guards(step.key);) {
    const child = step.node
    if (!child.parent && !child.extras?.links?.size) return first
    const weakLink = child.parent ? undefined : soleLinkOf(child)
    const parent = weakLink ? parentOf(weakLink) : child.parent
    if (!parent) break
    const keyAbove = keyInParent(child, parent, weakLink ?? child)
    step = step.above = { node: parent, key: keyAbove, above: undefined }
  }
  return undefined
}

function writeInTransaction(entry: Entry): void {
  transact(() => {
    record(entry)
    tellAncestors(entry.node)
  })
}

/** Whether anything but subscribers to whole models has to hear of the write. */
function needsTouches(first: Step): boolean {
  for (let step: Step | undefined = first; step; step = step.above) {
    const { extras, isTracked } = step.node
    if (isTracked && observers.length > 0) return true
    if (extras && (extras.memos || extras.watchersOfTouches > 0)) return true
  }
  return false
}

/** What a commit comes to where only subscribers listen. */
function tellSubscribers(first: Step, oldValue: unknown, value: unknown): void {
  const type: Change['type'] = oldValue === undefined ? 'add' : 'replace'
  let now = value
  for (let step: Step | undefined = first, depth = 1; step; step = step.above, depth++) {
    const { node } = step
    node.version++
    const watchers = node.extras?.watchers
    if (watchers) {
      for (const subscriber of watchers.values())
        subscriber?.(step.key, now, [{ type, path: pathOf(first, depth), value, oldValue }])
    }
    now = node.proxy
  }
  if (beginDelivery()) aside(finishDelivery, undefined)
}

function pathOf(first: Step, length: number): Key[] {
  const path = new Array<Key>(length)
  for (let step: Step | undefined = first; step && length > 0; step = step.above)
    path[--length] = step.key
  return path
}

function entryOf(node: TreeNode, key: Key, before: unknown, after: unknown): Entry {
  return typeof key === 'string'
    ? { order: 0, node, key, before, after, keyOrder: undefined }
    : { order: 0, node: node as TreeNode<unknown[]>, index: key, before: [], after: [after] } // As above.
}
