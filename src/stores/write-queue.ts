/** Runs the saves and removals of one model one after the other. */
export class WriteQueue {
  private last: Promise<unknown> = Promise.resolve()
  private waiting = 0

  get isBusy(): boolean {
    return this.waiting > 0
  }

  async add(work: () => Promise<void>, signal: AbortSignal | undefined): Promise<void> {
    // With nothing before it, a save starts at once, and so sends the model as it is now.
    const turn = this.waiting++ === 0 ? work() : unlessAborted(this.last, signal).then(work)
    this.last = Promise.allSettled([this.last, turn]).then(() => {})
    try {
      await turn
    } finally {
      this.waiting--
    }
  }
}

/** Waits for something that somebody else asked for, and so does not know of this signal. */
export async function unlessAborted(
  waited: Promise<unknown>,
  signal: AbortSignal | undefined,
): Promise<void> {
  let stop = (): void => {}
  const aborted = new Promise<void>((resolve) => (stop = resolve))
  signal?.addEventListener('abort', stop)
  if (!signal?.aborted) await Promise.race([waited, aborted])
  signal?.removeEventListener('abort', stop)
  signal?.throwIfAborted()
}

/** Rejects after `limit` milliseconds or when `signal` aborts, even if `work` ignores its own signal. */
export async function withinTime<T>(
  limit: number,
  work: (signal: AbortSignal) => Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  signal?.throwIfAborted()
  const clock = new AbortController()
  const either = signal ? AbortSignal.any([signal, clock.signal]) : clock.signal
  const stop = (): void => clock.abort(new DOMException('The time is up', 'TimeoutError'))
  // A longer delay would fire at once.
  const timer = setTimeout(stop, Math.min(limit, 2 ** 31 - 1))
  try {
    const result = work(either)
    await unlessAborted(result, either)
    return await result
  } finally {
    clearTimeout(timer)
  }
}

export function isTimeout(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'TimeoutError'
}
