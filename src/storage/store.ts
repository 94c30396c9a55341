import { failure, type SmartModelError } from '../errors/error.js'
import { formatParam } from '../errors/messages.js'
import { getOwn, isNullish } from '../tree/values.js'

/** A model's JSON form, or its row. */
export type StoreRecord = Record<string, unknown>

/** A key as it stands in a record. */
export type StoreKey = string | number | bigint | Date

/** Values by record name. A list means any of its values. */
export type Query = Readonly<Record<string, unknown>>

type Answer<T> = T | Promise<T>

/** What a repository tells its store with each call. */
export interface StoreContext {
  readonly signal: AbortSignal | undefined
  /** The model's name, for error messages. */
  readonly model: string
  /** The property of a record that holds its key. */
  readonly keyName: string
  /** The kind of key to generate. A BigInt is text in JSON. */
  readonly keyType: 'number' | 'bigint' | 'string'
  /** For `update`: the record as the store last had it. */
  readonly previous?: StoreRecord
  /** Throws if the model would refuse the record. */
  check(record: unknown): void
  /** For `list`: reports a record that cannot be read. Throws unless the caller skips such records. */
  skip(error: SmartModelError): void
}

/** Where a repository keeps its records. Any method may return a promise. */
export interface Store {
  /** Whether records are the JSON form, which is the default, or rows as `toRow` makes them. */
  readonly format?: 'json' | 'row'
  list(query: Query, context: StoreContext): Answer<StoreRecord[]>
  /** Gives `undefined` if there is no such record. */
  load(key: StoreKey, context: StoreContext): Answer<StoreRecord | undefined>
  /** Gives whatever the store added or changed, such as a generated key. */
  create(record: StoreRecord, context: StoreContext): Answer<StoreRecord | undefined | void>
  /** Gives whatever the store added or changed. */
  update(
    key: StoreKey,
    record: StoreRecord,
    context: StoreContext,
  ): Answer<StoreRecord | undefined | void>
  /** Removing a record that is not there is no error. */
  remove(key: StoreKey, context: StoreContext): Answer<unknown>
}

export function storeError(
  code: string,
  problem: string,
  model: string,
  cause?: unknown,
): SmartModelError {
  return failure({ code, detail: problem, ...(cause !== undefined && { cause }) }, model)
}

export function keyIn(record: StoreRecord, keyName: string): StoreKey | undefined {
  // The record has been, or is about to be, checked against the model's key field.
  return (getOwn(record, keyName) ?? undefined) as StoreKey | undefined
}

/** A key or query value as text, so that `7` and `'7'` from a URL are the same. */
export function toText(value: unknown): string {
  return value instanceof Date ? value.toISOString() : formatParam(value)
}

export function matches(record: StoreRecord, query: Query): boolean {
  return Object.entries(query).every(([name, wanted]) => {
    const value = getOwn(record, name)
    const isWanted = (option: unknown): boolean =>
      isNullish(value) ? option === null : toText(option) === toText(value)
    return wanted === undefined || [wanted].flat().some(isWanted)
  })
}
