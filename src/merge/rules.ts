import type { Field } from '../internal.js'
import { isArray } from '../utils/values.js'
import { idOf } from './conflicts.js'
import { merge, type MergeOptions, type MergeResult, type Sides } from './merge.js'

/** Each trial is a merge and a write. What is still untried after this many is held back, and so is listed. */
const MAX_TRIALS = 300

/** A merge that holds back, as conflicts, those of their changes with which the result is not valid. */
export function mergeWithinRules(
  sides: Sides,
  field: Field | undefined,
  options: MergeOptions,
  isValid: (merged: unknown) => boolean,
): MergeResult {
  return mergeAllWithinRules([{ sides, field, options }], ([merged]) => isValid(merged))[0]!
}

/** The same for several merges that a rule may tie together, as of an order and its lines. */
export function mergeAllWithinRules(
  merges: readonly { sides: Sides; field: Field | undefined; options: MergeOptions }[],
  isValid: (merged: unknown[]) => boolean,
): MergeResult[] {
  /** Their rows take the place of mine in the lists that are `eitherOr`, and so clash with them. */
  const mergeIf = (
    takes: (change: string, isClash: boolean) => unknown,
    eitherOr: string[] = [],
  ): MergeResult[] =>
    merges.map(({ sides, field, options }, index) =>
      merge(sides, field, {
        ...options,
        decide: (path, isClash) => (takes(idOf([index, ...path]), isClash) ? 'theirs' : 'open'),
        isEitherOr: (path) => eitherOr.length > 0 && eitherOr.includes(idOf([index, ...path])),
      }),
    )
  const areValid = (results: MergeResult[]): boolean => isValid(results.map(({ merged }) => merged))

  const held = new Set<string>()
  mergeIf((change, isClash) => !isClash && held.add(change))
  const isFree = (change: string, isClash: boolean): boolean => !isClash && !held.has(change)

  let trials = 0
  const tryToTake = (changes: string[]): boolean => {
    if (changes.length === 0 || ++trials > MAX_TRIALS) return false
    const tried = new Set(changes)
    const isTaken = areValid(
      mergeIf((change, isClash) => !isClash && (tried.has(change) || !held.has(change))),
    )
    if (isTaken) for (const change of changes) held.delete(change)
    return isTaken
  }
  const takeByHalves = (changes: string[]): void => {
    if (tryToTake(changes) || changes.length < 2) return
    takeByHalves(changes.slice(0, changes.length >> 1))
    takeByHalves(changes.slice(changes.length >> 1))
  }
  takeByHalves([...held])

  // Some changes are only valid together, like the two ends of a range, and the halves may have parted them.
  const takeAnyGroup = (): boolean => {
    for (const group of groupsOf([...held]))
      if (trials > MAX_TRIALS || tryToTake(group)) return trials <= MAX_TRIALS
    return false
  }
  while (held.size > 1 && takeAnyGroup());

  // Rows that a rule has held back cannot be taken beside mine, but perhaps in their place.
  const results = mergeIf(isFree)
  const fitsInstead = (list: string): boolean =>
    held.has(list) &&
    ++trials <= MAX_TRIALS &&
    areValid(mergeIf((change, isClash) => change === list || isFree(change, isClash), [list]))
  const eitherOr = results
    .flatMap(({ conflicts }, index) =>
      conflicts.flatMap(({ path, mine }) => (isArray(mine) ? idOf([index, ...path]) : [])),
    )
    .filter(fitsInstead)
  return eitherOr.length > 0 ? mergeIf(isFree, eitherOr) : results
}

/** All but one, each one, and each two. */
function* groupsOf(changes: string[]): Generator<string[]> {
  for (const change of changes) yield changes.filter((other) => other !== change)
  for (const [index, change] of changes.entries()) {
    yield [change]
    for (const other of changes.slice(index + 1)) yield [change, other]
  }
}
