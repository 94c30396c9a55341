import { misuse } from '../../errors/error.js'
import { isPending } from '../../field-types/verdict.js'
import { Digits, hasDigits, holdersOfDigits } from '../../utils/digits.js'
import { withPlainNumbers } from '../../utils/plain-numbers.js'
import { isArray, isPlainObject, mapValues } from '../../utils/values.js'
import type { Query, StoreRecord } from '../store.js'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- As from `response.json()`: only the caller knows its server.
type Body = any

/** Where a page of records stands among the others. */
export interface Paging {
  /** The following page's URL, or the query parameters that lead to it. The last page has none. */
  next?: string | URL | URLSearchParams | Query | null | false | undefined
  /** The number of records on all pages. */
  total?: number | null | undefined
}

/** Options for `restStore`. */
export interface RestStoreOptions {
  /** Used in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>
  /** Sent with every request. A function is called for each, so that a token can change. */
  headers?:
    RequestInit['headers'] | (() => RequestInit['headers'] | Promise<RequestInit['headers']>)
  /** Passed to `fetch` with every request, for `credentials` and the like. */
  init?: Omit<RequestInit, 'method' | 'body'>
  /** `'PUT'`, the default, updates with the whole record; `'PATCH'` with the fields that changed. */
  method?: 'PUT' | 'PATCH'
  /** Gives the whole URL of a record from its key, which is already encoded. */
  recordUrl?: (key: string) => string | URL
  /** Takes the list or the record out of a response's envelope. */
  unwrap?: (body: Body, kind: 'list' | 'record') => unknown
  /** Puts what a write sends into an envelope. The key can be read even where a PATCH leaves it out. */
  wrap?: (record: StoreRecord) => unknown
  /** Reads a list's response, where the `Link`, `X-Total-Count` and `Content-Range` headers do not tell. */
  paging?: (body: Body, response: Response) => Paging | undefined
  /** Reads the body of a 400 or 422: gives sentences by path, or a list of `{ path, message }`. */
  errors?: (body: Body) => object | null | undefined
  /** Sends `If-Match`, so that a save never overwrites a change that it has not seen. `'weak'` sends weak ETags too, as OData wants. */
  conditional?: boolean | 'weak'
  /** The milliseconds after which a request that has no whole answer rejects with `network`. */
  timeout?: number
}

const CALLBACKS = ['fetch', 'recordUrl', 'unwrap', 'wrap', 'paging', 'errors'] as const

export function checkRestOptions(options: RestStoreOptions): void {
  const wrong = CALLBACKS.find((name) => options[name] && typeof options[name] !== 'function')
  if (wrong) throw optionMisuse(wrong, 'be a function')
  const { timeout = Infinity } = options
  if (typeof timeout !== 'number' || !(timeout > 0))
    throw optionMisuse('timeout', 'be a number of milliseconds above 0')
}

export function optionMisuse(name: string, demand: string): Error {
  return misuse(`the option "${name}" of restStore must ${demand}`)
}

/**
 * Calls an option of `restStore` on parsed JSON. Large integers are lent as bigints and not rounded,
 * since these options move ids about and put them into text, where neighbours could not be told apart.
 */
export function callOption(name: string, data: unknown, call: (data: unknown) => unknown): unknown {
  const result = hasDigits(data)
    ? mapLeaves(withPlainNumbers(mapLeaves(data, toBigInt), call), toDigits)
    : call(data)
  // A promise would pass for an empty object: a record with no fields, or a last page.
  if (isPending(result)) throw optionMisuse(name, 'not be async')
  return result
}

function toBigInt(value: unknown): unknown {
  return value instanceof Digits && value.isInteger ? BigInt(value.text.replace(/\..*/, '')) : value
}

function toDigits(value: unknown): unknown {
  return typeof value === 'bigint' ? new Digits(String(value)) : value
}

function mapLeaves(value: unknown, convert: (leaf: unknown) => unknown): unknown {
  if (!isArray(value) && !isPlainObject(value)) return convert(value)
  const mapInner = (inner: unknown): unknown => mapLeaves(inner, convert)
  const copy = isArray(value) ? value.map(mapInner) : mapValues(value, mapInner)
  if (Object.values(copy).some(hasDigits)) holdersOfDigits.add(copy)
  return copy
}
