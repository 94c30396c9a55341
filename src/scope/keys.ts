import { misuse } from '../errors/error.js'
import {
  NOT_GIVEN,
  peek,
  readField,
  REFUSED,
  type Admission,
  type Definition,
  type Field,
  type ModelNode,
  type ValueType,
} from '../internal.js'
import { keyText } from '../records/registry.js'
import { isNullish, type Data } from '../utils/values.js'

export function keyFieldOf({ keyField, name }: Definition): Field {
  if (!keyField) throw misuse(`${name} needs a field with \`key: true\``, name)
  return keyField
}

/** A model's stored key, or `undefined` while it has none. */
export function keyOf(node: ModelNode): unknown {
  const { keyField } = node.definition
  return keyField && toKey(peek(node, keyField.key))
}

/** The key that `data` would have as a model, after converters, coercion and transforms. */
export function keyGivenIn(data: Data, definition: Definition, admission: Admission): unknown {
  const keyField = keyFieldOf(definition)
  const given = readField(definition, keyField, data, admission.route)
  if (given === NOT_GIVEN || isNullish(given)) return undefined
  const mark = admission.mark()
  const key = keyField.admit(given, admission)
  if (key !== REFUSED) return toKey(key)
  admission.rewind(mark) // Making the model will say what is wrong, and where.
  return undefined
}

export function toKey(stored: unknown): unknown {
  return isNullish(stored) || stored === '' ? undefined : stored
}

/** A model as messages name it: `Task 7`. */
export function describeModel(node: ModelNode, key = keyOf(node)): string {
  return key === undefined ? node.name : `${node.name} ${keyText(key)}`
}

/** What `refTo` compiles to. */
export interface ReferenceType extends ValueType {
  readonly referent: Definition
  /** The target's key field, which says what a reference is in JSON, rows and forms. */
  readonly keyField: Field
}

export function isReferenceType(type: ValueType): type is ReferenceType {
  return 'referent' in type
}
