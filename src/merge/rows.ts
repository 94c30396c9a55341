import type { Field } from '../internal.js'
import { addToGroup } from '../utils/values.js'
import { isEditedSince, type CompareOptions } from './compare.js'
import { DISPUTED, instanceOf, isPart, tokenOf, type BaseList, type ListDispute } from './copies.js'
import { fingerprintOf } from './fingerprints.js'
import { Matcher } from './matcher.js'
import { pairRows, type Pairing } from './pairing.js'
import { allowsSize, definitionIn, isSet, itemOf, keyIn, shapeOf } from './shapes.js'

/** One row of a list, by its index in each version that has it. */
export interface Row {
  base?: number | undefined
  mine?: number | undefined
  theirs?: number | undefined
}

export type Side = 'mine' | 'theirs'

/** Each side, with the other. */
const SIDES = [
  ['theirs', 'mine'],
  ['mine', 'theirs'],
] as const

export type Versions<T> = Readonly<Record<'base' | Side, T>>

/** The three versions of a list, as rows that they share. */
export class Rows {
  readonly base: Row[]
  readonly mine: Row[]
  readonly theirs: Row[]
  /** The rows in which the two sides' changes overlap, and cannot both be kept. */
  readonly contested = new Set<Row>()
  private readonly item: Field | undefined

  constructor(
    private readonly lists: Versions<BaseList>,
    private readonly list: Field | undefined,
    private readonly options: CompareOptions,
    private isEitherOr = false,
  ) {
    this.isEitherOr ||= Boolean(lists.base[DISPUTED]?.isEitherOr)
    this.item = itemOf(list)
    const pairings = {
      mine: pairRows(lists.base, lists.mine, shapeOf(list)),
      theirs: pairRows(lists.base, lists.theirs, shapeOf(list)),
    }
    for (const [side, other] of SIDES) this.pairSameEdits(pairings, side, other)
    for (const [side, other] of SIDES) this.unpairAdditions(pairings, side, other)
    const dropped = this.findDroppedValues(pairings)
    for (const from of dropped) pairings.theirs.pairs[from] = undefined
    this.base = lists.base.map((_, base) => ({
      base,
      mine: pairings.mine.pairs[base],
      theirs: pairings.theirs.pairs[base],
    }))
    this.spareEditedTwins()
    this.mine = this.rowsOf('mine')
    this.theirs = this.rowsOf('theirs')
    this.joinSameAdditions()
    this.findContested(pairings, dropped)
    this.contestChoiceOfRows()
  }

  /** Whether a side has a row of the base, and has changed it. To give a new row its key is no change. */
  isEdited(row: Row, side: Side): boolean {
    const { lists, item, options } = this
    const index = row[side]
    if (index === undefined || row.base === undefined) return false
    const [now, before] = [lists[side][index], lists.base[row.base]]
    const keyField = side === 'theirs' && !this.hasKey(row) && definitionIn(before, item)?.keyField
    const isTheirs = (field: Field): boolean =>
      field === keyField || Boolean(options.isTheirs?.(field))
    const hasEdits = side === 'mine' ? options.hasEdits : undefined
    return isEditedSince(now, before, item, { ...options, isTheirs, hasEdits })
  }

  /** Whether their removal of a row can be decided by itself, and not only with the list's other rows. */
  standsAlone(row: Row): boolean {
    if (has(row, 'theirs') || !has(row, 'mine') || !this.hasKey(row)) return false
    if (!this.contested.has(row)) return true
    return this.isEdited(row, 'mine') && allowsSize(this.list, this.mine.length - 1)
  }

  private hasKey({ base }: Row): boolean {
    return base !== undefined && keyIn(this.lists.base[base], this.item) !== undefined
  }

  /** What the next merge must know of a conflict at the list. */
  toDispute(): ListDispute {
    const own = this.mine.filter((row) => row.base === undefined || this.contested.has(row))
    const rows = this.lists.base[DISPUTED]?.rows ?? new Set(own.map((row) => this.nameOf(row)))
    return { rows, isEitherOr: this.isEitherOr }
  }

