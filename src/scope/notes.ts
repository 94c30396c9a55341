import { modelOf, peekAll, type ModelNode, type TreeNode } from '../internal.js'
import { copyNode, standFor } from '../merge/copies.js'
import { droppedFrom } from '../records/reader.js'
import type { Known, KnownByNode } from '../records/registry.js'
import { isArray, isNullish, isObject, NONE, type Data } from '../utils/values.js'
import { Pointer } from './pointer.js'
import { findStanding, standingOf } from './standing.js'

/** When a flat model came, by the ledger's clock, and then the values of its fields. */
export type FirstValues = [since: number, ...values: unknown[]]

/** Keeps what the store last said on the nodes, since a WeakMap entry costs more than making the model does. */
export class NotesOnNodes implements KnownByNode {
  get(node: TreeNode): Known | undefined {
    const standing = findStanding(node)
    if (standing?.notedBy !== this) return undefined
    // Most entities are never refreshed or saved, so the rest is worked out only when it is asked for.
    if (isArray(standing.known))
      standing.known = toKnown(modelOf(node.proxy), standing.known as FirstValues) // It is no other list.
    return standing.known as Known | undefined // Only `set` writes it.
  }

  set(node: TreeNode, known: Known | FirstValues | undefined): void {
    const standing = standingOf(node)
    standing.notedBy = this
    standing.known = known
  }
}

/** Only for a new model that has declared primitives and keys alone, and holds them just as they were sent. */
export function firstValuesOf(node: ModelNode, sent: Data, since: number): FirstValues | undefined {
  const { fields, fieldList } = node.definition
  const stored = peekAll(node)
  for (const key in stored) if (!fields.has(key)) return undefined
  if (droppedFrom(sent, node.definition)) return undefined
  const values = new Array<unknown>(fieldList.length + 1).fill(since)
  let index = 0
  for (const { key, json } of fieldList) {
    const held = stored[key]
    const value = held instanceof Pointer ? (held.key ?? held) : held
    const given = sent[json.name] ?? sent[key]
    if (isObject(value) || (given !== value && !isNullish(given))) return undefined
    values[++index] = value
  }
  return values as FirstValues // The first is still `since`.
}

function toKnown(node: ModelNode, [since, ...values]: FirstValues): Known {
  const first = Object.fromEntries(
    node.definition.fieldList.map(({ key }, index) => [key, values[index]]),
  )
  const stored = standFor(first, copyNode(node, { reuse: ({ proxy }) => proxy }))
  return { stored, base: stored, overwritten: NONE, status: 'saved', since }
}
