import type { Key } from '../errors/issue.js'
import { rehearse, transact, type ModelNode } from '../internal.js'
import { addToGroup } from '../utils/values.js'
import { saysSame } from '../merge/compare.js'
import { checkChoice, idOf, noConflictAt, type Dispute } from '../merge/conflicts.js'
import { detach, type Part } from '../merge/copies.js'
import { entitiesIn } from './entities.js'
import { merge, type Conflict, type MergeResult, type Sides } from '../merge/merge.js'
import type { Known, Registry } from './registry.js'
import type { Decision } from '../merge/row-decisions.js'
import type { Side } from '../merge/rows.js'
import { mergeWithinRules } from '../merge/rules.js'
import { refusalOf, writeValid } from '../merge/trials.js'

/* The conflicts between live models and their records. They are worked out anew, so they follow every edit. */

/** A conflict, with the model that it was found for and its path in that. */
export interface OpenConflict extends Conflict {
  readonly owner: ModelNode
  readonly ownPath: Key[]
  readonly dispute: Dispute
}

/** The open conflicts of a model and of the entities in it. One that was found twice comes twice. */
export function openConflicts(registry: Registry, node: ModelNode): OpenConflict[] {
  const disputes = disputesIn(registry.observe(node))
  if (disputes.length === 0 && !registry.isShared) return []
  const mine = registry.copy(node)
  const own = disputes.flatMap((dispute) => {
    const { conflicts } = mergeAgain(registry, node, { ...dispute, mine }, () => 'open')
    return conflicts.map(({ path, mine, theirs }) => ({
      path,
      mine,
      theirs,
      owner: node,
      ownPath: path,
      dispute,
    }))
  })
  const inner = entitiesIn(registry, node, mine).flatMap(([entity, at]) =>
    openConflicts(registry, entity).map((found) => ({ ...found, path: [...at, ...found.path] })),
  )
  return [...own, ...inner]
}

/** As users see them: once each, and as data that is the caller's own. */
export function distinctConflicts(open: readonly OpenConflict[]): Conflict[] {
  const byPath = new Map<string, unknown[]>()
  return open.flatMap(({ path, mine, theirs }) => {
    if (byPath.get(idOf(path))?.some((other) => saysSame(other, theirs, undefined))) return []
    addToGroup(byPath, idOf(path), theirs)
    return { path, mine: detach(mine), theirs: detach(theirs) }
  })
}

export function resolveAt(
  registry: Registry,
  node: ModelNode,
  path: readonly Key[],
  side: Side,
): void {
  checkChoice(path, side)
  const isHere = (conflict: Conflict): boolean => idOf(conflict.path) === idOf(path)
  const [first, ...others] = openConflicts(registry, node).filter(isHere)
  if (!first) throw noConflictAt(path)
  transact(() => {
    for (const other of others)
      if (saysSame(other.theirs, first.theirs, undefined)) settle(registry, other, 'mine')
    settle(registry, first, side)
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

/** The store has taken `sent`. That settles the conflicts that were `seen`, and the others stay listed. */
export function markSaved(
  registry: Registry,
  node: ModelNode,
  sent: Part,
  seen: readonly OpenConflict[],
): void {
  // Entering drops all of the model's own disputes, which spares settling these one by one.
  const whollySeen = new Set(seen.map(({ dispute }) => dispute.theirs))
  const remaining = (): OpenConflict[] =>
    openConflicts(registry, node).filter(
      ({ owner, dispute }) => owner !== node || !whollySeen.has(dispute.theirs),
    )

  for (const conflict of remaining())
    if (isAmong(conflict, seen)) settle(registry, conflict, 'mine')
  const unseen = new Map(remaining().map(({ dispute, owner }) => [dispute, owner]))
  registry.enter(node, sent, registry.tick())
  for (const [dispute, owner] of unseen) addOverwritten(registry, owner, dispute)
}

/** Keeps a dispute listed, though the store no longer has their side of it. */
export function addOverwritten(registry: Registry, node: ModelNode, dispute: Dispute): void {
  const known = registry.knownOf(node)
  if (known && !known.overwritten.some(({ theirs }) => theirs === dispute.theirs))
    registry.update(node, { ...known, overwritten: [...known.overwritten, dispute] })
}

/** Without a `side`, the whole dispute is merged afresh. */
function settle(
  registry: Registry,
  { owner, ownPath, dispute: { theirs } }: OpenConflict,
  side?: Side,
): void {
  // Settling another of its conflicts may have changed the dispute since.
  const known = registry.knownOf(owner)
  const dispute = disputesIn(known).find((other) => other.theirs === theirs)
  if (!known || !dispute) return
  const current = new Set<Part>()
  const mine = registry.copy(owner, (part) => current.add(part))
  const sides = { ...dispute, mine }
  const write = (merged: unknown): void => writeValid(owner, merged, { current })
  const isValid = (merged: unknown): boolean => !refusalOf(() => rehearse(() => write(merged)))
  const { merged, base } = side
    ? mergeAgain(registry, owner, sides, (path) => (idOf(path) === idOf(ownPath) ? side : 'open'))
    : mergeWithinRules(sides, owner.definition.whole, registry.optionsFor(owner), isValid)

  write(merged)
  registry.update(owner, {
    ...known,
    base: theirs === known.stored ? (base as Part) : known.base, // Two objects merge into one.
    overwritten: known.overwritten.map((other) =>
      other.theirs === theirs ? { base, theirs } : other,
    ),
  })
}

function mergeAgain(
  registry: Registry,
  node: ModelNode,
  sides: Sides,
  decide: (path: Key[]) => Decision,
): MergeResult {
  return merge(sides, node.definition.whole, { ...registry.optionsFor(node), decide })
}

function disputesIn(known: Known | undefined): Dispute[] {
  if (!known) return []
  const { base, stored, overwritten } = known
  const all = [{ base, theirs: stored }, ...overwritten.filter(({ theirs }) => theirs !== stored)]
  return all.filter((dispute) => dispute.base !== dispute.theirs)
}
