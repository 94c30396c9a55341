import {
  depthsAbove,
  entryFor,
  forEachChild,
  holdersOf,
  record,
  type Field,
  type ModelNode,
  type TreeNode,
} from '../internal.js'
import { isPart, keysIn, mapPart, standFor, type Part } from '../merge/copies.js'
import { fieldsIn } from '../merge/shapes.js'
import type { Registry } from '../records/registry.js'
import { setSpellings, spellingsIn } from '../records/spellings.js'
import { getOwn, isArray } from '../utils/values.js'

/* What becomes of one entity is no edit of the models that hold it, so what their stores said changes with them. */

/** In place of a value that is to go. */
export const OMIT = Symbol()

/** Converts each leaf of what the store has said of a model. A record that still has the old value is no news. */
export function amend(
  registry: Registry,
  node: TreeNode,
  convert: (value: unknown, field: Field | undefined) => unknown,
): void {
  const state = registry.isEntity(node) && registry.stateOf(node)
  if (!state) return
  const convertPart = (part: Part, field: Field | undefined): Part => {
    const fieldAt = fieldsIn(part, field)
    const mapped = mapPart(part, (value, key) =>
      isPart(value) ? convertPart(value, fieldAt(key)) : convert(value, fieldAt(key)),
    )
    const gone = new Set(keysIn(mapped).filter((key) => getOwn(mapped, key) === OMIT))
    const isShortened = isArray(mapped) && gone.size > 0
    const rest = isShortened ? mapped.filter((item) => item !== OMIT) : mapped
    // Spellings are kept by index, which no longer holds in a list that has lost items.
    if (!isShortened) {
      for (const key of gone) Reflect.deleteProperty(rest, key)
      setSpellings(rest, new Map([...(spellingsIn(part) ?? [])].filter(([key]) => !gone.has(key))))
    }
    return standFor(rest, part)
  }
  const { whole } = state.node.definition
  const stored = convertPart(state.stored, whole)
  const base = state.base === state.stored ? stored : convertPart(state.base, whole)
  registry.dispatch(state.node, { type: 'amended', stored, base })
}

/** Puts a model in each place that owns another instance of the same entity. */
export function substitute(registry: Registry, other: ModelNode, node: ModelNode): void {
  const owners = [...depthsAbove(other).keys()]
  for (const holder of holdersOf(other)) {
    forEachChild(holder, (child, key) => {
      if (child === other) record({ ...entryFor(holder, key, node.proxy), isEcho: true })
    })
  }
  for (const owner of owners)
    if (owner !== other)
      amend(registry, owner, (value) => (value === other.proxy ? node.proxy : value))
}
