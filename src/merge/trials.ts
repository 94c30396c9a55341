import { SmartModelError } from '../errors/error.js'
import {
  assertRulesSince,
  edit,
  rehearse,
  STORED,
  transact,
  writeMark,
  type Admission,
  type ModelNode,
  type TreeNode,
} from '../internal.js'
import type { Part } from './copies.js'
import { buildCopy, writeCopy, type WriteOptions } from './write.js'

/* Whether a merged copy is valid is only known once it has been written. */

/** An `edit` of stored values that throws at once if it breaks a rule, in a batch too. */
export function editValid(node: TreeNode, work: (admission: Admission) => void): void {
  const mark = writeMark()
  transact(() => {
    edit(node, STORED, work)
    assertRulesSince(mark)
  })
}

/** The same for writing a node's copy. */
export function writeValid(node: TreeNode, copy: unknown, options?: WriteOptions): void {
  editValid(node, (admission) => writeCopy(node, copy as Part, admission, options)) // A node's copy is a part.
}

/** Shows `look` the model as it would be if it said what the copy does, and leaves it as it was. */
export function withTrialState<T>(
  node: ModelNode,
  copy: unknown,
  look: (model: ModelNode) => T,
): T {
  return rehearse(() => {
    if (node.extras?.isFrozen) return look(buildCopy(node.definition, copy))
    writeValid(node, copy)
    return look(node)
  })
}

/** The error with which a write is refused, if it is. */
export function refusalOf(write: () => unknown): SmartModelError | undefined {
  try {
    write()
    return undefined
  } catch (error) {
    if (error instanceof SmartModelError) return error
    throw error
  }
}
