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
  const changes = new Set<string>()
  /** Their rows take the place of mine in the lists that are `eitherOr`, and so clash with them. */
  const mergeBut = (
    held: ReadonlySet<string> | 'all',
    eitherOr: string[] = [],
    taken?: string,
  ): MergeResult[] =>
    merges.map(({ sides, field, options }, index) =>
      merge(sides, field, {
        ...options,
        isEitherOr: (path) => eitherOr.length > 0 && eitherOr.includes(idOf([index, ...path])),
        decide(path, isClash) {
          const change = idOf([index, ...path])
          if (!isClash) changes.add(change)
          return change !== taken && (isClash || held === 'all' || held.has(change))
            ? 'open'
            : 'theirs'
        },
      }),
    )
  const areValid = (results: MergeResult[]): boolean => isValid(results.map(({ merged }) => merged))

  mergeBut('all')
  const held = fewestNeeded([...changes], (needed) => areValid(mergeBut(needed)))
  const results = mergeBut(held)

  // Rows that a rule has held back cannot be taken beside mine, but perhaps in their place.
  const eitherOr = results
    .flatMap(({ conflicts }, index) =>
      conflicts.flatMap(({ path, mine }) => (isArray(mine) ? idOf([index, ...path]) : [])),
    )
    .slice(0, MAX_TRIALS)
    .filter((list) => held.has(list) && areValid(mergeBut(held, [list], list)))
  return eitherOr.length > 0 ? mergeBut(held, eitherOr) : results
}

/** As few of `all` as a bounded search finds to be enough. */
export function fewestNeeded(
  all: string[],
  areEnough: (some: Set<string>) => boolean,
): Set<string> {
  let needed = new Set(all)
  let trials = 0
  const tryWithout = (group: string[]): boolean => {
    if (group.length === 0 || ++trials > MAX_TRIALS) return false
    const rest = new Set(needed)
    for (const one of group) rest.delete(one)
    const isEnough = areEnough(rest)
    if (isEnough) needed = rest
    return isEnough
  }
  const dropByHalves = (group: string[]): void => {
    if (tryWithout(group) || group.length < 2) return
    dropByHalves(group.slice(0, group.length >> 1))
    dropByHalves(group.slice(group.length >> 1))
  }
  dropByHalves(all)

  // Some can only go together, like the two ends of a range, and the halves may have parted them.
  const dropAnyGroup = (): boolean => {
    for (const group of groupsOf([...needed]))
      if (trials > MAX_TRIALS || tryWithout(group)) return trials <= MAX_TRIALS
    return false
  }
  while (needed.size > 1 && dropAnyGroup());
  return needed
}

/** All but one, each one, and each two. */
function* groupsOf(all: string[]): Generator<string[]> {
  for (const one of all) yield all.filter((other) => other !== one)
  for (const [index, one] of all.entries()) {
    yield [one]
    for (const other of all.slice(index + 1)) yield [one, other]
  }
}
