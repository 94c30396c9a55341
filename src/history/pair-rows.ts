import { findModel, identityOf, isEqual, nodeOf, toPlain } from '../internal.js'
import { addToGroup, isArray, isObject, isPlainObject } from '../utils/values.js'
import type { Cell, Row } from './changes.js'

/** A row that a write has put into a list, and whose cell may not be known yet. */
export interface NewRow {
  cell: Cell | undefined
  readonly value: unknown
}

/** What makes a value the same row wherever it turns up: its key, or else itself. */
export function nameOf(value: unknown): unknown {
  return identityOf(findModel(value)) ?? value
}

/**
 * Gives each new row the cell of the earlier row that it is: the same instance, key or contents.
 * With `pairsEdits`, a keyless row that stands where another stood counts as an edit of it.
 */
export function pairRows(before: Row[], after: NewRow[], pairsEdits: boolean): Row[] {
  const taken = new Set(after.map(({ cell }) => cell))
  const isFree = ({ cell }: Row): boolean => !taken.has(cell)
  const pair = (row: NewRow, earlier: Row | undefined): void => {
    if (!earlier || row.cell || !isFree(earlier)) return
    row.cell = earlier.cell
    taken.add(earlier.cell)
  }
  const pairBy = (
    namesOf: (rows: NewRow[]) => (index: number) => unknown,
    isMatch: (a: unknown, b: unknown) => boolean,
  ): void => {
    const groups = new Map<unknown, Row[]>()
    const earlierName = namesOf(before)
    for (let index = before.length; index--;)
      if (isFree(before[index]!)) addToGroup(groups, earlierName(index), before[index]!) // It is within the length.
    if (groups.size === 0) return
    const laterName = namesOf(after)
    after.forEach((row, index) => {
      const group = row.cell ? undefined : groups.get(laterName(index))
      const earlier = group?.at(-1)
      if (earlier && isMatch(earlier.value, row.value)) pair(row, group?.pop())
    })
  }
  const pairIfEqual = (row: NewRow | undefined, earlier: Row | undefined): boolean => {
    const isMatch = row && earlier && isEqual(earlier.value, row.value)
    if (isMatch) pair(row, earlier)
    return Boolean(isMatch)
  }

  pairBy((rows) => (index) => rows[index]?.value, isSameInstance)
  pairBy((rows) => (index) => nameOf(rows[index]?.value), haveKeys)
  // Of several equal values, those that have not moved are the likeliest to be the same rows.
  for (let index = 0; pairIfEqual(after[index], before[index]); index++);
  for (let index = -1; pairIfEqual(after.at(index), before.at(index)); index--);
  if (before.length === after.length) after.forEach((row, index) => pairIfEqual(row, before[index]))
  pairBy((rows) => (index) => fingerprintOf(toPlain(rows[index]?.value)), isEqual)

  if (pairsEdits) {
    const indexes = new Map(before.map(({ cell }, index) => [cell, index]))
    let place = 0
    for (const row of after) {
      const earlier = before[place]
      if (earlier && !hasKey(earlier.value) && !hasKey(row.value)) pair(row, earlier)
      if (row.cell) place = (indexes.get(row.cell) ?? place) + 1
    }
  }
  return after.map(({ cell = { movedAt: 0 }, value }) => ({ cell, value }))
}

export function hasKey(value: unknown): boolean {
  return identityOf(findModel(value)) !== undefined
}

function isSameInstance(value: unknown): boolean {
  return nodeOf(value) !== undefined
}

function haveKeys(a: unknown, b: unknown): boolean {
  return hasKey(a) && findModel(a)?.definition === findModel(b)?.definition
}

/** Equal data gives equal text, so a Map finds it without comparing every row with every other. */
function fingerprintOf(value: unknown): string {
  if (!isArray(value) && !isPlainObject(value))
    return value instanceof Date ? `${+value}` : isObject(value) ? '' : String(value)
  return `{${Object.values(value).map(fingerprintOf).sort().join()}}`
}
