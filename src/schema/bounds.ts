import type { Fault } from '../errors/issue.js'
import { formatParam } from '../errors/messages.js'
import { nodeOf } from '../tree/node.js'
import type { Constraint, ValueType } from './contracts.js'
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

/** A class, so that the engine can inline `check` where a quick check calls it. */
export class Bound implements Constraint {
  private readonly isUpper: boolean
  private readonly isInclusive: boolean
  private readonly compare: ValueType['compare']
  private readonly edge: number

  constructor(
    readonly code: BoundCode,
    readonly limit: Limit,
    type: ValueType,
  ) {
    this.isUpper = code === 'max' || code === 'lt'
    this.isInclusive = code === 'min' || code === 'max'
    this.compare = type.compare
    // `<` and `>` order numbers, BigInts and Dates exactly, in any mix.
    this.edge = type.compare ? 0 : (limit as number)
  }

  check(value: unknown): Fault | undefined {
    if (this.compare) return this.judge(value)
    if (typeof value === 'number' && this.allows(value)) return undefined
    // A character takes one or two units, so only text near the limit has to be counted.
    if (typeof value === 'string' && this.allows(this.isUpper ? value.length : value.length >> 1))
      return undefined
    return this.judge(value)
  }

  private allows(amount: number): boolean {
    return amount < this.edge ? this.isUpper : amount > this.edge ? !this.isUpper : this.isInclusive
  }

  private judge(value: unknown): Fault | undefined {
    const { code, limit, compare } = this
    const { amount, unit } = compare ? { amount: value } : measure(value)
    if (amount === undefined || this.allows(compare?.(value, limit) ?? (amount as number)))
      return undefined
    const expected = `${BOUNDS[code]} ${formatParam(limit)}${unit ? ` ${unit}` : ''}`
    const got = typeof amount === 'string' ? '' : `, got ${formatParam(amount)}`
    const params = unit ? { [code]: limit, unit } : { [code]: limit }
    return { code, detail: `breaks ${code}: expected ${expected}${got}`, params }
  }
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
