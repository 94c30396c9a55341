import { depthsAbove, nodeOf, peekAll, setUntilRollback, type TreeNode } from '../internal.js'
import type { Cell, Row } from './changes.js'

interface Successor {
  node: TreeNode
}

/** What a history knows about one node. Each time is that of a commit by somebody else, or 0. */
export interface Trace {
  /** For a list, the cell of each item. */
  cells?: Cell[] | undefined
  /** The new version of the node that was put in its place. */
  successor?: Successor
  /** How the earlier versions point at this one, if somebody else put it in their place. */
  asSuccessor?: Successor
  /** When each key was last written. */
  writtenAt?: Map<string, number>
  /** The keys that a store filled in when it gave the node, or a model around it, its key. */
  generated?: Set<string>
  /** When anything in or below the node last changed. */
  changedAt: number
  /** The same, leaving out what a store generates: keys, timestamps and the like. */
  editedAt: number
  /** When the node was last taken out of a list. */
  removedAt: number
}

/** The traces of the nodes in and around one model. */
export class Traces {
  private readonly byNode = new WeakMap<TreeNode, Trace>()

  constructor(private readonly root: TreeNode) {}

  of(node: TreeNode): Trace {
    let trace = this.byNode.get(node)
    if (!trace) this.byNode.set(node, (trace = { changedAt: 0, editedAt: 0, removedAt: 0 }))
    return trace
  }

  /** A list's cells, unless it has none yet, or has changed size where no history saw it. */
  knownCells(list: TreeNode<unknown[]>): Cell[] | undefined {
    const { cells } = this.of(list)
    return cells?.length === list.size ? cells : undefined
  }

  cellsOf(list: TreeNode<unknown[]>): Cell[] {
    return (
      this.knownCells(list) ??
      this.setCells(
        list,
        peekAll(list).map(() => ({ movedAt: 0 })),
      )
    )
  }

  /** An undo can be rolled back with its batch, and so can what it has noted here. */
  setCells(list: TreeNode, cells: Cell[]): Cell[] {
    setUntilRollback(this.of(list), { cells })
    return cells
  }

  noteSuccessor(old: TreeNode, node: TreeNode, isOwn: boolean): void {
    // No undo returns to a version that others have replaced, so a long line of them is not kept alive.
    const successor = (!isOwn && this.of(old).asSuccessor) || { node }
    successor.node = node
    setUntilRollback(this.of(old), { successor })
    if (!isOwn) this.of(node).asSuccessor = successor
  }

  rowsOf(list: TreeNode<unknown[]>, start = 0, end = Infinity): Row[] {
    const values = peekAll(list)
    return this.cellsOf(list)
      .slice(start, end)
      .map((cell, offset) => ({ cell, value: values[start + offset] }))
  }

  /** A value's node, and then each new version that has taken its place. */
  versionsOf(value: unknown): Set<TreeNode> {
    const node = nodeOf(value)
    const versions = new Set(node && [node])
    // The set grows while it is read.
    for (const version of versions) versions.add(this.of(version).successor?.node ?? version)
    return versions
  }

  /** The version of a node that is in the model now, if any is. */
  find<Node extends TreeNode>(node: Node): Node | undefined {
    if (this.isInModel(node)) return node
    // Only a node of the same kind is taken for a new version.
    return [...this.versionsOf(node.proxy)].find((version) => this.isInModel(version)) as Node
  }

  isInModel(node: TreeNode): boolean {
    return depthsAbove(node).has(this.root)
  }
}
