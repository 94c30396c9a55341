import type { Field } from '../internal.js'
import { stringifyJSON } from '../utils/json-text.js'
import { withPlainNumbers } from '../utils/plain-numbers.js'
import { isPlainObject } from '../utils/values.js'
import { keyIn, toText, type StoreContext, type StoreRecord } from './store.js'

/** Under this, a repository gives the library's own stores the model's key field, in their context. */
export const KEY_FIELD = Symbol()

export function keyFieldIn(context: StoreContext & { [KEY_FIELD]?: Field }): Field | undefined {
  return context[KEY_FIELD]
}

/**
 * A key as it stands in a URL, or in the name of a stored record, and so this must never change.
 * A key that is an object in records, such as MongoDB's `{ $oid }`, goes by the model's own value.
 */
export function keyToText(key: unknown, context: StoreContext): string {
  if (!isPlainObject(key)) return toText(key)
  const read = keyFieldIn(context)?.json.read
  const own = read ? withPlainNumbers(key, read) : key
  if (!isPlainObject(own)) return toText(own)
  const names = Object.keys(own).sort()
  return stringifyJSON(Object.fromEntries(names.map((name) => [name, own[name]])))
}

export function keyTextIn(record: StoreRecord, context: StoreContext): string {
  return keyToText(keyIn(record, context.keyName), context)
}

/** A key that a store has generated or read from a URL, as records hold it. */
export function toRecordKey(key: unknown, context: StoreContext): unknown {
  const write = keyFieldIn(context)?.json.write
  const written = write && write(key)
  return isPlainObject(written) ? written : key
}
