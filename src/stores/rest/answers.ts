import { isEqual } from '../../internal.js'
import { getOwn, isArray, isNullish, isPlainObject } from '../../utils/values.js'
import { callOption } from './callbacks.js'
import { notJsonError, replyError } from './errors.js'
import type { RestStoreOptions } from './options.js'
import type { Reply } from './request.js'
import {
  isDeclared,
  keyIn,
  toText,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from '../store.js'

/** The names in a body that says no more than that a write was done. */
const RECEIPT = /^(?:ok|success|status|message)$/

export function toRecords(
  reply: Reply,
  options: RestStoreOptions,
  context: StoreContext,
): object[] {
  if (isNullish(reply.body)) return []
  const records = unwrapped(reply, 'list', options, context)
  if (isArray(records)) return records as object[] // The repository checks each.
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
  if (isPlainObject(record) && !isEnvelope(record, context)) return record
  const hasLostIt =
    record === undefined &&
    isPlainObject(body) &&
    (hasKey(body, context) || isEnvelope(body, context))
  if (isNullish(record) && !hasLostIt) return undefined
  throw shapeError('a record', reply, options, context)
}

/** What the answer to a write says of the record. */
export function toWritten(
  reply: Reply,
  options: RestStoreOptions,
  context: StoreContext,
): StoreRecord | undefined {
  // The body of a 202 is about the job.
  if (reply.response.status === 202) return undefined
  // A plain "OK" or "Created" means that the write was done. A page may be a login screen.
  const isPlainText = reply.headers.get('content-type')?.startsWith('text/plain')
  if (reply.syntaxError && (isPlainText || locationOf(reply))) return undefined
  const record = toRecord(reply, options, context)
  const isReceipt = Object.keys(record ?? {}).every(
    (name) => RECEIPT.test(name) && !isDeclared(name, context),
  )
  return isReceipt ? undefined : record
}

/** Whether the body says that the write was not done, though the status is OK. */
export function saysFailure({ body }: Reply, context: StoreContext): boolean {
  return (
    isPlainObject(body) &&
    !hasKey(body, context) &&
    ['ok', 'success'].some((name) => body[name] === false && !isDeclared(name, context))
  )
}

/** Whether a redirected write ended at its record, and not at a login page or the like. */
export function yieldsRecord(
  reply: Reply,
  { key, sent }: { key: StoreKey | undefined; sent: StoreRecord },
  options: RestStoreOptions,
  context: StoreContext,
): boolean {
  let record: StoreRecord | undefined
  try {
    record = toWritten(reply, options, context)
  } catch {
    return false // Such as `unwrap` on a page that it was not written for.
  }
  const found = record && keyIn(record, context.keyName)
  if (!record || found === undefined) return false
  if (key !== undefined) return toText(found) === toText(key) && !isAsBefore(record, sent, context)
  // A session or a user has an id too, so a new record is known by its other fields.
  const names = Object.keys(sent)
  return names.length === 0 || names.some((name) => Object.hasOwn(record, name))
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
