import { misuse } from '../errors/error.js'
import { findModel, isEqual, peek } from '../internal.js'
import { getOwn, isArray, isNullish, isPlainObject } from '../utils/values.js'
import type { Codec } from './codec.js'
import { keyToText } from './keys.js'
import { toText, type Query, type StoreContext, type StoreRecord } from './store.js'

/** A query as a store takes it: plain, and with fields under the names that they have in records. */
export function toRecordQuery(query: object, codec: Codec): Query {
  const places = codec.placesIn()
  const toName = (given: string): string =>
    (places.find(({ name }) => name === given) ?? places.find(({ key }) => key === given))?.name ??
    given
  const entries: [string, unknown][] =
    query instanceof URLSearchParams
      ? [...query.keys()].map((name) => [name, query.getAll(name)])
      : Object.entries(query)
  return Object.fromEntries(entries.map(([name, wanted]) => [toName(name), toWanted(wanted)]))
}

/** A set is a list, and a model stands for its key, as it does in a reference. */
function toWanted(wanted: unknown): unknown {
  if (isArray(wanted) || wanted instanceof Set)
    return [...wanted].filter((item) => item !== undefined).map(toWanted)
  const model = findModel(wanted)
  const keyField = model?.definition.keyField
  if (!model || !keyField) return wanted
  const key = peek(model, keyField.key)
  if (isNullish(key)) throw misuse('has no key yet, and so cannot stand in a query', model.name)
  return key
}

/** Whether the query asks for a declared field to be one of no values. */
export function matchesNothing(query: Query, codec: Codec): boolean {
  return codec.placesIn().some(({ name }) => {
    const wanted = getOwn(query, name)
    return isArray(wanted) && wanted.length === 0
  })
}

/** A list in the query means any of its values, and a list in the record any of its items. */
export function matches(record: StoreRecord, query: Query, context: StoreContext): boolean {
  return Object.entries(query).every(([name, wanted]) => {
    const values = [getOwn(record, name)].flat()
    // A key that is an object in records may be asked for by the model's own value.
    if (name === context.keyName) values.push(keyToText(record[name], context))
    const isHeld = (option: unknown): boolean => values.some((value) => isMatch(value, option))
    return wanted === undefined || [wanted].flat().some(isHeld)
  })
}

function isMatch(value: unknown, wanted: unknown): boolean {
  if (isNullish(value)) return wanted === null
  return isPlainObject(value) ? isEqual(value, wanted) : toText(value) === toText(wanted)
}
