import { Base64, Email, Ipv4, Ipv6, Url, Uuid } from '../field-types/formats.js'
import { DateOnly, DateTime, Int } from '../field-types/index.js'
import type { Data } from '../utils/values.js'
import { collect, type Alternative, type Parts } from './alternatives.js'
import { Call, Declaration, withoutUnset } from './expressions.js'
import { kindOfJSON, type Bound, type Keywords } from './keywords.js'
import type { ContractOptions } from './options.js'
import { isMultiple } from './rules.js'

/* The field options for text, numbers and listed values that meet all of an alternative's parts. */

type Bounds = Partial<Record<'min' | 'max' | 'gt' | 'lt', number>>

const FORMATS = new Map<string, unknown>([
  ...Object.entries({ date: DateOnly, 'date-time': DateTime, email: Email, uri: Url }),
  ...Object.entries({ byte: Base64, ipv4: Ipv4, ipv6: Ipv6, uuid: Uuid }),
])
const SHORTEST_DATE = 'YYYY-MM-DD'.length

const INT32 = new Declaration('Int32', 'A whole number that fits 32 bits.', () =>
  defineType('Int32', { type: Int, min: -(2 ** 31), max: 2 ** 31 - 1 }),
)

export function defineType(name: string, options: Data): Call {
  return new Call('defineType', [name, options])
}

/** The option `rule` for these keywords of the parts, and for any more. */
export function rulesOf(parts: Parts, names: (keyof Keywords)[], more: Data = {}): Data {
  const own = parts.map((part) => Object.fromEntries(names.map((name) => [name, part[name]])))
  const schemas = [...own, more].map(withoutUnset).filter((it) => Object.keys(it).length > 0)
  return schemas.length > 0 ? { rule: new Call('keywordRules', schemas) } : {}
}

export function sizeOf(parts: Parts, unit: 'Length' | 'Items' | 'Properties'): Bounds {
  const min = tightest(parts, `min${unit}`) || undefined
  return withoutUnset({ min, max: tightest(parts, `max${unit}`) })
}

export function textOptions(parts: Parts, options: ContractOptions): Data {
  let size = sizeOf(parts, 'Length')
  const patterns = collect(parts, 'pattern')
  const format = formatOf(parts)
  if (format === DateOnly || format === DateTime) {
    // The bounds of a date are about time, so a pattern has to count its characters.
    const { min = 0, max = '' } = size
    if (min > SHORTEST_DATE || max !== '') patterns.push(new RegExp(`^.{${min},${max}}$`, 'u'))
    size = {}
  }
  // A pattern or a length can only be checked while the value is still text.
  const mayConvert = patterns.length + Object.keys(size).length === 0
  if (mayConvert && format === DateTime && options.dates !== 'text') return { type: Date }
  if (mayConvert && isBigInt(parts, options)) return { type: BigInt }

  const [match, ...more] = patterns
  const type = more.reduce((type, match) => defineType('Text', { type, match }), format ?? String)
  const allowEmpty = (format === Base64 && meets('', parts)) || undefined
  return withoutUnset({ type, ...size, match, allowEmpty })
}

export function numberOptions({ parts, kinds }: Alternative, options: ContractOptions): Data {
  const bounds = { ...boundsOf(parts), ...rulesOf(parts, ['multipleOf']) }
  if (kinds.includes('number')) return withoutUnset({ type: Number, ...bounds })
  if (isBigInt(parts, options))
    return withoutUnset({ type: BigInt, ...bounds, json: { number: true } })
  // `Int` has these bounds already.
  if (Number(bounds.min) <= Number.MIN_SAFE_INTEGER) bounds.min = undefined
  if (Number(bounds.max) >= Number.MAX_SAFE_INTEGER) bounds.max = undefined
  return withoutUnset({ type: collect(parts, 'format').includes('int32') ? INT32 : Int, ...bounds })
}

/** The listed values of all the alternatives, as one `oneOf` for each type. */
export function choiceOptions(alternatives: readonly Alternative[]): Data[] {
  const listed = alternatives.flatMap(({ kinds, parts, values = [] }) =>
    values.filter((value) => kinds.includes(kindOfJSON(value)) && meets(value, parts)),
  )
  return [String, Number, Boolean].flatMap((type) => {
    const oneOf = [...new Set(listed)].filter((value) => typeof value === type.name.toLowerCase())
    return oneOf.length > 0 ? { type: oneOf.every(Number.isSafeInteger) ? Int : type, oneOf } : []
  })
}

/** Whether the alternative's text has a format that `''` does not meet. */
export function hasFormat({ parts, values }: Alternative, options: ContractOptions): boolean {
  return !values && ((formatOf(parts) ?? Base64) !== Base64 || isBigInt(parts, options))
}

export function allows({ kinds, values, parts }: Alternative, empty: null | ''): boolean {
  const isListed = values?.includes(empty) ?? true
  return kinds.includes(kindOfJSON(empty)) && isListed && meets(empty, parts)
}

/** Whether a value meets the bounds and patterns of all the parts. */
function meets(value: unknown, parts: Parts): boolean {
  if (typeof value === 'string') {
    const { min = 0, max = Infinity } = sizeOf(parts, 'Length')
    const { length } = [...value]
    return length >= min && length <= max && collect(parts, 'pattern').every((it) => it.test(value))
  }
  if (typeof value !== 'number') return true
  const { min = -Infinity, max = Infinity, gt = -Infinity, lt = Infinity } = boundsOf(parts)
  const isWithin = value >= min && value <= max && value > gt && value < lt
  return isWithin && collect(parts, 'multipleOf').every((step) => isMultiple(value, step))
}

function boundsOf(parts: Parts): Bounds {
  const keywords = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'] as const
  const [min, max, gt, lt] = keywords.map((keyword) => tightest(parts, keyword))
  return { min, max, gt, lt }
}

function tightest(parts: Parts, keyword: Bound): number | undefined {
  const limits = collect(parts, keyword).sort((a, b) => a - b)
  return /min/i.test(keyword) ? limits.at(-1) : limits[0]
}

function formatOf(parts: Parts): unknown {
  return FORMATS.get(collect(parts, 'format').find((format) => FORMATS.has(format)) ?? '')
}

function isBigInt(parts: Parts, { int64 }: ContractOptions): boolean {
  return int64 === 'bigint' && collect(parts, 'format').includes('int64')
}
