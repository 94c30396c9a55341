import { SmartModelError } from '../errors/error.js'
import { isObject } from '../utils/values.js'
import type { CallOptions, ListOptions } from './options.js'
import type { Arrival } from './arrivals.js'
import type { Records } from './records.js'
import { unmatchedEtag } from '../stores/store-errors.js'
import { KEY_FIELD } from '../stores/keys.js'
import { type Store, type StoreContext, type StoreKey, type StoreRecord } from '../stores/store.js'

/** What a repository tells its store with a call. */
export function contextFor(records: Records, { signal, onError }: ListOptions): StoreContext {
  signal?.throwIfAborted()
  const { definition, keyPlace, codec } = records
  const { Class } = keyPlace.field.type
  const context: StoreContext = {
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
  return Object.assign(context, { [KEY_FIELD]: keyPlace.field })
}

/** What a store gave for a call, with the tag that it reported. */
export interface Reply {
  readonly record: StoreRecord | undefined
  readonly etag: string | undefined
}

/** Makes a call that may give a record, and catches the tag that the store reports for it. */
export async function withEtag(
  context: StoreContext,
  call: (context: StoreContext) => unknown,
): Promise<Reply> {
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
  throw records.refusal(
    'key',
    'was loaded again, and the store gave a record that does not have its key',
  )
}

/** Whether a conditional store has refused a write, because its record has changed. */
export function isOutOfDate(error: unknown, { conditional }: Store): boolean {
  return Boolean(conditional) && statusOf(error) === 412
}

/** Whether a write has failed because its record is no longer there. */
export function isGone(error: unknown): boolean {
  const isMissing = error instanceof SmartModelError && error.code === 'missing'
  return isMissing || [404, 410].includes(statusOf(error))
}

/** Whether a write that failed so is known to have changed nothing. A lost answer or a gateway's 504 tells nothing. */
export function isRefusal(error: unknown): boolean {
  const status = statusOf(error)
  if (status) return status >= 400 && status < 500 && status !== 408
  return error instanceof SmartModelError && error.code !== 'network'
}

function statusOf(error: unknown): number {
  return isObject(error) ? Number(Reflect.get(error, 'status')) : NaN
}

/** A server that gives the very tag that it has just refused will refuse it again, and nobody else is to blame. */
export function refuseSameTag(
  records: Records,
  refused: string | undefined,
  found?: Arrival,
): void {
  if (refused !== undefined && found?.etag === refused) throw unmatchedEtag(contextFor(records, {}))
}
