import { extrasOf, holdersOf, setUntilRollback, type TreeNode } from '../internal.js'
import type { Pointer } from './pointer.js'
import type { SharedLedger } from './shared-ledger.js'

/** What scopes and references keep on a node. */
export class ScopeMembership {
  /** Where the keys that are written to it resolve. A node without one uses its owner's. */
  ledger: SharedLedger | undefined = undefined
  /** Why it does not count as part of its scope. */
  outsideAs: 'copy' | 'removed' | undefined = undefined
  /** It came for its own sake, and not only as part of another model. */
  isRoot = false
  /** What the references to it store, while it is not the live instance in any scope. */
  pointer: Pointer | undefined = undefined
  /** How its scope, and the pointers that it holds, know it. */
  handle: WeakRef<TreeNode> | undefined = undefined
}

export function findMembership({ extras }: TreeNode): ScopeMembership | undefined {
  return extras?.membership
}

export function membershipOf(node: TreeNode): ScopeMembership {
  return (extrasOf(node).membership ??= new ScopeMembership())
}

export function handleOf<Node extends TreeNode>(node: Node): WeakRef<Node> {
  return (membershipOf(node).handle ??= new WeakRef(node)) as WeakRef<Node> // It is this node's own.
}

/** Changes a node's membership, as part of the open transaction. */
export function setMembership(node: TreeNode, changes: Partial<ScopeMembership>): void {
  setUntilRollback(membershipOf(node), changes)
}

/** The membership of the nearest node, at or above this one, that has a scope or stays out of any. */
export function homeOf(node: TreeNode): ScopeMembership | undefined {
  const membership = findMembership(node)
  if (membership?.ledger ?? membership?.outsideAs) return membership
  if (node.parent) return homeOf(node.parent)
  for (const holder of holdersOf(node)) {
    const home = homeOf(holder)
    if (home?.ledger) return home
  }
  return undefined
}

/** Whether the node is a root of its scope or belongs to one, and so is no mere garbage. */
export function isInUse(node: TreeNode): boolean {
  const membership = findMembership(node)
  return !membership?.outsideAs && (Boolean(membership?.isRoot) || holdersOf(node).some(isInUse))
}
