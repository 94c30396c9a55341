import { Admission, skipsNothing } from '../tree/admission.js'
import { entryFor } from '../tree/entries.js'
import { record } from '../tree/journal.js'
import { extrasOf, forEachChild, nodeOf, type Owner, type TreeNode } from '../tree/node.js'

/** Makes a subtree immutable, swapping each model that came from elsewhere for a copy of its own. */
export function freeze(
  node: TreeNode,
  clone: (model: Owner, admission: Admission) => unknown,
): void {
  forEachChild(node, (child, key) => {
    if (child.extras?.isFrozen) return
    if (child.parent === node || !child.isOwner()) return freeze(child, clone)
    const admission = new Admission(node, { skips: skipsNothing })
    admission.key = key
    const copy = admission.conclude(() => clone(child, admission))
    record(entryFor(node, key, copy))
    freeze(nodeOf(copy) ?? child, clone)
  })
  extrasOf(node).isFrozen = true
}
