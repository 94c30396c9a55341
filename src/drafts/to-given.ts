import { definitionBehind, isVariant } from '../field-types/variant.js'
import {
  findDefinition,
  isMissing,
  ModelNode,
  peek,
  peekAll,
  type Definition,
  type Field,
} from '../internal.js'
import { isPart } from '../merge/copies.js'
import { definitionIn, keyIn, shapeOf } from '../merge/shapes.js'
import { getOwn, setOwn, type Data } from '../utils/values.js'
import { alternativesOf, fieldWithin } from '../validation/paths.js'
import { branchOf, type Branch } from './branches.js'
import { differs, hasEdits } from './edits.js'

/** Gives an instance to stand for a branch, in place of data that would be transformed again. */
type Reuse = (branch: Branch, field: Field) => unknown

/** A draft's value as plain data for `field`. Model instances that the user put in stay themselves. */
export function toGiven(value: unknown, field: Field | undefined, reuse?: Reuse): unknown {
  const branch = branchOf(value)
  if (!branch) return value === '' && field ? orEmptyAnswer(value, field) : value
  if (branch.isList) return branch.rows.map((row) => toGiven(row, fieldWithin(field, ''), reuse))

  const { source, isBlank } = branch.lineage
  if (isBlank && source instanceof ModelNode) return toNewData(branch, source.definition, reuse)
  const instance = field && reuse?.(branch, field)
  if (instance) return instance

  const data: Data = {}
  const values = peekAll(branch.node)
  for (const [key, item] of Object.entries(values)) {
    const child = branchOf(item)
    const isUnset = child?.lineage.isBlank && !hasEdits(child)
    if (!isUnset && !isLeftOver(key, values, field) && !isShownDefault(branch, key, field))
      setOwn(data, key, toGiven(item, fieldWithin(field, key), reuse))
  }
  return withEmptyAnswers(data, branch, findDefinition(field?.type.Class))
}

/** The data for a new model: what was edited in its blank, leaving the rest to the defaults. */
export function toNewData(blank: Branch, definition: Definition, reuse?: Reuse): Data {
  const { fields } = definition
  const data: Data = {}
  for (const key of new Set([...fields.keys(), ...Object.keys(peekAll(blank.node))])) {
    const field = fields.get(key)
    const value = peek(blank.node, key)
    const shown = blank.baseAt(key)
    // A required model is built even if untouched, so that its errors are at its own controls.
    const isNeeded =
      field?.options.required &&
      !field.options.nullable &&
      findDefinition(field.type.Class) &&
      branchOf(value)?.lineage.isBlank
    if (isNeeded || differs(value, blank.storedAt(key)))
      setOwn(data, key, toGiven(value, field, reuse))
    // A factory would give another number or id than the one that the form shows.
    else if (typeof field?.options.default === 'function' && !isPart(shown))
      data[key] = blank.storedAt(key)
  }
  return withEmptyAnswers(data, blank, definition)
}

/** New data with a key may be merged into an entity, whose values a default must not replace. */
function isShownDefault(branch: Branch, key: string, field: Field | undefined): boolean {
  if (branch.lineage.source || branch.marks?.has(key)) return false
  const values = peekAll(branch.node)
  const { default: given, key: isKey } = definitionIn(values, field)?.fields.get(key)?.options ?? {}
  const isDefault = given !== undefined && given === values[key] && !isKey
  return isDefault && key !== shapeOf(field).variant?.tag && keyIn(values, field) !== undefined
}

/** A blank control answers a field that is required but may be `''` or `null`. */
function orEmptyAnswer(blank: '' | undefined, field: Field): unknown {
  const { allowEmpty, nullable } = field.options
  if (!(allowEmpty || nullable) || !isMissing(field, blank)) return blank
  if (!isMissing(field, '')) return ''
  return nullable ? null : blank
}

/** The controls that nobody has typed in are blank too. */
function withEmptyAnswers(data: Data, branch: Branch, definition: Definition | undefined): Data {
  // Nested data with a key may be merged into an entity, whose other values have to stay.
  const keyName = branch.parent && definition?.keyField?.key
  if (!definition || (keyName && getOwn(data, keyName) !== undefined)) return data
  for (const [key, field] of definition.fields) {
    if (getOwn(data, key) !== undefined || field.options.default !== undefined) continue
    const answer = orEmptyAnswer(undefined, field)
    if (answer !== undefined) setOwn(data, key, answer)
  }
  return data
}

/** Whether a key was typed for another member of a variant than the one that is chosen now. */
export function isLeftOver(key: string, data: Data, field: Field | undefined): boolean {
  const variant =
    field &&
    alternativesOf(field)
      .map(({ type }) => type)
      .find(isVariant)
  if (!variant || key === variant.tag) return false
  const declares = (member: Field | undefined): boolean =>
    Boolean(member && definitionBehind(member)?.fields.has(key))
  return (
    !declares(variant.byTag.get(String(data[variant.tag]))) &&
    [...variant.byTag.values()].some(declares)
  )
}
