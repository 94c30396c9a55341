import type { Key } from '../errors/issue.js'
import { findModel, ModelNode, peek } from '../internal.js'
import { getOwn } from '../utils/values.js'
import {
  copiedClassOf,
  instanceOf,
  isPart,
  keysIn,
  mapPart,
  setClass,
  standFor,
  type Part,
} from '../merge/copies.js'
import type { Registry } from './registry.js'
import { setSpellings, spellingsIn } from './spellings.js'
import type { StoredState } from './stored-state.js'

/* In a scope, a model inside another may be an entity, which has a record of its own. Copies hold it as a leaf. */

/** The entities that go to the store inside a copy of `node`, with their paths. */
export function entitiesIn(registry: Registry, node: ModelNode, copy: Part): [ModelNode, Key[]][] {
  const { writes } = registry.formatOf(node.definition)
  const visit = (value: unknown, path: Key[]): [ModelNode, Key[]][] => {
    const entity = findModel(value)
    if (!isPart(value)) return entity ? [[entity, path]] : []
    return keysIn(value).flatMap((key) => {
      const field = copiedClassOf(value)?.fields.get(String(key))
      return field && !writes(field) ? [] : visit(getOwn(value, key), [...path, key])
    })
  }
  return registry.isShared ? visit(copy, []) : []
}

/** The new entities that an answer has in full, so that they can be paired with rows that were waiting for their keys. */
export function openedIn(registry: Registry, theirs: Part): Set<ModelNode> {
  const opened = new Set<ModelNode>()
  const collect = (value: unknown): void => {
    const node = instanceOf(value)
    if (node && registry.isEntity(node)) opened.add(node)
    if (isPart(value)) Object.values(value).forEach(collect)
  }
  if (registry.isShared) Object.values(theirs).forEach(collect)
  return opened
}

type Copies = Pick<StoredState, 'stored' | 'base'>

/** Once such an answer is merged, gives the instance that each has ended up as its own state. */
export function setEntitiesApart(
  registry: Registry,
  copies: Copies,
  opened: ReadonlySet<ModelNode> | undefined,
): Copies {
  if (!opened?.size) return copies
  const split = (part: Part, keep: (node: ModelNode, part: Part) => void): Part => {
    const next = mapPart(part, (value) => {
      if (!isPart(value)) return value
      const [node, inner] = [instanceOf(value), split(value, keep)]
      if (node instanceof ModelNode) keep(node, inner)
      return node && registry.isEntity(node) ? node.proxy : inner
    })
    setSpellings(next, spellingsIn(part))
    return standFor(next, part)
  }
  const keepStored = (node: ModelNode, stored: Part): void => {
    const { keyField } = node.definition
    const live = keyField && registry.find(node.definition, peek(node, keyField.key))
    if (!live || !opened.has(live)) return
    const { stamp, fieldStamps } = registry.peek(live)
    const [first = stamp] = fieldStamps?.values() ?? []
    const heard = { stamp: first, fields: fieldStamps && [...fieldStamps.keys()] }
    if (live !== node) registry.dispatch(live, { type: 'lost', presence: 'unknown' })
    registry.dispatch(node, { type: 'entered', stored, heard })
  }
  const keepBase = (node: ModelNode, base: Part): void => {
    if (registry.stateOf(node)) registry.dispatch(node, { type: 'amended', base })
  }
  const stored = split(copies.stored, keepStored)
  return { stored, base: copies.base === copies.stored ? stored : split(copies.base, keepBase) }
}

/** Whether a copy has a model of a listed class that is no entity, such as a new one or a `$copy`. */
export function holdsStranger(registry: Registry, value: unknown): boolean {
  if (!isPart(value)) return false
  const definition = copiedClassOf(value)
  if (definition && registry.familyOf(definition)) return true
  return Object.values(value).some((inner) => holdsStranger(registry, inner))
}

/** Copies of the entities in a copy of `node`, at any depth. */
export function copyEntities(
  registry: Registry,
  node: ModelNode,
  copy: Part,
  found = new Map<ModelNode, Part>(),
): Map<ModelNode, Part> {
  for (const [entity] of entitiesIn(registry, node, copy)) {
    const inner = registry.copy(entity)
    copyEntities(registry, entity, inner, found.set(entity, inner))
  }
  return found
}

/** The entities that go to a store only inside `node`, at any depth. `copyOf` gives each model's values. */
export function carriedBy(
  registry: Registry,
  node: ModelNode,
  copyOf: (model: ModelNode) => Part | undefined,
): ModelNode[] {
  if (!registry.isShared) return []
  return entitiesIn(registry, node, copyOf(node) ?? {})
    .filter(([entity]) => !registry.hasRepository(entity.definition))
    .flatMap(([entity]) => [entity, ...carriedBy(registry, entity, copyOf)])
}

/**
 * Their edit inside an entity does not show in its owner's copies, and so could not clash with my taking
 * it out. For each such entity, this base has a mere key, from which their version differs.
 */
export function exposeNews(registry: Registry, node: ModelNode, base: Part, mine: Part): Part {
  if (!registry.isShared) return base
  const { mergedAt } = registry.peek(node)
  const storedOf = (model: ModelNode): Part | undefined => registry.stateOf(model)?.stored
  const isNews = (entity: ModelNode): boolean => registry.peek(entity).changedAt > mergedAt
  const changed = carriedBy(registry, node, (model) =>
    model === node ? base : storedOf(model),
  ).filter(isNews)
  if (changed.length === 0) return base
  const gone = new Set(changed)
  for (const kept of copyEntities(registry, node, mine).keys()) gone.delete(kept)
  if (gone.size === 0) return base

  const expose = (value: unknown): unknown => {
    if (isPart(value)) return standFor(mapPart(value, expose), value)
    const entity = findModel(value)
    const keyName = entity?.definition.keyField?.key
    if (!entity || keyName === undefined) return value
    const isGone = [entity, ...carriedBy(registry, entity, storedOf)].some((one) => gone.has(one))
    return isGone ? setClass({ [keyName]: peek(entity, keyName) }, entity.definition) : value
  }
  return expose(base) as Part // A part gives a part.
}
