import type { Entry, Touch, TreeNode } from './contracts.js'
import { READ, READ_BELOW } from './flags.js'

/** Read in place of a key by whatever lists a node's keys. */
export const KEYS = Symbol()
/** Read in place of a key by whatever reads all of a node's own values. */
export const EVERYTHING = Symbol()

/** Read in place of a key by whatever depends on everything in and below a node. */
export const SUBTREE = Symbol()

/** The seam "this key was read". May return a value for a key that the node does not have. */
export type Reader = (node: TreeNode, key: string | symbol) => unknown

/**
 * The seam "these keys may have changed", called once a transaction has ended. `entries` has the
 * writes that it kept and those that it rolled back; `touches` only what it kept.
 */
export type Observer = (entries: Entry[], touches: readonly Touch[]) => void

export const readers: Reader[] = []
/** The `readers` of every copy of the library in the program, by which a tracker notices the others. */
export const readersOfCopies = ((globalThis as { [key: symbol]: Reader[][] | undefined })[
  Symbol.for('smart-model-runtime.readers')
] ??= []) // Only this line writes that key.
readersOfCopies.push(readers)

export const observers: Observer[] = []

/** An observer has no more use for a node. If it is the only one, direct writes need not tell it. */
export function untrack(node: TreeNode): void {
  if (observers.length === 1) node.flags &= ~(READ | READ_BELOW)
}

/** Tells the readers of a read, and returns what the caller should get. */
export function reportRead(node: TreeNode, key: string | symbol, value?: unknown): unknown {
  for (const reader of readers) {
    node.flags |= key === SUBTREE ? READ_BELOW : READ
    const answer = reader(node, key)
    if (value === undefined) value = answer
  }
  return value
}

/** How many hooks, rules and listeners are running. What they read, the writer has not read. */
export let asideDepth = 0

/** Takes the arguments apart from `work`, since a closure would cost each write a tenth more. */
export function aside<A, B, T>(work: (first: A, second: B) => T, first?: A, second?: B): T {
  asideDepth++
  try {
    return work(first as A, second as B) // Callers give what `work` takes.
  } finally {
    asideDepth--
  }
}

/** False for the symbols that libraries ask for, which are never data. */
export function isTrackable(key: string | symbol): boolean {
  return typeof key === 'string' || key === KEYS || key === EVERYTHING || key === SUBTREE
}

/** What a draft or a scope reads of a model, the effect that called it has not read. */
export function untracked<T>(work: () => T): T {
  if (readers.length === 0) return work()
  const held = readers.splice(0)
  try {
    return work()
  } finally {
    readers.unshift(...held)
  }
}
