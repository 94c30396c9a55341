import { failure } from '../errors/error.js'
import {
  ABSENT,
  depthsAbove,
  entryFor,
  forEachChild,
  holdersOf,
  isEqual,
  isRange,
  keyInParent,
  keyOf,
  link,
  ModelNode,
  nodeOf,
  peek,
  peekAll,
  record,
  unlink,
  type Entry,
  type TreeNode,
} from '../internal.js'
import { describeModel } from './keys.js'
import { forEachPointer, repoint } from './holders.js'
import { Pointer, UnionPointer } from './pointer.js'
import { pointerFor, type SharedLedger } from './shared-ledger.js'
import { findMembership, homeOf, setMembership } from './membership.js'

/**
 * Takes models that were made outside into a scope, with what they own and point at. A model whose
 * key is taken stays out, and is handed to `onTaken`.
 */
export function absorb(
  ledger: SharedLedger,
  root: TreeNode,
  onTaken?: (node: ModelNode) => void,
): void {
  // A queue, since a chain of references can be longer than the stack.
  const queue = new Set([root])
  const visit = (node: TreeNode): void => {
    const isEntity = node instanceof ModelNode && ledger.familyOf(node.definition) !== undefined
    const rival = rivalOf(ledger, node)
    if (isEntity && rival && !(onTaken && node === root) && swapForLive(node, rival)) return
    // An immutable model has copies of its own in the place of shared ones.
    if (isEntity && rival && (node === root || !node.extras?.isFrozen)) onTaken?.(node)
    if (findMembership(node)?.outsideAs || (isEntity && !rival))
      setMembership(node, { ledger, outsideAs: undefined })

    // The entities inside come first, so that what is noted of this one names them.
    forEachChild(node, (child) => mayJoin(ledger, child) && visit(child))
    forEachPointer(node, (pointer, key) => {
      const shared = resolve(ledger, pointer, (target) => queue.add(target))
      if (shared !== pointer) repoint(node, key, shared)
    })
    if (isEntity && keyOf(node) !== undefined && !ledger.find(node.definition, keyOf(node)))
      enterFromOutside(ledger, node)
  }
  queue.forEach(visit)
}

/** The live instance that has this model's key, if it is another. */
function rivalOf(ledger: SharedLedger, node: TreeNode): ModelNode | undefined {
  const live = node instanceof ModelNode ? ledger.find(node.definition, keyOf(node)) : undefined
  return live === node ? undefined : live
}

/** Whether a child is new to the scope. A copy is, once it is put in as a model in its own right. */
function mayJoin(ledger: SharedLedger, node: TreeNode): boolean {
  const membership = findMembership(node)
  return membership?.outsideAs === 'copy'
    ? !rivalOf(ledger, node)
    : !membership?.ledger && !membership?.outsideAs
}

/** The pointer that a model in the scope stores for this one. `invite` hears of a target that has yet to join. */
export function resolve(
  ledger: SharedLedger,
  pointer: Pointer,
  invite = (target: ModelNode): unknown => absorb(ledger, target),
): Pointer {
  if (pointer instanceof UnionPointer) {
    const members = pointer.members.map((member) => resolve(ledger, member, invite))
    return members.every((it, index) => it === pointer.members[index])
      ? pointer
      : new UnionPointer(members)
  }
  const { definition, node, key } = pointer
  if (!ledger.familyOf(definition)) return pointer
  if (key !== undefined && (!node || ledger.find(definition, key)))
    return ledger.pointerTo(definition, key)

  const membership = node && findMembership(node)
  const isWelcome =
    membership?.outsideAs === 'removed'
      ? membership.ledger === ledger
      : !membership?.ledger && !membership?.outsideAs
  if (!node || !isWelcome) return pointer
  invite(node)
  return ledger.isLive(node) ? pointerFor(node) : pointer
}

/** Looks through a transaction's writes for keys that have changed, and for what has come from outside. */
export function settleWrites(entries: Iterable<Entry>, isFromStore = false): void {
  for (const entry of entries) {
    const { node, isEcho } = entry
    if (isEcho) continue
    if (isRange(entry)) entry.after.forEach((value) => welcome(node, value))
    else if (node instanceof ModelNode && entry.key === node.definition.keyField?.key)
      noteKey(
        node,
        entry.before === ABSENT || entry.before === '' ? undefined : (entry.before ?? undefined),
        isFromStore,
      )
    else welcome(node, entry.after)
  }
}

function noteKey(node: ModelNode, before: unknown, isFromStore: boolean): void {
  const key = keyOf(node)
  const { ledger, outsideAs } = homeOf(node) ?? {}
  if (isEqual(before, key)) return
  if (ledger?.isLive(node, before ?? key) && before !== undefined) {
    const problem = `cannot change the key of ${describeModel(node, before)} while it is in a scope: make a $copy with the new key`
    throw failure({ code: 'key', detail: problem }, node.name)
  }
  if (
    ledger?.familyOf(node.definition) &&
    !outsideAs &&
    key !== undefined &&
    !ledger.isLive(node)
  ) {
    // The answer that brings a new row's key has been read as an instance of its own, which nobody has seen.
    if (ledger.find(node.definition, key) && !isFromStore) refuseSecond(node)
    ledger.enterNew(node)
  }
  const own = findMembership(node)?.pointer
  if (own && !isEqual(own.key, key)) own.pointAt(node, key)
}

export function refuseSecond(node: ModelNode): never {
  const detail = `is a second instance of ${describeModel(node)}: use the one that the scope has, or hydrate its data`
  throw failure({ code: 'key', detail }, node.name)
}

function welcome(holder: TreeNode, value: unknown): void {
  const child = nodeOf(value)
  if (!child && !(value instanceof Pointer)) return
  const { ledger, outsideAs } = homeOf(holder) ?? {}
  if (!ledger || outsideAs) return

  if (child) {
    // It may have been written over since.
    if (mayJoin(ledger, child) && holdersOf(child).length > 0) absorb(ledger, child)
  } else if (value instanceof Pointer) {
    // Only an undo can put back a pointer that still remembers a removed model.
    const removed = ledger.removed.get(value)
    if (removed && !value.node && isHeldBy(holder, value)) absorb(ledger, removed)
    const shared = resolve(ledger, value)
    if (shared !== value)
      forEachPointer(holder, (pointer, key) => pointer === value && repoint(holder, key, shared))
  }
}

function isHeldBy(holder: TreeNode, pointer: Pointer): boolean {
  return Object.values(peekAll(holder)).includes(pointer)
}

/** An entity must not keep alive the model that happened to make it, so it stops being that one's own. */
function enterFromOutside(ledger: SharedLedger, node: ModelNode): void {
  const { parent, key } = node
  if (parent && key !== undefined) {
    unlink(node, parent)
    link(node, parent, key)
  }
  ledger.enterNew(node)
}

/** A second instance that was made for its holder, and says nothing that the live one does not, gives way. */
function swapForLive(node: ModelNode, live: ModelNode): boolean {
  const { parent } = node
  const isRedundant =
    parent &&
    !node.extras?.isFrozen &&
    live.proxy instanceof node.definition.Class &&
    !depthsAbove(parent).has(live) &&
    Object.entries(peekAll(node)).every(
      ([key, value]) => value === undefined || isEqual(value, peek(live, key)),
    )
  if (isRedundant)
    record({ ...entryFor(parent, keyInParent(node, parent, node), live.proxy), isEcho: true })
  return Boolean(isRedundant)
}
