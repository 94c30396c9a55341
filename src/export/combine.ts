import { isBlank, REQUIRED_IF_GIVEN, type Field } from '../internal.js'
import { isArray, isPlainObject } from '../utils/values.js'
import { choicesOf } from '../validation/paths.js'
import type { JSONSchema } from './keywords.js'
import { allowsEmpty, typeOf } from './traits.js'

/* Puts schemas together in the shortest form that strict validators take. */

/** These would refuse a `null` that is only added to the `type` beside them. */
const FOR_ANY_TYPE = ['enum', 'const', 'anyOf', 'oneOf', 'not']

const isOpen = (schema: JSONSchema): boolean => Object.keys(schema).length === 0

function allowsAnyText(schema: JSONSchema): boolean {
  return (
    schema.type === 'string' &&
    Object.keys(schema).every((keyword) => keyword === 'type' || keyword === 'maxLength')
  )
}

export function anyOf(schemas: JSONSchema[]): JSONSchema {
  const flat = schemas.flatMap((schema) =>
    isArray(schema.anyOf) && Object.keys(schema).length === 1
      ? schema.anyOf.filter(isPlainObject)
      : [schema],
  )
  const distinct = [...new Map(flat.map((schema) => [JSON.stringify(schema), schema])).values()]
  const [first = {}, second] = distinct
  if (distinct.some(isOpen)) return {}
  if (!second) return first
  const isNullable =
    distinct.length === 2 &&
    second.type === 'null' &&
    typeof first.type === 'string' &&
    !FOR_ANY_TYPE.some((keyword) => keyword in first)
  return isNullable ? { ...first, type: [first.type, 'null'] } : { anyOf: distinct }
}

/** Adds `null` and `''` to the schema of a field's type, or takes them out, as its options say. */
export function withEmptyValues(schema: JSONSchema, field: Field, isInput: boolean): JSONSchema {
  const { options, role, type } = field
  const { nullable, checkEmpty, oneOf } = options
  const isRequired = options.required || options[REQUIRED_IF_GIVEN]
  const isOptional = role === 'field' && !isRequired
  // An optional field skips its rules for '', or reads it as unset.
  const storesBlank = type.holds('') && oneOf?.includes('') !== false
  const takesBlank = allowsEmpty(field) || (isOptional && !checkEmpty && (isInput || storesBlank))
  const admitsNull = isRequired && nullable && (role === 'field' || type.holds(null))
  const takesNull = isOptional ? nullable !== false : admitsNull

  const hasBlank = takesBlank && allowsAnyText(schema)
  const strict = isRequired && !hasBlank ? refuseEmpty(schema, field) : schema
  return anyOf([
    isOptional && !takesNull ? refuseNull(schema, field) : strict,
    ...(takesNull ? [{ type: 'null' }] : []),
    ...(takesBlank && !hasBlank ? [{ const: '' }] : []),
  ])
}

/** The schema of a value whose field has `nullable: false`, which outweighs what its type admits. */
function refuseNull(schema: JSONSchema, { type }: Field): JSONSchema {
  return type.holds(null) || mayBeNull(schema)
    ? annotate(schema, { not: schema.not ?? { type: 'null' } })
    : schema
}

function mayBeNull(schema: JSONSchema): boolean {
  const members = isArray(schema.anyOf) ? schema.anyOf.filter(isPlainObject) : []
  return isOpen(schema) || [schema.type].flat().includes('null') || members.some(mayBeNull)
}

function refuseEmpty(schema: JSONSchema, field: Field): JSONSchema {
  const { type } = field
  if (schema.type === 'string' && !schema.enum) return { minLength: 1, ...schema }
  const mayBeEmpty = isArray(schema.enum)
    ? schema.enum.some(isBlank)
    : isOpen(schema) ||
      type.holds('') ||
      type.holds(null) ||
      type.holds(undefined) ||
      hasBlankMember(field)
  return mayBeEmpty ? annotate(schema, { not: schema.not ?? { enum: ['', null] } }) : schema
}

/** No bytes are `''` in JSON. */
function hasBlankMember(field: Field): boolean {
  return choicesOf(field).some(
    (choice) => choice !== field && (allowsEmpty(choice) || typeOf(choice).format === 'Bytes'),
  )
}

/** Draft-07 ignores whatever stands beside a `$ref`. */
export function annotate(schema: JSONSchema, notes: JSONSchema): JSONSchema {
  return schema.$ref && !isOpen(notes) ? { allOf: [schema], ...notes } : { ...schema, ...notes }
}
