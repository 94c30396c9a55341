import { setTimeout as sleep } from 'node:timers/promises'
import { Bench } from 'tinybench'

/** The median time of `work`, in nanoseconds for each of its `count` operations. */
export function time(work, count, { rounds = 7 } = {}) {
  const bench = new Bench({
    time: 1000,
    iterations: rounds,
    warmupTime: 400,
    warmupIterations: 2,
    throws: true,
  })
  bench.add('work', work, { async: false })
  return (bench.runSync()[0].result.latency.p50 * 1e6) / count
}

/** The bytes that stay on the heap while what `create` returns is held. */
export async function memory(create) {
  const before = await settledHeap()
  const held = create()
  const bytes = (await settledHeap()) - before
  return held && bytes
}

/** Until the task ends, WeakRefs and the engine's background compiler keep garbage alive. */
async function settledHeap() {
  for (let pass = 0; pass < 3; pass++) {
    await sleep(50)
    globalThis.gc()
  }
  return process.memoryUsage().heapUsed
}
