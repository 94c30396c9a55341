import { SmartModelError } from '../errors/error.js'
import { createIssue, type Fault, type Issue } from '../errors/issue.js'
import type { Messages } from '../errors/messages.js'
import { getOwn } from '../utils/values.js'
import { situationOf, type Situation } from '../validation/situations.js'

/** A model's JSON form, or its row. */
export type StoreRecord = Record<string, unknown>

/** A key as it stands in a record. */
export type StoreKey = string | number | bigint | Date

/** Values by record name. A list means any of its values. */
export type Query = Readonly<Record<string, unknown>>

export type Answer<T> = T | Promise<T>

/** What a repository tells its store with each call. */
export interface StoreContext {
  readonly signal: AbortSignal | undefined
  /** The model's name, for error messages. */
  readonly model: string
  /** The model's `messages`, most specific first, for the `text` of an error. */
  readonly messages?: (Messages | undefined)[]
  /** The property of a record that holds its key. */
  readonly keyName: string
  /** The kind of key to generate. A BigInt is text in JSON. */
  readonly keyType: 'number' | 'bigint' | 'string'
  /** The names under which records hold the model's declared fields. */
  readonly fieldNames?: readonly string[]
  /** For `update`: the record as the store last had it. */
  readonly previous?: StoreRecord
  /** For `update` and `remove` of a conditional store: the tag of the record that the model is based on. */
  readonly etag?: string | undefined
  /** For `load`, `create` and `update` of a conditional store: reports the tag that the record has now. */
  setEtag?(etag: string): void
  /** For `update`: merges the save with the record as it is stored now, and gives the record to store. May throw `conflict`. */
  merge?(stored: StoreRecord): StoreRecord
  /** Throws if the model would refuse the record. */
  check(record: unknown): void
  /** For `list`: reports a record that cannot be read. Throws unless the caller skips such records. */
  skip(error: SmartModelError): void
}

/** One page of a store's records. */
export interface StorePage {
  readonly records: readonly object[]
  /** The number of records on all pages, if the store knows it. */
  readonly total?: number | undefined
  /** Gives the following page. The last page has none. */
  readonly next?: ((context: StoreContext) => Answer<StorePage>) | undefined
}

/** Where a repository keeps its records. Any method may return a promise. */
export interface Store {
  /** Whether records are the JSON form, which is the default, or rows as `toRow` makes them. */
  readonly format?: 'json' | 'row'
  /** Whether `list` may leave out fields that a record has, so that absent does not mean erased. */
  readonly listsSummaries?: boolean
  /** Whether `update` keeps a field that is left out, so that a cleared one has to be sent as `null`. */
  readonly clearsWithNull?: boolean
  /** Whether records were parsed with no number rounded, so that a `Decimal` may take one of any length. */
  readonly keepsDigits?: boolean
  /** Whether a write needs `context.etag`, and throws an error with `status` 412 if that is out of date. */
  readonly conditional?: boolean
  list(query: Query, context: StoreContext): Answer<readonly object[]>
  /** Gives the first page. A store without this method has one page, which `list` gives. */
  page?(query: Query, context: StoreContext): Answer<StorePage>
  /** Gives `undefined` if there is no such record. */
  load(key: StoreKey, context: StoreContext): Answer<object | null | undefined>
  /** Gives whatever the store added or changed, such as a generated key. */
  create(record: StoreRecord, context: StoreContext): Answer<object | undefined | void>
  /** Gives whatever the store added or changed. */
  update(
    key: StoreKey,
    record: StoreRecord,
    context: StoreContext,
  ): Answer<object | undefined | void>
  /** Removing a record that is not there is no error. */
  remove(key: StoreKey, context: StoreContext): Answer<unknown>
}

/** Marks the library's stores that write records as JSON text, and so can write any digits as a number. */
const WRITES_TEXT = Symbol()

export function writingText(store: Store): Store {
  return Object.assign(store, { [WRITES_TEXT]: true })
}

export function writesText(store: Store): boolean {
  return WRITES_TEXT in store
}

/** Here and not with the other English messages, so that only those who use a store pay for them. */
const english: Record<Situation, string> = {
  offline: 'The connection to the server failed. Check your connection and try again',
  signedOut: 'You need to sign in',
  forbidden: 'You do not have permission to do this',
  gone: 'This item could not be found',
  changed: 'This conflicts with a change that someone else made',
  busy: 'There have been too many requests. Try again later',
  unavailable: 'The service is unavailable. Try again later',
  broken: 'Something went wrong on the server. Try again later',
  refused: 'The server did not accept the request',
  unexpected: 'The server gave an unexpected answer',
  full: 'There is no storage space left',
}

/** Whom an error is about. A model's name alone gives English texts. */
type About = string | Pick<StoreContext, 'model' | 'messages'>

export function storeIssue(fault: Fault, about: About): Issue {
  const { model, messages } = typeof about === 'string' ? { model: about } : about
  const situation = situationOf(fault)
  const wording = situation && english[situation]
  return createIssue({ wording, ...fault }, { source: model, catalogues: messages }, [])
}

export function storeError(
  code: string,
  problem: string,
  about: About,
  cause?: unknown,
): SmartModelError {
  const fault = { code, detail: problem, ...(cause !== undefined && { cause }) }
  return new SmartModelError([storeIssue(fault, about)])
}

export function keyIn(record: StoreRecord, keyName: string): StoreKey | undefined {
  // The record has been, or is about to be, checked against the model's key field.
  return (getOwn(record, keyName) ?? undefined) as StoreKey | undefined
}

/** The names under which records hold a model's declared fields. */
export type RecordNames = Partial<Pick<StoreContext, 'keyName' | 'fieldNames'>>

export function isDeclared(name: string, { keyName, fieldNames }: RecordNames): boolean {
  return name === keyName || Boolean(fieldNames?.includes(name))
}

/**
 * A key or query value as text, so that `7` and `'7'` from a URL are the same. It is part of the
 * names that webStore gives its items, and so must never change.
 */
export function toText(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value)
}
