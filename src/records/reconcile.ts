import { depthsAbove, ModelNode } from '../internal.js'
import { saysSame } from '../merge/compare.js'
import { standFor, type Part } from '../merge/copies.js'
import { merge } from '../merge/merge.js'
import { getOwn } from '../utils/values.js'
import { isEdited } from './edits.js'
import { entitiesIn, setEntitiesApart } from './entities.js'
import { mergeInto, type MergeIntoOptions } from './merge-into.js'
import type { Registry } from './registry.js'
import type { StoredState } from './stored-state.js'

/** The models that have yet to take what the store has said, each with the entities that its answer opened. */
export type Unmerged = Map<ModelNode, ReadonlySet<ModelNode> | undefined>

/** Merges what the store has said since their bases into live models, and keeps their edits. */
export function reconcile(registry: Registry, unmerged: Unmerged, options: MergeIntoOptions): void {
  const changes = [...unmerged.keys()].flatMap((node) => {
    const state = registry.stateOf(node)
    return state ? { node, base: state.base, theirs: state.stored } : []
  })
  mergeInto(registry, changes, options).forEach(({ base, matches }, index) => {
    const { node, theirs: stored } = changes[index]!
    for (const [their, my] of matches) standFor(their, my)
    // Two objects merge into one.
    const copies = setEntitiesApart(registry, { stored, base: base as Part }, unmerged.get(node))
    registry.dispatch(node, { type: 'merged', ...copies })
  })
}

/** Whether a change of theirs may clash with my edit of the model, of a holder, or of an entity that they have put in. */
export function isNearEdit(registry: Registry, node: ModelNode): boolean {
  return [...depthsAbove(node).keys()].some((holder) => {
    const state = holder instanceof ModelNode && registry.stateOf(holder)
    if (!state) return false
    const inRecord = entitiesIn(registry, state.node, state.stored).map(([entity]) => entity)
    const models = [state.node, ...inRecord]
    return state.presence === 'new' || models.some((model) => isEdited(registry, model))
  })
}

/** Settles the unconfirmed fields of a model that an answer has spoken of. */
export function confirm(
  registry: Registry,
  node: ModelNode,
  speaksOf: (key: string) => boolean,
): void {
  const state = registry.stateOf(node)
  if (!state?.unconfirmed.length) return
  const spoken = state.unconfirmed.filter(([key]) => speaksOf(key))
  const base = withConfirmed(node, spoken, state.base, state.stored)
  const unconfirmed = state.unconfirmed.filter((field) => !spoken.includes(field))
  registry.dispatch(node, { type: 'outcomeTold', base, unconfirmed })
}

/**
 * A base with each unconfirmed value that the store turns out to have. Otherwise an edit that was sent,
 * and has been taken back since, would pass for no edit at all.
 */
export function withConfirmed(
  node: ModelNode,
  unconfirmed: StoredState['unconfirmed'],
  base: Part,
  stored: Part,
): Part {
  const confirmed = unconfirmed.filter(([key, sent]) => {
    const [field, now] = [node.definition.fields.get(key), getOwn(stored, key)]
    const { merged, conflicts } = merge({ base: getOwn(base, key), mine: now, theirs: sent }, field)
    return conflicts.length === 0 && saysSame(merged, now, field)
  })
  return confirmed.length > 0 ? standFor({ ...base, ...Object.fromEntries(confirmed) }, base) : base
}
