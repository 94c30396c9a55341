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
