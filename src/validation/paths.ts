import { findDefinition, type Definition } from '../model/definition.js'
import type { Field } from '../schema/field.js'

/** The field and those it may stand for: the members of a union, variant or lazy type. */
function alternativesOf(field: Field): Field[] {
  return [field, ...(field.type.members ?? []).flatMap(alternativesOf)]
}

export function isListField(field: Field | undefined): boolean {
  return (
    field !== undefined &&
    alternativesOf(field).some(({ type }) => type.item ?? type.Class === Array)
  )
}

export function isDateField(field: Field | undefined): boolean {
  return field !== undefined && alternativesOf(field).some(({ type }) => type.Class === Date)
}

/** Follows a dotted path through a schema, by field names or else JSON names, as far as it is declared. */
export function resolvePath(
  root: Definition,
  path: string,
): { keys: string[]; field: Field | undefined } {
  const named = (definition: Definition | undefined, key: string): Field | undefined =>
    definition?.fields.get(key) ?? definition?.jsonFields.get(key)
  let field: Field | undefined

  const keys = path.split('.').map((key, depth) => {
    const types = field ? alternativesOf(field).map(({ type }) => type) : []
    const declared =
      depth === 0
        ? named(root, key)
        : types.map(({ Class }) => named(findDefinition(Class), key)).find(Boolean)
    field = declared ?? types.map(({ item, entry }) => item ?? entry).find(Boolean)
    return declared?.key ?? key
  })
  return { keys, field }
}
