import type { Field } from '../schema/contracts.js'
import { fieldOf } from '../schema/field.js'
import type { Slot } from '../tree/contracts.js'
import { nodeOf } from '../tree/node.js'
import { contentsOf, mapContents } from '../tree/plain.js'
import { Reference } from '../tree/reference.js'
import { Digits, hasDigits, holdersOfDigits } from '../utils/digits.js'
import { dateToJSON } from '../utils/iso-date.js'
import { isNullish, isObject, setOwn, type Data } from '../utils/values.js'
import { ModelNode } from './model-node.js'

type WriteModel = (node: ModelNode) => unknown

/** Through the model's own `toJSON`, which a subclass may have replaced. */
const callToJSON: WriteModel = ({ target, proxy }) =>
  (target as { toJSON?: () => unknown }).toJSON?.call(proxy)

export const isWritten = (field: Field): boolean => field.json.write !== false

/** A model's JSON form: stored values, under their JSON names and through their converters. */
export function modelToJSON(node: ModelNode, includes = isWritten, writeModel = callToJSON): Data {
  const json: Data = {}
  const contents = contentsOf(node)
  const { fieldList } = node.definition
  let index = 0
  for (const key of Object.keys(contents)) {
    // Most models hold their fields in the schema's order, which spares looking them up.
    const expected = fieldList[index++]
    const field = expected?.key === key ? expected : undefined
    const name = field && includes(field) ? field.json.name : jsonNameOf(node, key, includes)
    if (name === undefined) continue
    const written = valueToJSON(contents[key], field ?? node.slotAt(key), writeModel)
    if (written !== undefined) setOwn(json, name, written)
  }
  return json
}

/** The name that a property has in JSON, or `undefined` if it is never written. */
export function jsonNameOf(
  { definition }: ModelNode,
  key: string,
  includes = isWritten,
): string | undefined {
  const field = definition.fields.get(key)
  if (field) return includes(field) ? field.json.name : undefined
  // Undeclared data must not be read back as the field that has its name in JSON.
  return definition.jsonFields.has(key) ? undefined : key
}

export function converterFor(
  value: unknown,
  slot: Slot,
): ((value: unknown) => unknown) | undefined {
  return (
    fieldOf(slot)
      .layersFor(value)
      .find(({ json }) => json.write)?.json.write || undefined
  )
}

export function valueToJSON(stored: unknown, slot: Slot, writeModel = callToJSON): unknown {
  if (isNullish(stored)) return stored
  const convert = fieldOf(slot).mayConvert && converterFor(stored, slot)
  const value = convert ? convert(stored instanceof Reference ? stored.toJSON() : stored) : stored
  if (typeof value === 'bigint') return String(value)
  if (!isObject(value)) return value
  const node = nodeOf(value)
  if (node instanceof ModelNode) return writeModel(node)
  if (node) return mapContents(node, (item) => valueToJSON(item, node.slotAt(0), writeModel))
  if (value instanceof Date) return dateToJSON(value)
  return value instanceof URL || value instanceof Reference ? value.toJSON() : value
}

/**
 * Applies `json: { number: true }` to `json`, which is a fresh JSON form of `stored`, and is changed in
 * place. The result may hold `Digits`, and so is only for `stringifyJSON`.
 */
export function withJSONNumbers(
  json: unknown,
  stored: unknown,
  slot: Slot,
  isAsked = false,
): unknown {
  if (typeof json !== 'string' && !isObject(json)) return json
  const layers = fieldOf(slot).layersFor(stored)
  // A reference is written as its target's key is.
  layers.push(...layers.flatMap(({ type }) => (type as NumberTraits).keyField ?? [])) // Other types have none.
  const asks = isAsked || layers.some(({ options }) => options.json && options.json.number)
  if (typeof json === 'string') return asks && layers.some(isExactNumber) ? toNumber(json) : json

  const node = nodeOf(stored)
  if (!node || converterFor(stored, slot)) return json
  const data = json as Data // Lists too are written by key.
  const isModel = node instanceof ModelNode
  for (const [key, inner] of Object.entries(contentsOf(node))) {
    const name = isModel ? jsonNameOf(node, key, () => true) : key
    if (name === undefined || !Object.hasOwn(data, name)) continue
    // The option reaches the items of a list or a map, but a model's fields have their own.
    const written = withJSONNumbers(data[name], inner, node.slotAt(key), asks && !isModel)
    setOwn(data, name, written)
    if (hasDigits(written)) holdersOfDigits.add(data)
  }
  return data
}

/** What `Decimal` and references add to their types. */
interface NumberTraits {
  readonly format?: string
  readonly keyField?: Field
}

function isExactNumber({ type }: Field): boolean {
  return type.Class === BigInt || (type as NumberTraits).format === 'Decimal' // Other types have none.
}

/** A numeral as parsing would give it, but with its closing zeros. A converter may have made other text. */
function toNumber(text: string): unknown {
  if (!/^-?\d+(?:\.\d+)?$/.test(text)) return text
  const numeral = text.replace(/^(-?)0+(?=\d)/, '$1')
  const number = Number(numeral)
  const isPlain = String(number) === numeral && Math.abs(number) <= Number.MAX_SAFE_INTEGER
  return isPlain ? number : new Digits(numeral)
}
