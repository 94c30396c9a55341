import { addToGroup } from '../utils/values.js'
import type { Cell, ListChange, Row } from './changes.js'

/**
 * Gives the rows that a change moved their earlier order, in the places that they fill now. If
 * they are no longer in the order that it left, somebody has ordered them since, and that stands.
 */
export function restoreOrder(rows: Row[], { before, after }: ListChange): Row[] {
  const [earlier, later] = [indexesOf(before), indexesOf(after)]
  const isKept = ({ cell }: Row): boolean => earlier.has(cell) && later.has(cell)
  const kept = rows.filter(isKept)
  const sortedAs = (indexes: Map<Cell, number>): Row[] =>
    kept.toSorted((a, b) => indexes.get(a.cell)! - indexes.get(b.cell)!) // A kept row is in both.
  if (sortedAs(later).some((row, index) => row !== kept[index])) return rows
  const ordered = sortedAs(earlier).reverse()
  return rows.map((row) => (isKept(row) && ordered.pop()) || row)
}

/** Puts the rows that a change removed beside the nearest of their old neighbours that is still there. */
export function putBack(rows: Row[], change: ListChange, returns: (row: Row) => boolean): Row[] {
  const indexes = indexesOf(rows)
  const gaps = new Map<number, Row[]>()
  let gap = firstGap(indexes, change)
  for (const row of change.before) {
    const index = indexes.get(row.cell)
    if (index !== undefined) gap = index + 1
    else if (returns(row)) addToGroup(gaps, gap, row)
  }
  return (gaps.get(0) ?? []).concat(
    rows.flatMap((row, index) => [row].concat(gaps.get(index + 1) ?? [])),
  )
}

function firstGap(indexes: Map<Cell, number>, { before, previous, next }: ListChange): number {
  const following = before.find(({ cell }) => indexes.has(cell))?.cell ?? next
  const beforeFollowing = following && indexes.get(following)
  for (let cell = previous; cell; cell = cell.previous) {
    const index = indexes.get(cell)
    if (index !== undefined) return index + 1
    if (beforeFollowing !== undefined) break
  }
  return beforeFollowing ?? 0
}

function indexesOf(rows: Row[]): Map<Cell, number> {
  return new Map(rows.map(({ cell }, index) => [cell, index]))
}
