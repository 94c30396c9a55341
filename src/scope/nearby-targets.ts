import {
  enqueue,
  forEachChild,
  keyIdOf,
  nodeOf,
  peek,
  peekAll,
  STORED,
  type Admission,
  type Definition,
  type ModelNode,
  type TreeNode,
} from '../internal.js'
import { addToGroup, type Data } from '../utils/values.js'
import { forEachPointer, repoint } from './holders.js'
import { Pointer } from './pointer.js'

/* With no scope to ask, a key can still find its target close by. */

type ByKey = Map<unknown, Pointer[]>

const neighbours = new WeakMap<Admission, ByKey>()

/** The targets that a store's records have embedded in this transaction. A merge hands on only their keys. */
const embedded: ByKey = new Map()

/** Set while a dump is restored, since another dump may have brought an embedded target already. */
export const restoring: {
  findTarget?:
    ((data: Data, make: (data: Data) => ModelNode | undefined) => ModelNode | undefined) | undefined
} = {}

export function noteEmbedded(pointer: Pointer): void {
  if (embedded.size === 0) enqueue(() => embedded.clear())
  addToGroup(embedded, pointer.id, pointer)
}

/** Gives the bare keys in a model the targets that have been embedded since. */
export function linkEmbedded(node: TreeNode): void {
  forEachPointer(node, ({ model, id, definition: { Class } }, key) => {
    const found = !model && embedded.get(id)?.find((other) => other.model instanceof Class)
    if (found) repoint(node, key, found)
  })
  forEachChild(node, linkEmbedded)
}

/** A resolved pointer for the key in the data that is being replaced, or in the record that replaces it. */
export function findNearby(
  admission: Admission,
  { Class, keyField }: Definition,
  key: unknown,
): Pointer | undefined {
  const { node, route } = admission
  if (!node || key === undefined) return undefined
  const byKey = neighbours.get(admission) ?? findNeighbours(node, admission)
  neighbours.set(admission, byKey)
  const findIn = (pointers: ByKey): Pointer | undefined =>
    pointers.get(keyIdOf(key, keyField))?.find(({ model }) => model instanceof Class)
  return findIn(byKey) ?? (route === STORED ? findIn(embedded) : undefined)
}

function findNeighbours(node: TreeNode, { isInPayload, key }: Admission): ByKey {
  const byKey: ByKey = new Map()
  const note = (value: unknown): void => {
    if (value instanceof Pointer && value.node) addToGroup(byKey, value.id, value)
    const child = nodeOf(value)
    if (child) Object.values(peekAll(child)).forEach(note)
  }
  // A write to one field of a large model must not cost a walk through all of it.
  note(node.isOwner() && !isInPayload && key !== undefined ? peek(node, key) : node.proxy)
  return byKey
}
