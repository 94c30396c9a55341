import { failure, SmartModelError } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import {
  assertRulesSince,
  brokenRulesSince,
  clearAt,
  collectTouches,
  edit,
  isEqual,
  keyOf,
  lineageOf,
  ModelNode,
  modelOf,
  PATCH,
  STORED,
  writeMark,
  writesSince,
  type Field,
  type TreeNode,
} from '../internal.js'
import type { Departure } from '../records/stored-state.js'
import { choicesOf } from '../validation/paths.js'
import { amend, OMIT } from './amend.js'
import { forEachPointer } from './holders.js'
import { describeModel, isReferenceType } from './keys.js'
import { findMembership, homeOf, isInUse, setMembership } from './membership.js'
import type { Pointer } from './pointer.js'
import type { SharedLedger } from './shared-ledger.js'

/** Why a model leaves its scope, or a check before its record is deleted. */
export type Removal = Departure | 'trial'

/** Takes a model out of its scope and clears the references to it, as part of the open transaction. */
export function removeModel(ledger: SharedLedger, node: ModelNode, removal: Removal): void {
  const key = keyOf(node)
  const isLive = ledger.isLive(node)
  const pointer = isLive ? ledger.findPointer(node.definition, key) : findMembership(node)?.pointer
  if (pointer) {
    const mark = writeMark()
    for (const holder of pointer.holders()) {
      const home = homeOf(holder)
      // The model's own references go with it.
      if (home?.ledger === ledger && !home.outsideAs && !isPartOf(holder, node))
        clear(holder, pointer, node, removal)
    }
    // A rule further up may only be broken by several of them together.
    const [broken] = brokenRulesSince(mark)
    if (broken?.node) throw refusal(node, broken.node, broken.toError())
    if (isFact(removal))
      for (const touch of collectTouches(writesSince(mark)))
        forgetReferences(ledger, touch.node, pointer)
    if (removal === 'evicted') ledger.rememberRemoved(pointer, node)
    ledger.keep(pointer, false)
  }
  ledger.keep(node, false)
  // For those who own the model, it stays the entity that their records have.
  if (removal !== 'trial' && (isFact(removal) || ledger.isEntity(node)))
    ledger.dispatch(node, { type: 'lost', presence: removal })
  if (findMembership(node)?.outsideAs !== 'copy') setMembership(node, { outsideAs: 'removed' })
}

/** Whether the record has gone already, so that no holder can stand in the way. */
function isFact(removal: Removal): boolean {
  return removal === 'gone' || removal === 'removed'
}

function isPartOf(node: TreeNode | undefined, model: ModelNode): boolean {
  return node !== undefined && (node === model || isPartOf(node.parent, model))
}

function clear(holder: TreeNode, pointer: Pointer, model: ModelNode, removal: Removal): void {
  const keys: Key[] = []
  forEachPointer(holder, (held, key) => held.follows(pointer) && keys.unshift(key))
  if (keys.length === 0) return
  // What has dropped out of use must not have a say that depends on the garbage collector.
  const mayRefuse = !isFact(removal) && isInUse(holder)
  try {
    // Both routes leave out hooks and defaults, and only a store may change what is readonly.
    edit(holder, removal === 'evicted' ? PATCH : STORED, (admission) => {
      const mark = writeMark()
      for (const key of keys) clearAt(holder, key, admission)
      if (!mayRefuse) assertRulesSince(mark)
    })
  } catch (error) {
    if (!(error instanceof SmartModelError)) throw error
    if (mayRefuse) throw refusal(model, holder, error, keys[0])
  }
}

/** The store has lost the target too, so the cleared references are no unsaved edit. */
function forgetReferences(ledger: SharedLedger, node: TreeNode, pointer: Pointer): void {
  const family = ledger.familyOf(pointer.definition)
  const isGone = (value: unknown, field: Field | undefined): boolean =>
    field !== undefined &&
    isEqual(value, pointer) &&
    choicesOf(field).some(
      ({ type }) => isReferenceType(type) && ledger.familyOf(type.referent) === family,
    )
  amend(ledger, node, (value, field) => (isGone(value, field) ? OMIT : value))
}

function refusal(
  model: ModelNode,
  holder: TreeNode,
  cause: SmartModelError,
  key?: Key,
): SmartModelError {
  const { nodes, path } = lineageOf(holder)
  const index = Math.max(
    nodes.findLastIndex((node) => node instanceof ModelNode && keyOf(node) !== undefined),
    0,
  )
  const owner = modelOf(nodes[index]?.proxy)
  const where = [...path.slice(index), ...(key === undefined ? [] : [key])]
  const detail = `cannot remove ${describeModel(model)}: ${describeModel(owner)} needs it${where.length > 0 ? ` at ${where.join('.')}` : ''} (${cause.code})`
  return failure(
    { code: 'referenced', detail, cause, params: { holder: owner.proxy, path: where } },
    model.name,
  )
}
