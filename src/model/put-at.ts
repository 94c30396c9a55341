import type { Key } from '../errors/issue.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission, TreeNode } from '../tree/contracts.js'
import { ABSENT } from '../tree/journal.js'
import { ListNode } from '../tree/list.js'
import { RecordNode } from '../tree/record.js'
import { assign, remove } from './assign.js'
import { ModelNode } from './model-node.js'

/**
 * Admits a value and stores it at a key of any node. `ABSENT` deletes the key, or takes the item out
 * of a list. With `inserts`, a list makes room for the value.
 */
export function putAt(
  node: TreeNode,
  key: Key,
  value: unknown,
  admission: Admission,
  inserts = false,
): void {
  admission.key = node instanceof ListNode ? Number(key) : String(key)
  if (node instanceof ListNode) {
    const items = value === ABSENT ? [] : [node.item.admit(value, admission)]
    if (!items.includes(REFUSED)) node.replace(Number(key), inserts ? 0 : 1, items, admission)
  } else if (node instanceof RecordNode) {
    if (value === ABSENT) node.delete(String(key), admission)
    else node.assign(String(key), value, admission)
  } else if (node instanceof ModelNode) {
    if (value === ABSENT) remove(node, String(key), admission)
    else assign(node, String(key), value, admission)
  }
}

/** Leaves nothing at a key. A declared field is unset, and stays an own key of its model. */
export function clearAt(node: TreeNode, key: Key, admission: Admission): void {
  const isDeclared = node instanceof ModelNode && node.definition.fields.has(String(key))
  putAt(node, key, isDeclared ? undefined : ABSENT, admission)
}
