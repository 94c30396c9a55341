import { fieldOf, findModel, identityOf, isEqual, nodeOf, type TreeNode } from '../internal.js'
import { copyOf } from '../merge/copies.js'
import { pairRows } from '../merge/pairing.js'
import { entityIdOf } from '../merge/shapes.js'
import { toValue, type Cell, type Row } from './changes.js'

/** A row that a write has put into a list, and whose cell may not be known yet. */
export interface NewRow {
  readonly cell: Cell | undefined
  readonly value: unknown
}

/**
 * Gives each new row the cell of the earlier row that it is, as the merge pairs them. A keyless row
 * that stands where another stood counts as an edit of it only if it `isOwn`, and so known to be one.
 */
export function assignCells(list: TreeNode, before: Row[], after: NewRow[], isOwn: boolean): Row[] {
  const [item, isSet] = [fieldOf(list.slotAt(0)), list.proxy instanceof Set]
  const cells = after.map(({ cell }) => cell)
  const takeCell = (from: number, to = -1): void => {
    const [earlier, later] = [before[from], after[to]]
    if (!earlier || !later) return
    const id = entityIdOf(earlier.value, item)
    const isSameRow =
      id === entityIdOf(later.value, item) &&
      (id !== undefined || (isOwn && !isSet) || isEqual(earlier.value, later.value))
    if (isSameRow) cells[to] = earlier.cell
  }

  if (before.length > 0 && cells.includes(undefined)) {
    const { pairs, rewrites } = pairRows(...toSides(before, after), { item, isSet })
    pairs.forEach((to, from) => takeCell(from, to))
    for (const [earlier, later] of rewrites)
      earlier.forEach((from, at) => takeCell(from, later[at]))
  }
  return after.map(({ value }, index) => ({ cell: cells[index] ?? { movedAt: 0 }, value }))
}

/** What to pair. A row that is on both sides stands for itself, which spares copying it. */
function toSides(before: Row[], after: NewRow[]): [unknown[], unknown[]] {
  const [earlier, later] = [new Set(before.map(toValue)), new Set(after.map(toValue))]
  const untouched = new Set(after.map(({ cell }) => cell))
  const toPart = ({ cell, value }: NewRow): unknown => {
    if (cell && untouched.has(cell)) return cell
    return nodeOf(value) && earlier.has(value) && later.has(value) ? value : copyOf(value)
  }
  return [before.map(toPart), after.map(toPart)]
}

export function hasKey(value: unknown): boolean {
  return identityOf(findModel(value)) !== undefined
}
