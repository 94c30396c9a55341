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
