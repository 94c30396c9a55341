import type { Key } from '../errors/issue.js'
import type { AnyModel } from '../inference/model.js'
import {
  BUILDING,
  collectTouches,
  copyLeaf,
  fieldOf,
  ModelNode,
  modelOf,
  nodeOf,
  peekAll,
  remember,
  reportRead,
  SUBTREE,
  writeMark,
  type Definition,
  type Memo,
  type Slot,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { isArray, isObject, setOwn, type Data } from '../utils/values.js'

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
    writeMark() > 0 ? new Set(collectTouches().map((touch) => touch.node)) : undefined
  return snapshotOf(node, unsettled) as Snapshot<M> // It has the shape of `$get()`.
}

/** A node's last snapshot, and where it has gone stale since. */
class LastSnapshot implements Memo {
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
    if (entries.length > 0 || !isArray(peekAll(node))) return
    this.explains++
    for (const { key } of below) (this.staleKeys ??= new Set()).add(key)
  }
}

/** The snapshot that a node has at its present version, if one has been taken. */
export function knownSnapshot(node: TreeNode): unknown {
  const memo = memoOf(node)
  return memo?.version === node.version ? memo.value : undefined
}

function memoOf({ extras }: TreeNode): LastSnapshot | undefined {
  return extras?.memos?.get(LastSnapshot) as LastSnapshot | undefined // It is kept under its class.
}

function snapshotOf(node: TreeNode, unsettled?: Set<TreeNode>): unknown {
  if (node.version === BUILDING || unsettled?.has(node)) return take(node, unsettled)
  const known = knownSnapshot(node)
  if (known) return known
  const value = mendList(node) ?? take(node, unsettled)
  remember(node, LastSnapshot, new LastSnapshot(node.version, value))
  return value
}

function take(node: TreeNode, unsettled?: Set<TreeNode>): unknown {
  const target = peekAll(node)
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
  const value = peekAll(node)[key]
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
