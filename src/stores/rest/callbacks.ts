import { misuse } from '../../errors/error.js'
import { isPending } from '../../field-types/verdict.js'
import { Digits, hasDigits, holdersOfDigits } from '../../utils/digits.js'
import { withPlainNumbers } from '../../utils/plain-numbers.js'
import { isArray, isPlainObject, mapValues } from '../../utils/values.js'

export function optionMisuse(name: string, demand: string): Error {
  return misuse(`the option "${name}" of restStore must ${demand}`)
}

/**
 * Calls an option of `restStore` on parsed JSON. Large integers are lent as bigints and not rounded,
 * since these options move ids about and put them into text, where neighbours could not be told apart.
 */
export function callOption(name: string, data: unknown, call: (data: unknown) => unknown): unknown {
  const result = hasDigits(data)
    ? mapLeaves(withPlainNumbers(mapLeaves(data, toBigInt), call), toDigits)
    : call(data)
  // A promise would pass for an empty object: a record with no fields, or a last page.
  if (isPending(result)) throw optionMisuse(name, 'not be async')
  return result
}

function toBigInt(value: unknown): unknown {
  return value instanceof Digits && value.isInteger ? BigInt(value.text.replace(/\..*/, '')) : value
}

function toDigits(value: unknown): unknown {
  return typeof value === 'bigint' ? new Digits(String(value)) : value
}

function mapLeaves(value: unknown, convert: (leaf: unknown) => unknown): unknown {
  if (!isArray(value) && !isPlainObject(value)) return convert(value)
  const mapInner = (inner: unknown): unknown => mapLeaves(inner, convert)
  const copy = isArray(value) ? value.map(mapInner) : mapValues(value, mapInner)
  if (Object.values(copy).some(hasDigits)) holdersOfDigits.add(copy)
  return copy
}
