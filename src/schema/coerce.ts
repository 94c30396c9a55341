import { Mismatch } from './value-type.js'

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const INTEGER = /^[+-]?\d+$/
/** Reading digits into a BigInt takes more than linear time. */
const MAX_BIGINT_DIGITS = 10_000

/** Trims text and hands it to `read`. Blank text stays `''`, which never becomes 0 or false. */
export function fromText(read: (text: string) => unknown): (value: unknown) => unknown {
  return (value) => {
    if (typeof value !== 'string') return value
    const text = value.trim()
    return text && read(text)
  }
}

export function parseNumber(text: string): number | Mismatch {
  if (!DECIMAL.test(text)) return new Mismatch('not a number: use only digits, a sign and a point')
  const number = Number(text)
  // `1e21` is a round number by intent; many digits that no longer fit are an id that would change.
  const isInexact = Math.abs(number) > Number.MAX_SAFE_INTEGER && /^[+-]?\d{16}/.test(text)
  return isInexact || !Number.isFinite(number) ? new Mismatch('too large to hold exactly') : number
}

export function parseBigInt(text: string): bigint | Mismatch {
  if (text.length > MAX_BIGINT_DIGITS) return new Mismatch(`over ${MAX_BIGINT_DIGITS} digits`)
  return INTEGER.test(text) ? BigInt(text) : new Mismatch('not an integer')
}

export function parseBoolean(text: string): boolean | Mismatch {
  if (/^(?:true|on|yes|1)$/i.test(text)) return true
  return /^(?:false|off|no|0)$/i.test(text) ? false : new Mismatch('neither true nor false')
}

/** A number as the text that a form would have sent for it. */
export function numberToText(value: unknown): unknown {
  const isNumber =
    typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))
  return isNumber ? String(value) : value
}
