import type { AbstractModelClass } from '../inference/classes.js'
import {
  definitionOf,
  failAt,
  findDefinition,
  isNullishMember,
  type Definition,
  type Field,
  type FieldOptions,
} from '../internal.js'
import { typeOf, wholeRange } from './traits.js'

/** One column, as db-migrate's `createTable` takes it. */
export interface Column {
  type: string
  length?: number
  timezone?: boolean
  primaryKey?: boolean
  autoIncrement?: boolean
  notNull?: boolean
  unique?: boolean
  defaultValue?: string | number | boolean
}

/** How one field is kept in a row. */
export interface Mapping {
  readonly name: string
  readonly field: Field
  /** The field itself, the one member of its union that is not `null`, or the key that it refers to. */
  readonly holder: Field
  readonly db: Exclude<FieldOptions['db'], false | undefined>
  /** `scalar` as it is; `json` in a JSON column; `jsonText` where even a lone string may be JSON. */
  readonly form: 'scalar' | 'json' | 'jsonText'
}

const SCALARS = new Map<unknown, string>([
  [String, 'text'],
  // Not `real`, which in PostgreSQL keeps only half of a number's digits.
  [Number, 'double precision'],
  [Boolean, 'boolean'],
  [BigInt, 'bigint'],
  [Date, 'datetime'],
  [URL, 'text'],
  [Uint8Array, 'blob'],
])

const LENGTHS: Record<string, number> = {
  Email: 254,
  Uuid: 36,
  Ipv4: 15,
  Ipv6: 45,
  Ip: 45,
  Md5: 32,
  ObjectId: 24,
  Phone: 16,
}
const INT_32 = 2 ** 31

/** Every row that is read or written needs them. */
const knownMappings = new WeakMap<Definition, readonly Mapping[]>()

/** The columns of a table for a model, by name, for db-migrate's `createTable`. */
export function toColumns(Model: AbstractModelClass): Record<string, Column> {
  return Object.fromEntries(
    mappingsOf(definitionOf(Model)).map((mapping) => [mapping.name, toColumn(mapping)]),
  )
}

export function mappingsOf(definition: Definition): readonly Mapping[] {
  const mappings = knownMappings.get(definition) ?? compileMappings(definition)
  knownMappings.set(definition, mappings)
  return mappings
}

function compileMappings({ fieldList }: Definition): Mapping[] {
  const mappings = new Map<string, Mapping>()
  for (const field of fieldList) {
    const { db: own = {} } = field.options
    if (own === false) continue
    const name = own.name ?? field.key
    if (mappings.has(name)) failAt(field.site, `another field has the column "${name}"`)
    const holder = holderOf(field)
    const db = holder !== field && holder.options.key ? { ...asForeignKey(holder), ...own } : own
    const form = db.write ? 'scalar' : formOf(holder, field)
    mappings.set(name, { name, field, holder, db, form })
  }
  return [...mappings.values()]
}

/** A column that refers to a key has to be of that key's type. */
function asForeignKey({ options, type }: Field): Mapping['db'] {
  const { autoIncrement, read, write, type: columnType } = options.db || {}
  return {
    type: columnType ?? (autoIncrement && type.Class === Number ? 'int' : undefined),
    read: read || undefined,
    write: write || undefined,
  }
}

function holderOf(field: Field): Field {
  const { keyField } = typeOf(field)
  if (keyField) return keyField
  const [only, another] = field.type.members?.filter((member) => !isNullishMember(member)) ?? []
  return only && !another && !typeOf(field).byTag ? holderOf(only) : field
}

function formOf(field: Field, outer: Field): Mapping['form'] {
  const { Class, item, entry, byTag, format } = typeOf(field)
  const isText = field.options.oneOf?.every((choice) => typeof choice === 'string')
  if ((SCALARS.has(Class) && (Class !== Uint8Array || format === 'Bytes')) || isText)
    return 'scalar'
  // A converter may turn a list or object into text.
  const isConverted = Boolean(field.json.write ?? outer.json.write)
  if (item ?? entry ?? byTag ?? findDefinition(Class) ?? (Class === Array || Class === Object))
    return isConverted ? 'jsonText' : 'json'
  if (Class && !isConverted)
    failAt(field.site, `no column holds a ${field.type.name}: give it db converters, or db: false`)
  return 'jsonText'
}

function toColumn(mapping: Mapping): Column {
  const { field, db } = mapping
  const { key, required, nullable } = field.options
  const isAlwaysSet = nullable === false && field.options.default !== undefined
  const defaultValue = columnDefault(mapping)
  return {
    ...(db.type ? { type: db.type } : columnType(mapping)),
    ...(key && { primaryKey: true }),
    ...(db.autoIncrement && { autoIncrement: true }),
    ...((key || (required && !nullable) || isAlwaysSet) && { notNull: true }),
    ...(db.unique && { unique: true }),
    ...(defaultValue !== undefined && { defaultValue }),
  }
}

/** Only a default that would be stored just as it is written. */
function columnDefault({ field, db, form }: Mapping): Column['defaultValue'] {
  const { default: given, transform } = field.options
  if (form !== 'scalar' || transform || db.write || !field.type.holds(given)) return undefined
  // db-migrate puts a default into its SQL as it is, so only text that needs no escaping is given.
  if (typeof given === 'string') return /['\\?]/.test(given) ? undefined : given
  return typeof given === 'number' || typeof given === 'boolean' ? given : undefined
}

function columnType({ field, holder, db, form }: Mapping): Column {
  if (form !== 'scalar' || db.write) return { type: form === 'json' ? 'json' : 'text' }
  const { Class, format = '' } = typeOf(holder)
  const constraints = [...field.constraints, ...holder.constraints]
  if (db.autoIncrement && Class === Number) return { type: 'int' }
  const fitsInt = wholeRange(constraints).every((limit) => Math.abs(limit) < INT_32)
  if (format === 'Int') return { type: fitsInt ? 'int' : 'bigint' }
  if (format === 'Decimal') return { type: 'decimal' }
  if (format === 'DateOnly') return { type: 'date' }
  // A timestamp column would forget the offset and the spelling.
  if (format === 'DateTime') return { type: 'text' }
  if (Class === Date) return { type: 'datetime', timezone: true }

  const [, length] = wholeRange(constraints, 0, LENGTHS[format])
  return Class === String && length > 0 && length <= 10_000
    ? { type: 'string', length }
    : { type: SCALARS.get(Class) ?? 'text' }
}
