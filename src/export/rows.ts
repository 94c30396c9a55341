import { failure } from '../errors/error.js'
import { thrownFault, type Fault, type Key } from '../errors/issue.js'
import type { AbstractModelClass, Infer } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import {
  admitRoot,
  contentsOf,
  copyLeaf,
  definitionOf,
  findModel,
  initialise,
  instantiate,
  Mismatch,
  modelOf,
  modelToJSON,
  nodeOf,
  openPayload,
  RECORD,
  Reference,
  REFUSED,
  ROW,
  valueToJSON,
  withJSONNumbers,
  type Admission,
  type Definition,
  type ModelNode,
  type Policy,
} from '../internal.js'
import { parseJSON, stringifyJSON } from '../utils/json-text.js'
import { getOwn, isArray, isNullish, setOwn, type Data } from '../utils/values.js'
import { mappingsOf, type Mapping } from './columns.js'
import { typeOf } from './traits.js'

export const KEYLESS_TARGET: Fault = {
  code: 'key',
  detail: 'points at a model that has no key yet: save that one first',
}

const ZONED_TIMESTAMP = /^timestamptz|with time zone$/i

/** Nested data is kept whole: a field that JSON hides from clients still belongs in the database. */
const writeNested = (node: ModelNode): unknown =>
  modelToJSON(node, ({ options }) => options.db !== false, writeNested)

/** A model's values by column name, ready to be a query's parameters. Nested data is JSON text. */
export function toRow(model: AnyModel): Record<string, unknown> {
  return modelToRow(modelOf(model), withJSONNumbers)
}

/** Has the last word on the JSON form of a cell. */
type Finish = (json: unknown, stored: unknown, field: Mapping['field']) => unknown

export function modelToRow(node: ModelNode, finish: Finish): Data {
  const row: Data = {}
  for (const mapping of mappingsOf(node.definition)) {
    const { name, field, db } = mapping
    const value = contentsOf(node)[field.key]
    // An unset key is the database's to fill, and a column that was never read is not known to be empty.
    const isTheDatabases =
      field.options.key || db.autoIncrement
        ? isNullish(value)
        : db.read === false && value === undefined
    if (db.write === false || isTheDatabases) continue
    setOwn(row, name, isNullish(value) ? null : toCell(value, mapping, finish))
  }
  return row
}

/** Makes a model from a database row: checked, with no transform or hook run again. */
export function fromRow<C extends AbstractModelClass>(Model: C, row: object): Infer<C> {
  return rowToModel(definitionOf(Model), row) as Infer<C> // It is made by that class.
}

export function rowToModel(definition: Definition, row: unknown, policy?: Policy): object {
  const mappings = mappingsOf(definition).filter(({ db }) => db.read !== false)
  return admitRoot(
    definition,
    ROW,
    (admission) => {
      const cells = openPayload(row, definition, admission)
      if (!cells) return REFUSED
      return instantiate(definition, {}, admission, (node) => {
        for (const field of definition.fieldList) {
          const mapping = mappings.find((candidate) => candidate.field === field)
          const store = (value: unknown): void =>
            initialise(node, field, field.key, value, admission)
          if (mapping) readCell(cells, mapping, admission, store)
          else store(undefined)
        }
      })
    },
    policy,
  )
}

/** Hands a cell to `store` as the value to admit, with the admission set up for its form. */
export function readCell(
  row: Data,
  mapping: Mapping,
  admission: Admission,
  store: (value: unknown) => unknown,
): unknown {
  const { name, field, form } = mapping
  const cell = getOwn(row, name)
  let value: unknown
  try {
    // A column has one `NULL` for both kinds of empty.
    if (!isNullish(cell)) value = fromCell(cell, mapping)
    else if (field.options.nullable !== false) value = cell
  } catch (cause) {
    admission.key = field.key
    return admission.report(field, thrownFault(`reading the column "${name}"`, cause))
  }
  return admission.via(form === 'scalar' ? ROW : RECORD, () => store(value))
}

function toCell(stored: unknown, { field, db, form }: Mapping, finish: Finish): unknown {
  const value = stored instanceof Reference ? stored.toPlain() : stored
  const keyless = findKeyless(stored)
  if (keyless) throw failure(KEYLESS_TARGET, field.site.modelName, [field.key, ...keyless])
  if (db.write) return db.write(value)
  if (form !== 'scalar')
    return stringifyJSON(finish(valueToJSON(stored, field, writeNested), stored, field))
  // node-postgres writes a Date in local time, and drops the seconds that old offsets have.
  const isMiswritten = value instanceof Date && value.getSeconds() !== value.getUTCSeconds()
  if (isMiswritten && (!db.type || ZONED_TIMESTAMP.test(db.type))) return value.toISOString()
  return value instanceof URL ? value.href : copyLeaf(value)
}

/** The path to a reference whose target has no key, which JSON would leave out or write as `null`. */
function findKeyless(stored: unknown): Key[] | undefined {
  if (stored instanceof Reference) return stored.toPlain() instanceof Reference ? [] : undefined
  const node = nodeOf(stored)
  if (!node) return undefined
  const contents = contentsOf(node)
  for (const [key, inner] of Object.entries(contents)) {
    const path = findKeyless(inner)
    if (path && findModel(stored)?.definition.fields.get(key)?.options.db !== false)
      return [isArray(contents) ? Number(key) : key, ...path]
  }
  return undefined
}

/** Some drivers parse a JSON column, and others give its text. */
export function parseCell(cell: unknown, { form }: Mapping): unknown {
  return form !== 'scalar' && typeof cell === 'string' ? parseJSON(cell) : cell
}

/** Drivers differ: numbers may come as text, and booleans as 0 and 1. */
function fromCell(cell: unknown, mapping: Mapping): unknown {
  const { holder, db, form } = mapping
  if (db.read) return db.read(cell)
  if (form !== 'scalar') return parseCell(cell, mapping)
  const type = typeOf(holder)
  if (type.format === 'DateOnly' && cell instanceof Date) return toDay(cell)
  const value = type.coerce?.(typeof cell === 'bigint' ? String(cell) : cell) ?? cell
  return value instanceof Mismatch ? cell : value
}

/** Some drivers give a day as midnight in UTC, others as midnight in the local zone. */
function toDay(midnight: Date): string {
  const day = new Date(midnight)
  // Not by `getTimezoneOffset`, which drops the seconds that old offsets have.
  if (day.getTime() % 86_400_000 !== 0)
    day.setUTCFullYear(midnight.getFullYear(), midnight.getMonth(), midnight.getDate())
  return day.toISOString().slice(0, 10)
}
