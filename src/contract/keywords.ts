import { isArray, isPlainObject, type Data } from '../utils/values.js'
import type { Contract, SchemaNode } from './document.js'
import { sameJSON, type RuleKeywords } from './rules.js'

/** The types of JSON, with `number` narrowed to those that are no `integer`. */
export const KINDS = ['object', 'array', 'string', 'integer', 'number', 'boolean', 'null'] as const
export type Kind = (typeof KINDS)[number]

/** The keywords that are the same in every dialect, once they have been checked. */
interface Plain extends Pick<RuleKeywords, 'multipleOf' | 'uniqueItems' | 'dependentRequired'> {
  minimum?: number
  maximum?: number
  exclusiveMinimum?: number
  exclusiveMaximum?: number
  minLength?: number
  maxLength?: number
  minItems?: number
  maxItems?: number
  minProperties?: number
  maxProperties?: number
  format?: string
  required?: string[]
  default?: unknown
  deprecated?: unknown
  readOnly?: unknown
  writeOnly?: unknown
}

/** What one schema says by itself, whatever its dialect, without what we cannot express. */
export interface Keywords extends Plain, Pick<RuleKeywords, 'requiredAnyOf' | 'requiredOneOf'> {
  node: SchemaNode
  /** Whether it says anything of a value, apart from pointing at other schemas. */
  isConstraining: boolean
  kinds: readonly Kind[]
  isNullable: boolean
  values?: unknown[]
  pattern?: RegExp
  ref?: SchemaNode
  allOf: SchemaNode[]
  unions: SchemaNode[][]
  items?: SchemaNode
  properties?: Map<string, SchemaNode>
  additionalProperties?: SchemaNode
  propertyNames?: SchemaNode
}

export type Report = (node: SchemaNode, keyword: string) => void

const isTexts = (value: unknown): value is string[] =>
  isArray(value) && value.every((item) => typeof item === 'string')
const isType = (name: unknown): boolean => name === 'file' || KINDS.some((kind) => kind === name)

const SYNTAX: [keywords: string, expected: string, isValid: (value: unknown) => boolean][] = [
  ['type', `one or more of ${KINDS.join(', ')}`, (value) => [value].flat().every(isType)],
  ['minimum maximum', 'a number', Number.isFinite],
  [
    'exclusiveMinimum exclusiveMaximum',
    'a number',
    (value) => Number.isFinite(value) || typeof value === 'boolean',
  ],
  ['multipleOf', 'a number above 0', (value) => Number.isFinite(value) && Number(value) > 0],
  [
    'minLength maxLength minItems maxItems minProperties maxProperties',
    'a whole number, 0 or more',
    (value) => Number.isInteger(value) && Number(value) >= 0,
  ],
  ['$ref pattern format', 'text', (value) => typeof value === 'string'],
  ['uniqueItems nullable', 'true or false', (value) => typeof value === 'boolean'],
  ['required', 'a list of property names', isTexts],
  ['enum allOf anyOf oneOf', 'a list', isArray],
  ['properties', 'an object', isPlainObject],
  [
    'dependentRequired',
    'an object of lists of names',
    (value) => isPlainObject(value) && Object.values(value).every(isTexts),
  ],
]
const CHECKS = new Map(
  SYNTAX.flatMap(([keywords, ...check]) => keywords.split(' ').map((name) => [name, check])),
)

const CONSTRAINING =
  /^(?:type|enum|const|not|(?:min|max)(?:imum|Length|Items|Properties)|exclusiveM..imum|multipleOf|pattern|format|items|uniqueItems|required|dependentRequired|properties|additionalProperties|propertyNames|discriminator)$/
const UNSUPPORTED =
  /^(?:contains|dependencies|dependentSchemas|patternProperties|prefixItems|unevaluated(?:Items|Properties)|\$(?:dynamic|recursive)Ref)$/

export function kindOfJSON(value: unknown): Kind {
  if (value === null) return 'null'
  if (isArray(value)) return 'array'
  if (Number.isInteger(value)) return 'integer'
  return KINDS.find((kind) => kind === typeof value) ?? 'object'
}

export function allowsAnything(schema: unknown): boolean {
  return schema === true || (isPlainObject(schema) && Object.keys(schema).length === 0)
}

