import {
  entryFor,
  forEachChild,
  identityOf,
  ModelNode,
  nodeOf,
  overwrite,
  peek,
  type TreeNode,
} from '../internal.js'
import { resolve } from './joining.js'
import { forEachPointer } from './holders.js'
import { pointerFor } from './shared-ledger.js'
import { findMembership, homeOf, membershipOf } from './membership.js'

/** Keeps a copy out of the scope, and points its references into the copied tree at the copies. */
export function finishCopy(original: TreeNode, made: unknown): void {
  const copy = nodeOf(made)
  if (!copy) return
  const ledger = homeOf(original)?.ledger
  const twins = new Map<TreeNode, ModelNode>()
  const holders: TreeNode[] = []

  const visit = (node: TreeNode, source: TreeNode | undefined): void => {
    // A patch may have put another model in the same place.
    const isTwin =
      node instanceof ModelNode &&
      source instanceof ModelNode &&
      (node === copy || identityOf(node) === identityOf(source))
    if (isTwin && node.definition === source.definition && !twins.has(source))
      twins.set(source, node)
    if (findMembership(node)) holders.push(node)
    forEachChild(
      node,
      (child, key) => child.parent === node && visit(child, nodeOf(source && peek(source, key))),
    )
  }
  visit(copy, original)
  if (ledger) Object.assign(membershipOf(copy), { ledger, outsideAs: 'copy' })

  for (const holder of holders) {
    forEachPointer(holder, (pointer, key) => {
      // A key in the patch was admitted before the copy had a scope to look in.
      const found = !pointer.node && ledger ? resolve(ledger, pointer) : pointer
      const twin = found.node && twins.get(found.node)
      const next = twin ? pointerFor(twin) : found
      if (next === pointer) return
      overwrite(entryFor(holder, key, next))
      next.heldBy(holder)
    })
  }
}
