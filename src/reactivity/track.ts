import { misuse } from '../errors/error.js'
import { aside, enqueue, SUBTREE, transact, watch, type TreeNode } from '../internal.js'
import { Reading } from './reading.js'

/** A reading that the nodes keep alive until it is closed, since its owner may drop `stop`. */
class HeldReading extends Reading {
  protected override handle = { deref: () => this }
  private readonly unpins: (() => void)[] = []

  override close(): void {
    super.close()
    for (const unpin of this.unpins.splice(0)) unpin()
  }

  protected override follow(node: TreeNode, key: string | symbol, isNew: boolean): void {
    super.follow(node, key, isNew)
    // A shared child holds its parent weakly, unless that is watched.
    if (key === SUBTREE && !this.isStale) this.unpins.push(watch(node, () => {}))
  }
}

/**
 * Runs `read` and returns its `value`. Calls `onChange` once, after the first commit that changes
 * something that `read` read, unless `stop` is called before. Track again to hear the next change.
 */
export function track<T>(read: () => T, onChange: () => void): { value: T; stop: () => void } {
  if (typeof read !== 'function' || typeof onChange !== 'function')
    throw misuse('track needs two functions: one that reads, and one that hears of a change')
  let isActive = true
  let isReading = true
  const notify = (): void => enqueue(() => isActive && onChange())
  const reading = new HeldReading(() => isReading || notify())
  const stop = (): void => {
    isActive = false
    reading.close()
  }

  try {
    // Set aside, these reads do not count for a tracker that has called this one.
    const value = aside((work) => reading.during(work), read)
    isReading = false
    // It has written what it read. The end of a transaction delivers what is queued.
    if (reading.isStale) transact(notify)
    return { value, stop }
  } catch (error) {
    stop()
    throw error
  }
}

/**
 * Runs `fn` now, and again after each commit that changes what it read: in models, drafts,
 * histories, repositories or scopes. Returns the function that stops it.
 */
export function autorun(fn: () => void): () => void {
  if (typeof fn !== 'function') throw misuse('autorun needs a function')
  let isStopped = false
  let runs = 0
  let latest: { stop: () => void } | undefined
  const stop = (): void => {
    isStopped = true
    latest?.stop()
  }

  // A run that throws is still tracked, so that the next change can mend what it shows.
  const attempt = (): { error: unknown } | undefined => {
    try {
      fn()
      return undefined
    } catch (error) {
      return { error }
    }
  }

  function run(): void {
    if (isStopped) return
    const turn = ++runs
    const tracked = track(attempt, run)
    // A run that writes what it read has already been followed by the next.
    if (turn === runs) latest = tracked
    if (isStopped) tracked.stop()
    if (tracked.value) throw tracked.value.error
  }

  try {
    run()
  } catch (error) {
    stop()
    throw error
  }
  return stop
}
