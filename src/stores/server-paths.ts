import { SmartModelError } from '../errors/error.js'
import type { Issue, Key } from '../errors/issue.js'
import { isVariant } from '../field-types/variant.js'
import { findDefinition, type Definition, type Field } from '../internal.js'
import { alternativesOf, choicesOf, fieldWithin } from '../validation/paths.js'

/** What Django, Rails and pydantic call an object as a whole. */
const WHOLE = /^(?:non_?field_?errors|__all__|base|__root__)$/i

/** A server points at fields by its own names. Gives the same error, with paths of field names. */
export function byFieldName(error: unknown, definition: Definition): unknown {
  if (!(error instanceof SmartModelError)) return error
  const issues = error.issues.map((issue) =>
    issue.code === 'server' ? withFieldPath(issue, definition) : issue,
  )
  return Object.assign(error, issues[0], { issues })
}

export function withFieldPath(issue: Issue, definition: Definition): Issue {
  const path = toFieldPath(issue.path, definition)
  return { ...issue, path, property: path.findLast((key) => typeof key === 'string') ?? '' }
}

function toFieldPath(path: Key[], root: Definition): Key[] {
  let field: Field | undefined
  let isEntry = false
  return path.flatMap((key, depth) => {
    if (field && hasNoPlace(field, String(key), isEntry)) return []
    const models = depth === 0 ? [root] : modelsIn(field)
    const fields = models.flatMap(({ fieldList }) => fieldList)
    const declared = findField(fields, String(key))
    // In a map, "base" is a key like any other.
    isEntry = !declared && field !== undefined && isMap(field)
    const isWhole = !declared && WHOLE.test(String(key)) && !isEntry
    field = declared ?? fieldWithin(field, String(key))
    return isWhole ? [] : (declared?.key ?? key)
  })
}

/** Servers go on past a plain value, as in `author/data/id`, and pydantic names the member of a union. */
function hasNoPlace(field: Field, key: string, isEntry: boolean): boolean {
  // What follows a map's key may be the rest of that key, if it has dots.
  if (choicesOf(field).every(({ type }) => type.isLeaf)) return !isEntry
  const isMember = alternativesOf(field).some(({ type }) => isVariant(type) && type.byTag.has(key))
  return isMember && !modelsIn(field).some(({ jsonFields }) => jsonFields.has(key))
}

function modelsIn(field: Field | undefined): Definition[] {
  return (field ? choicesOf(field) : []).flatMap(({ type }) => findDefinition(type.Class) ?? [])
}

function isMap(field: Field): boolean {
  return choicesOf(field).some(({ type }) => type.entry)
}

/** ASP.NET and Spring name the properties of their classes, which differ from the JSON in case. */
export function foldName(name: string): string {
  return name.replace(/[-_]/g, '').toLowerCase()
}

function findField(fields: Field[], name: string): Field | undefined {
  return (
    fields.find(({ json }) => json.name === name) ??
    fields.find(({ key }) => key === name) ??
    fields.find(({ json, key }) => [json.name, key].map(foldName).includes(foldName(name)))
  )
}
