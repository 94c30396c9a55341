import type { Messages } from '../errors/messages.js'

/** A schema as the user wrote it. Callbacks get it back as their last argument. */
export type RawSchema = Readonly<Record<string, unknown>>

/** A bound for a value, a length or a size. Text is for types that are text, such as `Decimal`. */
export type Limit = number | bigint | Date | string

/** Turns a stored value into its outside form, or back. `false` leaves the field out. */
export type Converter<From = unknown> = ((value: From) => unknown) | false

/** The options that need to know nothing of the field's type. */
export interface PlainOptions {
  /** Used when the value is `undefined`. A function is a factory, unless `type` is `Function`. */
  readonly default?: unknown
  /** Refuses an empty value, and deletion. */
  readonly required?: boolean
  /** `false` refuses `null`. `true` admits it even where the field is required. */
  readonly nullable?: boolean
  /** Admits `''` in a field for text, even where it is required or has a format. */
  readonly allowEmpty?: boolean
  /** An optional field checks `''` like any other value. A blank control unsets it. */
  readonly checkEmpty?: boolean
  /** Settable while unset, then never changed. */
  readonly readonly?: boolean
  /** The least value, length or size. */
  readonly min?: Limit
  /** The greatest value, length or size. */
  readonly max?: Limit
  /** The value, length or size must be greater than this. */
  readonly gt?: Limit
  /** The value, length or size must be less than this. */
  readonly lt?: Limit
  /** A pattern that text must match. */
  readonly match?: RegExp
  /** The only values that are allowed. */
  readonly oneOf?: readonly unknown[]
  /** Reads text from forms and query strings as the field's type. */
  readonly coerce?: boolean
  /** Marks the field that identifies an instance. */
  readonly key?: boolean
  /** Marks the field by which a store numbers or dates a record's changes. The greater is the newer. */
  readonly version?: boolean
  /** What end users call the field. */
  readonly label?: string
  /** For generated API docs. */
  readonly description?: string
  /** End-user sentences by issue code. */
  readonly messages?: Messages
  /** The value that `example()` uses for this field. */
  readonly example?: unknown
  /** Your own data. The library never reads it. */
  readonly meta?: unknown
}

/** What `partial` makes of `required`: the field may be unset, but refuses any other empty value. */
export const REQUIRED_IF_GIVEN = Symbol()

/** A field's options as the runtime sees them. */
export interface FieldOptions extends PlainOptions {
  readonly [REQUIRED_IF_GIVEN]?: boolean
  readonly type?: unknown
  readonly rule?: Readonly<Record<string, (value: unknown) => unknown>>
  readonly transform?: (value: unknown, schema: RawSchema) => unknown
  readonly format?: (value: unknown, schema: RawSchema) => unknown
  readonly fallback?: unknown
  readonly json?: false | { name?: string; number?: boolean; read?: Converter; write?: Converter }
  readonly db?:
    | false
    | {
        name?: string
        type?: string
        unique?: boolean
        autoIncrement?: boolean
        read?: Converter
        write?: Converter
      }
}

/** For each option, the results of `typeof` that it may have (and `false`), or `''` for any. */
export type OptionKinds = Readonly<Record<string, string>>

const LIMIT = 'number bigint object string'
const CONVERTERS = { name: 'string', read: 'function false', write: 'function false' }

export const TEXT_OPTIONS = { label: 'string', description: 'string', messages: 'object' }
export const JSON_OPTIONS: OptionKinds = { ...CONVERTERS, number: 'boolean' }
export const DB_OPTIONS: OptionKinds = {
  ...CONVERTERS,
  type: 'string',
  unique: 'boolean',
  autoIncrement: 'boolean',
}
export const FIELD_OPTIONS: OptionKinds = {
  ...TEXT_OPTIONS,
  type: '',
  default: '',
  fallback: '',
  example: '',
  meta: '',
  required: 'boolean',
  nullable: 'boolean',
  allowEmpty: 'boolean',
  checkEmpty: 'boolean',
  readonly: 'boolean',
  coerce: 'boolean',
  key: 'boolean',
  version: 'boolean',
  transform: 'function',
  format: 'function',
  rule: 'object',
  match: 'object',
  oneOf: 'object',
  json: 'object false',
  db: 'object false',
  min: LIMIT,
  max: LIMIT,
  gt: LIMIT,
  lt: LIMIT,
}

export function checkOptions(
  options: object,
  kinds: OptionKinds,
  fail: (problem: string) => never,
): void {
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    const kind = Object.hasOwn(kinds, name) ? (kinds[name] ?? '') : fail(`unknown option "${name}"`)
    const isAllowed = kind.includes(
      value === false && kind.includes('false') ? 'false' : typeof value,
    )
    if (kind && value !== undefined && (value === null || !isAllowed)) {
      fail(`"${name}" must be of type ${kind.replaceAll(' ', ' or ')}`)
    }
  }
}

export function checkFunctions(
  functions: object | undefined,
  fail: (problem: string) => never,
): void {
  for (const [name, value] of Object.entries<unknown>({ ...functions })) {
    if (typeof value !== 'function') fail(`"${name}" must be a function`)
  }
}
