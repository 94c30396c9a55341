import { ABSENT, peek, peekAll, type TreeNode } from '../internal.js'

/* What a history keeps of a commit. Unlike journal entries, these still make sense after others have written. */

/** A row's identity in its list. It follows the row as it moves, and tells equal values apart. */
export interface Cell {
  /** When somebody else last put the row into the list, or took it out. */
  movedAt: number
  /** While somebody else has it out of the list, the cell that it came after. */
  previous?: Cell | undefined
}

export interface Row {
  readonly cell: Cell
  readonly value: unknown
}

export const toCell = ({ cell }: Row): Cell => cell
export const toValue = ({ value }: Pick<Row, 'value'>): unknown => value

/** One value took the place of another. */
export interface Swap {
  readonly before: unknown
  readonly after: unknown
  /** Where the new value is a new version of the old one, the same change as edits inside it. */
  readonly parts?: Change[] | undefined
}

export interface KeyChange extends Swap {
  readonly node: TreeNode
  readonly key: string
  readonly keyOrder?: string[] | undefined
}

/** A run of rows took the place of another. A cell that is in both runs stayed, moved or got a new value. */
export interface ListChange {
  readonly node: TreeNode<unknown[]>
  readonly index: number
  readonly before: Row[]
  readonly after: Row[]
  /** The cells on either side of the run. */
  readonly previous?: Cell | undefined
  readonly next?: Cell | undefined
  /** The `parts` of each cell that got a new version of its value. */
  readonly parts?: Map<Cell, Change[]> | undefined
}

export type Change = (KeyChange | ListChange) & {
  /** The node had been replaced by then, so this is no change to its new version. */
  readonly isLate?: boolean
}

export interface Commit {
  readonly time: number
  readonly changes: Change[]
  /** The changed nodes that the commit went on to remove from the model. */
  readonly removed: Set<TreeNode> | undefined
}

export function isListChange(change: Change): change is ListChange {
  return 'index' in change
}

/** What a node holds at a key, as a change would say it. */
export function valueAt(node: TreeNode, key: string): unknown {
  return Object.hasOwn(peekAll(node), key) ? peek(node, key) : ABSENT
}
