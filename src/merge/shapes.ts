import type { Key } from '../errors/issue.js'
import { isVariant, type VariantType } from '../field-types/variant.js'
import {
  findDefinition,
  findModel,
  identityOf,
  keyIdOf,
  nodeOf,
  peek,
  type KeyId,
  type Constraint,
  type Definition,
  type Field,
} from '../internal.js'
import { getOwn, isArray, isPlainObject } from '../utils/values.js'
import { alternativesOf, choicesOf } from '../validation/paths.js'
import { copiedClassOf, detach, isOmitted, isPart } from './copies.js'
import { textOf } from './fingerprints.js'

/* What the schema says of a part of a copy, or of a live model. Nothing here relies on the data being valid. */

/** What a field may hold, through any union, variant or lazy type. */
interface Shape {
  readonly variant: VariantType | undefined
  readonly models: Definition[]
  readonly item: Field | undefined
  readonly entry: Field | undefined
  readonly isSet: boolean
  /** The bounds on the size of its list or map. */
  readonly bounds: Constraint[]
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
  bounds: [],
  isConverted: false,
  hasFallback: false,
}

const BOUNDS = ['min', 'max', 'gt', 'lt']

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
    bounds: alternatives
      .filter((layer) => choicesOf(layer).some(({ type }) => type.item ?? type.entry))
      .flatMap(({ constraints }) => constraints.filter(({ code }) => BOUNDS.includes(code))),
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

/** Whether the field's list or map may have this many items. A bound takes a number for its own measure. */
export function allowsSize(field: Field | undefined, size: number): boolean {
  return shapeOf(field).bounds.every((bound) => !bound.check(size))
}

export function keyNameIn(part: unknown, field: Field | undefined): string | undefined {
  return definitionIn(part, field)?.keyField?.key
}

/** The id of a model's key, if it has one. */
export function keyIn(value: unknown, field: Field | undefined): KeyId | undefined {
  const keyField = definitionIn(value, field)?.keyField
  if (!keyField || !isPlainObject(value)) return identityOf(findModel(value))
  const key = getOwn(value, keyField.key)
  return key === '' || isOmitted(value, keyField.key) ? undefined : keyIdOf(detach(key), keyField)
}

/** The class among whose instances a model's key counts: the one that the field names, for a subclass too. */
export function entityClassOf(value: unknown, field: Field | undefined): Definition | undefined {
  const own = findModel(value)?.definition ?? definitionIn(value, field)
  const { models } = shapeOf(field)
  return own && (models.find((model) => model.keyField && isKindOf(own, model)) ?? own)
}

/** What is equal for two models just if they are the same entity: their class, variant member and key. */
export function entityIdOf(value: unknown, field: Field | undefined): string | undefined {
  const key = keyIn(value, field)
  const definition = key === undefined ? undefined : entityClassOf(value, field)
  return definition && `${serialOf(definition)} ${tagIn(value, field) ?? ''} ${key}`
}

const serials = new WeakMap<object, number>()
let lastSerial = 0

/** A number that stands for an object in a text. */
export function serialOf(object: object): number {
  if (!serials.has(object)) serials.set(object, ++lastSerial)
  return serials.get(object)! // It has just been set.
}

function tagIn(value: unknown, field: Field | undefined): string | undefined {
  const { variant } = shapeOf(field)
  if (!variant) return undefined
  const model = findModel(value)
  return textOf(model ? peek(model, variant.tag) : isPart(value) && getOwn(value, variant.tag))
}

/** Names the member of a variant or union that a model is of, where there is a choice and it is known. */
function memberIn(value: object, field: Field | undefined): unknown {
  const { variant, models } = shapeOf(field)
  if (isArray(value)) return undefined
  if (variant) return tagIn(value, field)
  const own = models.length > 1 && (findModel(value)?.definition ?? copiedClassOf(value))
  return own ? models.findIndex((model) => isKindOf(own, model)) : undefined
}

/** Whether two values are both lists, or objects that are not two members of a variant or union. */
export function isSameKind(a: unknown, b: unknown, field: Field | undefined): boolean {
  if (!hasKeys(a) || !hasKeys(b) || isArray(a) !== isArray(b)) return false
  const [first, second] = [memberIn(a, field), memberIn(b, field)]
  return first === second || first === undefined || second === undefined
}

function hasKeys(value: unknown): value is object {
  return isPart(value) || nodeOf(value) !== undefined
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
