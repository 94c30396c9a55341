import { isEqual } from '../../internal.js'
import { parseJSON, stringifyJSON } from '../../utils/json-text.js'
import { getOwn, isNullish, isPlainObject } from '../../utils/values.js'
import { callOption, optionMisuse } from './options.js'
import type { StoreRecord } from '../store.js'

/** What an update sends, given the record that the server has and the one that it should have. */
export function updateBody(
  previous: StoreRecord,
  record: StoreRecord,
  { isPatch, isMergePatch }: { isPatch: boolean; isMergePatch: boolean },
): StoreRecord {
  if (!isPatch && !isMergePatch) return record
  const entries = Object.keys({ ...previous, ...record }).flatMap((name): [string, unknown][] => {
    const [before, after] = [getOwn(previous, name), getOwn(record, name)]
    // A PUT keeps what has not changed, whatever its content type, since the server may replace it all.
    if (isEqual(before, after)) return isPatch ? [] : [[name, after]]
    const isNested = isMergePatch && isPlainObject(before) && isPlainObject(after)
    return [
      [name, isNested ? updateBody(before, after, { isPatch, isMergePatch }) : (after ?? null)],
    ]
  })
  return Object.fromEntries(entries)
}

/** JSON:API wants the key in every update, and others do not: `wrap` can read it, but not spread it. */
export function wrapped(
  body: StoreRecord,
  keyName: string,
  key: unknown,
  wrap: (record: StoreRecord) => unknown,
): unknown {
  // Parsing finds the large numbers.
  const envelope = callOption('wrap', parseJSON(stringifyJSON({ record: body, key })), (lent) => {
    const { record, key: value } = lent as { record: StoreRecord; key: unknown } // As it was written.
    if (!Object.hasOwn(record, keyName)) Object.defineProperty(record, keyName, { value })
    return wrap(record)
  })
  if (isNullish(envelope)) throw optionMisuse('wrap', 'return what to send')
  return envelope
}
