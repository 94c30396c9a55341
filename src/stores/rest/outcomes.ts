/* Whether an answer with a good status means that a write was done, and what it says of the record. */
import { isEqual } from '../../internal.js'
import { getOwn, isArray, isNullish, isObject, isPlainObject } from '../../utils/values.js'
import { RECEIPT, type Reply } from './reply.js'
import type { RestUrls } from './urls.js'
import { hasKey, keyToText } from '../keys.js'
import { isDeclared, toText, type StoreContext, type StoreKey, type StoreRecord } from '../store.js'

/** A `status` in a body that stands for a failure: JSend's words, or an HTTP error. */
const FAILED_STATUS = /^(?:error|fail(?:ed|ure)?|[45]\d\d)$/i

/** What a save sent, and the record's key if it has one yet. */
interface Write {
  readonly key: StoreKey | undefined
  readonly sent: StoreRecord
  readonly isNew: boolean
}

/** What the answer to a save says of the record. */
export function toWritten(reply: Reply, { key, sent }: Write): StoreRecord | undefined {
  if (reply.response.status === 202) {
    // The body is about the job, which has an id too, unless it repeats what was sent.
    const record = recordIn(reply)
    const isEcho = Object.keys(sent).length > 0 && repeats(record, sent)
    return isEcho && (key === undefined || hasKey(record, reply.context, key)) ? record : undefined
  }
  if (reply.syntaxError && (isPlainText(reply) || locationOf(reply))) return undefined
  const record = reply.record()
  return record && !isReceipt(record, reply.context) ? record : undefined
}

/** Where the server says that it has created a record. */
export function locationOf({ response, headers }: Reply): string | null {
  return response.status === 201 ? headers.get('location') : null
}

export function saysFailure(reply: Reply): boolean {
  const { body, context } = reply
  if (!isPlainObject(body) || hasKey(body, context)) return false
  const [ok, success, status, error] = ['ok', 'success', 'status', 'error'].map((name) =>
    isDeclared(name, context) ? undefined : body[name],
  )
  if (ok === false || success === false) return true
  const hasError = isObject(error) ? Object.keys(error).length > 0 : Boolean(error)
  if (!hasError && !FAILED_STATUS.test(toText(status))) return false
  // An envelope around the record may have a word such as "none" there.
  return !hasKey(recordIn(reply), context)
}

/** Whether the body is a list of no records, as PostgREST answers a write that matched no row. */
export function matchedNothing(reply: Reply): boolean {
  // PHP writes an empty receipt as `[]` too, but then `unwrap` finds no list in it.
  return Boolean(reply.options.unwrap && isEqual(reply.body, []) && attempt(() => reply.records()))
}

/*
 * `fetch` does not tell whether a redirected write was sent on to a new address, or was dropped for a GET
 * of a login page. So it is judged by where it ended, and by what it got there.
 */

export function hasSaved(reply: Reply, urls: RestUrls, { key, sent, isNew }: Write): boolean {
  const { context } = reply
  const isAtAddress = isNew ? urls.isCollection(reply.response.url) : isAt(reply, urls, key)
  if (isAcknowledged(reply, isAtAddress) || (isNew && locationOf(reply))) return true
  const record = recordIn(reply)
  if (!record || isAsBefore(record, sent, context)) return false
  // The answer to an update may hold only what the server changed.
  if (!hasKey(record, context)) return !isNew && isAtAddress
  if (key !== undefined) return hasKey(record, context, key)
  // A session or a user has an id too, so a new record is known by its other fields.
  const names = Object.keys(sent)
  return names.length === 0 || names.some((name) => Object.hasOwn(record, name))
}

/** `undefined` if it ended at the record, which may have survived, or be shown one last time. */
export function hasRemoved(reply: Reply, urls: RestUrls, key: StoreKey): boolean | undefined {
  const isOwn = (record: unknown): boolean => hasKey(record, reply.context, key)
  if (reply.isGone) return isAt(reply, urls, key)
  if (isOwn(recordIn(reply))) return undefined
  if (isAcknowledged(reply, isAt(reply, urls, key))) return true
  return urls.isCollection(reply.response.url) && !attempt(() => reply.records())?.some(isOwn)
}

function isAt({ response, context }: Reply, urls: RestUrls, key: unknown): boolean {
  return urls.keyAt(response.url) === keyToText(key, context)
}

/** No page is a 204. An empty or a short one counts only at the address that the write was meant for. */
function isAcknowledged(reply: Reply, isAtAddress: boolean): boolean {
  const { response, context, syntaxError } = reply
  if (response.status === 204 || !isAtAddress) return response.status === 204
  if (syntaxError) return isPlainText(reply)
  const body = reply.body ?? {}
  // An envelope has a `status` too.
  return isPlainObject(body) && !Object.values(body).some(isObject) && isReceipt(body, context)
}

/** A server that refuses an update, or has the user sign in first, may send them back to the old record. */
function isAsBefore(record: StoreRecord, sent: StoreRecord, { previous }: StoreContext): boolean {
  if (!previous) return false
  const differsIn = (other: StoreRecord, name: string): boolean =>
    !isEqual(getOwn(previous, name) ?? null, getOwn(other, name) ?? null)
  const edited = Object.keys(sent).filter(
    (name) => differsIn(sent, name) && Object.hasOwn(record, name),
  )
  return edited.length > 0 && !edited.some((name) => differsIn(record, name))
}

/** A plain "OK" or "Created" means that the write was done. A page may be a login screen. */
function isPlainText({ headers }: Reply): boolean {
  return Boolean(headers.get('content-type')?.startsWith('text/plain'))
}

function isReceipt(body: StoreRecord, context: StoreContext): boolean {
  const isOwnWord = (name: string): boolean => RECEIPT.test(name) && !isDeclared(name, context)
  // Problem details have a `title` and a `type` beside their `status`, and so may a model.
  const hasStatus = Object.hasOwn(body, 'status') && isOwnWord('status')
  return hasStatus ? !hasKey(body, context) : Object.keys(body).every(isOwnWord)
}

/** Whether `found` has every value that was sent. It may have more, at any depth. */
function repeats(found: unknown, sent: unknown): boolean {
  if (isNullish(sent) || isNullish(found)) return isNullish(sent) && isNullish(found)
  if (!isArray(sent) && !isPlainObject(sent)) return toText(found) === toText(sent)
  const entries = Object.entries(sent)
  return isObject(found) && entries.every(([name, value]) => repeats(getOwn(found, name), value))
}

function recordIn(reply: Reply): StoreRecord | undefined {
  return attempt(() => reply.record())
}

/** Gives nothing where `read` throws, as `unwrap` may on a page that it was not written for. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
