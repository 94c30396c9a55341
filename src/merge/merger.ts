import type { Key } from '../errors/issue.js'
import type { Field } from '../internal.js'
import { getOwn, isArray, isPlainObject, setOwn, type Data } from '../utils/values.js'
import { isEditedSince, keysOf, saysSame, type CompareOptions } from './compare.js'
import {
  DISPUTED,
  instanceOf,
  isOmitted,
  isPart,
  isSameInstance,
  orSame,
  standFor,
  tokenOf,
  type BaseList,
  type Part,
} from './copies.js'
import { fingerprintOf } from './fingerprints.js'
import { RowDecisions, type Decision } from './row-decisions.js'
import { isEverywhere, Rows, type Row, type Versions } from './rows.js'
import {
  allowsSize,
  definitionIn,
  fieldsIn,
  isSameKind,
  isVersionOf,
  itemOf,
  keyIn,
  keyNameIn,
  shapeOf,
} from './shapes.js'

/** A place where the two sides disagree. Until it is resolved, `mine` stands. */
export interface Conflict {
  /** Field names and list indexes, from the model down. */
  readonly path: Key[]
  readonly mine: unknown
  readonly theirs: unknown
  /** Where they have moved a keyed row to another list than I have, the path of their list. */
  readonly movedTo?: Key[]
}

/** Three copies: what both sides started from, and what each has made of it. */
export type Sides = Versions<unknown>

export interface MergeOptions extends CompareOptions {
  /** Asked for each change of theirs that mine lacks. By default only a clash is left open. */
  decide?: (path: Key[], isClash: boolean) => Decision
  /** Whether the list at a path is to have their choice of rows or mine, but not both. */
  isEitherOr?: (path: Key[]) => boolean
  /** Where the branch that is merged lies. */
  path?: Key[]
}

/** What a merge makes of one value. */
interface Outcome {
  /** `mine` itself wherever nothing changed. */
  readonly merged: unknown
  /** The next base: theirs, but for the old base at each conflict, so that the next merge finds it again. */
  readonly base: unknown
}

export interface MergeResult extends Outcome {
  /** Their paths lead through `mine` as it was given. */
  readonly conflicts: Conflict[]
  /** For each of their parts that was paired by other means than its instance, my version of it. */
  readonly matches: Map<object, object>
  /** Whether a row has changed lists, so that its conflicts are only found again by merging as much. */
  readonly hasMoves?: boolean
}

/** Merges each place with the same place of the other side. A row that changes lists is removed and added. */
export class Merger {
  private readonly conflicts: Conflict[] = []
  private readonly matches = new Map<object, object>()
  /** Whether a side has taken an object out of a place, and so may have moved a row. */
  hasRemovals = false

  /** `toMyPath` mends the paths, where rows have been taken out of my copy. */
  constructor(
    private readonly options: MergeOptions,
    private readonly toMyPath = (path: Key[]) => path,
  ) {}

  run(sides: Sides, field: Field | undefined): MergeResult {
    const { merged, base } = this.value(sides, field, this.options.path ?? [])
    const conflicts = this.conflicts.map((one) => ({ ...one, path: this.toMyPath(one.path) }))
    return { merged, base, conflicts, matches: this.matches }
  }

  private value(sides: Sides, field: Field | undefined, path: Key[]): Outcome {
    const { base, mine, theirs } = sides
    if (theirs === base || theirs === mine) return { merged: mine, base: theirs }
    if (mine === base && !this.options.decide && isSameInstance(base, theirs))
      return { merged: theirs, base: theirs }

    const start = this.commonStart(sides, field)
    if (isArray(start) && isArray(mine) && isArray(theirs))
      return this.list({ base: start, mine, theirs }, field, path)
    if (isPlainObject(start) && isPlainObject(mine) && isPlainObject(theirs)) {
      const versions = { base: start, mine, theirs }
      if (!isOverBounds(versions, field)) return this.object(versions, field, path)
    }
    this.hasRemovals ||= isPart(base)
    return this.whole(sides, field, path)
  }

  /** The base from which both sides can be merged piece by piece. Two entities or members never are. */
  private commonStart({ base, mine, theirs }: Sides, field: Field | undefined): unknown {
    if (!isSameKind(mine, theirs, field)) return undefined
    // The model that is being merged is one thing, whatever becomes of its key.
    if (field && definitionIn(base, field)?.whole === field) return base
    const [myKey, theirKey] = [keyIn(mine, field), keyIn(theirs, field)]
    if (isVersionOf(mine, base, field) && isVersionOf(theirs, base, field)) {
      // The key that the store gave to a new entity is not for another one that has taken its place.
      const isReplaced =
        keyNameIn(base, field) !== undefined &&
        Boolean(instanceOf(mine) && instanceOf(base)) &&
        !isSameInstance(mine, base)
      return myKey === theirKey ||
        (myKey === undefined && !isReplaced) ||
        (theirKey === undefined && isSameInstance(mine, base))
        ? base
        : undefined
    }
    // Where both sides have put in the same new thing, all that either says of it is an addition.
    const isSameThing =
      myKey === theirKey || (myKey === undefined && isKeyedCopy(theirs, mine, field))
    if (!isSameThing || saysSame(mine, base, field, this.options)) return undefined
    return isArray(mine) ? [] : {}
  }

  /** Chooses between the two values as they are. */
  private whole({ base, mine, theirs }: Sides, field: Field | undefined, path: Key[]): Outcome {
    const { options } = this
    if (
      saysSame(mine, theirs, field, options) ||
      saysSame(theirs, base, field, { isTheirs: options.isTheirs })
    )
      return { merged: mine, base: theirs }
    return this.choose({ base, mine, theirs }, path, isEditedSince(mine, base, field, options))
  }

