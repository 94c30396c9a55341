import { isEqual } from '../../internal.js'
import { parseJSON } from '../../utils/json-text.js'
import { getOwn, isArray, isNullish, isObject, isPlainObject } from '../../utils/values.js'
import { callOption } from './callbacks.js'
import { notJsonError, replyError } from './errors.js'
import type { RestStoreOptions } from './options.js'
import type { Reply } from './request.js'
import { keyFieldIn, keyTextIn, keyToText } from '../keys.js'
import {
  isDeclared,
  keyIn,
  toText,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from '../store.js'

/** The names in a body that says no more than that a write was done. */
const RECEIPT = /^(?:ok|success|status|message|error)$/
/** A `status` in a body that stands for a failure: JSend's words, or an HTTP error. */
const FAILED_STATUS = /^(?:error|fail(?:ed|ure)?|[45]\d\d)$/i
export const WHOLE_NUMBER = /^(?:0|-?[1-9]\d*)$/

export function toRecords(
  reply: Reply,
  options: RestStoreOptions,
  context: StoreContext,
): object[] {
  if (isNullish(reply.body)) return []
  const records = unwrapped(reply, 'list', options, context)
  // The repository checks each.
  if (isArray(records)) return records.map((record) => withNumberKey(record as object, context))
  throw shapeError('a list', reply, options, context)
}

export function toRecord(
  reply: Reply,
  options: RestStoreOptions,
  context: StoreContext,
): StoreRecord | undefined {
  const { body } = reply
  if (isNullish(body)) return undefined
  const record = unwrapped(reply, 'record', options, context)
  if (isPlainObject(record) && !isEnvelope(record, context)) return withNumberKey(record, context)
  const hasLostIt =
    record === undefined &&
    isPlainObject(body) &&
    (hasKey(body, context) || isEnvelope(body, context))
  if (isNullish(record) && !hasLostIt) return undefined
  throw shapeError('a record', reply, options, context)
}

/** What a write sent, and the record's key if it has one yet. */
export interface Write {
  readonly key: StoreKey | undefined
  readonly sent: StoreRecord
}

/** What the answer to a write says of the record. */
export function toWritten(
  reply: Reply,
  write: Write,
  options: RestStoreOptions,
  context: StoreContext,
): StoreRecord | undefined {
  if (reply.response.status === 202) {
    // The body is about the job, which has an id too, unless it repeats what was sent.
    const record = attempt(() => toRecord(reply, options, context))
    const isAnother = write.key !== undefined && record && !hasThisKey(record, write.key, context)
    const isEcho = Object.keys(write.sent).length > 0 && repeats(record, write.sent)
    return isEcho && !isAnother ? record : undefined
  }
  if (reply.syntaxError && (isPlainText(reply) || locationOf(reply))) return undefined
  const record = toRecord(reply, options, context)
  return record && !isReceipt(record, context) ? record : undefined
}

/** Whether the body says no more than that a write was done. */
export function givesReceipt(reply: Reply, context: StoreContext): boolean {
  const { body } = reply
  if (reply.syntaxError) return isPlainText(reply)
  if (isNullish(body)) return true
  // An envelope has a `status` too.
  return isPlainObject(body) && !Object.values(body).some(isObject) && isReceipt(body, context)
}

/** Whether the body says that the write was not done, though the status is OK. */
export function saysFailure(
  reply: Reply,
  options: RestStoreOptions,
  context: StoreContext,
): boolean {
  const { body } = reply
  if (!isPlainObject(body) || hasKey(body, context)) return false
  const [ok, success, status, error] = ['ok', 'success', 'status', 'error'].map((name) =>
    isDeclared(name, context) ? undefined : body[name],
  )
  if (ok === false || success === false) return true
  const hasError = isObject(error) ? Object.keys(error).length > 0 : Boolean(error)
  if (!hasError && !FAILED_STATUS.test(toText(status))) return false
  // An envelope may have a word such as "none" there.
  return !hasKey(attempt(() => toRecord(reply, options, context)) ?? {}, context)
}

/** Whether the body is a list of no records, as PostgREST answers a write that matched no row. */
export function matchedNothing(
  reply: Reply,
  options: RestStoreOptions,
  context: StoreContext,
): boolean {
  // PHP writes an empty receipt as `[]` too, but then `unwrap` finds no list in it.
  const isEmpty = isEqual(reply.body, []) && options.unwrap !== undefined
  return isEmpty && attempt(() => toRecords(reply, options, context)) !== undefined
}

/** Gives nothing where `read` throws, as `unwrap` may on a page that it was not written for. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

export function hasThisKey(record: unknown, key: StoreKey, context: StoreContext): boolean {
  return isPlainObject(record) && keyTextIn(record, context) === keyToText(key, context)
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
  return (
    isObject(found) &&
    Object.entries(sent).every(([name, value]) => repeats(getOwn(found, name), value))
  )
}

/** JSON:API's ids are text, also where the key is a number. A field that reads text itself is left to. */
function withNumberKey<T>(record: T, context: StoreContext): T {
  const { keyName, keyType } = context
  const key = keyType === 'number' && isPlainObject(record) && keyIn(record, keyName)
  if (typeof key !== 'string' || !WHOLE_NUMBER.test(key)) return record
  const field = keyFieldIn(context)
  return field?.site.coerce || field?.json.read ? record : { ...record, [keyName]: parseJSON(key) }
}

/** Where the server says that it has created a record. */
export function locationOf({ response, headers }: Reply): string | null {
  return response.status === 201 ? headers.get('location') : null
}

function hasKey(record: StoreRecord, { keyName }: StoreContext): boolean {
  return keyIn(record, keyName) !== undefined
}

/** An object without the key, which holds what looks like the record under a name that is no field's. */
function isEnvelope(body: StoreRecord, context: StoreContext): boolean {
  if (hasKey(body, context)) return false
  const holdsRecord = (value: unknown, depth: number): boolean =>
    [value]
      .flat()
      .some(
        (inner) =>
          isPlainObject(inner) &&
          Object.keys(inner).some(
            (name) =>
              isDeclared(name, context) || (depth < 2 && holdsRecord(inner[name], depth + 1)),
          ),
      )
  // A model may have a field called `data` itself, but then the record's key is not in it.
  const { data } = body
  if (isPlainObject(data) && hasKey(data, context)) return true
  const names = Object.keys(body)
  if (names.some((name) => isDeclared(name, context) && !RECEIPT.test(name))) return false
  return names.some((name) => !isDeclared(name, context) && holdsRecord(body[name], 1))
}

function unwrapped(
  reply: Reply,
  kind: 'list' | 'record',
  { unwrap }: RestStoreOptions,
  context: StoreContext,
): unknown {
  if (reply.syntaxError) throw notJsonError(reply.syntaxError, reply, context)
  return unwrap ? callOption('unwrap', reply.body, (body) => unwrap(body, kind)) : reply.body
}

function shapeError(
  expected: string,
  reply: Reply,
  { unwrap }: RestStoreOptions,
  context: StoreContext,
): Error {
  const source = unwrap
    ? '`unwrap`'
    : 'the server; if it is in an envelope, give the option `unwrap`'
  return replyError(
    'type',
    `has an invalid type: expected ${expected} from ${source}`,
    reply,
    context,
  )
}
