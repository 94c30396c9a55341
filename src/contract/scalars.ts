import type { Data } from '../utils/values.js'
import { collect } from './alternatives.js'
import { Call, Declaration, Name, withoutUnset } from './expressions.js'
import type { Keywords } from './keywords.js'
import type { ContractOptions } from './options.js'
import { isMultiple, type RuleKeywords } from './rules.js'

/* Each function gives the field options for one kind of value that meets all the parts. */

type Parts = readonly Keywords[]
type Bound = {
  [K in keyof Keywords]-?: Keywords[K] extends number | undefined ? K : never
}[keyof Keywords]

const FORMATS = new Map<string, Name['name']>([
  ['byte', 'Base64'],
  ['date', 'DateOnly'],
  ['date-time', 'DateTime'],
  ['email', 'Email'],
  ['ipv4', 'Ipv4'],
  ['ipv6', 'Ipv6'],
  ['uri', 'Url'],
  ['uuid', 'Uuid'],
])
const SHORTEST_DATE = 'YYYY-MM-DD'.length

const INT32 = new Declaration('Int32', 'A whole number that fits 32 bits.', () =>
  defineType('Int32', { type: new Name('Int'), min: -(2 ** 31), max: 2 ** 31 - 1 }),
)

export function defineType(name: string, options: Data): Call {
  return new Call('defineType', [name, options])
}

/** The option `rule` for these keywords of the parts, and for any more. */
export function rulesOf(
  parts: Parts,
  names: (keyof RuleKeywords & keyof Keywords)[],
  more: Data = {},
): Data {
  const own = parts.map((part) =>
    Object.fromEntries(names.map((name) => [name, part[name] === false ? undefined : part[name]])),
  )
  const schemas = [...own, more].map(withoutUnset).filter((it) => Object.keys(it).length > 0)
  return schemas.length > 0 ? { rule: new Call('keywordRules', schemas) } : {}
}

export function sizeOf(parts: Parts, least: Bound, most: Bound): { min?: number; max?: number } {
  return withoutUnset({
    min: tightest(parts, least, Math.max) || undefined,
    max: tightest(parts, most, Math.min),
  })
}

export function textOptions(parts: Parts, options: ContractOptions): Data {
  let size = sizeOf(parts, 'minLength', 'maxLength')
  const patterns = collect(parts, 'pattern')
  const format = formatOf(parts)
  if (format === 'DateOnly' || format === 'DateTime') {
    // The bounds of a date are about time, so a pattern has to count its characters.
    const { min = 0, max = '' } = size
    if (min > SHORTEST_DATE || max !== '') patterns.push(new RegExp(`^.{${min},${max}}$`, 'u'))
    size = {}
  }
  // A pattern or a length can only be checked while the value is still text.
  const mayConvert = patterns.length + Object.keys(size).length === 0
  if (mayConvert && format === 'DateTime' && options.dates !== 'text')
    return { type: new Name('Date') }
  if (mayConvert && isBigInt(parts, options)) return { type: new Name('BigInt') }

  const [match, ...more] = patterns
  const name = format ?? 'String'
  const type = more.reduce<unknown>(
    (type, match) => defineType(name, { type, match }),
    new Name(name),
  )
  const allowEmpty = (format === 'Base64' && meets('', parts)) || undefined
  return withoutUnset({ type, ...size, match, allowEmpty })
}

export function numberOptions(parts: Parts, isWhole: boolean, options: ContractOptions): Data {
  const isBig = isWhole && isBigInt(parts, options)
  const isInt = isWhole && !isBig
  const { min, max, gt, lt } = boundsOf(parts)
  return withoutUnset({
    type:
      isInt && collect(parts, 'format').includes('int32')
        ? INT32
        : new Name(isInt ? 'Int' : isBig ? 'BigInt' : 'Number'),
    // `Int` has these bounds already.
    min: isInt && Number(min) <= Number.MIN_SAFE_INTEGER ? undefined : min,
    max: isInt && Number(max) >= Number.MAX_SAFE_INTEGER ? undefined : max,
    gt,
    lt,
    ...rulesOf(parts, ['multipleOf']),
    json: isBig ? { number: true } : undefined,
  })
}

/** Whether text has a format that `''` does not meet. */
export function hasFormat(parts: Parts, options: ContractOptions): boolean {
  return (formatOf(parts) ?? 'Base64') !== 'Base64' || isBigInt(parts, options)
}

/** Whether a value meets the bounds and patterns of all the parts. */
export function meets(value: unknown, parts: Parts): boolean {
  if (typeof value === 'string') {
    const { min = 0, max = Infinity } = sizeOf(parts, 'minLength', 'maxLength')
    const { length } = [...value]
    return length >= min && length <= max && collect(parts, 'pattern').every((it) => it.test(value))
  }
  if (typeof value !== 'number') return true
  const { min = -Infinity, max = Infinity, gt = -Infinity, lt = Infinity } = boundsOf(parts)
  const isWithin = value >= min && value <= max && value > gt && value < lt
  return isWithin && collect(parts, 'multipleOf').every((step) => isMultiple(value, step))
}

function boundsOf(parts: Parts): Partial<Record<'min' | 'max' | 'gt' | 'lt', number>> {
  return {
    min: tightest(parts, 'minimum', Math.max),
    max: tightest(parts, 'maximum', Math.min),
    gt: tightest(parts, 'exclusiveMinimum', Math.max),
    lt: tightest(parts, 'exclusiveMaximum', Math.min),
  }
}

function tightest(parts: Parts, keyword: Bound, pick: typeof Math.max): number | undefined {
  const limits = collect(parts, keyword)
  return limits.length > 0 ? pick(...limits) : undefined
}

function formatOf(parts: Parts): Name['name'] | undefined {
  return collect(parts, 'format')
    .map((format) => FORMATS.get(format))
    .find(Boolean)
}

function isBigInt(parts: Parts, { int64 }: ContractOptions): boolean {
  return int64 === 'bigint' && collect(parts, 'format').includes('int64')
}
