import { unlessAborted } from './write-queue.js'

/** The longest delay that `setTimeout` takes. A longer one would fire at once. */
const MAX_DELAY = 2 ** 31 - 1

export interface TimeLimit {
  /** In milliseconds. */
  readonly limit: number
  /** Makes the error for when the time is up. */
  readonly late: () => Error
}

/** Rejects when the time is up or `signal` aborts, even if `work` ignores the signal that it is given. */
export async function withinTime<T>(
  work: (signal: AbortSignal) => Promise<T>,
  { limit, late }: TimeLimit,
  signal: AbortSignal | undefined,
): Promise<T> {
  signal?.throwIfAborted()
  const clock = new AbortController()
  const either = signal ? AbortSignal.any([signal, clock.signal]) : clock.signal
  const timer = setTimeout(() => clock.abort(late()), Math.min(limit, MAX_DELAY))
  try {
    const result = work(either)
    await unlessAborted(result, either)
    return await result
  } finally {
    clearTimeout(timer)
  }
}
