import type { Field } from '../internal.js'
import { addToGroup } from '../utils/values.js'
import { isPart, isSameInstance } from './copies.js'
import { traitsOf } from './fingerprints.js'
import { Matcher } from './matcher.js'
import { findUnchanged, gapsBetween, withoutMoves, type Link } from './sequences.js'
import { shapeOf } from './shapes.js'

/** Indexes of earlier rows, and of the later rows that stand in their place. */
export type Run = [earlier: number[], later: number[]]

export interface Pairing {
  /** For each earlier row, its index in the later list. */
  readonly pairs: (number | undefined)[]
  /** The changed runs in which nobody can tell which row is which. */
  readonly rewrites: Run[]
  /** The earlier rows that were paired by their position alone. */
  readonly byPosition: number[]
}

/** For each row of a later list that was in the earlier one, its index there. */
export function sourcesOf(
  before: readonly unknown[],
  after: readonly unknown[],
  list: Field | undefined,
): Map<number | undefined, number> {
  return new Map(pairRows(before, after, shapeOf(list)).pairs.map((to, from) => [to, from]))
}

/** Works out which row of an earlier list each row of a later one is. */
export function pairRows(
  before: readonly unknown[],
  after: readonly unknown[],
  { item, isSet }: { readonly item: Field | undefined; readonly isSet: boolean },
): Pairing {
  const isInPlace = (row: unknown, index: number): boolean =>
    row === after[index] || isSameInstance(row, after[index])
  if (before.length === after.length && before.every(isInPlace))
    return { pairs: [...before.keys()], rewrites: [], byPosition: [] }

  const matcher = new Matcher(before, after, item)
  const { pairs } = matcher
  matcher.byInstance()
  // Whoever kept some instances would have kept an edited row's too, so another object is a new row.
  const keepsInstances = isSameInstance(before, after) || matcher.earlier.size < before.length
  const isReplaced = (from: number): boolean => keepsInstances && isPart(before[from])
  matcher.byKey(true)
  if (isSet) matcher.byContents('inOrder')
  else pairUnchanged(matcher, before, after)
  const pairing: Pairing = { pairs, rewrites: [], byPosition: [] }
  if (isSet) return pairing

  const isDoubtful = findDoubts(matcher, before, after)
  for (const [earlier, later] of findChangedRuns(matcher, after.length)) {
    const isRewrite =
      earlier.length !== later.length ||
      earlier.some((from, index) => isReplaced(from) || isDoubtful(from, later[index]!))
    if (isRewrite) pairing.rewrites.push([earlier, later])
    else
      earlier.forEach((from, index) => {
        pairs[from] = later[index]
        pairing.byPosition.push(from)
      })
  }
  return pairing
}

/** Pairs look-alikes in runs, and any other unchanged row wherever it has moved. */
function pairUnchanged(
  matcher: Matcher,
  before: readonly unknown[],
  after: readonly unknown[],
): void {
  const [earlier, later] = [[...matcher.earlier], [...matcher.later]]
  if (earlier.length === 0 || later.length === 0) return
  const left = earlier.map((from) => matcher.printOf(before[from]))
  const right = later.map((to) => matcher.printOf(after[to]))
  const hasLookAlikes = [left, right].some((prints) => new Set(prints).size < prints.length)
  if (hasLookAlikes)
    for (const [from, to] of findUnchanged(left, right)) matcher.pair(earlier[from]!, later[to]!)
  // Values that repeat, like hours or flags, are not names: one that turns up elsewhere has not moved there.
  if (!hasLookAlikes || before.some(isPart)) matcher.byContents('never')
}

/** The rows that are left between those that are paired and have not moved. */
function findChangedRuns({ pairs, earlier, later }: Matcher, length: number): Run[] {
  if (earlier.size === 0 || later.size === 0) return []
  const links = pairs.flatMap<Link>((to, from) => (to === undefined ? [] : [[from, to]]))
  return gapsBetween(withoutMoves(links), [...pairs.keys()], [...Array(length).keys()])
    .map((gap): Run => [
      gap[0].filter((from) => earlier.has(from)),
      gap[1].filter((to) => later.has(to)),
    ])
    .filter((run) => run.every((rows) => rows.length > 0))
}

/**
 * Rows that were both moved and edited look like a changed run. They give themselves away by values
 * that one earlier and one later row alone hold. That pairs nothing, but it rules out the position.
 */
function findDoubts(
  matcher: Matcher,
  before: readonly unknown[],
  after: readonly unknown[],
): (from: number, to: number) => boolean {
  const later = holdersOfTraits(matcher.later, after)
  const laterKin = new Map<number, number[]>()
  const earlierKin = new Map<number, number[]>()
  for (const [trait, [from, rival]] of holdersOfTraits(matcher.earlier, before)) {
    const [to, laterRival] = later.get(trait) ?? []
    if (from === undefined || to === undefined || (rival ?? laterRival) !== undefined) continue
    addToGroup(laterKin, from, to)
    addToGroup(earlierKin, to, from)
  }
  const pointsElsewhere = (kin: number[] = [], partner: number): boolean =>
    kin.length > 0 && kin.filter((index) => index === partner).length * 2 <= kin.length
  return (from, to) =>
    pointsElsewhere(laterKin.get(from), to) || pointsElsewhere(earlierKin.get(to), from)
}

function holdersOfTraits(
  indexes: Iterable<number>,
  rows: readonly unknown[],
): Map<string, number[]> {
  const holders = new Map<string, number[]>()
  for (const index of indexes) {
    const row = rows[index]
    // With only two values to choose from, a flag tells no row from another.
    const isTelling = (key: string): boolean =>
      isPart(row) && typeof Reflect.get(row, key) !== 'boolean'
    for (const trait of traitsOf(row, isTelling)) addToGroup(holders, trait, index)
  }
  return holders
}
