import { edit, findModel, STORED, type ModelNode } from '../internal.js'
import { saysSame } from '../merge/compare.js'
import type { Part } from '../merge/copies.js'
import type { MergeOptions } from '../merge/merge.js'
import { writeCopy } from '../merge/write.js'
import { transactExactly } from '../state/exact.js'
import { entitiesIn } from './entities.js'
import type { Registry } from './registry.js'
import type { StoredState } from './stored-state.js'

/* How a live model differs from what its store has. */

/** How a model is compared and merged: a version, or a field that is never saved, is not the user's to edit. */
export function optionsFor(registry: Registry, { definition }: ModelNode): MergeOptions {
  const { writes } = registry.formatOf(definition)
  const isTheirs: MergeOptions['isTheirs'] = (field) =>
    !writes(field) || Boolean(field.options.version)
  if (!registry.isShared) return { isTheirs }
  // An entity that has a repository keeps its edits, whatever becomes of its place here.
  const hasEdits = (value: unknown): boolean => {
    const entity = findModel(value)
    return Boolean(
      entity && !registry.hasRepository(entity.definition) && isEdited(registry, entity),
    )
  }
  return { isTheirs, hasEdits }
}

/** Whether I have changed a model or an entity in it. To lack a change of theirs that is held back is no edit. */
export function isEdited(registry: Registry, root: ModelNode): boolean {
  return anyIn(registry, root, (_, state, says) => !says(state?.stored) && !says(state?.base))
}

/** Whether the store may have anything else than the model and the entities in it do. */
export function isDirty(registry: Registry, root: ModelNode): boolean {
  const { presence, sentEntities } = registry.observe(root) ?? {}
  return (
    presence !== 'stored' ||
    anyIn(registry, root, (node, state, says) => {
      if (state?.unconfirmed.length || (state?.sending && !says(state.sending))) return true
      return !says(state?.stored) && !says(sentEntities?.get(node))
    })
  )
}

type Test = (
  node: ModelNode,
  state: StoredState | undefined,
  says: (copy: Part | undefined) => boolean,
) => boolean

function anyIn(registry: Registry, node: ModelNode, test: Test): boolean {
  const [mine, options] = [registry.copy(node), optionsFor(registry, node)]
  const says = (copy: Part | undefined): boolean =>
    copy !== undefined && saysSame(mine, copy, node.definition.whole, options)
  return (
    test(node, registry.observe(node), says) ||
    entitiesIn(registry, node, mine).some(([entity]) => anyIn(registry, entity, test))
  )
}

/** Drops the edits of a model and of the entities in it. What never goes to the store stays. */
export function revert(registry: Registry, node: ModelNode): void {
  const reset = (state: StoredState): Part => {
    registry.dispatch(state.node, { type: 'reverted' })
    return state.stored
  }
  transactExactly(() => writeStates(registry, node, reset), undefined, 'store')
}

/** Makes a model and the entities in it say what `choose` picks from their states. It checks no rule. */
export function writeStates(
  registry: Registry,
  node: ModelNode,
  choose: (state: StoredState) => Part,
): void {
  const state = registry.stateOf(node)
  const copy = state ? choose(state) : registry.copy(node)
  const includes = registry.formatOf(node.definition).writes
  if (state && !node.extras?.isFrozen)
    edit(node, STORED, (admission) => writeCopy(node, copy, admission, { includes }))
  for (const [entity] of entitiesIn(registry, node, copy)) writeStates(registry, entity, choose)
}
