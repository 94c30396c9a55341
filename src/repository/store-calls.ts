import type { SmartModelError } from '../errors/error.js'
import { isObject } from '../utils/values.js'
import type { CallOptions, ListOptions } from './options.js'
import type { Arrival, Records } from './records.js'
import {
  storeError,
  type Store,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from '../stores/store.js'

/** What a repository tells its store with a call. */
export function contextFor(records: Records, { signal, onError }: ListOptions): StoreContext {
  signal?.throwIfAborted()
  const { definition, keyPlace, codec } = records
  const { Class } = keyPlace.field.type
  return {
    signal,
    model: definition.name,
    messages: definition.whole.subject.catalogues,
    keyName: keyPlace.name,
    keyType: Class === Number ? 'number' : Class === BigInt ? 'bigint' : 'string',
    fieldNames: codec.placesIn().map(({ name }) => name),
    check: (record) => void records.decode(record),
    skip(error) {
      if (!onError) throw error
      onError(error)
    },
  }
}

/** What a store gave for a call, with the tag that it reported. */
export interface Answer {
  readonly record: StoreRecord | undefined
  readonly etag: string | undefined
}

/** Makes a call that may give a record, and catches the tag that the store reports for it. */
export async function withEtag(
  context: StoreContext,
  call: (context: StoreContext) => unknown,
): Promise<Answer> {
  let etag: string | undefined
  const answer = await call({ ...context, setEtag: (reported) => (etag = reported) })
  return { record: isObject(answer) ? { ...answer } : undefined, etag }
}

export async function loadRecord(
  records: Records,
  key: StoreKey,
  options: CallOptions,
): Promise<Arrival | undefined> {
  const { record, etag } = await withEtag(contextFor(records, options), (context) =>
    records.store.load(key, context),
  )
  return record && { record, etag }
}

/** Loads a record that is to be merged into a given model, and so must be that model's. */
export async function reloadRecord(
  records: Records,
  key: StoreKey,
  options: CallOptions,
): Promise<Arrival | undefined> {
  const found = await loadRecord(records, key, options)
  if (!found || records.idOf(found.record) === records.idOf({ [records.keyPlace.name]: key }))
    return found
  throw refusal(
    records,
    'key',
    'was loaded again, and the store gave a record that does not have its key',
  )
}

/** Whether a conditional store has refused a write, because its record has changed. */
export function isOutOfDate(error: unknown, { conditional }: Store): boolean {
  return Boolean(conditional) && isObject(error) && Reflect.get(error, 'status') === 412
}

export function refusal(records: Records, code: string, problem: string): SmartModelError {
  return storeError(code, problem, contextFor(records, {}))
}

export function refuseKeyless(records: Records): never {
  throw refusal(records, 'key', 'has no key: the store gave none for it')
}
