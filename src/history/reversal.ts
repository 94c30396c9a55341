import { ABSENT, fieldOf, holdersOf, isEqual, nodeOf, peekAll, type TreeNode } from '../internal.js'
import { entityIdOf } from '../merge/shapes.js'
import { commonEnds } from '../utils/arrays.js'
import { isSame } from '../utils/values.js'
import {
  isListChange,
  toCell,
  toValue,
  valueAt,
  type Cell,
  type Change,
  type Commit,
  type KeyChange,
  type ListChange,
  type Row,
  type Swap,
} from './changes.js'
import { hasKey } from './pair-rows.js'
import { putBack, restoreOrder } from './place-rows.js'
import type { Traces } from './traces.js'

/**
 * Works out the writes that take back one commit, around what others have written since. Each is
 * worked out when it is asked for, so the caller carries one out before it asks for the next.
 */
export class Reversal {
  private lifted: Set<unknown> | undefined

  constructor(
    private readonly traces: Traces,
    private readonly commit: Commit,
    /** The commit that would be taken back next. */
    private readonly following: Commit | undefined,
  ) {}

  /** Whether there is anything left to take back. */
  get hasEffect(): boolean {
    return this.commit.changes.some(
      (change) => !change.isLate && !this.undoParts([change]).next().done,
    )
  }

  *writes(): Generator<Change> {
    const { traces } = this
    const { changes, removed } = this.commit
    // Found up front, since a node may be out of the model half way through its own commit.
    const found = changes.map(({ node }) => (removed?.has(node) ? undefined : traces.find(node)))
    for (const change of changes.toReversed()) {
      const { node, isLate } = change
      const present = found.pop()
      // What the commit removed is back by now, or else its new version has stayed.
      if (removed?.has(node)) yield* this.undo(change, isLate ? node : (traces.find(node) ?? node))
      else yield* this.undo(change, present)
    }
  }

  private *undoParts(parts: Change[]): Generator<Change> {
    for (const part of parts) yield* this.undo(part, this.traces.find(part.node))
  }

  private *undo(change: Change, node: TreeNode | undefined): Generator<Change> {
    if (!node) return
    // A new version of a list is a list.
    yield* isListChange(change)
      ? this.undoRows(change, node as ListChange['node'])
      : this.undoKey(change, node)
  }

  private *undoKey(change: KeyChange, node: TreeNode): Generator<Change> {
    const { key, before, keyOrder } = change
    const present = valueAt(node, key)
    if (this.isSince(this.traces.of(node).writtenAt?.get(key))) return
    // A field only points at a keyed model, and what others write to that is no write to the field.
    const verdict = this.judge(change, present, () => hasKey(present))
    if (verdict === true) {
      if (!isSame(present, before)) yield { node, key, before: present, after: before, keyOrder }
    } else if (verdict) {
      yield* this.undoParts(verdict)
    }
  }

  /** Whether a swap can be taken back as a whole, or else the parts of it that may be. */
  private judge(
    { before, after, parts }: Swap,
    present: unknown,
    livesOn: (node: TreeNode) => boolean,
  ): boolean | Change[] {
    const node = nodeOf(present)
    if (!node) return isEqual(present, after)
    if (present !== after && !this.traces.versionsOf(after).has(node)) return false
    const { changedAt, editedAt } = this.traces.of(node)
    if (parts && this.isSince(nodeOf(before) ? changedAt : editedAt)) return parts
    return !this.isSince(editedAt) || holdersOf(node).length > 1 || livesOn(node)
  }

