import { isArray, isSame, isSameList } from '../utils/values.js'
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

interface Read {
  readonly node: TreeNode
  readonly key: string | symbol
  readonly value: unknown
}

/** Up to this many reads, a search is quicker than a Map, and far smaller. */
const FEW = 32

/** The reads whose `during` was entered last. */
let innermost: Reads | undefined

/**
 * What some work has read, with the values that it saw. Comparing values, where others wait to be
 * told of a change, stays right through open transactions and rollbacks, and the nodes need not
 * know of their readers.
 */
export class Reads {
  private list: Read[] = []
  private index: Map<TreeNode, Map<string | symbol, Read>> | undefined = undefined
  /** Where the last search ended. Work that runs again mostly reads in the same order. */
  private cursor = 0
  /** The reads of cached computeds that have been added to these. A sort asks for each many times. */
  private repeated: Set<Reads> | undefined = undefined
  /** Reads by the hooks and listeners that the work sets off are deeper, and not its own. */
  private depth = 0
  private readonly reader: Reader = (node, key) => {
    if (asideDepth === this.depth && isTrackable(key) && !this.has(node, key)) this.add(node, key)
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
    return this.index?.has(node) ?? this.list.some((read) => read.node === node)
  }

  /** Whether reading it all again would give the same. */
  areCurrent(): boolean {
    return this.list.every(isCurrent)
  }

  hasChangedIn(node: TreeNode): boolean {
    const reads = this.index ? (this.index.get(node)?.values() ?? []) : this.list
    for (const read of reads) if (read.node === node && !isCurrent(read)) return true
    return false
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
    for (const { node, key } of this.list) reportRead(node, key)
  }

  clear(): void {
    this.list = []
    this.cursor = 0
    this.index = this.repeated = undefined
  }

  private has(node: TreeNode, key: string | symbol): boolean {
    const { list, index } = this
    if (index) return index.get(node)?.has(key) ?? false
    for (let step = 0, at = this.cursor; step < list.length; step++) {
      const read = list[at]
      if (read?.node === node && read.key === key) {
        this.cursor = at
        return true
      }
      if (++at === list.length) at = 0
    }
    return false
  }

  private add(node: TreeNode, key: string | symbol): void {
    this.onFirstRead?.(node, key, !this.includes(node))
    const read = { node, key, value: look(node, key) }
    if (this.list.push(read) <= FEW) return
    const unindexed = this.index ? [read] : this.list
    const index = (this.index ??= new Map<TreeNode, Map<string | symbol, Read>>())
    for (const read of unindexed) {
      const ofNode = index.get(read.node) ?? new Map<string | symbol, Read>()
      index.set(read.node, ofNode.set(read.key, read))
    }
  }
}

function isCurrent({ node, key, value }: Read): boolean {
  const now = look(node, key)
  const isListing = typeof key === 'symbol' && isArray(now) && isArray(value)
  return isListing ? isSameList(now, value) : isSame(now, value)
}

function look({ target, version }: TreeNode, key: string | symbol): unknown {
  if (typeof key === 'string') return Object.hasOwn(target, key) ? target[key] : ABSENT
  // Versions rise at commit, so in an open transaction they say nothing: a new object equals no other.
  if (key === SUBTREE) return journal.length > 0 || version === BUILDING ? {} : version
  if (isArray(target)) return key === KEYS ? target.length : [...target]
  return key === KEYS ? Object.keys(target) : [...Object.keys(target), ...Object.values(target)]
}
