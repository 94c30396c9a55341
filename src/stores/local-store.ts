import { keyFromText, keyToText } from './keys.js'
import { matches } from './query.js'
import { keyIn, storeError } from './store.js'
import type { Answer, Store, StoreContext, StoreRecord } from './store.js'

type Found = StoreRecord | undefined

/** Gives the record to store in place of `stored`: `undefined` to remove it, and itself to leave it. */
export type Edit = (stored: Found) => Found

/** Where a local store keeps its records, by the text of their key. */
export interface RecordTable {
  all(context: StoreContext): Answer<StoreRecord[]>
  get(key: string, context: StoreContext): Answer<Found>
  /** Reads a record and writes it, with no other write in between. Gives what `edit` gave. */
  change(key: string, context: StoreContext, edit: Edit): Answer<Found>
  nextNumber(): number
}

/** The rules that the stores which live in the page have in common. */
export function localStore(table: RecordTable): Store {
  const change = (key: unknown, context: StoreContext, edit: Edit): Answer<Found> =>
    table.change(keyToText(key, context), context, (stored) => {
      // A record that cannot be read may be somebody's only copy, so nothing is done to it.
      if (stored) context.check(stored)
      const record = edit(stored)
      // Nor is anything stored that could not be read back.
      if (record && record !== stored) context.check(record)
      return record
    })

  function create(given: StoreRecord, context: StoreContext): Answer<StoreRecord> {
    const ownKey = keyIn(given, context.keyName)
    const generate = (): string =>
      context.keyType === 'string' ? randomUUID() : String(table.nextNumber())
    const key = ownKey ?? keyFromText(generate(), context)
    const record = { ...given, [context.keyName]: key }
    const created = change(key, context, (stored) => stored ?? record)
    return afterwards(created, (stored) => {
      if (stored === record) return record
      // Another tab has drawn the same number.
      if (ownKey === undefined) return create(given, context)
      throw storeError('conflict', 'has a conflict: a record has this key already', context)
    })
  }

  return {
    keepsDigits: true,
    list: (query, context) =>
      afterwards(table.all(context), (all) => all.filter((one) => matches(one, query, context))),
    load: (key, context) => table.get(keyToText(key, context), context),
    create,
    update: (key, record, context) =>
      change(key, context, (stored) => {
        if (!stored) throw storeError('missing', 'is missing: its record has been removed', context)
        return context.merge?.(stored) ?? record
      }),
    remove: (key, context) => change(key, context, () => undefined),
  }
}

/** Waits only if it has to, since a page that is closing may get no further turn. */
function afterwards<T, U>(answer: Answer<T>, next: (value: T) => Answer<U>): Answer<U> {
  return answer instanceof Promise ? answer.then(next) : next(answer)
}

/** Tabs share no counter, so a key is the time with a random tail. That also keeps them in order. */
export function clockNumbers(): () => number {
  let last = 0
  return () => (last = Math.max(last + 1, Date.now() * 1000 + Math.floor(Math.random() * 1000)))
}

/** `crypto.randomUUID` is only there on pages served over HTTPS. */
export function randomUUID(): string {
  const digits = [...crypto.getRandomValues(new Uint8Array(32))]
  return 'xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx'.replace(/x/g, () =>
    ((digits.pop() ?? 0) % 16).toString(16),
  )
}
