import type { Field } from '../internal.js'
import { parseJSON, stringifyJSON } from '../utils/json-text.js'
import { withPlainNumbers } from '../utils/plain-numbers.js'
import { isPlainObject } from '../utils/values.js'
import { keyIn, toText, type StoreContext } from './store.js'

/** Under this, a repository gives the library's own stores the model's key field, in their context. */
export const KEY_FIELD = Symbol()

function keyFieldIn(context: StoreContext & { [KEY_FIELD]?: Field }): Field | undefined {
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

/** Whether a value is a record that has a key, which is `key` if that is given. */
export function hasKey(record: unknown, context: StoreContext, key?: unknown): boolean {
  const found = isPlainObject(record) ? keyIn(record, context.keyName) : undefined
  if (found === undefined || key === undefined) return found !== undefined
  return keyToText(found, context) === keyToText(key, context)
}

/** The key for records that a URL or a generator gives as text. None if the model's cannot be that. */
export function keyFromText(text: string | undefined, context: StoreContext): unknown {
  const { keyType } = context
  if (!text || (keyType !== 'string' && !/^(?:0|-?[1-9]\d*)$/.test(text))) return undefined
  const key = keyType === 'number' ? parseJSON(text) : text
  const write = keyFieldIn(context)?.json.write
  const written = write && write(keyType === 'bigint' ? BigInt(text) : key)
  return isPlainObject(written) ? written : key
}

/** JSON:API's ids are text, also where the key is a number. A field that reads text itself is left to. */
export function withNumberKey<T>(record: T, context: StoreContext): T {
  const { keyName, keyType } = context
  const key = keyType === 'number' && isPlainObject(record) && keyIn(record, keyName)
  const field = keyFieldIn(context)
  if (typeof key !== 'string' || field?.site.coerce || field?.json.read) return record
  return { ...record, [keyName]: keyFromText(key, context) ?? key }
}