  /** I have no say in a value that only they may set, so a change of theirs never clashes. */
  private theirsAlone(sides: Sides, field: Field, path: Key[]): Outcome {
    if (saysSame(sides.theirs, sides.base, field)) return { merged: sides.mine, base: sides.theirs }
    return this.choose(sides, path, false)
  }

  private choose({ base, mine, theirs }: Sides, path: Key[], isClash: boolean): Outcome {
    const decision = decide(this.options, this.toMyPath(path), isClash)
    if (decision === 'open') this.conflicts.push({ path, mine, theirs })
    return {
      merged: decision === 'theirs' ? theirs : mine,
      base: decision === 'open' ? base : theirs,
    }
  }

  private object(versions: Versions<Data>, field: Field | undefined, path: Key[]): Outcome {
    const { base, mine, theirs } = versions
    const fieldAt = fieldsIn(mine, field)
    let [merged, next] = [mine, theirs]
    for (const key of keysOf(mine, theirs, base)) {
      const sides = {
        base: getOwn(base, key),
        mine: getOwn(mine, key),
        theirs: getOwn(theirs, key),
      }
      // A summary of a row that has changed lists comes without what its old version said.
      if (sides.base === sides.theirs || (sides.base !== undefined && isOmitted(theirs, key)))
        continue
      const inner = fieldAt(key)
      const outcome =
        inner && this.options.isTheirs?.(inner)
          ? this.theirsAlone(sides, inner, [...path, key])
          : this.value(sides, inner, [...path, key])

      if (!Object.is(outcome.merged, sides.mine)) {
        if (merged === mine) merged = { ...mine }
        if (Object.hasOwn(theirs, key)) setOwn(merged, key, outcome.merged)
        else Reflect.deleteProperty(merged, key)
      }
      if (!Object.is(outcome.base, sides.theirs)) {
        if (next === theirs) next = { ...theirs }
        setOwn(next, key, outcome.base)
      }
    }
    return this.finish(versions, merged, next)
  }

  private list(lists: Versions<unknown[]>, field: Field | undefined, path: Key[]): Outcome {
    const rows = new Rows(
      lists,
      field,
      this.options,
      this.options.isEitherOr?.(this.toMyPath(path)),
    )
    const decisions = new RowDecisions(rows, field, (isClash, index) =>
      decide(this.options, this.toMyPath(index === undefined ? path : [...path, index]), isClash),
    )
    this.hasRemovals ||= rows.base.some((row, at) => !isEverywhere(row) && tokenOf(lists.base[at]))
    const outcomeOf = (row: Row): Outcome => {
      const sides = {
        base: lists.base[row.base ?? -1],
        mine: lists.mine[row.mine ?? -1],
        theirs: lists.theirs[row.theirs ?? -1],
      }
      const { base, mine, theirs } = sides
      const isOpen = decisions.on(row) === 'open'
      if (row.mine === undefined) return { merged: theirs, base: isOpen ? base : theirs }
      const at = [...path, row.mine]
      if (row.theirs !== undefined) return this.value(sides, itemOf(field), at)
      if (isOpen && rows.standsAlone(row)) this.conflicts.push({ path: at, mine, theirs })
      return { merged: mine, base }
    }
    const outcomes = new Map(rows.mine.map((row) => [row, outcomeOf(row)]))
    const valuesOf = (arranged: Row[], which: keyof Outcome): unknown[] =>
      arranged.map((row) => (outcomes.get(row) ?? outcomeOf(row))[which])

    const merged = orSame(valuesOf(decisions.merged(), 'merged'), lists.mine)
    const next: BaseList = valuesOf(decisions.nextBase(), 'base')
    if (!decisions.isOpen) return this.finish(lists, merged, orSame(next, lists.theirs))

    const theirs = valuesOf(decisions.mergedTheirWay(), 'merged')
    this.conflicts.push({ path, mine: lists.mine, theirs })
    next[DISPUTED] = rows.toDispute()
    return this.finish(lists, merged, next)
  }

  /** Has the parts that were made stand for the instances of those that they are made from. */
  private finish({ mine, theirs }: Versions<Part>, merged: Part, next: Part): Outcome {
    if (!isSameInstance(mine, theirs)) this.matches.set(theirs, mine)
    return {
      merged: merged === mine ? mine : standFor(merged, mine),
      base: next === theirs ? theirs : standFor(next, instanceOf(theirs) ? theirs : mine),
    }
  }
}

/** Whether a map can have either side's keys, but not the additions and removals of both. */
function isOverBounds({ base, mine, theirs }: Versions<Data>, field: Field | undefined): boolean {
  if (shapeOf(field).bounds.length === 0) return false
  const merged = keysOf(mine, theirs).filter(
    (key) => !Object.hasOwn(base, key) || (Object.hasOwn(mine, key) && Object.hasOwn(theirs, key)),
  )
  return allowsSize(field, keysOf(mine).length) && !allowsSize(field, merged.length)
}

export function decide(options: MergeOptions, path: Key[], isClash: boolean): Decision {
  return options.decide?.(path, isClash) ?? (isClash ? 'open' : 'theirs')
}

/** Whether all that tells one model from another is its key, as after a save whose answer was lost. */
function isKeyedCopy(keyed: unknown, keyless: unknown, field: Field | undefined): boolean {
  const keyName = keyNameIn(keyless, field)
  const isContents = (key: string): boolean => key !== keyName
  return fingerprintOf(keyed, isContents) === fingerprintOf(keyless, isContents)
}
