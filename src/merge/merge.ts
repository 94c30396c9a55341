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
  const inPlace = merger.run(sides, field)
  const result = (merger.hasRemovals && mergeMoves(sides, field, options, merge)) || inPlace
  return result.conflicts.length > 0 ? result : { ...result, base: sides.theirs }
}
