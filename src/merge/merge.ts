import type { Field } from '../internal.js'
import { Merger, type MergeOptions, type MergeResult, type Sides } from './merger.js'
import { mergeMoves } from './moves.js'

export type { Conflict, MergeOptions, MergeResult, Sides } from './merger.js'

/** The three-way merge. It changes none of its input. docs/merging.md has the rules. */
export function merge(
  sides: Sides,
  field: Field | undefined,
  options: MergeOptions = {},
): MergeResult {
  const merger = new Merger(options)
  let result = merger.run(sides, field)
  if (merger.hasRemovals) result = mergeMoves(sides, field, options, result, merge)
  return result.conflicts.length > 0 ? result : { ...result, base: sides.theirs }
}
