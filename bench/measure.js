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
export function memory(create) {
  const heap = () => {
    for (let pass = 0; pass < 3; pass++) globalThis.gc()
    return process.memoryUsage().heapUsed
  }
  const before = heap()
  const held = create()
  const bytes = heap() - before
  return held && bytes
}
