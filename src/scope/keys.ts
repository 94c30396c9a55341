import { misuse } from '../errors/error.js'
import type { Fault } from '../errors/issue.js'
import {
  keyGivenIn,
  keyIdOf,
  keyOf,
  REFUSED,
  type Admission,
  type Definition,
  type Field,
  type ModelNode,
  type ValueType,
} from '../internal.js'
import type { Registry } from '../records/registry.js'
import { isNullish, type Data } from '../utils/values.js'
import { choicesOf } from '../validation/paths.js'

export function keyFieldOf({ keyField, name }: Definition): Field {
  if (!keyField) throw misuse(`${name} needs a field with \`key: true\``, name)
  return keyField
}

/** The key of the entity that `data` is about, if it names one. Making the model says what is wrong with a bad one. */
export function mentionedKey(data: Data, definition: Definition, admission: Admission): unknown {
  const key = keyGivenIn(data, definition, admission)
  return key === REFUSED || key === '' ? undefined : key
}

/** A model as messages name it: `Task 7`. */
export function describeModel(node: ModelNode, key = keyOf(node)): string {
  return key === undefined ? node.name : `${node.name} ${keyIdOf(key, node.definition.keyField)}`
}

/** What `refTo` compiles to. */
export interface ReferenceType extends ValueType {
  readonly referent: Definition
  /** The target's key field, which says what a reference is in JSON, rows and forms. */
  readonly keyField: Field
  /** The pointer for a bare key, whatever union the reference is in. */
  admitKey(key: unknown, admission: Admission): unknown
}

export function isReferenceType(type: ValueType): type is ReferenceType {
  return 'referent' in type
}

/** Why a key cannot be saved in a union of references: it is that of two members' instances. */
export function findAmbiguity(registry: Registry, field: Field, key: unknown): Fault | undefined {
  if (isNullish(key) || !field.type.members) return undefined
  const find = ({ type }: Field): ModelNode | never[] =>
    (isReferenceType(type) && registry.find(type.referent, key)) || []
  const [first, second] = new Set(choicesOf(field).flatMap(find))
  if (!first || !second) return undefined
  const detail =
    `has a key that fits both ${describeModel(first)} and ${describeModel(second)}, and only the key is saved: ` +
    'use a field for each class, or a variant whose members each hold one reference'
  return { code: 'key', detail }
}
