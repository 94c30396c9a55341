import { runaway } from '../errors/error.js'

/** A round is the listeners that the writes of the round before have woken. */
const MAX_ROUNDS = 100
/** Listeners that wake each other multiply, and could fill memory well within `MAX_ROUNDS`. */
const MAX_LATE_CALLS = 100_000

let queue: (() => void)[] = []
let thrown: { error: unknown } | undefined
let isDelivering = false

/** Runs a job once no transaction is open, after the jobs that are already waiting. */
export function enqueue(job: () => void): void {
  queue.push(job)
}

/** Keeps a throwing job from stopping the others. The first error goes to the writer afterwards. */
export function attempt(job: () => void): void {
  try {
    job()
  } catch (error) {
    thrown ??= { error }
  }
}

/** Runs `announce` now, then the queue, unless an outer call is already working through it. */
export function deliver(announce: () => void): void {
  if (isDelivering) return attempt(announce)
  isDelivering = true
  attempt(announce)

  let lateCalls = 0
  for (let round = 0; queue.length > 0; round++) {
    const jobs = queue
    queue = []
    if (round > 1) lateCalls += jobs.length
    if (round > MAX_ROUNDS || lateCalls > MAX_LATE_CALLS) thrown = { error: runaway('listeners') }
    else for (const job of jobs) attempt(job)
  }

  const outcome = thrown
  thrown = undefined
  isDelivering = false
  if (outcome) throw outcome.error
}
