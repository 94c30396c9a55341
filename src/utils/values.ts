import type { Key } from '../errors/issue.js'

export type Data = Record<Key, unknown>

/** Any function, whatever its parameters. */
export type Callback = (...args: never[]) => unknown

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

export function isNullish(value: unknown): value is null | undefined {
  return value === undefined || value === null
}

export function isArray(value: unknown): value is unknown[] {
  return Array.isArray(value)
}

/** An object literal, from this realm or another, or an object with no prototype. */
export function isPlainObject(value: unknown): value is Data {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype)
}

/** A Date from this realm or another. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || (isObject(value) && tagOf(value) === 'Date' && 'getTime' in value)
}

/** The name of a built-in kind, which unlike its class is the same in every realm. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1)
}

export function isIndex(key: string): boolean {
  return /^(?:0|[1-9]\d*)$/.test(key)
}

/** Whether writing one value over the other would change nothing. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true
  if (typeof a !== 'object') return Object.is(a, b)
  return a instanceof Date && b instanceof Date && Object.is(a.getTime(), b.getTime())
}

export function isSameList(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => isSame(item, b[index]))
}

export function getOwn(data: object, key: Key): unknown {
  // Any object can be read by key; the check keeps its prototype out of reach.
  return Object.hasOwn(data, key) ? (data as Data)[key] : undefined
}

/** Sets a key as data, even `__proto__`, which plain assignment would take for the prototype. */
export function setOwn(data: Data, key: Key, value: unknown): void {
  if (key !== '__proto__') data[key] = value
  else
    Object.defineProperty(data, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    })
}

export function addToGroup<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  if (!groups.get(key)?.push(value)) groups.set(key, [value])
}

export function mapValues<T, U>(
  data: Readonly<Record<string, T>>,
  convert: (value: T, key: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, convert(value, key)]))
}

export function isThenable(value: unknown): boolean {
  return isObject(value) && typeof Reflect.get(value, 'then') === 'function'
}

/** Stands for every empty list that nobody writes to. */
export const NONE: readonly never[] = []

/** Adds to a list that began as `NONE`. Most stay at one item, and `push` would reserve room for many. */
export function appended<T>(list: readonly T[], item: T): T[] {
  if (list.length === 0) return [item]
  const own = list as T[] // Any list but `NONE` was made here.
  own.push(item)
  return own
}

/** How an object has a property, as its own or from a prototype. */
export function findDescriptor(
  data: object | null,
  key: string,
): TypedPropertyDescriptor<unknown> | undefined {
  if (!data) return undefined
  return (
    Object.getOwnPropertyDescriptor(data, key) ?? findDescriptor(Reflect.getPrototypeOf(data), key)
  )
}
