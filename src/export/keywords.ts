import type { Constraint } from '../internal.js'
import { limitsOf, wholeRange, type Described } from './traits.js'

/** A JSON Schema, as plain data. */
export type JSONSchema = Record<string, unknown>

/** Called with what JSON Schema cannot say, which is then left out. */
export type LeaveOut = (what: string) => void

const BASE64 = '^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$'

const NUMERAL = '^-?[0-9]+(?:\\.[0-9]+)?(?:[Ee][+-]?[0-9]+)?$'

const FORMATS: Record<string, JSONSchema> = {
  Email: { format: 'email', maxLength: 254 },
  Url: { format: 'uri' },
  HttpUrl: { format: 'uri', pattern: '^[Hh][Tt][Tt][Pp][Ss]?://[^/?#]' },
  DataUrl: { format: 'uri', pattern: '^[Dd][Aa][Tt][Aa]:[^,]*,' },
  Uuid: { format: 'uuid' },
  Ipv4: { format: 'ipv4' },
  Ipv6: { format: 'ipv6' },
  Ip: { anyOf: [{ format: 'ipv4' }, { format: 'ipv6' }] },
  Base64: { pattern: BASE64, minLength: 1 },
  DateOnly: { format: 'date' },
  DateTime: { format: 'date-time' },
}

const SAFE = { minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER }
const BOUNDS = { min: 'minimum', max: 'maximum', gt: 'exclusiveMinimum', lt: 'exclusiveMaximum' }

const hasBounds = (constraints: readonly Constraint[]): boolean =>
  constraints.some(({ code }) => code in BOUNDS)

/** The schema of a type that has no types inside it. */
export function leafSchema(
  type: Described,
  constraints: readonly Constraint[],
  leaveOut: LeaveOut,
): JSONSchema {
  const { Class } = type
  if (Class === String) return stringSchema(type, constraints, leaveOut)
  if (Class === Number) return numberSchema(type, constraints)
  if (Class === Boolean) return { type: 'boolean' }
  if (Class === Array) return { type: 'array', ...sizeKeywords('Items', constraints) }
  if (Class === Object) return { type: 'object', ...sizeKeywords('Properties', constraints) }
  if (!Class) return untypedSchema(type, constraints, leaveOut)

  if (hasBounds(constraints)) leaveOut(`a bound on ${type.name}`)
  if (Class === Date) return { type: 'string', format: 'date-time' }
  if (Class === BigInt) return { type: 'string', pattern: '^[+-]?[0-9]+$' }
  if (Class === URL) return { type: 'string', format: 'uri' }
  if (type.format === 'Bytes') return { type: 'string', contentEncoding: 'base64', pattern: BASE64 }
  leaveOut(`the type ${type.name}`)
  return {}
}

/** `BigInt` and `Decimal` are written as text, but a payload may give them as numbers. */
export function withNumbers(schema: JSONSchema, { Class, format }: Described): JSONSchema {
  if (Class === BigInt) return { anyOf: [schema, { type: 'integer', ...SAFE }] }
  const numeral = { ...schema, pattern: NUMERAL }
  return format === 'Decimal' ? { anyOf: [numeral, { type: 'number', ...SAFE }] } : schema
}

export function sizeKeywords(
  unit: string,
  constraints: readonly Constraint[],
  least = 0,
  most = Infinity,
): JSONSchema {
  const [min, max] = wholeRange(constraints, least, most)
  return {
    ...(min > 0 && { [`min${unit}`]: min }),
    ...(max < Infinity && { [`max${unit}`]: Math.max(max, 0) }),
  }
}

function stringSchema(
  type: Described,
  constraints: readonly Constraint[],
  leaveOut: LeaveOut,
): JSONSchema {
  const {
    pattern: own,
    minLength = 0,
    maxLength = Infinity,
    ...format
  } = structuredClone(FORMATS[type.format ?? '']) ?? {}
  if (type.compare && hasBounds(constraints)) leaveOut(`a bound on ${type.name}`)
  const bounds = type.compare ? [] : constraints
  const lengths = sizeKeywords('Length', bounds, Number(minLength), Number(maxLength))

  const expressions = [type.pattern, ...limitsOf(constraints, 'match')].filter(
    (limit) => limit instanceof RegExp,
  )
  const [pattern, ...more] = [
    own,
    ...expressions.map((expression) => toPattern(expression, leaveOut)),
  ].filter(Boolean)
  return {
    type: 'string',
    ...format,
    ...lengths,
    ...(pattern !== undefined && { pattern }),
    ...(more.length > 0 && { allOf: more.map((other) => ({ pattern: other })) }),
  }
}

function toPattern(expression: RegExp, leaveOut: LeaveOut): string | undefined {
  try {
    // Validators read a pattern as Unicode, and it has no flags.
    const strict = expression.unicode ? expression.source : toStrict(expression.source)
    const { source } = new RegExp(strict, 'u')
    if (!/[imsv]/.test(expression.flags)) return expression.sticky ? `^(?:${source})` : source
  } catch {
    // Left out below.
  }
  leaveOut(`the pattern ${String(expression)}`)
  return undefined
}

/** Respells what a Unicode pattern refuses: a needless escape (`\-`), a hyphen beside a class (`[\w-.]`). */
function toStrict(source: string): string {
  const hex = (char: string): string => `\\x${char.charCodeAt(0).toString(16)}`
  const tokens = source.match(/\\.|./gs) ?? []
  const isClass = (token = ''): boolean => /^\\[dsw]$/i.test(token)
  let isInSet = false
  return tokens
    .map((token, index) => {
      if (token === '[' || token === ']') isInSet = token === '['
      const isHalfRange =
        isInSet &&
        token === '-' &&
        tokens[index + 1] !== ']' &&
        (isClass(tokens[index - 1]) || isClass(tokens[index + 1]))
      const isNeedless = /^\\[ !"#%&',\-:;<=>@_`~]$/.test(token)
      return isHalfRange || isNeedless ? hex(token.slice(-1)) : token
    })
    .join('')
}

function numberSchema(type: Described, constraints: readonly Constraint[]): JSONSchema {
  if (type.format === 'Int') {
    const [minimum, maximum] = wholeRange(constraints, SAFE.minimum, SAFE.maximum)
    return { type: 'integer', minimum, maximum }
  }
  const schema: JSONSchema = { type: 'number' }
  for (const [code, keyword] of Object.entries(BOUNDS)) {
    const tightest = (code === 'min' || code === 'gt' ? Math.max : Math.min)(
      ...limitsOf(constraints, code).map(Number),
    )
    if (Number.isFinite(tightest)) schema[keyword] = tightest
  }
  return schema
}

/** A keyword needs its type beside it, so constraints on anything are spelt out for each JSON type. */
function untypedSchema(
  type: Described,
  constraints: readonly Constraint[],
  leaveOut: LeaveOut,
): JSONSchema {
  if (!hasBounds(constraints) && limitsOf(constraints, 'match').length === 0) return {}
  const schemas = [String, Number, Boolean, Array, Object].map((Class) =>
    leafSchema({ ...type, Class }, constraints, leaveOut),
  )
  return { anyOf: schemas }
}
