import { misuse } from '../errors/error.js'
import { Envelopes, quotaError } from './envelopes.js'
import { hasKey } from './keys.js'
import { clockNumbers, localStore, type Edit } from './local-store.js'
import { writingText, type Store, type StoreContext, type StoreRecord } from './store.js'
import { inTurn, prepareLocks } from './tab-locks.js'
import type { VersionOptions } from './versions.js'

/** Earlier releases named the item so for any key that is an object in records. That record stays there. */
const OBJECT_KEY = '[object Object]'

/** The part of `localStorage` and `sessionStorage` that is used. */
interface WebStorage {
  readonly length: number
  key(index: number): string | null
  getItem(key: string): string | null
  setItem(key: string, value: string): void
  removeItem(key: string): void
}

/** A store in `localStorage` or `sessionStorage`. A save is merged with what other tabs have stored. */
export function webStore(storage: WebStorage, name: string, options: VersionOptions = {}): Store {
  if (typeof storage?.getItem !== 'function')
    throw misuse(
      'webStore needs localStorage or sessionStorage, which a browser may withhold: use memoryStore() then',
    )
  const prefix = `smart-model:${encodeURIComponent(name)}:`
  const envelopes = new Envelopes(prefix, options)
  const locks = prepareLocks(storage) ? storage : undefined

  function read(name: string, context: StoreContext): StoreRecord | undefined {
    const text = storage.getItem(prefix + name)
    return text === null ? undefined : envelopes.read(name, text, context)
  }

  /** The last part of the name of a key's item. */
  function nameFor(key: string, context: StoreContext): string {
    try {
      const record = storage.getItem(prefix + key) === null && read(OBJECT_KEY, context)
      return hasKey(record, context, key) ? OBJECT_KEY : key
    } catch {
      return key // `list` reports that item.
    }
  }

  function write(name: string, context: StoreContext, edit: Edit): StoreRecord | undefined {
    const stored = read(name, context)
    const record = edit(stored)
    try {
      if (!record) storage.removeItem(prefix + name)
      else if (record !== stored) storage.setItem(prefix + name, envelopes.write(record))
    } catch (cause) {
      throw quotaError(cause, context) ?? cause
    }
    return record
  }

  const store = localStore({
    all(context) {
      const items = Array.from({ length: storage.length }, (_, index) => storage.key(index) ?? '')
      const texts = items.flatMap((item): [string, string][] => {
        const text = item.startsWith(prefix) ? storage.getItem(item) : null
        return text === null ? [] : [[item.slice(prefix.length), text]]
      })
      return envelopes.readAll(texts, context)
    },
    get: (key, context) => read(nameFor(key, context), context),
    change(key, context, edit) {
      const name = nameFor(key, context)
      const step = (): StoreRecord | undefined => write(name, context, edit)
      return locks ? inTurn(locks, prefix + name, step) : step()
    },
    nextNumber: clockNumbers(),
  })
  return writingText(store)
}
