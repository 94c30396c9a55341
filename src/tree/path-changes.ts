import type { Key } from '../errors/issue.js'
import { isSame } from '../utils/values.js'
import { changesIn } from './changes.js'
import type { Change, Touch, TreeNode } from './contracts.js'
import { onRollback } from './journal.js'
import { peekInside } from './node.js'
import { enqueue } from './queue.js'
import { shown } from './reference.js'
import { isInTransaction } from './transaction.js'

/** Keys, or text with dots between them. */
export type Path = string | readonly Key[]

/** A commit's changes by path, so that each of many path listeners finds its own at once. */
interface Branch {
  /** The changes to this very path. */
  readonly at: Change[]
  /** Those to its direct children. */
  readonly inChildren: Change[]
  /** Those at it, and anywhere below. */
  readonly within: Change[]
  readonly children: Map<string, Branch>
}

interface Index {
  readonly root: Branch
  readonly orders: Map<Change, number>
}

const indexes = new WeakMap<Touch, Index>()

export function keysOf(path: Path): string[] {
  return typeof path === 'string' ? path.split('.') : path.map(String)
}

export function storedAt(node: TreeNode, keys: readonly string[]): unknown {
  return keys.reduce<unknown>(peekInside, node.proxy)
}

/** Gives a function to call with each of the node's touches, for the changes that reach the path. */
export function followPath(node: TreeNode, path: Path): (touch: Touch) => Change[] | undefined {
  const keys = keysOf(path)
  let last: unknown, lastShown: unknown
  const look = (): unknown => (lastShown = shown((last = storedAt(node, keys))))
  look()
  // What an open transaction shows may never be committed.
  if (isInTransaction()) onRollback(() => enqueue(look))

  return (touch) => {
    const [before, shownBefore] = [last, lastShown]
    look()
    return changesAlong(touch, keys, !isSame(last, before) || !isSame(lastShown, shownBefore))
  }
}

/** The changes that a listener to `keys` hears of, or `undefined` if there is no news for it. */
function changesAlong(
  touch: Touch,
  keys: readonly string[],
  isAnotherValue: boolean,
): Change[] | undefined {
  if (!isAnotherValue && !mayReach(touch, keys)) return undefined
  const { root, orders } = indexes.get(touch) ?? createIndex(touch)
  const above: Branch[] = []
  let end: Branch | undefined = root
  for (const key of keys) {
    if (end && end !== root) above.push(end)
    end = end?.children.get(key)
  }
  if (!isAnotherValue && !end?.children.size) return undefined

  const onPath = [...above.flatMap(({ at }) => at), ...(end?.within ?? [])]
  if (onPath.length > 0) return inOrder(onPath, orders)
  // When an item moves into the path, the changes that moved it lie beside the path.
  const beside = above.map(({ inChildren }) => inChildren).filter(({ length }) => length > 0)
  return beside.length === 1 ? beside[0] : inOrder(beside.flat(), orders)
}

/** Most commits go down one line, and then a glance shows that they miss the path. */
function mayReach({ below }: Touch, keys: readonly string[], depth = 0): boolean {
  if (depth === keys.length || below.length > 1) return true
  const [only] = below
  return (
    only !== undefined && String(only.key) === keys[depth] && mayReach(only.touch, keys, depth + 1)
  )
}

function createIndex(touch: Touch): Index {
  const index: Index = { root: createBranch(), orders: new Map() }
  changesIn(touch).forEach((change, order) => {
    index.orders.set(change, order)
    let branch = index.root
    change.path.forEach((key, depth) => {
      if (depth === change.path.length - 1) branch.inChildren.push(change)
      const child = branch.children.get(String(key)) ?? createBranch()
      branch.children.set(String(key), child)
      child.within.push(change)
      branch = child
    })
    branch.at.push(change)
  })
  indexes.set(touch, index)
  return index
}

function createBranch(): Branch {
  return { at: [], inChildren: [], within: [], children: new Map() }
}

function inOrder(changes: Change[], orders: ReadonlyMap<Change, number>): Change[] {
  return changes.sort((a, b) => (orders.get(a) ?? 0) - (orders.get(b) ?? 0))
}
