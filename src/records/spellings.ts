import type { Key } from '../errors/issue.js'
import {
  NOT_GIVEN,
  readField,
  RECORD,
  takesUndeclared,
  type Definition,
  type Field,
} from '../internal.js'
import { copiedClassOf, isPart, keysIn, type Part } from '../merge/copies.js'
import { hiddenSlot } from '../merge/hidden-slots.js'
import { fieldsIn, shapeOf } from '../merge/shapes.js'
import { Digits } from '../utils/digits.js'
import { getOwn, isArray, isObject, isPlainObject, type Data } from '../utils/values.js'
import { cloneData } from './raw-data.js'

/** For a part of a copy, by key or index: what the store sent, where that is not what the model holds. */
export type Spellings = ReadonlyMap<Key, unknown>

/** Among an object's spellings: the keys that its model has dropped, with their values. No key of its own is a number. */
export const DROPPED = -1

const slot = /* @__PURE__ */ hiddenSlot<Spellings>()

export function spellingsIn(part: object): Spellings | undefined {
  return slot.get(part)
}

export function setSpellings(part: object, spellings: Spellings | undefined): void {
  if (spellings?.size) slot.set(part, spellings)
}

/** Remembers what was sent for each value that a model would write differently. */
export function noteSpellings(part: Part, sent: unknown, field: Field | undefined): void {
  const isAlike = isArray(part) ? isArray(sent) && sent.length === part.length : isPlainObject(sent)
  if (!isAlike || !isPart(sent)) return
  const definition = copiedClassOf(part)
  let spellings: Map<Key, unknown> | undefined

  for (const key of keysIn(part)) {
    const value = getOwn(part, key)
    // Most values are held just as they were sent, under their own names.
    if (!definition?.hasJSONOptions && value === getOwn(sent, key)) continue
    const declared = definition?.fields.get(String(key))
    const inner = declared ?? fieldsIn(part, field)(key)
    const spelling =
      definition && declared && !isArray(sent)
        ? readField(definition, declared, sent, RECORD)
        : getOwn(sent, key)
    if (spelling === value || spelling === undefined || spelling === NOT_GIVEN) continue

    const { isConverted, hasFallback } = shapeOf(inner)
    if (isPart(value) && !isConverted) noteSpellings(value, spelling, inner)
    // An instance is no spelling: a driver has made it, and may not take it back.
    const isText = !isObject(spelling) || spelling instanceof Digits
    if (isText || (isPart(spelling) && (isConverted || hasFallback)))
      (spellings ??= new Map()).set(key, cloneData(spelling, field?.site.modelName))
  }
  const dropped = definition && droppedFrom(sent, definition)
  if (dropped) (spellings ??= new Map()).set(DROPPED, cloneData(dropped, definition.name))
  setSpellings(part, spellings)
}

/** The undeclared keys of `sent` that a strict model, or a subset of one, does not take. */
function droppedFrom(sent: Part, definition: Definition): Data | undefined {
  const { settings, leftOut, fields, jsonFields } = definition
  if (!settings.strict && leftOut.size === 0) return undefined
  const dropped = Object.entries(sent).filter(
    ([name]) => !jsonFields.has(name) && !fields.has(name) && !takesUndeclared(definition, name),
  )
  return dropped.length > 0 ? Object.fromEntries(dropped) : undefined
}
