import { depthsAbove, type TreeNode } from '../internal.js'

/* Keeping mine in a conflict writes nothing, and yet it puts my value over theirs. This is how a history hears of it. */

export interface Overruled {
  readonly node: TreeNode
  /** The write that would put their side in after all, unless nothing is left of mine. */
  toTheirs(this: void): (() => void) | undefined
}

type Listener = (overruled: Overruled) => void

const listeners = new WeakMap<TreeNode, Set<Listener>>()

/** Hears, inside the transaction, of each such choice in or below a node. Returns the function that stops it. */
export function onOverruled(node: TreeNode, listener: Listener): () => void {
  const own = listeners.get(node) ?? new Set()
  listeners.set(node, own.add(listener))
  return () => own.delete(listener)
}

export function reportOverruled(overruled: Overruled): void {
  for (const node of depthsAbove(overruled.node).keys())
    for (const listener of listeners.get(node) ?? []) listener(overruled)
}
