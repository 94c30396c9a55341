import { vi } from 'vitest'

/** A store whose records the test reads and changes, and whose answers it can hold back or lose. */
export function createServer(...given) {
  const records = new Map(given.map((record) => [record.id, record]))
  const gates = []
  const put = (record) => records.set(record.id, record).get(record.id)
  const serve = (work) =>
    vi.fn(async (...args) => {
      const gate = gates.shift()
      if (gate?.refusal) throw gate.refusal
      const answer = structuredClone(work(...args))
      gate?.reached()
      await gate?.opened
      return answer
    })
  const server = {
    records,
    change: (id, values) => put({ ...records.get(id), ...values }),
    keyFor: () => 100 + records.size,
    stamp: (record) => record,
    list: serve(() => [...records.values()]),
    load: serve((key) => records.get(key)),
    create: serve((record) => put(server.stamp({ ...record, id: server.keyFor(record) }))),
    update: serve((_, record) => put(server.stamp(record))),
    remove: serve((key) => void records.delete(key)),

    /** Starts a call, and waits until the server has served it. Gives a function that lets the answer arrive, or fail. */
    async hold(call, skipped = 0) {
      const gate = {}
      const reached = new Promise((resolve) => (gate.reached = resolve))
      let open
      gate.opened = new Promise(
        (resolve, reject) => (open = (error) => (error ? reject(error) : resolve())),
      )
      gates.push(...Array(skipped), gate)
      const done = call()
      await reached
      return (error) => (open(error), done)
    },
    /** The next request changes nothing, and fails with this status. */
    refuse: (status = 422) =>
      gates.push({ refusal: Object.assign(new Error('refused'), { status }) }),
    /** The call reaches the server, and its answer is lost. */
    async lose(call) {
      const finish = await server.hold(call)
      await finish(new Error('lost')).catch(() => {})
    },
  }
  return server
}

export const soon = (check) => vi.waitFor(check, { interval: 1 })
