import { isArray, isSame } from '../utils/values.js'
import type { TreeNode } from './contracts.js'
import { ABSENT, journal } from './journal.js'
import { BUILDING } from './node.js'
import {
  asideDepth,
  isTrackable,
  KEYS,
  readers,
  reportRead,
  SUBTREE,
  type Reader,
} from './tracking.js'

type Values = Map<string | symbol, unknown>

/** The reads whose `during` was entered last. */
let innermost: Reads | undefined

/**
 * What some work has read, with the values that it saw. Comparing values, where others wait to be
 * told of a change, stays right through open transactions and rollbacks, and the nodes need not
 * know of their readers.
 */
export class Reads {
  private readonly seen = new Map<TreeNode, Values>()
  /** The reads of cached computeds that have been added to these. A sort asks for each many times. */
  private repeated: Set<Reads> | undefined = undefined
  /** Reads by the hooks and listeners that the work sets off are deeper, and not its own. */
  private depth = 0
  private readonly reader: Reader = (node, key) => {
    if (asideDepth === this.depth && isTrackable(key)) this.note(node, key)
  }

  /** `onFirstRead` hears of each key once, and whether it is the first of its node. */
  constructor(
    private readonly onFirstRead?: (node: TreeNode, key: string | symbol, isNew: boolean) => void,
  ) {}

  during<T>(work: () => T): T {
    const outer = innermost
    const { depth } = this
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- `repeat` has to know who hears it.
    innermost = this
    this.depth = asideDepth
    readers.push(this.reader)
    try {
      return work()
    } finally {
      // A framework may have added its own reader meanwhile.
      if (readers.at(-1) === this.reader) readers.pop()
      else readers.splice(readers.lastIndexOf(this.reader), 1)
      this.depth = depth
      innermost = outer
    }
  }

  includes(node: TreeNode): boolean {
    return this.seen.has(node)
  }

  /** Whether reading it all again would give the same. */
  areCurrent(): boolean {
    for (const [node, values] of this.seen) if (!isAsSeen(node, values)) return false
    return true
  }

  hasChangedIn(node: TreeNode): boolean {
    const values = this.seen.get(node)
    return values !== undefined && !isAsSeen(node, values)
  }

  /** Tells whoever is tracking now of the reads, as if they were made again. */
  repeat(): void {
    const outer = innermost
    if (
      readers.length === 1 &&
      outer &&
      readers[0] === outer.reader &&
      outer.depth === asideDepth
    ) {
      if (outer.repeated?.has(this)) return
      outer.repeated = (outer.repeated ?? new Set<Reads>()).add(this)
    }
    for (const [node, values] of this.seen) for (const key of values.keys()) reportRead(node, key)
  }

  clear(): void {
    this.seen.clear()
    this.repeated = undefined
  }

  private note(node: TreeNode, key: string | symbol): void {
    let values = this.seen.get(node)
    if (values?.has(key)) return
    this.onFirstRead?.(node, key, !values)
    if (!values) this.seen.set(node, (values = new Map<string | symbol, unknown>()))
    values.set(key, look(node, key))
  }
}

function isAsSeen(node: TreeNode, values: Values): boolean {
  for (const [key, was] of values) {
    const now = look(node, key)
    const isListing = typeof key === 'symbol' && isArray(now) && isArray(was)
    if (isListing ? !isSameList(now, was) : !isSame(now, was)) return false
  }
  return true
}

function look({ target, version }: TreeNode, key: string | symbol): unknown {
  if (typeof key === 'string') return Object.hasOwn(target, key) ? target[key] : ABSENT
  // Versions rise at commit, so in an open transaction they say nothing: a new object equals no other.
  if (key === SUBTREE) return journal.length > 0 || version === BUILDING ? {} : version
  if (isArray(target)) return key === KEYS ? target.length : [...target]
  return key === KEYS ? Object.keys(target) : [...Object.keys(target), ...Object.values(target)]
}

function isSameList(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => isSame(item, b[index]))
}
