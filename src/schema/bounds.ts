import type { Fault } from '../errors/issue.js'
import { formatParam } from '../errors/messages.js'
import { nodeOf } from '../tree/node.js'
import type { Constraint, Range, ValueType } from './contracts.js'
import { isValidDate } from './dates.js'
import type { Limit } from './options.js'

const BOUNDS = { min: 'at least', max: 'at most', gt: 'more than', lt: 'less than' }

type BoundCode = keyof typeof BOUNDS

export function fitsType(limit: Limit, type: ValueType): boolean {
  if (type.compare) return !Number.isNaN(type.compare(limit, limit))
  if (type.Class === Boolean || type.Class === Function) return false
  if (isValidDate(limit)) return type.Class === Date || (!type.Class && !type.item)
  return (
    type.Class !== Date &&
    (typeof limit === 'bigint' || (typeof limit === 'number' && !Number.isNaN(limit)))
  )
}

/** False for anything else, and for text so near an end that its characters have to be counted. */
export function isSurelyIn({ least, most }: Range, value: unknown): boolean {
  if (typeof value === 'number') return value >= least && value <= most
  // A character takes one or two units.
  return typeof value === 'string' && value.length >> 1 >= least && value.length <= most
}

export function bound(code: BoundCode, limit: Limit, type: ValueType): Constraint {
  const isUpper = code === 'max' || code === 'lt'
  const isInclusive = code === 'min' || code === 'max'
  // `<` and `>` order numbers, BigInts and Dates exactly, in any mix.
  const edge = type.compare ? 0 : (limit as number)
  const allows = (amount: number): boolean =>
    amount < edge ? isUpper : amount > edge ? !isUpper : isInclusive
  const range =
    typeof limit === 'number' && !type.compare ? rangeOf(limit, isUpper, isInclusive) : undefined

  const check = (value: unknown): Fault | undefined => {
    if (range && isSurelyIn(range, value)) return undefined
    const { amount, unit } = type.compare ? { amount: value } : measure(value)
    if (amount === undefined || allows(type.compare?.(value, limit) ?? (amount as number)))
      return undefined
    const expected = `${BOUNDS[code]} ${formatParam(limit)}${unit ? ` ${unit}` : ''}`
    const got = typeof amount === 'string' ? '' : `, got ${formatParam(amount)}`
    const params = unit ? { [code]: limit, unit } : { [code]: limit }
    return { code, detail: `breaks ${code}: expected ${expected}${got}`, params }
  }
  return { code, limit, range, check }
}

function rangeOf(limit: number, isUpper: boolean, isInclusive: boolean): Range {
  // A little inside the limit, so that the limit itself is left out.
  const gap = isInclusive ? 0 : Math.max(Math.abs(limit), 1) * Number.EPSILON
  return isUpper ? { least: -Infinity, most: limit - gap } : { least: limit + gap, most: Infinity }
}

function measure(value: unknown): { amount?: unknown; unit?: string } {
  if (typeof value === 'string') return { amount: countCodePoints(value), unit: 'characters' }
  if (value instanceof Uint8Array) return { amount: value.length, unit: 'bytes' }
  if (typeof value === 'number' || typeof value === 'bigint' || value instanceof Date)
    return { amount: value }
  return { amount: nodeOf(value)?.size, unit: 'items' }
}

function countCodePoints(text: string): number {
  let count = 0
  for (let index = 0; index < text.length; count++)
    index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1
  return count
}
