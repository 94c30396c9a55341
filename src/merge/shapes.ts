import type { Key } from '../errors/issue.js'
import { isVariant, type VariantType } from '../field-types/variant.js'
import { findDefinition, findModel, identityOf, type Definition, type Field } from '../internal.js'
import { getOwn, isArray, isNullish, isPlainObject } from '../utils/values.js'
import { alternativesOf, choicesOf } from '../validation/paths.js'
import { copiedClassOf, isOmitted, isPart, type Part } from './copies.js'
import { textOf } from './fingerprints.js'

/* What the schema says of a part of a copy. Nothing here relies on the data being valid. */

/** What a field may hold, through any union, variant or lazy type. */
interface Shape {
  readonly variant: VariantType | undefined
  readonly models: Definition[]
  readonly item: Field | undefined
  readonly entry: Field | undefined
  readonly isSet: boolean
  /** Whether a converter stands between its values and their JSON. */
  readonly isConverted: boolean
  readonly hasFallback: boolean
}

const UNTYPED: Shape = {
  variant: undefined,
  models: [],
  item: undefined,
  entry: undefined,
  isSet: false,
  isConverted: false,
  hasFallback: false,
}

const shapes = new WeakMap<Field, Shape>()

export function shapeOf(field: Field | undefined): Shape {
  if (!field) return UNTYPED
  const known = shapes.get(field)
  if (known) return known
  const types = choicesOf(field).map(({ type }) => type)
  const alternatives = alternativesOf(field)
  const shape: Shape = {
    variant: alternatives.map(({ type }) => type).find(isVariant),
    models: types.flatMap(({ Class }) => findDefinition(Class) ?? []),
    item: types.find(({ item }) => item)?.item,
    entry: types.find(({ entry }) => entry)?.entry,
    isSet: types.some(({ isUnique }) => isUnique),
    isConverted: alternatives.some(({ json }) => json.read || json.write),
    hasFallback: alternatives.some(({ options }) => options.fallback !== undefined),
  }
  shapes.set(field, shape)
  return shape
}

/** The class of a part: by a variant's tag, else by what it was copied from, else by the schema. */
export function definitionIn(part: unknown, field?: Field): Definition | undefined {
  if (!isPlainObject(part)) return undefined
  const { variant, models } = shapeOf(field)
  const copied = copiedClassOf(part)
  const member = variant?.byTag.get(textOf(getOwn(part, variant.tag)))
  const [tagged] = shapeOf(member).models
  if (tagged) return copied && isKindOf(copied, tagged) ? copied : tagged
  return copied ?? (models.length === 1 ? models[0] : undefined)
}

/** Gives the field for each key of an object, or index of a list. */
export function fieldsIn(part: unknown, field: Field | undefined): (key: Key) => Field | undefined {
  const definition = definitionIn(part, field)
  const { entry, item } = shapeOf(field)
  if (!definition) return () => (isArray(part) ? item : entry)
  return (key) => definition.fields.get(String(key)) ?? definition.undeclared
}

export function itemOf(list: Field | undefined): Field | undefined {
  return shapeOf(list).item
}

export function isSet(list: Field | undefined): boolean {
  return shapeOf(list).isSet
}

export function keyNameIn(part: unknown, field: Field | undefined): string | undefined {
  return definitionIn(part, field)?.keyField?.key
}

/** A model's key as text, since a form gives `'7'` for `7`. */
export function keyIn(part: unknown, field: Field | undefined): string | undefined {
  const name = keyNameIn(part, field)
  const isSaid = name !== undefined && isPlainObject(part) && !isOmitted(part, name)
  const key = isSaid ? getOwn(part, name) : identityOf(findModel(part))
  return isNullish(key) || key === '' ? undefined : textOf(key)
}

/** Names the member of a variant or union that a part is of, where there is a choice and it is known. */
export function memberIn(part: unknown, field: Field | undefined): string | undefined {
  const { variant, models } = shapeOf(field)
  if (!isPlainObject(part)) return undefined
  if (variant) return textOf(getOwn(part, variant.tag))
  const copied = models.length > 1 && copiedClassOf(part)
  return copied ? String(models.findIndex((model) => isKindOf(copied, model))) : undefined
}

/** Whether two values are both lists, or objects that are not two members of a variant or union. */
export function isSameKind(a: unknown, b: unknown, field: Field | undefined): a is Part {
  if (!isPart(a) || !isPart(b) || isArray(a) !== isArray(b)) return false
  const [first, second] = [memberIn(a, field), memberIn(b, field)]
  return first === second || first === undefined || second === undefined
}

/** Whether `later` may be a version of `earlier`: of its kind, and with its key if that had one. */
export function isVersionOf(later: unknown, earlier: unknown, field: Field | undefined): boolean {
  const key = keyIn(earlier, field)
  return (
    isSameKind(later, earlier, field) &&
    (key === undefined || key === keyIn(later, field) || hidesKey(later, field))
  )
}

/** Whether the store left out a model's key, as it may one that only the client knows. */
export function hidesKey(part: unknown, field: Field | undefined): boolean {
  const name = keyNameIn(part, field)
  return name !== undefined && isPart(part) && isOmitted(part, name)
}

function isKindOf(definition: Definition, parent: Definition): boolean {
  return definition === parent || definition.Class.prototype instanceof parent.Class
}
