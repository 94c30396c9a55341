import type { Key } from '../errors/issue.js'
import { nodeOf, peekInside, transact, type ModelNode } from '../internal.js'
import { addToGroup } from '../utils/values.js'
import { saysSame } from '../merge/compare.js'
import { checkChoice, idOf, noConflictAt, type Dispute } from '../merge/conflicts.js'
import { detach, type Part } from '../merge/copies.js'
import { merge, type Conflict, type MergeOptions } from '../merge/merge.js'
import { findConflict, type FoundConflict } from '../merge/resolve.js'
import type { Side } from '../merge/rows.js'
import { optionsFor } from './edits.js'
import { entitiesIn } from './entities.js'
import { mergeInto } from './merge-into.js'
import type { Registry } from './registry.js'
import type { StateEvent, StoredState } from './stored-state.js'

/* The conflicts between live models and their records. They are worked out anew, so they follow every edit. */

/** A conflict, with the model that it was found for and its path in that. */
export interface OpenConflict extends Conflict {
  readonly owner: ModelNode
  readonly ownPath: readonly Key[]
  readonly dispute: Dispute
}

/** The open conflicts of a model and of the entities in it. One that was found twice comes twice. */
export function openConflicts(registry: Registry, node: ModelNode): OpenConflict[] {
  const disputes = disputesIn(registry.observe(node))
  if (disputes.length === 0 && !registry.isShared) return []
  const mine = registry.copy(node)
  const own = disputes.flatMap((dispute) => {
    const options: MergeOptions = { ...optionsFor(registry, node), decide: () => 'open' }
    const { conflicts } = merge({ ...dispute, mine }, node.definition.whole, options)
    return conflicts.map((conflict) => ({
      ...conflict,
      owner: node,
      ownPath: conflict.path,
      dispute,
    }))
  })
  const inner = entitiesIn(registry, node, mine).flatMap(([entity, at]) =>
    openConflicts(registry, entity).map(({ path, movedTo, ...found }) => ({
      ...found,
      path: [...at, ...path],
      ...(movedTo && { movedTo: [...at, ...movedTo] }),
    })),
  )
  return [...own, ...inner]
}

/** As users see them: once each, and as data that is the caller's own. */
export function distinctConflicts(open: readonly OpenConflict[]): Conflict[] {
  const byPath = new Map<string, unknown[]>()
  return open.flatMap(({ path, mine, theirs, movedTo }) => {
    if (byPath.get(idOf(path))?.some((other) => saysSame(other, theirs, undefined))) return []
    addToGroup(byPath, idOf(path), theirs)
    return { path, mine: detach(mine), theirs: detach(theirs), ...(movedTo && { movedTo }) }
  })
}

/** Its cost follows the path, and not the model, so resolving a thousand conflicts is linear. */
export function resolveAt(
  registry: Registry,
  root: ModelNode,
  path: readonly Key[],
  side: Side,
): void {
  checkChoice(path, side)
  let [owner, ownPath] = [root, path]
  let value: unknown = root.proxy
  path.slice(0, -1).forEach((key, index) => {
    const node = nodeOf((value = peekInside(value, key)))
    if (node && registry.isEntity(node)) [owner, ownPath] = [node, path.slice(index + 1)]
  })
  const [first, ...others] = disputesIn(registry.stateOf(owner)).flatMap((dispute) => {
    const found = conflictAt(registry, owner, dispute, ownPath)
    return found ? { owner, ownPath, dispute, found } : []
  })
  if (!first) throw noConflictAt(path)
  transact(() => {
    for (const other of others)
      if (saysSame(other.found.theirs, first.found.theirs, undefined))
        settle(registry, other, 'mine')
    settle(registry, first, side)
    if (side === 'mine') first.found.reportOverruled()
  }, 'store')
}

/** Takes their side of each conflict in which I have no edit left, as after an undo, if the rules allow it. */
export function yieldUnedited(registry: Registry, node: ModelNode): void {
  const disputes = new Map(openConflicts(registry, node).map((open) => [open.dispute, open]))
  for (const conflict of disputes.values())
    if (!conflict.owner.extras?.isFrozen) transact(() => settle(registry, conflict), 'store')
}

/** Whether a conflict was listed before, though its row may have moved since. */
export function isAmong(conflict: OpenConflict, seen: readonly OpenConflict[]): boolean {
  const fieldsOf = ({ ownPath }: OpenConflict): string =>
    idOf(ownPath.filter((key) => typeof key === 'string'))
  const isAlike = (other: OpenConflict): boolean =>
    other.owner === conflict.owner &&
    fieldsOf(other) === fieldsOf(conflict) &&
    saysSame(other.theirs, conflict.theirs, undefined)
  return (
    seen.some((other) => other.dispute.theirs === conflict.dispute.theirs) || seen.some(isAlike)
  )
}

/** The store has taken a save. That settles the conflicts that were `seen`, and the others stay listed. */
export function markSaved(
  registry: Registry,
  node: ModelNode,
  saved: StateEvent,
  seen: readonly OpenConflict[],
): void {
  // The event drops all of the model's own disputes, which spares settling these one by one.
  const whollySeen = new Set(seen.map(({ dispute }) => dispute.theirs))
  const remaining = (): OpenConflict[] =>
    openConflicts(registry, node).filter(
      ({ owner, dispute }) => owner !== node || !whollySeen.has(dispute.theirs),
    )

  for (const conflict of remaining())
    if (isAmong(conflict, seen)) settle(registry, conflict, 'mine')
  const unseen = new Map(remaining().map(({ dispute, owner }) => [dispute, owner]))
  registry.dispatch(node, saved)
  for (const [dispute, owner] of unseen) addOverwritten(registry, owner, dispute)
}

/** Keeps a dispute listed, though the store no longer has their side of it. */
export function addOverwritten(registry: Registry, node: ModelNode, dispute: Dispute): void {
  const { base, overwritten } = registry.peek(node)
  if (registry.stateOf(node) && !overwritten.some(({ theirs }) => theirs === dispute.theirs))
    registry.dispatch(node, { type: 'disputed', base, overwritten: [...overwritten, dispute] })
}

/** Without a `side`, the whole dispute is merged afresh. */
function settle(
  registry: Registry,
  { owner, ownPath, dispute: { theirs } }: Pick<OpenConflict, 'owner' | 'ownPath' | 'dispute'>,
  side?: Side,
): void {
  // Settling another of its conflicts may have changed the dispute since.
  const state = registry.stateOf(owner)
  const dispute = disputesIn(state).find((other) => other.theirs === theirs)
  if (!state || !dispute) return
  const base = side
    ? (conflictAt(registry, owner, dispute, ownPath)?.resolve(side) ?? dispute.base)
    : mergeInto(registry, [{ ...dispute, node: owner }])[0]?.base
  registry.dispatch(owner, {
    type: 'disputed',
    base: theirs === state.stored ? (base as Part) : state.base, // Two objects merge into one.
    overwritten: state.overwritten.map((other) =>
      other.theirs === theirs ? { base, theirs } : other,
    ),
  })
}

function conflictAt(
  registry: Registry,
  node: ModelNode,
  dispute: Dispute,
  path: readonly Key[],
): FoundConflict | undefined {
  return findConflict(node, dispute, path, optionsFor(registry, node), registry.copyOptions)
}

function disputesIn(state: StoredState | undefined): Dispute[] {
  if (!state) return []
  const { base, stored, overwritten } = state
  const all = [{ base, theirs: stored }, ...overwritten.filter(({ theirs }) => theirs !== stored)]
  return all.filter((dispute) => dispute.base !== dispute.theirs)
}
