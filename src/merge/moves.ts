import type { Key } from '../errors/issue.js'
import type { Field } from '../internal.js'
import { addToGroup, getOwn } from '../utils/values.js'
import { DISPUTED, isPart, orSame, tokenOf, type BaseList } from './copies.js'
import { Layout, traceRows, type PlacedList, type PlacedRow } from './layout.js'
import { decide, Merger, type MergeOptions, type MergeResult, type Sides } from './merger.js'
import { weave } from './row-decisions.js'
import type { Versions } from './rows.js'
import { entityIdOf } from './shapes.js'

/*
 * Keyed rows that a side has moved to another list. Each is merged by itself and the rest without it,
 * and then it is put into one list.
 */

interface Move {
  readonly id: string
  readonly base: PlacedRow
  readonly mine: PlacedRow | undefined
  readonly theirs: PlacedRow | undefined
  /** Unset where the base only keeps the row for a conflict, since the list that it was in is gone. */
  readonly origin: string | undefined
}

/** What to put in for a moved row, in the first of `places` whose list is there. */
interface Arrival {
  readonly move: Move
  readonly row: unknown
  readonly places: (PlacedRow | undefined)[]
  readonly isOpen?: boolean
}

/** Mends `plain`, the merge that took each move for a removal and an addition. */
export function mergeMoves(
  sides: Sides,
  field: Field | undefined,
  options: MergeOptions,
  plain: MergeResult,
  mergeRow: (sides: Sides, field: Field | undefined, options: MergeOptions) => MergeResult,
): MergeResult {
  const layoutOf = (copy: unknown): Layout => new Layout(copy, sides.base, field, options.path)
  const layouts = {
    base: layoutOf(sides.base),
    mine: layoutOf(sides.mine),
    theirs: layoutOf(sides.theirs),
  }
  const found = findMoves(layouts)
  if (found.length === 0) return plain

  const plainly = layoutOf(plain.merged)
  const moves = found.map((move) => {
    const { id, base, mine, theirs, origin } = move
    const [myList, theirList] = [mine?.list.location, theirs?.list.location]
    const isTheirsAlone = mine !== undefined && myList === origin
    const isClash = !isTheirsAlone && myList !== theirList && !(theirs && theirList === origin)
    const conflict = toConflict(move, layouts.mine)
    const { path } = conflict
    const decision = isClash ? decide(options, path, true) : undefined
    const versions = { base: base.row, mine: mine?.row, theirs: theirs?.row }
    const contents = mine && theirs && mergeRow(versions, mine.list.item, { ...options, path })
    // A move of theirs alone is an addition to their list, which may have been held back.
    const leaves = decision === 'theirs' || (isTheirsAlone && plainly.has(id, theirs))
    return { ...move, isTheirsAlone, conflict, decision, contents, leaves }
  })

  const leaving = moves.filter(({ leaves }) => leaves)
  const toMyPath = pathsBefore(leaving, sides.mine, options.path?.length ?? 0)
  const rest = new Merger({
    ...options,
    decide: (path, isClash) => decide(options, toMyPath(path), isClash),
    isEitherOr: (path) => Boolean(options.isEitherOr?.(toMyPath(path))),
  }).run(
    {
      base: without(layouts.base, moves),
      mine: without(layouts.mine, leaving),
      theirs: without(
        layouts.theirs,
        moves.filter(({ isTheirsAlone }) => !isTheirsAlone),
      ),
    },
    field,
  )

  const [merged, next] = [layoutOf(rest.merged), layoutOf(rest.base)]
  const conflicts = rest.conflicts.map((one) => ({ ...one, path: toMyPath(one.path) }))
  const [inMerged, inNext]: [Arrival[], Arrival[]] = [[], []]
  for (const move of moves) {
    const { id, base, mine, theirs, decision, contents, isTheirsAlone } = move
    if (decision === 'open') conflicts.push(move.conflict)
    for (const conflict of contents?.conflicts ?? []) conflicts.push(conflict)
    for (const [their, my] of contents?.matches ?? []) rest.matches.set(their, my)

    const goesTheirWay = move.leaves || (mine && (!merged.has(id, mine) || merged.has(id, theirs)))
    const row = contents ? contents.merged : (mine ?? theirs)?.row
    inMerged.push({ move, row, places: goesTheirWay ? (theirs ? [theirs, mine] : []) : [mine] })

    const isOpen = decision === 'open' || (isTheirsAlone && !goesTheirWay && !next.has(id, theirs))
    const kept = contents ? contents.base : isOpen ? base.row : theirs?.row
    const places = isOpen ? [base, theirs, mine] : theirs ? [theirs, base] : []
    inNext.push({ move, row: kept, places, isOpen })
  }
  return { ...rest, merged: place(merged, inMerged), base: place(next, inNext), conflicts }
}

