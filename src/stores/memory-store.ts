import { detach } from '../merge/copies.js'
import { localStore } from './local-store.js'
import type { Store, StoreRecord } from './store.js'

/** A store that lasts as long as the program, for tests and prototypes. Numeric keys count from 1. */
export function memoryStore(): Store {
  const records = new Map<string, StoreRecord>()
  let lastNumber = 0
  return localStore({
    all: () => [...records.values()].map(clone),
    get: (key) => clone(records.get(key)),
    change(key, _, edit) {
      const record = edit(clone(records.get(key)))
      if (record) records.set(key, clone(record))
      else records.delete(key)
      return record
    },
    nextNumber() {
      do lastNumber++
      while (records.has(String(lastNumber)))
      return lastNumber
    },
  })
}

function clone<T>(record: T): T {
  return detach(record) as T // Plain data is copied as it is.
}
