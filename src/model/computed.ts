import type { Entry, Memo, Touch, TreeNode } from '../tree/contracts.js'
import { isRange, writeCount } from '../tree/journal.js'
import { BUILDING, nodeOf, remember } from '../tree/node.js'
import { Reads } from '../tree/reads.js'
import { readers } from '../tree/tracking.js'
import { findDescriptor, isObject, type Data } from '../utils/values.js'
import { modelsWithHooksOff, withHooksOff } from './hooks.js'

/** A computed's last result. It stands for as long as what it read is as it was. */
export class CachedComputed implements Memo {
  readonly ignoresLeaves = true
  private value: unknown = undefined
  private reads: Reads | undefined = undefined
  /** The count of all writes when the reads were last found current. */
  private checkedAt = -1

  constructor(
    private readonly node: TreeNode,
    private readonly run: () => unknown,
  ) {}

  read(): unknown {
    const { reads } = this
    if (!reads || dependsOnCaller(reads, this.node)) return this.compute()
    if (this.checkedAt !== writeCount) {
      if (!reads.areCurrent()) return this.compute()
      this.checkedAt = writeCount
    }
    if (readers.length > 0) reads.repeat()
    return this.value
  }

  /** What has left the model must not live on in a result that nobody asks for again. */
  noteCommit(_touch: Touch, entries: readonly Entry[]): void {
    if (this.reads && entries.some(removesNode) && !this.reads.areCurrent())
      this.value = this.reads = undefined
  }

  private compute(): unknown {
    const reads = new Reads()
    const startedAt = writeCount
    const value = reads.during(this.run)
    if (!dependsOnCaller(reads, this.node)) {
      this.value = value
      this.reads = reads
      this.checkedAt = startedAt
    }
    return value
  }
}

type Compute = (model: unknown) => unknown

export function defineComputed(prototype: object, key: string, compute: Compute): void {
  function get(this: Data): unknown {
    const node = nodeOf(this)
    // A prototype has no values. A deep clone has, though nothing checks them.
    if (!node?.isOwner())
      return Object.hasOwn(this, 'constructor') ? undefined : compute.call(this, this)
    const run = (): unknown => withHooksOff(node, () => compute.call(this, this))
    // A model that is being built gets its values with no write.
    if (!node.cachesComputeds || node.version === BUILDING) return run()

    // Kept under its name, it is found by the trap at once. But a subclass may have taken the name.
    const name = findDescriptor(node.target, key)?.get === get ? key : compute
    const cached = cachedIn(node, name) ?? new CachedComputed(node, run)
    remember(node, name, cached)
    return cached.read()
  }
  Object.defineProperty(prototype, key, { configurable: true, get })
}

export function cachedIn({ extras }: TreeNode, name: string | object): CachedComputed | undefined {
  return extras?.memos?.get(name) as CachedComputed | undefined // No other memo has such a name.
}

/** Inside its own hooks another model shows stored values, and elsewhere formatted ones. */
function dependsOnCaller(reads: Reads, own: TreeNode): boolean {
  for (const node of modelsWithHooksOff())
    if (node !== own && node.interceptsReads && reads.includes(node)) return true
  return false
}

function removesNode(entry: Entry): boolean {
  return isRange(entry) ? entry.before.some(isObject) : isObject(entry.before)
}
