import { failure } from '../errors/error.js'
import { copyLeaf, isEqual, MAX_DEPTH, TOO_DEEP } from '../internal.js'
import { getOwn, isArray, isObject, isPlainObject, setOwn, type Data } from '../utils/values.js'

/* Every record that a store gives is copied or compared, so these do no more than raw data needs. */

/** A deep copy, since a store may go on to change what it gave. Keys that no model checks are capped too. */
export function cloneData<T>(data: T, source?: string, depth = 0): T {
  if (depth > 2 * MAX_DEPTH) throw failure(TOO_DEEP, source)
  // Each branch gives a value of the kind that it was given.
  if (isArray(data))
    return data.map((item) => (isObject(item) ? cloneData(item, source, depth + 1) : item)) as T
  if (!isPlainObject(data)) return copyLeaf(data) as T
  const copy: Data = { ...data }
  for (const key in copy) {
    const value = copy[key]
    if (isObject(value)) setOwn(copy, key, cloneData(value, source, depth + 1))
  }
  return copy as T
}

/** Whether `data` has nothing that `known` lacks or has otherwise. */
export function isWithin(data: Data, known: Data): boolean {
  for (const key in data)
    if (data[key] !== known[key] && !isSameData(data[key], getOwn(known, key))) return false
  return true
}

export function isSameData(data: unknown, known: unknown): boolean {
  if (data === known) return true
  if (isArray(data) && isArray(known))
    return data.length === known.length && data.every((item, at) => isSameData(item, known[at]))
  if (!isPlainObject(data) || !isPlainObject(known)) return isEqual(data, known)
  if (!isWithin(data, known)) return false
  for (const key in known) if (data[key] === undefined && known[key] !== undefined) return false
  return true
}