  private nameOf({ mine = -1 }: Row): unknown {
    return instanceOf(this.lists.mine[mine]) ?? fingerprintOf(this.lists.mine[mine])
  }

  private rowsOf(side: Side): Row[] {
    const rows = this.lists[side].map((_, index): Row => ({ [side]: index }))
    for (const row of this.base) if (row[side] !== undefined) rows[row[side]] = row
    return rows
  }

  /** In a run that one side rewrote, a row is known after all if the other side made just that of it. */
  private pairSameEdits(pairings: Record<Side, Pairing>, side: Side, other: Side): void {
    for (const [earlier, later] of pairings[side].rewrites) {
      const byPrint = new Map<string, number[]>()
      for (const to of [...later].reverse())
        addToGroup(byPrint, fingerprintOf(this.lists[side][to]), to)
      for (const from of earlier) {
        const index = pairings[other].pairs[from]
        if (index !== undefined)
          pairings[side].pairs[from] = byPrint.get(fingerprintOf(this.lists[other][index]))?.pop()
      }
    }
  }

  /** What looks like an edit is a new row in an old one's place, if the other side added just that row. */
  private unpairAdditions(pairings: Record<Side, Pairing>, side: Side, other: Side): void {
    const { pairs, byPosition } = pairings[side]
    if (byPosition.length === 0) return
    const old = new Set(pairings[other].pairs)
    const added = new Set(
      this.lists[other].filter((_, index) => !old.has(index)).map((row) => fingerprintOf(row)),
    )
    for (const from of byPosition)
      if (added.has(fingerprintOf(this.lists[side][pairs[from] ?? -1]))) pairs[from] = undefined
  }

  /**
   * The primitives that I have taken out and they have replaced. We have both removed those, and
   * what they have put there is an addition. Where values repeat, only places count.
   */
  private findDroppedValues({ mine, theirs }: Record<Side, Pairing>): Set<number> {
    const runs = [
      ...theirs.byPosition.map((from) => [from]),
      ...theirs.rewrites.map(([run]) => run),
    ]
    const replaced = new Set(mine.rewrites.flatMap(([run]) => run))
    const isDropped = (from: number): boolean =>
      mine.pairs[from] === undefined && !replaced.has(from)
    const dropped = runs.filter((run) => run.every(isDropped)).flat()
    const { base } = this.lists
    const areNames = (): boolean =>
      !base.some(isPart) && new Set(base.map((value) => fingerprintOf(value))).size === base.length
    return new Set(dropped.length > 0 && areNames() ? dropped : [])
  }

  /**
   * Half way through a swap a list has one instance twice, and a conflict gives the two different bases.
   * The one that they then remove is the one that I have not edited.
   */
  private spareEditedTwins(): void {
    const tokenAt = ({ base = -1 }: Row): unknown => tokenOf(this.lists.base[base])
    const edited = this.base.filter((row) => row.theirs === undefined && this.isEdited(row, 'mine'))
    if (edited.length === 0) return
    const kept = this.base.filter((row) => row.theirs !== undefined && tokenAt(row))
    const byToken = new Map(kept.map((row) => [tokenAt(row), row]))
    for (const row of edited) {
      const twin = byToken.get(tokenAt(row))
      if (!twin || this.isEdited({ base: twin.base, mine: row.mine }, 'mine')) continue
      ;[row.mine, twin.mine] = [twin.mine, row.mine]
      ;[row.theirs, twin.theirs] = [twin.theirs, undefined]
    }
  }

