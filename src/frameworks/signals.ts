import {
  batch,
  computed,
  effect as createEffect,
  signal,
  type ReadonlySignal,
  type Signal,
} from '@preact/signals-core'
import {
  ABSENT,
  asideDepth,
  EVERYTHING,
  isInTransaction,
  isRange,
  KEYS,
  observers,
  peekAll,
  readers,
  SUBTREE,
  type Entry,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { withCopyWarning } from '../reactivity/other-copies.js'

type Cells = Map<string | symbol, Signal<unknown>>

/** One signal for each key that has been read. It holds the stored value, so equal writes are silent. */
const cellsByNode = new WeakMap<TreeNode, Cells>()

/** Read by whatever had to look at an open transaction, to run again when that has ended. */
const transactionsEnded = /* @__PURE__ */ signal(0)
let isEndAwaited = false

/** The `asideDepth` of the innermost run. Reads by the hooks and listeners that it sets off are deeper. */
let trackedDepth: number | undefined

/**
 * Runs `fn` now, and again after each commit that changes what it read, model data and signals
 * alike. Inside a batch it waits for the end. Returns the function that stops it.
 */
export function effect(fn: () => void | (() => void)): () => void {
  return createEffect(() => (isInTransaction() ? awaitEnd() : track(fn)))
}

/** A read-only signal of what `fn` returns, worked out again only when what it read has changed. */
export function cached<T>(fn: () => T): ReadonlySignal<T> {
  const evaluate = (): T => {
    if (isInTransaction()) awaitEnd()
    return track(fn)
  }
  const result = computed(evaluate)
  const prototype = Reflect.getPrototypeOf(result) ?? {}
  // Signals move at commit, so a batch that reads its own writes has to go past the cache.
  return Object.defineProperty(result, 'value', {
    get: (): unknown => (isInTransaction() ? evaluate() : Reflect.get(prototype, 'value', result)),
  })
}

function awaitEnd(): void {
  observe()
  isEndAwaited = true
  void transactionsEnded.value
}

function observe(): void {
  if (!observers.includes(publish)) observers.push(publish)
}

/** Reads are only reported while something listens, so other models stay as fast as they were. */
function track<T>(fn: () => T): T {
  const outer = trackedDepth
  observe()
  if (outer === undefined) readers.push(read)
  trackedDepth = asideDepth
  try {
    return withCopyWarning(fn)()
  } finally {
    trackedDepth = outer
    if (outer === undefined) readers.splice(readers.indexOf(read), 1)
  }
}

function read(node: TreeNode, key: string | symbol): void {
  const isData = typeof key === 'string' || key === KEYS || key === EVERYTHING || key === SUBTREE
  if (!isData || asideDepth !== trackedDepth) return
  const cells: Cells = cellsByNode.get(node) ?? new Map<string | symbol, Signal<unknown>>()
  const cell = cells.get(key) ?? signal(valueAt(node, key))
  if (cells.size === 0) cellsByNode.set(node, cells)
  cells.set(key, cell)
  void cell.value
}

function valueAt(node: TreeNode, key: string | symbol): unknown {
  const target = peekAll(node)
  return typeof key === 'string' && Object.hasOwn(target, key) ? target[key] : ABSENT
}

function publish(entries: Entry[], touches: readonly Touch[]): void {
  batch(() => {
    const shifted = new Set<TreeNode>()
    for (const entry of entries) {
      if (!cellsByNode.has(entry.node)) continue
      if (!isRange(entry)) refresh(entry.node, entry.key)
      else if (changesKeys(entry)) shifted.add(entry.node)
      else entry.after.forEach((_, offset) => refresh(entry.node, String(entry.index + offset)))
    }
    for (const node of shifted) cellsByNode.get(node)?.forEach((_, key) => refresh(node, key))

    for (const { node, entries: own } of touches) {
      poke(node, SUBTREE)
      if (own.length > 0) poke(node, EVERYTHING)
      if (own.some(changesKeys)) poke(node, KEYS)
    }
    if (isEndAwaited) transactionsEnded.value = transactionsEnded.peek() + 1
    isEndAwaited = false
  })
}

function changesKeys(entry: Entry): boolean {
  if (isRange(entry)) return entry.before.length !== entry.after.length
  return entry.before === ABSENT || entry.after === ABSENT
}

function refresh(node: TreeNode, key: string | symbol): void {
  const cells = cellsByNode.get(node)
  const cell = cells?.get(key)
  const value = valueAt(node, key)
  if (!cell || typeof key === 'symbol' || cell.peek() === value) return
  cell.value = value
  // Its readers will ask for a new one, and a map whose keys come and go leaves none behind.
  if (value === ABSENT) cells?.delete(key)
}

/** Wakes the readers of something that has no value to compare. */
function poke(node: TreeNode, key: symbol): void {
  const cell = cellsByNode.get(node)?.get(key)
  if (cell) cell.value = node.version
}
