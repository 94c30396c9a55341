import {
  ABSENT,
  fieldOf,
  invert,
  isEqual,
  isInTransaction,
  isRange,
  ListNode,
  nodeOf,
  onRollback,
  overwrite,
  peekAll,
  type Entry,
  type RangeEntry,
  type Slot,
  type TreeNode,
} from '../internal.js'
import { isVersionOf } from '../merge/shapes.js'
import { commonEnds, splice } from '../utils/arrays.js'
import {
  toCell,
  valueAt,
  type Cell,
  type Change,
  type KeyChange,
  type ListChange,
  type Row,
} from './changes.js'
import { assignCells, hasKey, type NewRow } from './pair-rows.js'
import type { Traces } from './traces.js'

/** Turns writes into changes, and keeps the cells and successors in step with them. */
export class Describer {
  private readonly replaced = new Set<TreeNode>()

  constructor(
    private readonly traces: Traces,
    /** Only the history's own writes are known to be edits of what they replace. */
    private readonly isOwn: boolean,
  ) {}

  /** Steps through a commit again, since each write has to be seen with the tree as it left it. */
  commit(entries: Entry[]): Change[] {
    const changes: Change[] = []
    let next = 0
    for (const entry of entries.toReversed()) overwrite(invert(entry))
    try {
      while (next < entries.length) {
        const first = entries[next]! // It is within the length.
        const isLate = this.replaced.has(first.node)
        const add = (change: Change): unknown =>
          changes.push(isLate ? { ...change, isLate } : change)
        if (!isRange(first)) {
          overwrite(first)
          next++
          add(this.key(first))
          continue
        }
        // Writes to one list that follow each other are one change, so that out and in is a move.
        const run: RangeEntry[] = []
        const cells = this.traces.cellsOf(first.node)
        while (entries[next + run.length]?.node === first.node)
          run.push(entries[next + run.length] as RangeEntry) // A list has no other kind.
        const [start, end] = boundsOf(run, cells.length)
        const before = this.traces.rowsOf(first.node, start, end)
        const after: NewRow[] = before.map((row) => ({ ...row }))
        for (const entry of run) {
          overwrite(entry)
          next++
          splice(after, entry.index - start, entry.before.length, entry.after.map(toNewRow))
        }
        add(
          this.rows(first.node, start, before, assignCells(first.node, before, after, this.isOwn)),
        )
      }
    } finally {
      for (const entry of entries.slice(next)) overwrite(entry)
    }
    return changes
  }

  key({ node, key, before, after, keyOrder }: KeyChange): KeyChange {
    const parts = this.partsOf(before, after, node.slotAt(key))
    return { node, key, before, after, keyOrder, parts }
  }

  /** For a run of a list's items that has been replaced. */
  rows(list: TreeNode<unknown[]>, index: number, before: Row[], after: Row[]): ListChange {
    const cells = this.traces.of(list).cells ?? []
    const [previous, next] = [cells[index - 1], cells[index + before.length]]
    splice(cells, index, before.length, after.map(toCell))
    if (isInTransaction()) onRollback(() => splice(cells, index, after.length, before.map(toCell)))
    return { ...this.listChange(list, before, after), index, previous, next }
  }

  private listChange(node: TreeNode<unknown[]>, before: Row[], after: Row[]): ListChange {
    const earlier = new Map(before.map(({ cell, value }) => [cell, value]))
    let parts: Map<Cell, Change[]> | undefined
    for (const { cell, value } of after) {
      cell.previous = undefined
      const old = earlier.get(cell)
      // A keyless row with other contents may be another row altogether.
      const isVersion = old !== value && nodeOf(old) && (hasKey(value) || isEqual(old, value))
      const found = isVersion && this.partsOf(old, value, node.slotAt(0))
      if (found) (parts ??= new Map()).set(cell, found)
    }
    return { node, index: 0, before, after, parts }
  }

  /** The edits that lead from one value to the next, if that is a new version of it or fills a gap. */
  private partsOf(before: unknown, after: unknown, slot: Slot): Change[] | undefined {
    const [old, node] = [nodeOf(before), nodeOf(after)]
    if (!node || !(old ? succeeds(node, old, slot) : !node.isOwner())) return undefined
    if (old) {
      this.traces.noteSuccessor(old, node, this.isOwn)
      this.replaced.add(old)
    }
    if (node instanceof ListNode) return [this.replacedList(old as ListNode | undefined, node)] // They are of one class.

    return Object.keys({ ...(old && peekAll(old)), ...peekAll(node) }).flatMap((key) => {
      const [before, after] = [old ? valueAt(old, key) : ABSENT, valueAt(node, key)]
      const isKept = nodeOf(after) ? before === after : isEqual(before, after)
      return isKept ? [] : this.key({ node, key, before, after })
    })
  }

  /** A list is mostly replaced by a near copy, as by `filter`, so only the run that differs is kept. */
  private replacedList(old: ListNode | undefined, list: ListNode): ListChange {
    const { traces } = this
    const [cells, known] = [old ? traces.cellsOf(old) : [], traces.knownCells(list)]
    const [from, to] = [old ? peekAll(old) : [], peekAll(list)]
    const [index, tail] = commonEnds(
      from,
      to,
      (at) => Object.is(from.at(at), to.at(at)) && (!known || known.at(at) === cells.at(at)),
    )
    const [end, newEnd] = [from.length - tail, to.length - tail]
    const before = old ? traces.rowsOf(old, index, end) : []
    if (!known) {
      const after = to.slice(index, newEnd).map(toNewRow)
      const paired = assignCells(list, before, after, this.isOwn).map(toCell)
      traces.setCells(list, cells.slice(0, index).concat(paired, cells.slice(end)))
    }
    const change = this.listChange(list, before, traces.rowsOf(list, index, newEnd))
    return { ...change, index, previous: cells[index - 1], next: cells[end] }
  }
}

const toNewRow = (value: unknown): NewRow => ({ cell: undefined, value })

/** The part of a list that a run of writes touches, by its indexes before them. */
function boundsOf(run: RangeEntry[], size: number): [start: number, end: number] {
  let [start, tail, length] = [size, size, size]
  for (const { index, before, after } of run) {
    start = Math.min(start, index)
    tail = Math.min(tail, length - index - before.length)
    length += after.length - before.length
  }
  return [start, size - tail]
}

/** Whether edits to the old node can be taken back in the new one, which takes one class and one key. */
function succeeds({ proxy, extras }: TreeNode, old: TreeNode, slot: Slot): boolean {
  return (
    !extras?.isFrozen &&
    Object.getPrototypeOf(proxy) === Object.getPrototypeOf(old.proxy) &&
    hasKey(proxy) === hasKey(old.proxy) &&
    isVersionOf(proxy, old.proxy, fieldOf(slot))
  )
}
