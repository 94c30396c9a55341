import type { Key } from '../errors/issue.js'
import { rehearse, type ModelNode } from '../internal.js'
import { idOf, type Dispute } from './conflicts.js'
import { copyNode, type CopyOptions } from './copies.js'
import { merge, type MergeOptions, type MergeResult, type Sides } from './merge.js'
import { reportOverruled } from './overruled.js'
import type { Side } from './rows.js'
import { fewestNeeded } from './rules.js'
import { siteOf } from './sites.js'
import { refusalOf, writeValid } from './trials.js'

/** One conflict of a live model. */
export interface FoundConflict {
  readonly theirs: unknown
  /** Makes the model take a side, and gives the dispute's next base. */
  resolve(side: Side): unknown
  /** Says that a person has kept mine, which undo can then take back. */
  reportOverruled(): void
}

/** The conflict at a path, if the dispute has one there. `copying` says how the model is copied. */
export function findConflict(
  node: ModelNode,
  dispute: Dispute,
  path: readonly Key[],
  options: MergeOptions,
  copying: CopyOptions,
): FoundConflict | undefined {
  const site = siteOf(node, dispute, path, options, copying)
  const sides = { base: site.base, mine: site.read(), theirs: site.theirs }
  const isAsked = (at: readonly Key[]): boolean => idOf(at) === idOf(site.path)
  const mergeFor = (side: Side | 'open'): MergeResult =>
    merge(sides, site.field, { ...options, decide: (at) => (isAsked(at) ? side : 'open') })

  /** Their side, but for whatever has been written since. */
  const toTheirs = (): (() => void) | undefined => {
    const since = { base: sides.mine, mine: site.read(), theirs: mergeFor('theirs').merged }
    const { merged } = merge(since, site.field, options)
    return Object.is(merged, since.mine) ? undefined : () => site.write(merged)
  }
  const conflict = mergeFor('open').conflicts.find((one) => isAsked(one.path))
  return (
    conflict && {
      theirs: conflict.theirs,
      resolve(side) {
        const { merged, base } = mergeFor(side)
        const refusal = !Object.is(merged, sides.mine) && refusalOf(() => site.write(merged))
        if (!refusal) return site.toBase(base)
        return takeWithOthers(
          node,
          { ...dispute, mine: copyNode(node, copying) },
          path,
          options,
          refusal,
        )
      },
      reportOverruled: () => reportOverruled({ node: site.node, toTheirs }),
    }
  )
}

/** Takes their side at a path with those other conflicts that a rule ties to it, as a total to its parts. */
function takeWithOthers(
  node: ModelNode,
  sides: Sides,
  path: readonly Key[],
  options: MergeOptions,
  refusal: Error,
): unknown {
  const mergeTaking = (taken: ReadonlySet<string>): MergeResult =>
    merge(sides, node.definition.whole, {
      ...options,
      decide: (at) => (taken.has(idOf(at)) ? 'theirs' : 'open'),
    })
  const mergeWith = (others: Set<string>): MergeResult =>
    mergeTaking(new Set([idOf(path), ...others]))
  const isValid = (others: Set<string>): boolean =>
    !refusalOf(() => rehearse(() => writeValid(node, mergeWith(others).merged)))
  const open = mergeTaking(new Set()).conflicts.map((conflict) => idOf(conflict.path))
  const { merged, base } = mergeWith(fewestNeeded(open, isValid))
  if (refusalOf(() => writeValid(node, merged))) throw refusal
  return base
}
