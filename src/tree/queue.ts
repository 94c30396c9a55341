import { runaway } from '../errors/error.js'
import { keepStack } from '../utils/stacks.js'
import { appended, NONE } from '../utils/values.js'

/** A round is the listeners that the writes of the round before have woken. */
const MAX_ROUNDS = 100
/** Listeners that wake each other multiply, and could fill memory well within `MAX_ROUNDS`. */
const MAX_LATE_CALLS = 100_000

let queue: readonly (() => void)[] = NONE
let thrown: { error: unknown } | undefined
let isDelivering = false

/** Runs a job once no transaction is open, after the jobs that are already waiting. */
export function enqueue(job: () => void): void {
  queue = appended(queue, job)
}

/** The first error goes to the writer, once every other job has run. */
export function keepError(error: unknown): void {
  thrown ??= { error: keepStack(error) }
}

export function attempt(job: () => void): void {
  try {
    job()
  } catch (error) {
    keepError(error)
  }
}

/** Returns false if a delivery is already under way, which will get to whatever is queued now. */
export function beginDelivery(): boolean {
  return !isDelivering && (isDelivering = true)
}

/** Runs the queued jobs. `firstRound` is 1 where the caller has made the first round's one call itself. */
export function finishDelivery(firstRound = 0): void {
  let lateCalls = 0
  for (let round = firstRound; queue.length > 0; round++) {
    const jobs = queue
    queue = NONE
    if (round > 1) lateCalls += jobs.length
    if (round > MAX_ROUNDS || lateCalls > MAX_LATE_CALLS) thrown = { error: runaway('listeners') }
    else for (const job of jobs) attempt(job)
  }

  const outcome = thrown
  thrown = undefined
  isDelivering = false
  if (outcome) throw outcome.error
}
