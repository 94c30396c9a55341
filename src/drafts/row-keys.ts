import { misuse } from '../errors/error.js'
import { nodeOf, type TreeNode } from '../internal.js'
import { branchOf } from './branches.js'

/** A row that was put in as a model instance has this key, before the commit and after it. */
const instanceKeys = new WeakMap<TreeNode, string>()
let lastKey = 0

export function keyOfRow(row: unknown): string {
  const [node, branch] = [nodeOf(row), branchOf(row)]
  if (!node) throw misuse("keyOf needs a row of a draft's values that is an object or a list")
  if (!branch) {
    if (!instanceKeys.has(node)) instanceKeys.set(node, nextKey())
    return instanceKeys.get(node) ?? ''
  }
  // A row that is in the values twice shares its lineage with the first.
  if (!branch.isPrimary && branch.isAttached) return (branch.ownKey ??= nextKey())
  const { lineage } = branch
  return (lineage.rowKey ??= (lineage.source && instanceKeys.get(lineage.source)) ?? nextKey())
}

function nextKey(): string {
  return `row-${++lastKey}`
}
