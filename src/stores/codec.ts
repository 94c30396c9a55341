import { misuse } from '../errors/error.js'
import { mappingsOf, type Mapping } from '../export/columns.js'
import { modelToRow, parseCell, readCell, rowToModel } from '../export/rows.js'
import {
  buildModel,
  isWritten,
  NOT_GIVEN,
  readField,
  RECORD,
  ROW,
  takesUndeclared,
  withJSONNumbers,
  type Admission,
  type Definition,
  type Field,
  type ModelNode,
  type Policy,
} from '../internal.js'
import { keysOf } from '../merge/compare.js'
import { JSON_FORMAT, type Format } from '../records/registry.js'
import { stringifyJSON } from '../utils/json-text.js'
import { getOwn, isNullish, type Data } from '../utils/values.js'
import { writesText, type Store, type StoreRecord } from './store.js'

/** Where records keep one property of a model. */
export interface Place {
  readonly field: Field
  readonly key: string
  readonly name: string
  /** False where only the store gives it. */
  readonly isWritten: boolean
  /** What the record has for it, in a form that compares alike from any driver. */
  find(record: StoreRecord): unknown
  /** The value that a model would store for it. */
  read(record: StoreRecord, admission: Admission): unknown
  /** The inverse of `find`, given the model's value too. None where the schema has converters of its own for the column. */
  readonly toCell: ((found: unknown, stored?: unknown) => unknown) | undefined
}

/** Converts between models of one class and one format of record. */
export interface Codec extends Format {
  encode(node: ModelNode): StoreRecord
  decode(record: unknown, policy: Policy): object
  /** The places that can be read, undeclared ones of these records included. */
  placesIn(...records: object[]): Place[]
  /** A record under JSON names, with its JSON cells parsed. */
  toPayload(record: StoreRecord): Data
}

export function codecFor(definition: Definition, store: Store): Codec {
  return store.format === 'row' ? rowCodec(definition) : jsonCodec(definition, writesText(store))
}

export function keyPlaceOf({ keyField, name }: Definition, codec: Codec): Place {
  if (!keyField) throw misuse('a repository needs a field with `key: true`', name)
  const place = codec.placesIn().find(({ field }) => field === keyField)
  if (place?.isWritten) return place
  throw misuse('a repository needs a key that is written to its records', name)
}

export function toJSONData(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value) ?? 'null')
}

function jsonCodec(definition: Definition, isForText: boolean): Codec {
  const { fieldList, jsonFields, undeclared } = definition
  const toPlace = (field: Field, key: string, name: string): Place => {
    const find = (record: StoreRecord): unknown => {
      const given =
        field === undeclared ? getOwn(record, name) : readField(definition, field, record, RECORD)
      return given === NOT_GIVEN ? undefined : given
    }
    const read: Place['read'] = (record, admission) =>
      admission.via(RECORD, () => field.admit(find(record), admission))
    const toCell: Place['toCell'] = (found, stored) =>
      isForText ? withJSONNumbers(found, stored, field) : found
    return { field, key, name, isWritten: isWritten(field), find, read, toCell }
  }
  const declared = fieldList
    .filter(JSON_FORMAT.reads)
    .map((field) => toPlace(field, field.key, field.json.name))

  return {
    ...JSON_FORMAT,
    encode: ({ proxy }) => toJSONData(proxy) as StoreRecord, // A model's is an object.
    decode: (record, policy) => buildModel(definition, record, RECORD, policy),
    placesIn(...records) {
      const others = keysOf(...records).filter(
        (name) => !jsonFields.has(name) && takesUndeclared(definition, name),
      )
      return [...declared, ...others.map((name) => toPlace(undeclared, name, name))]
    },
    toPayload: (record) => record,
  }
}

function rowCodec(definition: Definition): Codec {
  const mappings = mappingsOf(definition)
  const places = mappings.filter(({ db }) => db.read !== false).map(toColumnPlace)
  // A column's `read` and `write` mean nothing inside a JSON cell.
  const allows =
    (step: 'read' | 'write') =>
    (field: Field): boolean =>
      field.options.db !== false &&
      (field.options.db?.[step] !== false || definition.fields.get(field.key) !== field)

  return {
    reads: allows('read'),
    writes: allows('write'),
    encode: (node) => modelToRow(node, (json) => json), // Exact numbers come last, in `toCell`.
    decode: (row, policy) => rowToModel(definition, row, policy),
    placesIn: () => places,
    toPayload: (row) =>
      Object.fromEntries(
        places
          .filter(({ toCell }) => toCell)
          .map((place) => [place.field.json.name, place.find(row)]),
      ),
  }
}

function toColumnPlace(mapping: Mapping): Place {
  const { field, name, db, form } = mapping
  const toCell = (found: unknown, stored?: unknown): unknown =>
    form === 'scalar' || isNullish(found)
      ? found
      : stringifyJSON(withJSONNumbers(found, stored, field))
  return {
    field,
    key: field.key,
    name,
    isWritten: db.write !== false,
    find(row) {
      const cell = getOwn(row, name)
      try {
        return isNullish(cell) ? cell : parseCell(cell, mapping)
      } catch {
        return cell // Reading it will report why.
      }
    },
    read: (row, admission) =>
      admission.via(ROW, () =>
        readCell(row, mapping, admission, (value) => field.admit(value, admission)),
      ),
    toCell: db.read || db.write ? undefined : toCell,
  }
}
