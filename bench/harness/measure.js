import { setImmediate as nextTask, setTimeout as sleep } from 'node:timers/promises'

const TURN = 20e6
/** The engine needs many calls to finish compiling, but slow work must not hold up the run. */
const WARM_UP = { turns: 15, nanoseconds: 1e9 }

/** Nanoseconds of CPU time, which stand still while another process has the core. */
function cpuTime() {
  const { user, system } = process.cpuUsage()
  return (user + system) * 1000
}

async function timeRuns(run, repeats) {
  const start = cpuTime()
  for (let repeat = 0; repeat < repeats; repeat++) {
    const result = run()
    // As in an app, each such run is a task of its own, after which WeakRefs let go.
    if (result instanceof Promise) await result.then(() => nextTask())
  }
  return cpuTime() - start
}

/**
 * Warms a work up, and returns the function that takes one turn at it and gives the nanoseconds for
 * each operation. A call of `run` does `count` operations. `reset` comes before each call, untimed.
 */
export async function warmUp({ run, count = 1, reset }) {
  let repeats = 1
  async function turn() {
    let spent = 0
    if (!reset) spent = await timeRuns(run, repeats)
    else {
      for (let repeat = 0; repeat < repeats; repeat++) {
        await reset()
        spent += await timeRuns(run, 1)
      }
    }
    return spent / repeats / count
  }

  const start = cpuTime()
  for (let done = 0; done < WARM_UP.turns && cpuTime() - start < WARM_UP.nanoseconds; done++) {
    const spent = await timeRuns(turn, 1)
    repeats = Math.max(1, Math.round(repeats * Math.min(10, TURN / spent)))
  }
  return turn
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
    await sleep(20)
    globalThis.gc()
  }
  return process.memoryUsage().heapUsed
}
