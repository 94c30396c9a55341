import type { Key } from '../errors/issue.js'
import {
  ABSENT,
  lineageOf,
  onRollback,
  peek,
  peekAll,
  setUntilRollback,
  type Field,
} from '../internal.js'
import { detach, DISPUTED, isPart, type BaseList } from '../merge/copies.js'
import {
  merge,
  type Conflict,
  type MergeOptions,
  type MergeResult,
  type Sides,
} from '../merge/merge.js'
import { mergeWithinRules } from '../merge/rules.js'
import { splice } from '../utils/arrays.js'
import { isArray } from '../utils/values.js'
import { branchOf, type Branch } from './branches.js'
import { isSameAsTyped } from './edits.js'
import { fieldAt, Refill, setBase } from './refill.js'

/** One key of an object, a whole list, or the root: as much of a draft as is merged at a time. */
export interface Site {
  readonly branch: Branch
  readonly key?: string | undefined
}

/** The three sides at one site, and the way to make the draft say what a merge of them gives. */
export class SiteMerge {
  private readonly sides: Sides
  private readonly field: Field | undefined
  private readonly options: MergeOptions
  private readonly refill = new Refill()

  constructor(private readonly site: Site) {
    const { branch, key } = site
    const { base, source } = branch.lineage
    this.options = {
      isSame: isSameAsTyped,
      path: [...lineageOf(branch.node).path, ...(key === undefined ? [] : [key])],
    }
    if (key === undefined) {
      this.field = branch.field
      this.sides = {
        base,
        mine: this.refill.copy(branch.node.proxy),
        theirs: this.refill.copyStored(source?.proxy),
      }
    } else {
      this.field = fieldAt(branch, key)
      this.sides = {
        base: branch.baseAt(key),
        mine: this.refill.copyKey(branch, key),
        theirs: this.refill.copyStored(branch.storedAt(key)),
      }
    }
  }

  /** Whether it merges the whole draft, and so finds every conflict. */
  get isWhole(): boolean {
    const { branch, key } = this.site
    return branch === branch.tree.root && key === undefined
  }

  run(decide?: MergeOptions['decide']): MergeResult {
    return merge(this.sides, this.field, { ...this.options, decide })
  }

  /** `isValid` is given a function that makes the draft say what a merge would, and must roll that back. */
  runWithinRules(isValid: (show: () => void) => boolean): MergeResult {
    const { sides, field, options } = this
    const { matches } = this.run()
    return mergeWithinRules(sides, field, options, (merged) =>
      isValid(() => this.apply({ merged, base: sides.theirs, matches, conflicts: [] })),
    )
  }

  /** Everything that the model has and the draft has not taken, as data that is the caller's own. */
  conflicts(): Conflict[] {
    return this.run(() => 'open').conflicts.map(({ mine, theirs, ...place }) => ({
      ...place,
      mine: detach(mine),
      theirs: detach(theirs),
    }))
  }

  /** Gives the sites of the conflicts that are left open. */
  apply({ merged, base, matches, conflicts, hasMoves }: MergeResult): Site[] {
    const {
      refill,
      site: { branch, key },
    } = this
    const sites = conflicts.map(({ path }) =>
      hasMoves ? this.site : siteAt(branch.tree.root, path),
    )
    refill.noteMatches(matches)
    if (key !== undefined) {
      const { source } = branch.lineage
      const isMine = branch.marks?.has(key) && Object.is(merged, this.sides.mine)
      const isThere = Object.hasOwn(peekAll(isMine || !source ? branch.node : source), key)
      setBase(branch, key, base)
      refill.key(branch, key, isThere || merged !== undefined ? merged : ABSENT)
    } else if (isArray(merged) && isArray(base)) {
      refillList(branch, merged, base, refill)
    } else if (isPart(merged) && isPart(base)) {
      refill.branch(branch, merged, base)
    }
    if (branch.isMarked) branch.markAbove()
    return sites
  }
}

/** A list's base is changed in place, since the base of its holder points at it. */
export function refillList(list: Branch, rows: unknown[], base: BaseList, refill: Refill): void {
  const { lineage } = list
  const earlier = spliceBase(list, 0, Infinity, base)
  const own = lineage.base as BaseList // It has just been spliced.
  setUntilRollback(own, { [DISPUTED]: base[DISPUTED] })
  setUntilRollback(lineage, { version: list.tree.isInBatch ? NaN : lineage.source?.version })
  refill.list(list, rows, earlier)
}

/** Replaces a run of rows in a list's base, and gives those that left. */
export function spliceBase(list: Branch, index: number, count: number, rows: unknown[]): unknown[] {
  const base = list.lineage.base as unknown[] // Only a list that is linked to a base is followed.
  const added = [...rows]
  const removed = base.slice(index, index + count)
  splice(base, index, count, added)
  onRollback(() => splice(base, index, added.length, removed))
  return removed
}

/** The smallest site that has a path in it. */
function siteAt(branch: Branch, [key, ...rest]: readonly Key[]): Site {
  if (key === undefined) return { branch }
  const child = rest.length > 0 ? branchOf(peek(branch.node, key)) : undefined
  if (child?.lineage.source && !child.lineage.isBlank && child.isPrimary) return siteAt(child, rest)
  return { branch, key: branch.isList ? undefined : String(key) }
}
