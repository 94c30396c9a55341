import {
  observers,
  Reads,
  SUBTREE,
  untrack,
  type Entry,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { Dependents, type Handle } from './dependents.js'
import { withCopyWarning } from './other-copies.js'

const readingsOf = new WeakMap<TreeNode, Dependents<Reading>>()
/** The nodes of which someone has read more than their own keys. */
const readAsAWhole = new WeakSet<TreeNode>()

/** What a view or a tracked function has read. It goes stale, for good, at the first change to any of that. */
export class Reading {
  isStale = false
  private readonly reads = new Reads((node, key, isNew) => this.follow(node, key, isNew))
  /** The readings that go stale with this one. */
  private holders: Dependents<Reading> | undefined = undefined
  /**
   * How the nodes hold it. A render that is thrown away, or done on a server, never says that it is
   * over, and a long-lived model must not keep it alive.
   */
  protected handle: Handle<Reading> = new WeakRef(this)

  constructor(protected onStale: (() => void) | undefined) {
    if (!observers.includes(expireChanged)) observers.push(expireChanged)
  }

  during<T>(work: () => T): T {
    return this.reads.during(withCopyWarning(work))
  }

  /** Makes this reading go stale when `inner` does. */
  hold(inner: Reading): void {
    if (inner.holders) inner.holders.add(this.handle)
    else inner.holders = new Dependents(this.handle)
  }

  hasChangedIn(node: TreeNode): boolean {
    return this.reads.hasChangedIn(node)
  }

  expire(): void {
    // A Set visits what is added on the way, and visits it once, so references may run in circles.
    const affected = new Set<Reading>([this])
    for (const reading of affected) {
      if (reading.isStale) continue
      const { onStale, holders } = reading
      reading.close()
      for (const holder of holders?.current() ?? []) affected.add(holder)
      onStale?.()
    }
  }

  /** Goes stale without telling anyone, and lets go of all that it holds. */
  close(): void {
    this.isStale = true
    this.reads.clear()
    this.onStale = undefined
  }

  protected follow(node: TreeNode, key: string | symbol, isNew: boolean): void {
    if (key === SUBTREE) readAsAWhole.add(node)
    if (!isNew) return
    const readings = readingsOf.get(node)
    if (readings) readings.add(this.handle)
    else readingsOf.set(node, new Dependents(this.handle))
  }
}

function expireChanged(entries: Entry[], touches: readonly Touch[]): void {
  if (entries.length === 0) return
  const nodes = new Set(entries.map(({ node }) => node))
  for (const { node } of touches) if (readAsAWhole.has(node)) nodes.add(node)
  for (const node of nodes) {
    const readings = readingsOf.get(node)?.current() ?? []
    if (readings.length === 0) untrack(node)
    for (const reading of readings) if (reading.hasChangedIn(node)) reading.expire()
  }
}