function findMoves(layouts: Versions<Layout>): Move[] {
  const moves = new Map<string, Move>()
  for (const [id, [base, mine, theirs]] of traceRows(layouts.base, layouts.mine, layouts.theirs)) {
    const isDisplaced = (base.list.rows as BaseList)[DISPUTED]?.displaced?.has(id)
    const origin = isDisplaced ? undefined : base.list.location
    if ([mine, theirs].some((side) => side && side.list.location !== origin))
      moves.set(id, { id, base, mine, theirs, origin })
  }
  // What lies inside a moved row is merged with that.
  return [...moves.values()].filter(({ base, mine, theirs }) =>
    [base, mine, theirs].every((side) => !side?.list.holders.some((id) => moves.has(id))),
  )
}

/** It is at my row. For one that I have removed, it is past the end of their list, as I have that. */
function toConflict({ mine, theirs }: Move, layout: Layout): MergeResult['conflicts'][number] {
  const theirList = theirs && (layout.lists.get(theirs.list.location) ?? theirs.list)
  const list = (mine?.list ?? theirList)! // One side has moved the row, and so has it.
  const path = [...list.path, mine ? mine.index : list.rows.length + (theirs?.index ?? 0)]
  const conflict = { path, mine: mine?.row, theirs: mine ? undefined : theirs?.row }
  return theirList ? { ...conflict, movedTo: theirList.path } : conflict
}

function without(layout: Layout, moves: Move[]): unknown {
  return place(
    layout,
    moves.map((move) => ({ move, row: undefined, places: [] })),
  )
}

/** Turns a path through my copy without the leaving rows into one through all of it. */
function pathsBefore(leaving: Move[], root: unknown, depth: number): (path: Key[]) => Key[] {
  const gaps = new Map<unknown, number[]>()
  const rows = leaving.flatMap(({ mine }) => mine ?? []).sort((a, b) => a.index - b.index)
  for (const { list, index } of rows) addToGroup(gaps, list.rows, index)
  return (path) => {
    let part = root
    return path.map((key, level) => {
      if (level < depth) return key
      for (const gap of gaps.get(part) ?? []) if (gap <= Number(key)) key = Number(key) + 1
      part = isPart(part) ? getOwn(part, key) : undefined
      return key
    })
  }
}

/** The copy with each of these rows in its list, and in no other. */
function place(layout: Layout, arrivals: Arrival[]): unknown {
  const moved = new Set(arrivals.map(({ move }) => move.id))
  const byLocation = new Map<string, [Arrival, PlacedRow][]>()
  for (const arrival of arrivals) {
    const found = arrival.places.find((one) => one && layout.lists.has(one.list.location))
    if (found) addToGroup(byLocation, found.list.location, [arrival, found])
  }

  return layout.mapLists((list) => {
    const arriving = byLocation.get(list.location) ?? []
    const rowsById = new Map(arriving.map(([{ move, row }]) => [move.id, row]))
    const idOf = (row: unknown): string => entityIdOf(row, list.item) ?? ''
    let rows = list.rows.flatMap((row) => {
      const id = idOf(row)
      return !moved.has(id) ? [row] : rowsById.has(id) ? [rowsById.get(id)] : []
    })
    for (const source of new Set(arriving.map(([, { list }]) => list)))
      rows = addAsIn(source, rows, rowsById)

    const displaced = arriving.flatMap(([{ move, isOpen }]) =>
      isOpen && move.origin !== list.location ? [move.id] : [],
    )
    const dispute = (list.rows as BaseList)[DISPUTED]
    if (!dispute && displaced.length === 0) return orSame(rows, list.rows)
    return Object.assign(rows, { [DISPUTED]: { ...dispute, displaced: new Set(displaced) } })
  })
}

/** Adds the arriving rows that `source` has and `rows` lacks, beside the neighbours that they have there. */
function addAsIn(source: PlacedList, rows: unknown[], arriving: Map<unknown, unknown>): unknown[] {
  const nameOf = (row: unknown): unknown => entityIdOf(row, source.item) ?? tokenOf(row)
  const own = rows.map((row) => ({ row }))
  const byName = new Map(own.map((entry) => [nameOf(entry.row), entry]))
  const theirOrder = [...new Set(source.rows.map(nameOf))].flatMap(
    (name) => byName.get(name) ?? (arriving.has(name) ? { row: arriving.get(name) } : []),
  )
  return weave(own, theirOrder).map(({ row }) => row)
}