export function readKeywords(node: SchemaNode, contract: Contract, report: Report): Keywords {
  const schema = ownKeywords(node, contract)
  const has = (keyword: string): boolean => schema[keyword] !== undefined
  const subschema = (keyword: string): SchemaNode | undefined =>
    has(keyword) && !allowsAnything(schema[keyword]) ? node.at(keyword) : undefined
  const subschemas = (keyword: string): SchemaNode[] =>
    has(keyword)
      ? node
          .at(keyword)
          .entries()
          .map(([, member]) => member)
      : []
  const orReport = <T>(keyword: string, read: () => T | undefined): T | undefined =>
    has(keyword) ? (read() ?? void report(node, keyword)) : undefined

  const isTuple = has('prefixItems') || isArray(schema.items)
  for (const keyword of Object.keys(schema)) {
    const isEmpty = keyword !== 'contains' && allowsAnything(schema[keyword])
    if (UNSUPPORTED.test(keyword) && !isEmpty) report(node, keyword)
  }
  if (isArray(schema.items)) report(node, 'items')
  if (has('if') && (has('then') || has('else'))) report(node, 'if')

  const excluded = orReport('not', () => readNot(schema.not))
  const listed = schema.enum as unknown[] | undefined // It has been checked.
  const values = has('const')
    ? (listed ?? [schema.const]).filter((value) => sameJSON(value, schema.const))
    : listed
  const [requiredAnyOf, requiredOneOf] = [schema.anyOf, schema.oneOf].map(readRequiredSets)
  const plain = schema as Plain // It has been checked.
  return {
    ...plain,
    ...readExclusive(schema),
    ...(excluded?.hasEmptyText && { minLength: Math.max(plain.minLength ?? 0, 1) }),
    node,
    isConstraining:
      Object.keys(schema).some((keyword) => CONSTRAINING.test(keyword)) ||
      Boolean(requiredAnyOf ?? requiredOneOf),
    kinds: kindsOf(schema.type).filter((kind) => !excluded?.kinds.includes(kind)),
    isNullable: schema.nullable === true || schema['x-nullable'] === true,
    values,
    pattern: orReport('pattern', () => readPattern(String(schema.pattern))),
    ref: orReport('$ref', () => contract.resolve(node.at('$ref'))),
    allOf: subschemas('allOf'),
    unions: [!requiredAnyOf && 'anyOf', !requiredOneOf && 'oneOf'].flatMap((keyword) =>
      keyword && has(keyword) ? [subschemas(keyword)] : [],
    ),
    requiredAnyOf,
    requiredOneOf,
    // These two are about what a keyword that we leave out has not matched, so they go with it.
    items: isTuple ? undefined : subschema('items'),
    additionalProperties: subschema('patternProperties')
      ? undefined
      : subschema('additionalProperties'),
    properties: has('properties') ? new Map(node.at('properties').entries()) : undefined,
    propertyNames: subschema('propertyNames'),
  }
}

function ownKeywords(node: SchemaNode, contract: Contract): Data {
  const { value } = node
  if (typeof value === 'boolean') return value ? {} : { enum: [] }
  if (!isPlainObject(value)) return node.fail('must be a schema: an object, true or false')
  const isBare = contract.ignoresRefSiblings && value.$ref !== undefined
  const entries = Object.entries(value).filter(
    ([keyword, given]) =>
      given !== undefined &&
      (!isBare || /^(?:\$ref|(?:x-)?nullable|\w+Only|default)$/.test(keyword)),
  )
  for (const [keyword, given] of entries) {
    const [expected, isValid] = CHECKS.get(keyword) ?? []
    if (isValid?.(given) === false) node.at(keyword).fail(`must be ${expected}`)
  }
  return Object.fromEntries(entries)
}

function kindsOf(type: unknown): Kind[] {
  const names = [type].flat()
  // Swagger's `file` is no JSON value.
  if (type === undefined || names.includes('file')) return [...KINDS]
  return KINDS.filter(
    (kind) => names.includes(kind) || (kind === 'integer' && names.includes('number')),
  )
}

/** OpenAPI 3.0 and Swagger write an exclusive bound as a flag beside the inclusive one. */
function readExclusive(schema: Data): Plain {
  const read = (flag: string, bound: string): Data =>
    typeof schema[flag] !== 'boolean'
      ? {}
      : { [flag]: undefined, ...(schema[flag] && { [flag]: schema[bound], [bound]: undefined }) }
  return { ...read('exclusiveMinimum', 'minimum'), ...read('exclusiveMaximum', 'maximum') }
}

/** What a `not` rules out, where that is whole types or the empty values. */
function readNot(not: unknown): { kinds: Kind[]; hasEmptyText?: boolean } | undefined {
  if (not === false || allowsAnything(not)) return { kinds: not ? [...KINDS] : [] }
  if (!isPlainObject(not) || Object.keys(not).length > 1) return undefined
  const kinds = not.type === undefined ? [] : kindsOf(not.type)
  if (kinds.length > 0 && kinds.includes('integer') === kinds.includes('number')) return { kinds }
  const values = 'const' in not ? [not.const] : not.enum
  if (!isArray(values) || values.some((value) => value !== '' && value !== null)) return undefined
  return { kinds: values.includes(null) ? ['null'] : [], hasEmptyText: values.includes('') }
}

/** A union whose members only require properties is a rule of one model, not a choice of models. */
function readRequiredSets(members: unknown): string[][] | undefined {
  if (!isArray(members)) return undefined
  const sets = members.map(
    (member) => isPlainObject(member) && Object.keys(member).length === 1 && member.required,
  )
  return sets.every(isTexts) ? sets : undefined
}

function readPattern(source: string): RegExp | undefined {
  // Without the flag `u`, the escapes of other languages would be read as plain letters.
  const isForeign = /\\[ACE-RT-VX-Zaeghijlmopqyz]|\\u\{/.test(source.replaceAll('\\\\', ''))
  for (const flags of isForeign ? ['u'] : ['u', '']) {
    try {
      return new RegExp(source, flags)
    } catch {
      // Many patterns escape what needs no escape, as in `\_`, which only the flag `u` refuses.
    }
  }
  return undefined
}
