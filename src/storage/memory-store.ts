import { localStore } from './local-store.js'
import type { Store, StoreRecord } from './store.js'

/** A store that lasts as long as the program, for tests and prototypes. Numeric keys count from 1. */
export function memoryStore(): Store {
  const records = new Map<string, StoreRecord>()
  let lastNumber = 0
  return localStore({
    all: () => structuredClone([...records.values()]),
    get: (key) => structuredClone(records.get(key)),
    set: (key, record) => void records.set(key, structuredClone(record)),
    delete: (key) => void records.delete(key),
    nextNumber: () => ++lastNumber,
  })
}
