import { isArray, isPlainObject, type Data } from '../utils/values.js'
import type { Contract, SchemaNode } from './document.js'
import { sameJSON, type RuleKeywords } from './rules.js'

/** The types of JSON, with `number` narrowed to those that are no `integer`. */
export const KINDS = ['object', 'array', 'string', 'integer', 'number', 'boolean', 'null'] as const
export type Kind = (typeof KINDS)[number]

export type Bound =
  | `${'min' | 'max'}${'imum' | 'Length' | 'Items' | 'Properties'}`
  | `exclusive${'Minimum' | 'Maximum'}`

/** What one schema says by itself, whatever its dialect, without what we cannot express. */
export interface Keywords extends Partial<Record<Bound, number>>, RuleKeywords {
  node: SchemaNode
  /** Whether it says anything of a value, apart from pointing at other schemas. */
  isConstraining: boolean
  isAboutObjects: boolean
  kinds: readonly Kind[]
  isNullable: boolean
  values?: unknown[]
  default?: unknown
  readOnly?: unknown
  writeOnly?: unknown
  format?: string
  pattern?: RegExp
  required?: string[]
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
const isFlag = (value: unknown): boolean => typeof value === 'boolean'
const isCount = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0

const SYNTAX: [keywords: RegExp, expected: string, isValid: (value: unknown) => boolean][] = [
  [/^type$/, `one or more of ${KINDS.join(', ')}`, (value) => [value].flat().every(isType)],
  [/^(?:min|max)imum$/, 'a number', Number.isFinite],
  [/^exclusive(?:Min|Max)imum$/, 'a number', (value) => Number.isFinite(value) || isFlag(value)],
  [/^multipleOf$/, 'a number above 0', (value) => Number.isFinite(value) && Number(value) > 0],
  [/^(?:min|max)(?:Length|Items|Properties)$/, 'a whole number, 0 or more', isCount],
  [/^(?:\$ref|pattern|format)$/, 'text', (value) => typeof value === 'string'],
  [/^(?:uniqueItems|nullable)$/, 'true or false', isFlag],
  [/^required$/, 'a list of property names', isTexts],
  [/^(?:enum|allOf|anyOf|oneOf)$/, 'a list', isArray],
  [/^properties$/, 'an object', isPlainObject],
]

const ABOUT_OBJECTS =
  /^(?:enum|const|required|properties|propertyNames|(?:additional|min|max)Properties)$/
const ABOUT_OTHERS =
  /^(?:type|not|(?:min|max)(?:imum|Length|Items)|exclusive(?:Min|Max)imum|multipleOf|pattern|format|items|uniqueItems|discriminator)$/
const UNSUPPORTED =
  /^(?:dependen(?:cies|tRequired|tSchemas)|patternProperties|prefixItems|unevaluated(?:Items|Properties)|\$(?:dynamic|recursive)Ref)$/
/** What authors mean to count, even where the dialect ignores whatever stands beside a `$ref`. */
const BESIDE_REF = /^(?:\$ref|nullable|x-nullable|readOnly|writeOnly|default)$/

export function kindOfJSON(value: unknown): Kind {
  if (value === null) return 'null'
  if (isArray(value)) return 'array'
  if (Number.isInteger(value)) return 'integer'
  return KINDS.find((kind) => kind === typeof value) ?? 'object'
}

function allowsAnything(schema: unknown): boolean {
  return schema === true || (isPlainObject(schema) && Object.keys(schema).length === 0)
}

export function readKeywords(node: SchemaNode, contract: Contract, report: Report): Keywords {
  const schema = ownKeywords(node, contract)
  const has = (keyword: string): boolean => schema[keyword] !== undefined
  const subschema = (keyword: string): SchemaNode | undefined =>
    has(keyword) && !allowsAnything(schema[keyword]) ? node.at(keyword) : undefined
  const members = (keyword: string): SchemaNode[] =>
    (has(keyword) ? node.at(keyword).entries() : []).map(([, member]) => member)
  const orReport = <T>(keyword: string, read: () => T | undefined): T | undefined =>
    has(keyword) ? (read() ?? void report(node, keyword)) : undefined

  const keywords = Object.keys(schema)
  for (const keyword of keywords)
    if (UNSUPPORTED.test(keyword) && subschema(keyword)) report(node, keyword)
  if (has('contains')) report(node, 'contains')
  if (isArray(schema.items)) report(node, 'items')
  if (has('if') && (has('then') || has('else'))) report(node, 'if')

  const excluded = orReport('not', () => readNot(schema.not))
  const listed = (schema.enum ?? [schema.const]) as unknown[] // It has been checked.
  const isConst = (value: unknown): boolean => !has('const') || sameJSON(value, schema.const)
  const [requiredAnyOf, requiredOneOf] = [schema.anyOf, schema.oneOf].map(readRequiredSets)
  const unions = [requiredAnyOf ? [] : 'anyOf', requiredOneOf ? [] : 'oneOf'].flat().filter(has)
  const isAboutObjects =
    keywords.some((it) => ABOUT_OBJECTS.test(it)) || Boolean(requiredAnyOf ?? requiredOneOf)
  const hasPatterns = subschema('patternProperties') !== undefined
  return {
    ...schema,
    ...readExclusive(schema, 'exclusiveMinimum', 'minimum'),
    ...readExclusive(schema, 'exclusiveMaximum', 'maximum'),
    ...(excluded?.hasEmptyText && !schema.minLength && { minLength: 1 }),
    node,
    isAboutObjects,
    isConstraining: isAboutObjects || keywords.some((it) => ABOUT_OTHERS.test(it)),
    kinds: kindsOf(schema.type).filter((kind) => !excluded?.kinds.includes(kind)),
    isNullable: schema.nullable === true || schema['x-nullable'] === true,
    values: has('enum') || has('const') ? listed.filter(isConst) : undefined,
    pattern: orReport('pattern', () => readPattern(String(schema.pattern))),
    ref: orReport('$ref', () => contract.resolve(node.at('$ref'))),
    allOf: members('allOf'),
    unions: unions.map(members),
    requiredAnyOf,
    requiredOneOf,
    // These two are about what a keyword that we leave out has not matched, so they go with it.
    items: has('prefixItems') || isArray(schema.items) ? undefined : subschema('items'),
    additionalProperties: hasPatterns ? undefined : subschema('additionalProperties'),
    properties: has('properties') ? new Map(node.at('properties').entries()) : undefined,
    propertyNames: subschema('propertyNames'),
  }
}

/** The keywords that count in the contract's dialect, once their syntax has been checked. */
function ownKeywords(node: SchemaNode, contract: Contract): Data {
  const { value } = node
  if (typeof value === 'boolean') return value ? {} : { enum: [] }
  if (!isPlainObject(value)) return node.fail('must be a schema: an object, true or false')
  const isBare = contract.ignoresRefSiblings && value.$ref !== undefined
  const entries = Object.entries(value).filter(
    ([keyword, given]) => given !== undefined && (!isBare || BESIDE_REF.test(keyword)),
  )
  for (const [keyword, given] of entries) {
    const [, expected, isValid] = SYNTAX.find(([keywords]) => keywords.test(keyword)) ?? []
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
function readExclusive(schema: Data, flag: Bound, bound: Bound): Data {
  if (schema[flag] === true) return { [flag]: schema[bound], [bound]: undefined }
  return schema[flag] === false ? { [flag]: undefined } : {}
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
