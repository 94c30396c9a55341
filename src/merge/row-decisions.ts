import type { Field } from '../internal.js'
import { isEverywhere, type Row, type Rows } from './rows.js'
import { isSet } from './shapes.js'

/** What becomes of a change of theirs: it is taken, dropped, or left open as a conflict. */
export type Decision = 'theirs' | 'mine' | 'open'

/**
 * What becomes of their changes to which rows a list has, and in what order. These are decided in two
 * lots: those that overlap with mine, and the rest. Only the removal of a keyed row is decided by itself.
 */
export class RowDecisions {
  /** Unset where they have not reordered the rows. */
  readonly order: Decision | undefined
  private readonly byRow = new Map<Row, Decision>()
  private overlap: Decision | undefined
  private rest: Decision | undefined

  /** `decide` is given my index of a row that is decided by itself. */
  constructor(
    private readonly rows: Rows,
    list: Field | undefined,
    private readonly decide: (isClash: boolean, index?: number) => Decision,
  ) {
    const { byRow } = this
    for (const row of rows.contested) {
      const lot = this.decideLot(true)
      byRow.set(row, lot === 'open' && rows.standsAlone(row) ? decide(true, row.mine) : lot)
    }
    for (const row of [...rows.base, ...rows.theirs]) {
      const isAdded = row.base === undefined && row.mine === undefined
      const isRemoved = row.theirs === undefined && row.mine !== undefined
      if (byRow.has(row) || !(isAdded || isRemoved)) continue
      byRow.set(
        row,
        rows.standsAlone(row)
          ? decide(rows.isEdited(row, 'mine'), row.mine)
          : this.decideLot(false),
      )
    }

    const isReordered =
      differInOrder(rows.theirs, rows.base) && differInOrder(rows.theirs, rows.mine)
    const isClash = isReordered && differInOrder(rows.mine, rows.base)
    // The order of a set is nothing to disagree about.
    this.order = isReordered && !(isClash && isSet(list)) ? this.decideLot(isClash) : undefined
  }

  /** Whether there is a conflict at the list itself. */
  get isOpen(): boolean {
    return this.overlap === 'open' || this.rest === 'open'
  }

  /** Unset where they have neither added nor removed the row. */
  on(row: Row): Decision | undefined {
    return this.byRow.get(row)
  }

  /** The rows of the merged list. */
  merged(): Row[] {
    return this.arrange('mine', (row) => this.on(row) === 'theirs', this.order === 'theirs')
  }

  /** The same, had the conflict at the list gone their way. */
  mergedTheirWay(): Row[] {
    const { rows } = this
    const takes = (row: Row): boolean =>
      rows.standsAlone(row) && !rows.contested.has(row)
        ? this.on(row) === 'theirs'
        : this.byRow.has(row)
    return this.arrange('mine', takes, this.order !== undefined)
  }

  /** The rows of the next base: theirs, but as they were wherever something is open. */
  nextBase(): Row[] {
    return this.arrange('base', (row) => this.on(row) !== 'open', this.order !== 'open')
  }

  /** One version's rows, with those of their changes that it `takes`. */
  private arrange(
    version: 'base' | 'mine',
    takes: (row: Row) => boolean,
    takesOrder: boolean,
  ): Row[] {
    const { theirs, [version]: own } = this.rows
    const woven = takesOrder ? weave(theirs, own) : weave(own, theirs)
    return woven.filter((row) => row[takes(row) ? 'theirs' : version] !== undefined)
  }

  private decideLot(isClash: boolean): Decision {
    return isClash ? (this.overlap ??= this.decide(true)) : (this.rest ??= this.decide(false))
  }
}

/** Whether two versions have the rows that all three share in different orders. */
function differInOrder(one: readonly Row[], other: readonly Row[]): boolean {
  const others = other.filter(isEverywhere)
  return one.filter(isEverywhere).some((row, index) => row !== others[index])
}

/** The rows of `lead` in its order, and those that only `other` has before the row that they precede there. */
export function weave<T>(lead: readonly T[], other: readonly T[]): T[] {
  const inLead = new Set(lead)
  const inOther = new Set(other)
  const preceding = new Map<T | undefined, T[]>()
  let waiting: T[] = []
  for (const row of other) {
    if (!inLead.has(row)) waiting.push(row)
    else {
      // What was put first stays first, whichever row has been moved there.
      const isFirst = preceding.size === 0
      const next = isFirst ? lead.find((own) => inOther.has(own)) : row
      preceding.set(next, [...(preceding.get(next) ?? []), ...waiting])
      waiting = []
    }
  }
  return [...lead.flatMap((row) => [...(preceding.get(row) ?? []), row]), ...waiting]
}
