import type { Issue } from '../errors/issue.js'
import { findChecks, runChecks } from '../validation/checks.js'
import type { Trial } from './drafted-model.js'
import { isWithin } from './paths.js'

/** Runs a draft's slow checks one round at a time. Starting or cancelling aborts the round before. */
export class SlowChecks {
  private timer: ReturnType<typeof setTimeout> | undefined = undefined
  private controller: AbortController | undefined = undefined

  constructor(private readonly groups: readonly string[] | undefined) {}

  get isPending(): boolean {
    return this.timer !== undefined || this.controller !== undefined
  }

  cancel(): void {
    clearTimeout(this.timer)
    this.controller?.abort()
    this.timer = this.controller = undefined
  }

  schedule(delay: number, start: () => void): void {
    this.cancel()
    this.timer = setTimeout(start, delay)
  }

  /** Resolves to the issues, or to `undefined` if the answer has gone stale. */
  async run({ candidate, issues }: Trial): Promise<Issue[] | undefined> {
    this.cancel()
    if (!candidate) return []
    const controller = (this.controller = new AbortController())
    // There is no point in asking a server about a value that is known to be wrong.
    const wrong = issues.map(({ path }) => path.join('.'))
    const checks = findChecks(candidate, this.groups).filter(
      ({ path }) => !wrong.some((other) => isWithin(other, path.join('.'))),
    )
    try {
      const found = await runChecks(checks, candidate.name, controller.signal)
      return controller.signal.aborted ? undefined : found
    } catch (error) {
      if (controller.signal.aborted) return undefined
      throw error
    } finally {
      if (this.controller === controller) this.controller = undefined
    }
  }
}
