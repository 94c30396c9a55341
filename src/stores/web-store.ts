import { misuse } from '../errors/error.js'
import { Envelopes, quotaError } from './envelopes.js'
import { clockNumbers, localStore } from './local-store.js'
import type { Store } from './store.js'
import { inTurn, prepareLocks } from './tab-locks.js'
import type { VersionOptions } from './versions.js'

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

  return localStore({
    all(context) {
      const items = Array.from({ length: storage.length }, (_, index) => storage.key(index) ?? '')
      const texts = items.flatMap((item): [string, string][] => {
        const text = item.startsWith(prefix) ? storage.getItem(item) : null
        return text === null ? [] : [[item.slice(prefix.length), text]]
      })
      return envelopes.readAll(texts, context)
    },
    get(key, context) {
      const text = storage.getItem(prefix + key)
      return text === null ? undefined : envelopes.read(key, text, context)
    },
    set(key, record, context) {
      try {
        storage.setItem(prefix + key, envelopes.write(record))
      } catch (cause) {
        throw quotaError(cause, context) ?? cause
      }
    },
    delete: (key) => storage.removeItem(prefix + key),
    inTurn: prepareLocks(storage)
      ? (key, write) => inTurn(storage, prefix + key, write)
      : undefined,
    nextNumber: clockNumbers(),
  })
}
