import { misuse, SmartModelError } from '../errors/error.js'
import { parseJSON, stringifyJSON } from '../utils/json-text.js'
import { isPlainObject } from '../utils/values.js'
import { localStore } from './local-store.js'
import { withKey } from './store-errors.js'
import {
  keyIn,
  storeError,
  toText,
  type Store,
  type StoreContext,
  type StoreRecord,
} from './store.js'
import { inTurn, prepareLocks } from './tab-locks.js'

/** The version of the envelope around each record. What any release wrote must stay readable. */
const FORMAT = 1

/** The part of `localStorage` and `sessionStorage` that is used. */
interface WebStorage {
  readonly length: number
  key(index: number): string | null
  getItem(key: string): string | null
  setItem(key: string, value: string): void
  removeItem(key: string): void
}

type Refuse = (code: string, problem: string, cause?: unknown) => Error

/** Options for `webStore`. */
export interface WebStoreOptions {
  /** The version of your schema. 1 by default. */
  version?: number
  /** Turns a record of an earlier version into one of this version. */
  migrate?(record: StoreRecord, fromVersion: number): StoreRecord
}

/** A store in `localStorage` or `sessionStorage`. A save is merged with what other tabs have stored. */
export function webStore(storage: WebStorage, name: string, options: WebStoreOptions = {}): Store {
  if (typeof storage?.getItem !== 'function')
    throw misuse(
      'webStore needs localStorage or sessionStorage, which a browser may withhold: use memoryStore() then',
    )
  const { version = 1 } = options
  if (!Number.isInteger(version)) throw misuse('"version" must be a whole number')
  const prefix = `smart-model:${encodeURIComponent(name)}:`
  let lastNumber = 0

  const read = (key: string, context: StoreContext): StoreRecord | undefined => {
    const text = storage.getItem(prefix + key)
    if (text === null) return undefined
    const refuse: Refuse = (code, problem, cause) =>
      storeError(code, `cannot read "${prefix + key}", which is kept: ${problem}`, context, cause)

    return withKey(key, () => {
      const record = open(text, { ...options, version }, refuse)
      // Under another key it would be listed, but could never be loaded, saved or removed.
      if (toText(keyIn(record, context.keyName)) === key) return record
      throw refuse('corrupt', 'its record has another key, which not even "migrate" may change')
    })
  }

  return localStore({
    all(context) {
      const items = Array.from({ length: storage.length }, (_, index) => storage.key(index) ?? '')
      const own = items
        .filter((item) => item.startsWith(prefix))
        .sort(new Intl.Collator('en', { numeric: true }).compare)
      return own.flatMap<StoreRecord>((item) => {
        try {
          return read(item.slice(prefix.length), context) ?? []
        } catch (error) {
          if (!(error instanceof SmartModelError)) throw error
          context.skip(error)
          return []
        }
      })
    },
    get: read,
    set(key, record, context) {
      try {
        storage.setItem(prefix + key, stringifyJSON({ format: FORMAT, version, record }))
      } catch (cause) {
        if (Reflect.get(Object(cause) as object, 'name') !== 'QuotaExceededError') throw cause // `Object` returns `any`.
        throw storeError(
          'quota',
          'was not saved: the storage quota is full, and what it held is unchanged',
          context,
          cause,
        )
      }
    },
    delete: (key) => storage.removeItem(prefix + key),
    inTurn: prepareLocks(storage)
      ? (key, write) => inTurn(storage, prefix + key, write)
      : undefined,
    // Tabs share no counter, so a key is the time with a random tail. That also keeps them in order.
    nextNumber: () =>
      (lastNumber = Math.max(lastNumber + 1, Date.now() * 1000 + Math.floor(Math.random() * 1000))),
  })
}

function open(
  text: string,
  options: WebStoreOptions & { version: number },
  refuse: Refuse,
): StoreRecord {
  let envelope: unknown
  try {
    envelope = parseJSON(text)
  } catch (cause) {
    throw refuse('corrupt', 'it is corrupt', cause)
  }
  const { format, version, record } = isPlainObject(envelope) ? envelope : ({} as StoreRecord)
  if (Number(format) > FORMAT || Number(version) > options.version)
    throw refuse('version', 'it is from a newer version')
  if (format !== FORMAT || typeof version !== 'number' || !isPlainObject(record))
    throw refuse('corrupt', 'it is corrupt')
  if (version === options.version) return record

  let migrated: unknown
  try {
    migrated = options.migrate?.(record, version)
  } catch (cause) {
    throw refuse('version', `"migrate" threw for version ${version}`, cause)
  }
  if (!isPlainObject(migrated))
    throw refuse('version', `it is of version ${version}, and "migrate" gave no record`)
  return migrated
}
