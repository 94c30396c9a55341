import { misuse } from '../errors/error.js'
import { findModel, SmartModel } from '../internal.js'
import { isArray, isObject, isPlainObject, type Data } from '../utils/values.js'

/** As a tuple, since TypeScript compares the items of an array, which resolves a `lazy` too early. */
type FieldType = object | null | readonly [FieldType, ...FieldType[]]

/** The keywords of JSON Schema that no field option stands for. */
export interface RuleKeywords {
  /** By decimal digits, so that `19.99` is a multiple of `0.01`. */
  multipleOf?: number
  /** No two items of a list have the same JSON. */
  uniqueItems?: boolean
  /** The allowed lists or objects. */
  enum?: readonly unknown[]
  minProperties?: number
  maxProperties?: number
  /** At least one of these groups of properties is there in full. */
  requiredAnyOf?: readonly (readonly string[])[]
  /** Exactly one of these groups of properties is there in full. */
  requiredOneOf?: readonly (readonly string[])[]
  /** The type of a model's undeclared values. */
  additionalProperties?: FieldType
  /** A type that the value's JSON must be of. */
  anyOf?: FieldType
}

type Rule = (value: unknown) => boolean

const RULES: { [K in keyof RuleKeywords]-?: (given: NonNullable<RuleKeywords[K]>) => Rule } = {
  multipleOf: (step) => (value) => !isMultiple(value, step),
  uniqueItems: (isOn) => (list) =>
    isOn && isArray(list) && new Set(list.map(toCanonicalJSON)).size < list.length,
  enum: (allowed) => (value) => !allowed.some((other) => sameJSON(value, other)),
  minProperties: (min) => (value) => namesIn(value).length < min,
  maxProperties: (max) => (value) => namesIn(value).length > max,
  requiredAnyOf: (groups) => (value) => countMet(groups, value) === 0,
  requiredOneOf: (groups) => (value) => countMet(groups, value) !== 1,
  additionalProperties(type) {
    const parse = parserOf(type)
    return (model) => !parse(undeclaredIn(model))
  },
  anyOf(type) {
    const parse = parserOf(type)
    return (value) => !parse([toJSONData(value)])
  },
}

/**
 * Rules for the keywords of JSON Schema that no field option stands for, as generated source uses
 * them: `rule: keywordRules({ multipleOf: 5 })`. Each fails with the code `rule:` and its keyword.
 */
export function keywordRules(...schemas: RuleKeywords[]): Record<string, never> {
  const rules: Record<string, Rule> = {}
  for (const [keyword, given] of schemas.flatMap(Object.entries)) {
    if (!Object.hasOwn(RULES, keyword)) throw misuse(`has no rule for "${keyword}"`, 'Contract')
    // `Object.entries` forgets which value goes with which keyword.
    const [earlier, rule] = [rules[keyword], RULES[keyword as keyof RuleKeywords](given as never)]
    rules[keyword] = earlier ? (value) => earlier(value) || rule(value) : rule
  }
  // TypeScript would compare a parameter with the field's type, which a recursive model has not got yet.
  return rules as Record<string, never>
}

/** Reads JSON values as a type. Gives them as plain data by field names, if they all fit. */
export function parserOf(type: unknown): (items: unknown[]) => unknown[] | undefined {
  const List = SmartModel.create('List', { items: { type: [type], json: { name: 'items' } } })
  type Result = { value?: { $get(): { items: unknown[] } } }
  return (items) => (List.$parse({ items }) as Result).value?.$get().items // It has that field.
}

export function toJSONData(value: unknown): unknown {
  return JSON.parse(toCanonicalJSON(value))
}

export function sameJSON(a: unknown, b: unknown): boolean {
  return a === b || (isObject(a) && isObject(b) && toCanonicalJSON(a) === toCanonicalJSON(b))
}

export function isMultiple(value: unknown, step: number): boolean {
  const [a, b] = [toDecimal(value), toDecimal(step)]
  const least = Math.min(a.exponent, b.exponent)
  const scale = ({ digits, exponent }: typeof a): bigint => digits * 10n ** BigInt(exponent - least)
  return scale(a) % scale(b) === 0n
}

function toDecimal(value: unknown): { digits: bigint; exponent: number } {
  const [mantissa = '', exponent = 0] = String(value).split('e')
  const [whole = '', fraction = ''] = mantissa.split('.')
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length }
}

/** The same text for equal values, whatever the order of their keys. */
function toCanonicalJSON(value: unknown): string {
  return JSON.stringify(value, (_, inner: unknown) => {
    if (!isPlainObject(inner)) return typeof inner === 'bigint' ? String(inner) : inner
    return Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
  })
}

function namesIn(value: unknown): string[] {
  return Object.keys(toJSONData(value) as Data) // These rules are only given to objects.
}

function countMet(groups: readonly (readonly string[])[], value: unknown): number {
  const names = namesIn(value)
  return groups.filter((group) => group.every((name) => names.includes(name))).length
}

function undeclaredIn(model: unknown): unknown[] {
  const fields = findModel(model)?.definition.fields
  return Object.entries(model as Data) // This rule is only given to models.
    .filter(([key, value]) => !fields?.has(key) && value !== undefined)
    .map(([, value]) => toJSONData(value))
}
