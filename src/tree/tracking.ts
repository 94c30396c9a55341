import type { Entry } from './journal.js'
import type { TreeNode } from './node.js'
import type { Touch } from './touch.js'

/** Read in place of a key by whatever lists a node's keys. */
export const KEYS = Symbol()
/** Read in place of a key by whatever reads all of a node's own values. */
export const EVERYTHING = Symbol()

/** Read in place of a key by whatever depends on everything in and below a node. */
export const SUBTREE = Symbol()

/** The seam for reactivity systems: "this key was read" and "these keys may have changed". */
export interface Observer {
  /** May return a value for a key that the node does not have. */
  read(node: TreeNode, key: string | symbol): unknown
  /** Called once a transaction has ended, with the writes that it kept and those it rolled back. */
  changed(entries: Entry[], touches: Touch[]): void
}

export const observers: Observer[] = []

/** Tells the observers of a read, and returns what the reader should get. */
export function reportRead(node: TreeNode, key: string | symbol, value?: unknown): unknown {
  for (const observer of observers) {
    const answer = observer.read(node, key)
    if (value === undefined) value = answer
  }
  return value
}
