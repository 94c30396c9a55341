import type { Field } from '../schema/contracts.js'
import { parseDate } from '../schema/dates.js'
import { fieldOf } from '../schema/field.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission, Slot, TreeNode } from '../tree/contracts.js'
import { forEachChild } from '../tree/node.js'
import { toPlain } from '../tree/plain.js'
import { Reference } from '../tree/reference.js'
import type { Route } from '../tree/routes.js'
import { isArray, isNullish, isObject, isPlainObject, type Data } from '../utils/values.js'
import type { Definition } from './definition.js'
import { converterFor } from './json.js'
import { findModel, ModelNode } from './model-node.js'
import { fieldNamed, NOT_GIVEN, readField } from './payload.js'

/*
 * What a key is, and whether data is about a model that is already there. Two things are the same
 * entity if they are of one class, or one member of a variant, and their keys have one `KeyId`.
 */

/** A key in a form that `===` and a Map can compare. It is never stored. */
export type KeyId = string | number

/** `7`, `7n` and the `'7'` of a URL or a form have one id. So have equal Dates, objects and instances. */
export function keyIdOf(key: unknown, keyField: Field | undefined): KeyId | undefined {
  // A Map finds a whole number far sooner than it finds text.
  if (typeof key === 'number' && Number.isSafeInteger(key)) return key
  if (isNullish(key instanceof Reference ? key.toJSON() : key)) return undefined
  const date = typeof key === 'string' && keyField?.type.Class === Date && parseDate(key)
  const text = keyText(date instanceof Date ? date : key, keyField)
  const number = Number(text)
  return Number.isSafeInteger(number) && String(number) === text ? number : text
}

function keyText(stored: unknown, keyField?: Field): string {
  const key = toPlain(stored)
  if (!isObject(key)) return String(key)
  if (!isPlainObject(key) && !isArray(key)) {
    const { toJSON } = key as { toJSON?: () => unknown } // Any object may have one.
    const convert = keyField && converterFor(key, keyField)
    const json = toJSON ? toJSON.call(key) : convert?.(key)
    if (json !== undefined && json !== key) return keyText(json)
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- it has a text of its own
    if (key.toString !== Object.prototype.toString) return String(key)
  }
  const parts = Object.entries(key).filter(([, part]) => part !== undefined)
  const texts = parts.map(([name, part]) => `${name}:${JSON.stringify(keyText(part))}`)
  return `{${texts.sort().join()}}`
}

/** A model's stored key, or `undefined` while it has none. `''` is none, since every blank row has it. */
export function keyOf(model: ModelNode | undefined): unknown {
  const keyField = model?.definition.keyField
  const key = keyField && model.target[keyField.key]
  return isNullish(key) || key === '' ? undefined : key
}

/** The id of a model's key, if it has one. */
export function identityOf(model: ModelNode | undefined): KeyId | undefined {
  return keyIdOf(keyOf(model), model?.definition.keyField)
}

/** The key that `data` would store as a model, after converters, coercion and transforms; or `REFUSED`. */
export function keyGivenIn(data: Data, definition: Definition, admission: Admission): unknown {
  const { keyField } = definition
  const given = keyField && readField(definition, keyField, data, admission.route)
  if (!keyField || given === NOT_GIVEN || isNullish(given)) return undefined
  const mark = admission.mark()
  const key = keyField.admit(given, admission)
  admission.rewind(mark)
  return key
}

/** The id of that key. A key that is refused is no model's. */
export function identityIn(data: Data, definition: Definition, admission: Admission): unknown {
  const key = keyGivenIn(data, definition, admission)
  return key === REFUSED ? key : keyIdOf(key, definition.keyField)
}

/** False where the data is for another member of a variant or a union. */
export function canMerge(slot: Slot, model: ModelNode, data: Data, admission: Admission): boolean {
  const field = fieldOf(slot)
  const allows = ({ type }: Field): boolean => type.canMerge?.(model.proxy, data, admission) ?? true
  if (!field.type.members) return allows(field)
  return field
    .layersFor(model.proxy)
    .every((layer) => allows(layer) && !hasBetterMember(layer, model, data, admission))
}

/** Whether a union would give the data to another member, which drops fewer of its keys. */
function hasBetterMember(
  field: Field,
  model: ModelNode,
  data: Data,
  admission: Admission,
): boolean {
  const { type } = field
  const isUnion = (type.members?.length ?? 0) > 1 && !type.canMerge
  const drops = isUnion ? countDrops(model, data, admission.route) : 0
  if (drops === 0) return false

  const { concessions, probeStart } = admission
  const mark = admission.mark()
  admission.probeStart = mark.issues
  const other = type.admit(data, admission, field)
  const isBetter =
    other !== REFUSED &&
    findModel(other)?.definition !== model.definition &&
    admission.concessions - concessions < drops
  admission.rewind(mark)
  admission.probeStart = probeStart
  admission.concessions = concessions
  return isBetter
}

/** How many of the data's keys a merge into the model would drop. */
function countDrops({ definition, target }: ModelNode, data: Data, route: Route): number {
  let drops = 0
  for (const [name, value] of Object.entries(data)) {
    const field = fieldNamed(definition, name, route)
    const nested = field && findModel(target[field.key])
    if (!field && definition.settings.strict) drops++
    if (nested && isPlainObject(value)) drops += countDrops(nested, value, route)
  }
  return drops
}

/** Whether replacing the node would lose something: a keyed instance, or a field that JSON omits. */
export function isWorthKeeping(node: TreeNode, admission: Admission): boolean {
  if (!node.isOwner() && fieldOf(node.slotAt(0)).type.isLeaf) return false
  const { isJSON } = admission.route
  const definition = node instanceof ModelNode ? node.definition : undefined
  const isHidden = ({ json }: Field): boolean => json.read === false || json.write === false
  let isFound = Boolean(
    definition?.keyField ??
    (isJSON && node.parent?.isOwner() && definition?.fieldList.some(isHidden)),
  )
  if (!isFound) forEachChild(node, (child) => (isFound ||= isWorthKeeping(child, admission)))
  return isFound
}
