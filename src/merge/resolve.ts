import type { Key } from '../errors/issue.js'
import type { ModelNode } from '../internal.js'
import { idOf, type Dispute } from './conflicts.js'
import type { CopyOptions } from './copies.js'
import { merge, type MergeOptions, type MergeResult } from './merge.js'
import { reportOverruled } from './overruled.js'
import type { Side } from './rows.js'
import { siteOf } from './sites.js'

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
        if (!Object.is(merged, sides.mine)) site.write(merged)
        return site.toBase(base)
      },
      reportOverruled: () => reportOverruled({ node: site.node, toTheirs }),
    }
  )
}
