import { untrack } from 'svelte'
import { createSubscriber } from 'svelte/reactivity'
import { observers, readers, type TreeNode } from '../internal.js'
import { forEachChangedKey, forEachReadKey } from '../reactivity/cells.js'
import { warnOfOtherCopies } from '../reactivity/other-copies.js'

interface Cell {
  /** Makes the running effect or derived depend on the cell. */
  readonly track: () => void
  /** Svelte hands this over once something depends on the cell. */
  update?: () => void
}

const cellsByNode = new WeakMap<TreeNode, Map<string | symbol, Cell>>()

/**
 * Makes Svelte 5.7 and later track models and drafts in runes and templates, with no store. Call it
 * once, before the app is mounted. It holds for the whole program.
 */
export function trackModels(): void {
  if (readers.includes(read)) return
  readers.push(read)
  warnOfOtherCopies()
  // A `$derived` that makes a draft writes to it, which Svelte would take for a write to its own state.
  observers.push((entries, touches) => untrack(() => forEachChangedKey(entries, touches, trigger)))
}

function read(node: TreeNode, key: string | symbol): unknown {
  // `$state` copies an array or plain object into a proxy of its own, unless it takes it for one already.
  if (typeof key === 'symbol' && key.description === '$state') return node.proxy
  forEachReadKey(node, key, track)
  return undefined
}

function track(node: TreeNode, key: string | symbol): void {
  let cells = cellsByNode.get(node)
  if (!cells) cellsByNode.set(node, (cells = new Map<string | symbol, Cell>()))
  let cell = cells.get(key)
  if (!cell) cells.set(key, (cell = createCell()))
  cell.track()
}

function createCell(): Cell {
  // `update` is kept after the last effect has gone, since a derived may be read again later.
  const cell: Cell = { track: createSubscriber((update) => void (cell.update = update)) }
  return cell
}

function trigger(node: TreeNode, key: string | symbol): void {
  cellsByNode.get(node)?.get(key)?.update?.()
}