  private *undoRows(change: ListChange, node: ListChange['node']): Generator<Change> {
    const { before, after, parts } = change
    const isUntouched = !this.isSince(this.traces.of(node).changedAt)
    const [start, end] = findRun(this.traces.cellsOf(node), change)
    const present = this.traces.rowsOf(node, start, end)

    const [earlier, later] = [valuesByCell(before), valuesByCell(after)]
    const inside: Change[][] = []
    let rows = present.flatMap(({ cell, value }) => {
      const old = earlier.has(cell) ? earlier.get(cell) : ABSENT
      if (!later.has(cell) || old === later.get(cell)) return { cell, value }
      const swap = { before: old, after: later.get(cell), parts: parts?.get(cell) }
      const verdict = this.judge(swap, value, () => this.isMoved(swap.after))
      if (verdict === true) return old === ABSENT ? [] : { cell, value: old }
      if (verdict) inside.push(verdict)
      return { cell, value }
    })
    rows = restoreOrder(rows, change)

    // A key, an instance or a set's member that is in the list again must not be there twice.
    const nameOf = (row: unknown): unknown => entityIdOf(row, fieldOf(node.slotAt(0))) ?? row
    let names: Set<unknown> | undefined
    const isTaken = (value: unknown): boolean => {
      if (!nodeOf(value) && !(node.proxy instanceof Set)) return false
      if (isUntouched && end < Infinity) return false
      names ??= new Set(
        peekAll(node)
          .toSpliced(start, end - start)
          .concat(rows.map(toValue))
          .map(nameOf),
      )
      return names.has(nameOf(value))
    }
    const held = valuesByCell(rows)
    rows = putBack(rows, change, ({ cell, value }) => {
      const row = nodeOf(value)
      if (later.has(cell) || held.has(cell) || isTaken(value)) return false
      return !this.isSince(cell.movedAt) && !(row && this.isSince(this.traces.of(row).removedAt))
    })

    // Writes that cancelled out are a step like any other, as long as nobody else has been here.
    const isEmptyStep = isUntouched && end < Infinity && areSameRows(before, after)
    if (isEmptyStep || !areSameRows(present, rows)) yield trimmed(node, start, present, rows)
    yield* this.undoParts(inside.flat())
  }

  /** Whether a row was only put here after being taken from elsewhere, where it is about to return. */
  private isMoved(value: unknown): boolean {
    this.lifted ??= new Set(
      [...this.commit.changes, ...(this.following?.changes ?? [])].flatMap(liftedBy),
    )
    return this.lifted.has(value)
  }

  private isSince(time = 0): boolean {
    return time > this.commit.time
  }
}

/** Where a change's rows stand, if they and their neighbours are as it left them. Otherwise the whole list. */
function findRun(
  cells: Cell[],
  { index, after, previous, next }: ListChange,
): [start: number, end: number] {
  const start = cells[index - 1] === previous ? index : cells.indexOf(previous!) + 1 // Without one, that is 0.
  const run = [previous, ...after.map(toCell), next]
  const isAsLeft = run.every((cell, offset) => cells[start - 1 + offset] === cell)
  return isAsLeft ? [start, start + after.length] : [0, Infinity]
}

function liftedBy(change: Change): unknown[] {
  if (!isListChange(change)) return [change.before, ...(change.parts ?? []).flatMap(liftedBy)]
  const kept = valuesByCell(change.after)
  return change.before.filter(({ cell }) => !kept.has(cell)).map(toValue)
}

function valuesByCell(rows: Row[]): Map<Cell, unknown> {
  return new Map(rows.map(({ cell, value }) => [cell, value]))
}

function isSameRow(a: Row | undefined, b: Row | undefined): boolean {
  return a?.cell === b?.cell && Object.is(a?.value, b?.value)
}

function areSameRows(a: Row[], b: Row[]): boolean {
  return a.length === b.length && a.every((row, index) => isSameRow(row, b[index]))
}

function trimmed(node: ListChange['node'], start: number, before: Row[], after: Row[]): ListChange {
  const [head, tail] = commonEnds(before, after, (at) => isSameRow(before.at(at), after.at(at)))
  const cut = (rows: Row[]): Row[] => rows.slice(head, rows.length - tail)
  return { node, index: start + head, before: cut(before), after: cut(after) }
}
