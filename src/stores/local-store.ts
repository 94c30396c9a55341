import { matches } from './query.js'
import {
  keyIn,
  storeError,
  toText,
  type Store,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from './store.js'

/** Records by the text of their key. */
export interface Shelf {
  all(context: StoreContext): StoreRecord[]
  get(key: string, context: StoreContext): StoreRecord | undefined
  set(key: string, record: StoreRecord, context: StoreContext): void
  delete(key: string): void
  nextNumber(): number
  /** Where others write too: calls `write` once this record is not being written elsewhere. */
  inTurn?: (<T>(key: string, write: () => T) => Promise<T>) | undefined
}

/** The rules that the stores which live in the page have in common. */
export function localStore(shelf: Shelf): Store {
  /** Reads a record and writes it, in one step. */
  const change = <T>(
    key: StoreKey,
    context: StoreContext,
    write: (stored: StoreRecord | undefined) => T,
  ): T | Promise<T> => {
    const step = (): T => {
      const stored = shelf.get(toText(key), context)
      // A record that cannot be read may be somebody's only copy, so nothing is done to it.
      if (stored) context.check(stored)
      return write(stored)
    }
    return shelf.inTurn ? shelf.inTurn(toText(key), step) : step()
  }
  const freeKey = (context: StoreContext): string | number => {
    for (;;) {
      const key = context.keyType === 'string' ? randomUUID() : shelf.nextNumber()
      if (!shelf.get(String(key), context)) return context.keyType === 'bigint' ? String(key) : key
    }
  }
  const put = (record: StoreRecord, context: StoreContext): StoreRecord => {
    // Nor is anything stored that could not be read back.
    context.check(record)
    shelf.set(toText(keyIn(record, context.keyName)), record, context)
    return record
  }

  return {
    keepsDigits: true,
    list: (query, context) => shelf.all(context).filter((record) => matches(record, query)),
    load: (key, context) => shelf.get(toText(key), context),
    create(record, context) {
      const key = keyIn(record, context.keyName) ?? freeKey(context)
      return change(key, context, (stored) => {
        if (stored)
          throw storeError('conflict', 'has a conflict: a record has this key already', context)
        return put({ ...record, [context.keyName]: key }, context)
      })
    },
    update: (key, record, context) =>
      change(key, context, (stored) => {
        if (!stored) throw storeError('missing', 'is missing: its record has been removed', context)
        return put(context.merge?.(stored) ?? record, context)
      }),
    remove: (key, context) => change(key, context, (stored) => stored && shelf.delete(toText(key))),
  }
}

/** Tabs share no counter, so a key is the time with a random tail. That also keeps them in order. */
export function clockNumbers(): () => number {
  let last = 0
  return () => (last = Math.max(last + 1, Date.now() * 1000 + Math.floor(Math.random() * 1000)))
}

/** `crypto.randomUUID` is only there on pages served over HTTPS. */
function randomUUID(): string {
  const digits = [...crypto.getRandomValues(new Uint8Array(32))]
  return 'xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx'.replace(/x/g, () =>
    ((digits.pop() ?? 0) % 16).toString(16),
  )
}