  /** A row that both sides added is one row, as after a save whose answer was lost. */
  private joinSameAdditions(): void {
    const [mine, theirs] = [this.additionsOf('mine'), this.additionsOf('theirs')]
    const matcher = new Matcher(
      mine.map(({ value }) => value),
      theirs.map(({ value }) => value),
      this.item,
    )
    matcher.byInstance()
    matcher.byKey()
    matcher.byContents(
      'inOrder',
      (_, index, isLater) => isSet(this.list) || (isLater ? theirs : mine)[index]?.follows,
    )
    matcher.pairs.forEach((to, from) => {
      const [own, their] = [mine[from], theirs[to ?? -1]]
      if (!own || !their) return
      own.row.theirs = their.index
      this.theirs[their.index] = own.row
    })
  }

  private additionsOf(
    side: Side,
  ): { row: Row; index: number; value: unknown; follows: number | undefined }[] {
    let follows: number | undefined
    return this[side].flatMap((row, index) => {
      if (isEverywhere(row)) follows = row.base
      return row.base === undefined ? [{ row, index, value: this.lists[side][index], follows }] : []
    })
  }

  private findContested(pairings: Record<Side, Pairing>, dropped: ReadonlySet<number>): void {
    const { contested } = this
    const known = this.lists.base[DISPUTED]?.rows
    const isInDispute = (row: Row): boolean =>
      !known || row.mine === undefined || known.has(this.nameOf(row))
    const runsWith = new Map<Row, Set<Row>[]>()
    for (const [side, other] of SIDES) {
      for (const [earlier, later] of pairings[side].rewrites) {
        const gone = earlier
          .filter((from) => !dropped.has(from))
          .map((from) => this.base[from]!)
          .filter((row) => row[side] === undefined)
        const added = later
          .map((to) => this[side][to]!)
          .filter((row) => row[other] === undefined && row.base === undefined && isInDispute(row))
        if (added.length === 0) continue
        const run = new Set([...gone, ...added])
        for (const row of gone) {
          addToGroup(runsWith, row, run)
          if (row[other] === undefined) contested.add(row)
        }
      }
    }
    for (const row of this.base) {
      // A keyed row that they removed is still in my list, and so can be a conflict of its own.
      const losesMyEdit =
        row.theirs === undefined && !this.hasKey(row) && this.isEdited(row, 'mine')
      if (losesMyEdit || (row.mine === undefined && this.isEdited(row, 'theirs')))
        contested.add(row)
    }
    // A rewritten run stands or falls as a whole. This loop also meets the rows that it adds.
    for (const row of contested) {
      for (const run of runsWith.get(row) ?? []) {
        run.forEach((member) => contested.add(member))
        run.clear()
      }
    }
  }

  /** Where the list cannot take both sides' additions and removals, they all clash, so that theirs can be taken. */
  private contestChoiceOfRows(): void {
    const { base, mine, theirs, list, contested } = this
    if (!this.isEitherOr && shapeOf(list).bounds.length === 0) return
    const unshared = [...base, ...mine, ...theirs].filter(
      (row) => (row.mine === undefined) !== (row.theirs === undefined),
    )
    const isTheirChange = (row: Row): boolean => has(row, 'mine') === has(row, 'base')
    // The conflict at the list, and those at edited rows that they removed, may each go either way.
    const fits = (takesContested: boolean, dropsEdited: boolean): boolean => {
      const taken = unshared.filter((row) =>
        contested.has(row)
          ? takesContested
          : isTheirChange(row) && (dropsEdited || !this.isEdited(row, 'mine')),
      )
      return allowsSize(
        list,
        taken.reduce((size, row) => size + (has(row, 'mine') ? -1 : 1), mine.length),
      )
    }
    const isClash = this.isEitherOr
      ? unshared.some(isTheirChange) && !unshared.every(isTheirChange)
      : allowsSize(list, mine.length) &&
        allowsSize(list, theirs.length) &&
        ![true, false].every((one) => fits(one, true) && fits(one, false))
    if (isClash) for (const row of unshared) contested.add(row)
  }
}

function has(row: Row, version: keyof Row): boolean {
  return row[version] !== undefined
}

export function isEverywhere({ base, mine, theirs }: Row): boolean {
  return base !== undefined && mine !== undefined && theirs !== undefined
}
