import { misuse } from '../errors/error.js'
import { Envelopes } from './envelopes.js'
import { IdbConnection, resultOf } from './idb-connection.js'
import { clockNumbers, localStore } from './local-store.js'
import { toText, writingText, type Store, type StoreContext, type StoreRecord } from './store.js'
import type { VersionOptions } from './versions.js'

/** A store in IndexedDB, for a page or a worker. A save is merged with what other tabs have stored. */
export function idbStore(name: string, options: VersionOptions = {}): Store {
  if (typeof name !== 'string') throw misuse('idbStore needs a name')
  if (!globalThis.indexedDB)
    throw misuse('idbStore needs IndexedDB, which a server lacks: use memoryStore() there')
  const database = `smart-model:${encodeURIComponent(name)}`
  const envelopes = new Envelopes(`${database}:`, options)
  const connection = new IdbConnection(database)

  async function read(
    records: IDBObjectStore,
    key: string,
    context: StoreContext,
  ): Promise<StoreRecord | undefined> {
    const text = await resultOf<unknown>(records.get(key))
    return text === undefined ? undefined : envelopes.read(key, text, context)
  }

  const store = localStore({
    async all(context) {
      const [keys, texts] = await connection.transact('readonly', context, (records) =>
        Promise.all([resultOf(records.getAllKeys()), resultOf<unknown[]>(records.getAll())]),
      )
      return envelopes.readAll(
        keys.map((key, index) => [toText(key), texts[index]]),
        context,
      )
    },
    get: (key, context) =>
      connection.transact('readonly', context, (records) => read(records, key, context)),
    change: (key, context, edit) =>
      connection.transact('readwrite', context, async (records) => {
        const stored = await read(records, key, context)
        const record = edit(stored)
        if (!record) records.delete(key)
        else if (record !== stored) records.put(envelopes.write(record), key)
        return record
      }),
    nextNumber: clockNumbers(),
  })
  return writingText(store)
}
