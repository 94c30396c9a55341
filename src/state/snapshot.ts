import type { Key } from '../errors/issue.js'
import { modelOf } from '../model/base.js'
import type { Definition } from '../model/definition.js'
import { ModelNode } from '../model/model-node.js'
import type { AnyModel } from '../model/types/model.js'
import { fieldOf } from '../schema/field.js'
import { journal } from '../tree/journal.js'
import { BUILDING, extrasOf, nodeOf, type Slot, type TreeNode } from '../tree/node.js'
import { copyLeaf } from '../tree/plain.js'
import { collectTouches, type Touch } from '../tree/touch.js'
import { reportRead, SUBTREE } from '../tree/tracking.js'
import { isArray, isObject, setOwn, type Data } from '../tree/values.js'

type DeepReadonly<T> = T extends readonly unknown[] | Record<string, unknown>
  ? { readonly [K in keyof T]: DeepReadonly<T[K]> }
  : T

/** What `snapshot` gives for a model instance. */
export type Snapshot<M extends AnyModel = AnyModel> = DeepReadonly<ReturnType<M['$get']>>

/** The class behind a branch, where its field alone would not tell `restore` which one it was. */
export const snapshotClasses = new WeakMap<object, Definition>()

/** A deeply frozen plain copy of the stored values. Unchanged branches are shared between calls. */
export function snapshot<M extends AnyModel>(model: M): Snapshot<M> {
  const node = modelOf(model)
  reportRead(node, SUBTREE)
  // Versions rise at commit, so what an open transaction has touched is neither reused nor kept.
  const unsettled =
    journal.length > 0 ? new Set(collectTouches().map((touch) => touch.node)) : undefined
  return snapshotOf(node, unsettled) as Snapshot<M> // It has the shape of `$get()`.
}

/** A node's last snapshot, and where it has gone stale since. */
class Memo {
  /** The keys of the children that have changed, as long as nothing else has. */
  staleKeys: Set<Key> | undefined = undefined
  /** The version up to which `staleKeys` tells the whole story. */
  explains: number

  constructor(
    readonly version: number,
    readonly value: unknown,
  ) {
    this.explains = version
  }

  noteCommit({ node, entries, below }: Touch): void {
    if (entries.length > 0 || !isArray(node.target)) return
    this.explains++
    for (const { key } of below) (this.staleKeys ??= new Set()).add(key)
  }
}

/** The snapshot that a node has at its present version, if one has been taken. */
export function knownSnapshot(node: TreeNode): unknown {
  const memo = memoOf(node)
  return memo?.version === node.version ? memo.value : undefined
}

function memoOf({ extras }: TreeNode): Memo | undefined {
  return extras?.memo instanceof Memo ? extras.memo : undefined
}

function snapshotOf(node: TreeNode, unsettled?: Set<TreeNode>): unknown {
  if (node.version === BUILDING || unsettled?.has(node)) return take(node, unsettled)
  return (
    knownSnapshot(node) ??
    (extrasOf(node).memo = new Memo(node.version, mendList(node) ?? take(node, unsettled))).value
  )
}

function take(node: TreeNode, unsettled?: Set<TreeNode>): unknown {
  const { target } = node
  if (isArray(target))
    return Object.freeze(target.map((_, index) => branchAt(node, index, unsettled)))
  const data: Data = {}
  for (const key of Object.keys(target)) setOwn(data, key, branchAt(node, key, unsettled))
  return Object.freeze(data)
}

/** Copying a long list's last snapshot is far cheaper than asking each of its items for theirs. */
function mendList(node: TreeNode): unknown {
  const memo = memoOf(node)
  if (memo?.explains !== node.version || !isArray(memo.value)) return undefined
  const items = [...memo.value]
  memo.staleKeys?.forEach((key) => (items[Number(key)] = branchAt(node, key)))
  return Object.freeze(items)
}

function branchAt(node: TreeNode, key: Key, unsettled?: Set<TreeNode>): unknown {
  const value = node.target[key]
  const child = nodeOf(value)
  if (!child) return copyLeaf(value)
  const branch = snapshotOf(child, unsettled)
  if (child instanceof ModelNode && isObject(branch) && !namesClassOf(node.slotAt(key), child))
    snapshotClasses.set(branch, child.definition)
  return branch
}

function namesClassOf(slot: Slot, model: ModelNode): boolean {
  let { type } = fieldOf(slot)
  while (type.members?.length === 1) type = type.members[0]!.type // A lazy type, with its one member.
  return type.Class === model.definition.Class
}
