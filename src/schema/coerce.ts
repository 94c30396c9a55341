import { Digits } from '../utils/digits.js'
import { isArray } from '../utils/values.js'
import { MAX_DIGITS, TOO_LARGE, withoutExponent } from './numerals.js'
import { Mismatch } from './value-type.js'

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const INTEGER = /^[+-]?\d+$/

/** Trims text and hands it to `read`. Blank text stays `''`, which never becomes 0 or false. */
export function fromText(read: (text: string) => unknown): (value: unknown) => unknown {
  return (value) => {
    if (typeof value !== 'string') return value
    const text = value.trim()
    return text && read(text)
  }
}

/** Typed text with the digits, signs and points of other input methods as ASCII. */
export function toASCIINumeral(text: string): string {
  // Nobody types so many, and replacing each of millions would fill the heap.
  if (text.length > MAX_DIGITS || DECIMAL.test(text)) return text
  return text
    .replace(/\p{Bidi_Control}/gu, '')
    .replace(/[\p{Dash}\u30fc\uff70]/gu, '-') // A Japanese keyboard's minus key gives a long vowel mark.
    .replace(/[\ufe62\uff0b]/g, '+')
    .replace(/[\u066b\u3002\uff0e]/g, '.')
    .replace(/\p{Nd}/gu, toASCIIDigit)
}

/** Unicode keeps each script's digits together, from 0 to 9. Such runs may follow each other. */
function toASCIIDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0
  let zero = code
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

export function parseNumber(typed: string): number | Mismatch {
  const text = toASCIINumeral(typed)
  if (!DECIMAL.test(text)) return new Mismatch('not a number: use only digits, a sign and a point')
  const number = Number(text)
  // `1e21` is a round number by intent; many digits that no longer fit are an id that would change.
  const isInexact = Math.abs(number) > Number.MAX_SAFE_INTEGER && /^[+-]?\d{16}/.test(text)
  return isInexact || !Number.isFinite(number) ? TOO_LARGE : number
}

/** Typed text as a `Decimal` holds it: `.5` as `0.5`, and `+5` and `5.` as `5`. */
export function parseDecimal(typed: string): string | Mismatch {
  const text = toASCIINumeral(typed)
  if (!DECIMAL.test(text)) return typed
  return withoutExponent(
    text
      .replace(/^\+/, '')
      .replace(/^(-?)\./, (_, sign) => `${sign}0.`)
      .replace(/\.(?!\d)/, ''),
  )
}

export function parseBigInt(text: string): bigint | Mismatch {
  if (text.length > MAX_DIGITS) return new Mismatch(`over ${MAX_DIGITS} digits`)
  return INTEGER.test(text) ? BigInt(text) : new Mismatch('not an integer')
}

export function parseURL(text: string): URL | Mismatch {
  try {
    return new URL(text)
  } catch {
    return new Mismatch('not an absolute URL')
  }
}

function parseBoolean(text: string): boolean | Mismatch {
  if (/^(?:true|on|yes|1)$/i.test(text)) return true
  return /^(?:false|off|no|0)$/i.test(text) ? false : new Mismatch('neither true nor false')
}

/** A hidden input beside its checkbox sends "no" always, before or after the box's "yes". */
export function coerceBoolean(value: unknown): unknown {
  const read = (given: unknown): unknown => fromText(parseBoolean)(numberToText(given))
  if (!isArray(value)) return read(value)
  const isPair = value.length === 2 && value.every((item) => typeof item === 'string')
  const answers = isPair ? value.map(read) : []
  const hidden = answers.findIndex((answer) => answer === false || answer === '')
  return hidden < 0 ? value : answers[1 - hidden] || false
}

/** A number as the text that a form would have sent for it. */
export function numberToText(value: unknown): unknown {
  const isNumber =
    typeof value === 'bigint' ||
    (value instanceof Digits && !value.isLost) ||
    (typeof value === 'number' && Number.isFinite(value))
  return isNumber ? String(value) : value
}
