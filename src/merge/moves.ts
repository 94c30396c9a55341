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
  /** The location of the list that both sides had it in. */
  readonly origin: string
  /** Who has moved or removed it. It is `me` where we have done the same. */
  readonly by: 'me' | 'them' | 'both'
}

/** What to put in for a moved row, in the first of `places` whose list is there. */
interface Arrival {
  readonly move: Move
  readonly row?: unknown
  readonly places?: (PlacedRow | undefined)[]
  readonly isOpen?: boolean
}

/** The merge of sides in which rows have changed lists, if any have. */
export function mergeMoves(
  sides: Sides,
  field: Field | undefined,
  options: MergeOptions,
  mergeRow: (sides: Sides, field: Field | undefined, options: MergeOptions) => MergeResult,
): MergeResult | undefined {
  const layoutOf = (copy: unknown): Layout => new Layout(copy, sides.base, field, options.path)
  const layouts = {
    base: layoutOf(sides.base),
    mine: layoutOf(sides.mine),
    theirs: layoutOf(sides.theirs),
  }
  const moves = findMoves(layouts).map((move) => {
    const conflict = toConflict(move, layouts.mine)
    const decision = move.by === 'both' && decide(options, conflict.path, true)
    return { ...move, conflict, decision }
  })
  if (moves.length === 0) return undefined

  // My row stays where it is, as an addition. A move of theirs alone is an addition to their list.
  const base = without(layouts.base, moves)
  const theirs = without(
    layouts.theirs,
    moves.filter(({ by }) => by !== 'them'),
  )
  const mergeRest = (leaving: Move[]): [MergeResult, Layout, Set<Move>] => {
    const toMyPath = pathsBefore(leaving, sides.mine, options.path?.length ?? 0)
    const result = new Merger(options, toMyPath).run(
      { base, mine: without(layouts.mine, leaving), theirs },
      field,
    )
    const merged = layoutOf(result.merged)
    // Where that addition is held back, my row must not leave.
    const taken = leaving.filter(({ id, by, theirs }) => by === 'both' || merged.has(id, theirs))
    return taken.length < leaving.length ? mergeRest(taken) : [result, merged, new Set(leaving)]
  }
  const [rest, merged, left] = mergeRest(
    moves.filter(({ by, decision }) => by === 'them' || decision === 'theirs'),
  )

  const { conflicts, matches } = rest
  const next = layoutOf(rest.base)
  const [inMerged, inNext]: [Arrival[], Arrival[]] = [[], []]
  for (const move of moves) {
    const { id, base, mine, theirs, conflict } = move
    const versions = { base: base.row, mine: mine?.row, theirs: theirs?.row }
    const contents =
      mine && theirs && mergeRow(versions, mine.list.item, { ...options, path: conflict.path })
    for (const inner of contents?.conflicts ?? []) conflicts.push(inner)
    for (const [their, my] of contents?.matches ?? []) matches.set(their, my)

    // Their side of a full list may have pushed my row out, which then goes back to where they have it.
    const goesTheirWay =
      left.has(move) || (mine && (!merged.has(id, mine) || merged.has(id, theirs)))
    const row = contents ? contents.merged : (mine ?? theirs)?.row
    inMerged.push({ move, row, places: goesTheirWay ? theirs && [theirs, mine] : [mine] })

    const isOpen =
      !goesTheirWay && (move.by === 'them' ? !next.has(id, theirs) : move.decision === 'open')
    if (isOpen && move.by === 'both') conflicts.push(conflict)
    // A draft has no base for a list in which the sides agree, so an open row is kept where they differ.
    const places = isOpen ? [mine, theirs] : theirs && [theirs, base]
    inNext.push({ move, row: contents?.base ?? (isOpen ? base : theirs)?.row, places, isOpen })
  }
  return {
    merged: place(merged, inMerged),
    base: place(next, inNext),
    conflicts,
    matches,
    hasMoves: true,
  }
}

function findMoves(layouts: Versions<Layout>): Move[] {
  const moves = new Map<string, Move>()
  for (const [id, [base, mine, theirs]] of traceRows(layouts.base, layouts.mine, layouts.theirs)) {
    const origin = (base.list.rows as BaseList)[DISPUTED]?.origins?.get(id) ?? base.list.location
    const [kept, my, their] = [base, mine, theirs].map((side) => side?.list.location)
    const by = my === origin ? 'them' : their === origin || their === my ? 'me' : 'both'
    if ([kept, my, their].some((location = origin) => location !== origin) && (mine ?? theirs))
      moves.set(id, { id, base, mine, theirs, origin, by })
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
    moves.map((move) => ({ move })),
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
    const found = arrival.places?.find((one) => one && layout.lists.has(one.list.location))
    if (found) addToGroup(byLocation, found.list.location, [arrival, found])
  }

  return layout.mapLists((list) => {
    const arriving = byLocation.get(list.location) ?? []
    byLocation.delete(list.location)
    const rowsById = new Map(arriving.map(([{ move, row }]) => [move.id, row]))
    const idOf = (row: unknown): string => entityIdOf(row, list.item) ?? ''
    let rows = list.rows.flatMap((row) => {
      const id = idOf(row)
      return !moved.has(id) ? [row] : rowsById.has(id) ? [rowsById.get(id)] : []
    })
    for (const source of new Set(arriving.map(([, { list }]) => list)))
      rows = addAsIn(source, rows, rowsById)

    const open = arriving.flatMap(([{ move, isOpen }]) => (isOpen ? [move] : []))
    const origins = new Map(open.map(({ id, origin }) => [id, origin]))
    const dispute = (list.rows as BaseList)[DISPUTED]
    if (!dispute && open.length === 0) return orSame(rows, list.rows)
    return Object.assign(rows, { [DISPUTED]: { ...dispute, origins } })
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
