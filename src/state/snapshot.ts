import { modelOf } from '../model/base.js'
import type { Definition } from '../model/definition.js'
import { ModelNode } from '../model/model-node.js'
import type { AnyModel } from '../model/types/model.js'
import { fieldOf } from '../schema/field.js'
import { journal } from '../tree/journal.js'
import { BUILDING, extrasOf, nodeOf, type Slot, type TreeNode } from '../tree/node.js'
import { copyLeaf } from '../tree/plain.js'
import { collectTouches } from '../tree/touch.js'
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

/** The snapshot that a node has at its present version, if one has been taken. */
export function knownSnapshot({ extras, version }: TreeNode): unknown {
  return extras?.memo?.version === version ? extras.memo.value : undefined
}

function snapshotOf(node: TreeNode, unsettled?: Set<TreeNode>): unknown {
  if (node.version === BUILDING || unsettled?.has(node)) return take(node, unsettled)
  return (
    knownSnapshot(node) ??
    (extrasOf(node).memo = { version: node.version, value: take(node, unsettled) }).value
  )
}

function take(node: TreeNode, unsettled?: Set<TreeNode>): unknown {
  const copy = (value: unknown, key: string | number): unknown => {
    const child = nodeOf(value)
    if (!child) return copyLeaf(value)
    const branch = snapshotOf(child, unsettled)
    if (child instanceof ModelNode && isObject(branch) && !namesClassOf(node.slotAt(key), child))
      snapshotClasses.set(branch, child.definition)
    return branch
  }

  const { target } = node
  if (isArray(target)) return Object.freeze(target.map(copy))
  const data: Data = {}
  for (const key of Object.keys(target)) setOwn(data, key, copy(target[key], key))
  return Object.freeze(data)
}

function namesClassOf(slot: Slot, model: ModelNode): boolean {
  let { type } = fieldOf(slot)
  while (type.members?.length === 1) type = type.members[0]!.type // A lazy type, with its one member.
  return type.Class === model.definition.Class
}
