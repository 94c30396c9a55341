import { nodeOf, peekAll, type TreeNode } from '../internal.js'
import { copyIn, copyNode, isPart, standFor, type CopyOptions, type Part } from '../merge/copies.js'
import { isArray, isObject, setOwn, type Data } from '../utils/values.js'

/*
 * Most records are never edited or changed. So the first copy of each takes only its values, and
 * learns which instances its parts stand for when that is first needed.
 */

/** A copy of a node's values. `nodes` gets the node of each part inside, outermost first. */
export function copyValues(node: TreeNode, options: CopyOptions, nodes: TreeNode[]): Part {
  const copyAt = (key: string | number, value: object): unknown => {
    const child = nodeOf(value)
    if (!child) return copyIn(node.slotAt(key), value, options)
    return options.reuse?.(child) ?? (nodes.push(child), copyValues(child, options, nodes))
  }
  const values = peekAll(node)
  if (isArray(values)) return values.map((item) => (isObject(item) ? copyAt(0, item) : item))
  const part: Data = { ...values }
  for (const key in part) {
    const value = part[key]
    if (isObject(value)) setOwn(part, key, copyAt(key, value))
  }
  return part
}

/** Has each part of such a copy stand for its node. */
export function bindValues(part: Part, nodes: Iterator<TreeNode, undefined>): void {
  const { value: node } = nodes.next()
  if (node) standFor(part, copyNode(node, { reuse: ({ proxy }) => proxy }))
  for (const value of Object.values(part)) if (isPart(value)) bindValues(value, nodes)
}
