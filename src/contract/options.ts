import { misuse } from '../errors/error.js'

/** Options for `fromJSONSchema` and `fromOpenAPI`. */
export interface ContractOptions {
  /** The property that identifies a model, wherever a schema has it. `'id'` by default, and `false` for none. */
  key?: string | false
  /** Names the fields in camel case. Each keeps its name in JSON. */
  camelCase?: boolean
  /** `'text'` holds a `date-time` as the text that it came as, in place of a Date. */
  dates?: 'date' | 'text'
  /** `'bigint'` holds an `int64` as a bigint, in place of a safe integer. */
  int64?: 'number' | 'bigint'
  /** Fills in each `default`, which otherwise is only an annotation. */
  defaults?: boolean
  /** Lets every optional property be `null`, for a server that sends that without saying so. */
  optionalNull?: boolean
  /** Hears of each keyword that a model cannot express. It is then left unchecked, and is no error. */
  onUnsupported?: (pointer: string, keyword: string) => void
}

/** For each option, the values that it may have, or their `typeof` in angle brackets. */
const ALLOWED = new Map<string, unknown[]>([
  ['key', ['<string>', false]],
  ['camelCase', [true, false]],
  ['dates', ['date', 'text']],
  ['int64', ['number', 'bigint']],
  ['defaults', [true, false]],
  ['optionalNull', [true, false]],
  ['onUnsupported', ['<function>']],
])

export function checkOptions(options: object): void {
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    const allowed = ALLOWED.get(name)
    if (!allowed) throw misuse(`has no option "${name}"`, 'Contract')
    if (value !== undefined && !allowed.includes(value) && !allowed.includes(`<${typeof value}>`))
      throw misuse(`"${name}" must be ${allowed.join(' or ')}`, 'Contract')
  }
}
export function whyUnsupported(keyword: string): string {
  if (keyword === '$ref') return 'points into another document, which is never fetched'
  if (keyword === 'default') return 'does not meet its own schema'
  return keyword === 'pattern' ? 'cannot be read by JavaScript' : 'cannot be expressed by a model'
}
