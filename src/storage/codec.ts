import { misuse } from '../errors/error.js'
import { mappingsOf } from '../export/columns.js'
import { readCell, rowToModel, toRow } from '../export/rows.js'
import { remove } from '../model/assign.js'
import type { Definition } from '../model/definition.js'
import { mergeProperty } from '../model/merge.js'
import type { ModelNode } from '../model/model-node.js'
import { buildModel } from '../model/parse.js'
import type { AnyModel } from '../model/types/model.js'
import type { Field } from '../schema/field.js'
import { STORED } from '../state/exact.js'
import { STORED_JSON } from '../state/json-view.js'
import type { Admission } from '../tree/admission.js'
import { edit } from '../tree/edit.js'
import { getOwn } from '../tree/values.js'
import type { Store, StoreRecord } from './store.js'

/** Converts between models and one format of record. */
export interface Codec {
  readonly keyField: Field
  readonly keyName: string
  encode(node: ModelNode): StoreRecord
  decode(record: unknown): object
  /** Writes some of a record's properties into a model,  keeping nested instances. */
  update(node: ModelNode, record: StoreRecord): void
}

export function codecFor(definition: Definition, { format }: Store): Codec {
  const { keyField, name } = definition
  if (!keyField) throw misuse('a repository needs a field with `key: true`', name)
  const mappings = format === 'row' ? mappingsOf(definition) : undefined
  const keyName = mappings
    ? mappings.find(({ field }) => field === keyField)?.name
    : keyField.json.write !== false && keyField.json.name
  if (!keyName) throw misuse('a repository needs a key that is written to its records', name)

  const writeJSON = (
    node: ModelNode,
    record: StoreRecord,
    property: string,
    admission: Admission,
  ): void => {
    const key = definition.jsonFields.get(property)?.key
    const value = getOwn(record, property)
    if (key === undefined && value === undefined) remove(node, property, admission)
    else mergeProperty(node, key ?? property, value, 'refresh', admission)
  }
  const writeCell: typeof writeJSON = (node, row, column, admission) => {
    const mapping = mappings?.find(({ name, db }) => name === column && db.read !== false)
    if (mapping)
      readCell(row, mapping, admission, (value) =>
        mergeProperty(node, mapping.field.key, value, 'refresh', admission),
      )
  }

  return {
    keyField,
    keyName,
    // A model's proxy is a model, and its JSON form an object.
    encode: ({ proxy }) =>
      mappings
        ? toRow(proxy as unknown as AnyModel)
        : (JSON.parse(JSON.stringify(proxy)) as StoreRecord),
    decode: (record) =>
      mappings ? rowToModel(definition, record) : buildModel(definition, record, STORED_JSON),
    update(node, record) {
      const source = { ...(mappings ? STORED : STORED_JSON), ignoresReadonly: true, isAnswer: true }
      edit(node, source, (admission) => {
        admission.enter(definition.whole, record, 0, node)
        for (const property of Object.keys(record))
          (mappings ? writeCell : writeJSON)(node, record, property, admission)
      })
    },
  }
}
