import type { SmartModelError } from '../errors/error.js'
import {
  assertRulesSince,
  edit,
  rehearse,
  STORED,
  transact,
  writeMark,
  type ModelNode,
} from '../internal.js'
import type { Part } from '../merge/copies.js'
import { merge, type MergeOptions, type MergeResult } from '../merge/merge.js'
import { mergeAllWithinRules } from '../merge/rules.js'
import { refusalOf } from '../merge/trials.js'
import { buildCopy, writeCopy } from '../merge/write.js'
import { optionsFor } from './edits.js'
import { exposeNews } from './entities.js'
import type { Registry } from './registry.js'

/** What has changed from `base` to `theirs`, for one model. */
export interface Change {
  readonly node: ModelNode
  readonly base: unknown
  readonly theirs: unknown
  /** In place of the model's values as they are now. */
  readonly mine?: Part
  readonly options?: MergeOptions
}

export interface MergeIntoOptions {
  /** Leaves the rules to the caller, who has more to write before they can hold. */
  isPartial?: boolean
  /** Hears that the changes break a rule, and may throw before any is held back. */
  onClash?: (refusal: SmartModelError) => void
}

/**
 * The one recipe for merging into models within their rules. All the changes are written, and then
 * the rules are checked. If one is broken, the changes that break it are held back as conflicts.
 */
export function mergeInto(
  registry: Registry,
  changes: readonly Change[],
  { isPartial, onClash }: MergeIntoOptions = {},
): MergeResult[] {
  const current = new Set<Part>()
  const merges = changes.map(({ node, base, theirs, ...given }) => {
    const mine = given.mine ?? registry.copy(node, (part) => current.add(part))
    const options = given.options ?? optionsFor(registry, node)
    // A model's copy is an object.
    const start = options.hasEdits ? exposeNews(registry, node, base as Part, mine) : base
    return { sides: { base: start, mine, theirs }, field: node.definition.whole, options }
  })
  const write = (merged: unknown[]): void =>
    transact(() => {
      const mark = writeMark()
      changes.forEach(({ node, mine }, index) => {
        const copy = merged[index] as Part // Objects merge into an object.
        if (current.has(copy)) return
        // An immutable model cannot change, but a record can still be made of the result.
        if (mine && node.extras?.isFrozen) buildCopy(node.definition, copy)
        else edit(node, STORED, (admission) => writeCopy(node, copy, admission, { current }))
      })
      if (!isPartial) assertRulesSince(mark)
    })
  const writeResults = (results: MergeResult[]): void => write(results.map(({ merged }) => merged))

  const plain = merges.map(({ sides, field, options }) => merge(sides, field, options))
  const refusal = refusalOf(() => writeResults(plain))
  if (!refusal) return plain
  onClash?.(refusal)
  const isValid = (merged: unknown[]): boolean => !refusalOf(() => rehearse(() => write(merged)))
  const valid = mergeAllWithinRules(merges, isValid)
  writeResults(valid)
  return valid
}
