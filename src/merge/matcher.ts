import type { Field } from '../internal.js'
import { addToGroup, getOwn, isNullish, isPlainObject } from '../utils/values.js'
import { tokenOf } from './copies.js'
import { fingerprintOf } from './fingerprints.js'
import { entityIdOf, hidesKey, keyIn, keyNameIn } from './shapes.js'

/** Names a row of the earlier or the later list. `undefined` is no name. */
type Namer = (row: unknown, index: number, isLater: boolean) => unknown

/** Pairs the rows of two lists by what is certain, wherever they stand. */
export class Matcher {
  /** For each earlier row, its index in the later list. */
  readonly pairs: (number | undefined)[]
  /** The rows that are still to be paired, in order. */
  readonly earlier: Set<number>
  readonly later: Set<number>

  constructor(
    private readonly before: readonly unknown[],
    private readonly after: readonly unknown[],
    private readonly item: Field | undefined,
  ) {
    this.pairs = before.map(() => undefined)
    this.earlier = new Set(before.keys())
    this.later = new Set(after.keys())
  }

  pair(from: number, to: number): void {
    this.pairs[from] = to
    this.earlier.delete(from)
    this.later.delete(to)
  }

  byInstance(): void {
    this.byName(tokenOf, 'inOrder')
  }

  /**
   * An earlier row that has a key is paired by that or not at all. With `findsReplaced`, another member
   * with its key counts as having taken its place, as when a block changes its kind.
   */
  byKey(findsReplaced = false): void {
    const { before, item } = this
    this.byName((row) => entityIdOf(row, item), 'inOrder')
    if (findsReplaced) this.byName((row) => keyIn(row, item), 'inOrder')
    if ([...this.later].some((to) => hidesKey(this.after[to], item))) return
    for (const from of this.earlier)
      if (keyIn(before[from], item) !== undefined) this.earlier.delete(from)
  }

  /** `placeOf` keeps rows apart that are equal but must not be paired. */
  byContents(twins: 'inOrder' | 'never', placeOf: Namer = () => ''): void {
    const byPrint = (counts?: (key: string) => boolean): void =>
      this.byName(
        (row, index, isLater) =>
          `${String(placeOf(row, index, isLater))} ${this.printOf(row, counts)}`,
        twins,
      )
    byPrint()

    // A store that gives a new row its key may fill in other fields too.
    const given = new Set<string>()
    for (const row of [...this.earlier].map((from) => this.before[from])) {
      if (!isPlainObject(row) || keyNameIn(row, this.item) === undefined) return
      for (const key of Object.keys(row)) if (!isNullish(getOwn(row, key))) given.add(key)
    }
    if (given.size > 0) byPrint((key) => given.has(key))
  }

  /** A row's contents but for its key, which the earlier row may have been waiting for. */
  printOf(row: unknown, counts?: (key: string) => boolean): string {
    const keyName = keyNameIn(row, this.item)
    return fingerprintOf(row, (key) => key !== keyName && (counts?.(key) ?? true))
  }

  private byName(nameOf: Namer, twins: 'inOrder' | 'never'): void {
    if (this.earlier.size === 0 || this.later.size === 0) return
    const earlier = groupBy(this.earlier, (from) => nameOf(this.before[from], from, false))
    if (earlier.size === 0) return
    const later = groupBy(this.later, (to) => nameOf(this.after[to], to, true))
    for (const [name, group] of earlier) {
      const candidates = later.get(name) ?? []
      if (twins === 'never' && (group.length > 1 || candidates.length > 1)) continue
      group
        .slice(0, candidates.length)
        .forEach((from, index) => this.pair(from, candidates[index]!))
    }
  }
}

function groupBy(
  indexes: Iterable<number>,
  nameAt: (index: number) => unknown,
): Map<unknown, number[]> {
  const groups = new Map<unknown, number[]>()
  for (const index of indexes) {
    const name = nameAt(index)
    if (name !== undefined) addToGroup(groups, name, index)
  }
  return groups
}
