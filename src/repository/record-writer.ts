import { SmartModelError } from '../errors/error.js'
import { createIssue, type Fault, type Key } from '../errors/issue.js'
import { KEYLESS_TARGET } from '../export/rows.js'
import {
  findModel,
  isEqual,
  isMissing,
  peek,
  peekInside,
  Reference,
  valueToJSON,
  type Field,
  type ModelNode,
} from '../internal.js'
import { saysSame } from '../merge/compare.js'
import { copiedClassOf, detach, isPart, keysIn, type Part } from '../merge/copies.js'
import { ForeignValue } from '../merge/foreign-values.js'
import { sourcesOf } from '../merge/pairing.js'
import type { Registry } from '../records/registry.js'
import { DROPPED, setSpellings, spellingsIn } from '../records/spellings.js'
import { fieldsIn, isVersionOf, shapeOf } from '../merge/shapes.js'
import { findAmbiguity } from '../scope/keys.js'
import { Digits, rounded } from '../utils/digits.js'
import { getOwn, isArray, isNullish, setOwn, tagOf, type Data } from '../utils/values.js'
import { toJSONData, type Codec, type Place } from '../stores/codec.js'
import type { StoreRecord } from '../stores/store.js'

export interface WriterOptions {
  /** Whether to write `null` for a nullable field that the store has and the model lacks. */
  clearsWithNull?: boolean | undefined
  /** Whether the record is to be sent, and so must hold everything that the model does. */
  isForSaving?: boolean
  /** Copies of the entities inside, which are left knowing how their values were written. */
  entities?: ReadonlyMap<ModelNode, Part>
  /** Whether nested objects get back the keys that the store has and their models have dropped. */
  keepsDropped?: boolean
  /** A dump also has the fields that only the store gives. */
  isForDump?: boolean
  /** What to write in place of a value that the model stores, if anything. */
  embed?: ((value: unknown) => Data | undefined) | undefined
}

/** A value of a model, beside what the store has in its place. */
interface Spot {
  readonly value: unknown
  readonly stored: unknown
  /** What the store sent for `stored`, where a model would write it differently. */
  readonly spelling: unknown
  readonly field: Field | undefined
  readonly path: Key[]
  /** In an entity, a field that is left out says nothing. */
  readonly isInEntity: boolean
}

type Parent = Pick<Spot, 'path' | 'isInEntity'>

const ROOT: Parent = { path: [], isInEntity: false }

const EMPTY_IN_JSON: Fault = {
  code: 'json',
  detail: 'would be saved as {}: give its field `json: false`, or a converter',
}

/** Makes a model's record, in which each untouched value is exactly what the store sent. */
export class RecordWriter {
  constructor(
    private readonly ledger: Registry,
    private readonly codec: Codec,
    private readonly node: ModelNode,
    private readonly options: WriterOptions = {},
  ) {}

  /** `mine` is a copy of the model. It is left knowing how its values were written. */
  write(mine: Part, stored: Part | undefined): StoreRecord {
    const record = this.codec.encode(this.node)
    const spellings = new Map<Key, unknown>()
    for (const place of this.codec.placesIn(mine)) {
      const { key, name, field, toCell } = place
      const spot = spotIn(mine, key, stored, key, field, ROOT)
      if (!place.isWritten) this.addReadOnly(record, name, spot, toCell)
      if (!place.isWritten || !toCell) continue
      // The model has written its own numbers, and a JSON cell must give them back as numbers.
      const found = rounded(place.find(record))
      const next = this.valueAt(found, spot, spellings)
      if (next !== undefined) setOwn(record, name, toCell(next, peek(this.node, key)))
    }
    setSpellings(mine, spellings)
    return record
  }

  /** What to send in place of `written`, which is what the model has made of the value. */
  private valueAt(written: unknown, spot: Spot, spellings: Map<Key, unknown>): unknown {
    const { value, stored, field, path } = spot
    const { isConverted } = shapeOf(field)
    const isWhole = isConverted || !(isPart(value) || findModel(value))
    const embedded = this.options.embed?.(path.reduce<unknown>(peekInside, this.node.proxy))
    if (embedded) return embedded
    let sent = written

    if (this.takesSpelling(written, spot)) sent = detach(spot.spelling)
    else if (!isWhole) return this.inside(written, spot)
    else if (value === undefined && stored !== undefined && this.clears(spot)) sent ??= null
    else if (this.options.isForSaving) this.check(written, spot)

    if (sent !== undefined && !isEqual(sent, value)) spellings.set(path.at(-1) ?? '', detach(sent))
    return sent
  }

  private takesSpelling(written: unknown, { value, stored, spelling, field }: Spot): boolean {
    if (spelling === undefined || !saysSame(value, stored, field)) return false
    if (value === undefined) return isNullish(written)
    // A converter that writes another kind of value than it reads is for a store that wants just that.
    if (field?.json.write && spelling !== null && kindInJSON(spelling) !== kindInJSON(written))
      return false
    if (isPart(value) || !field || isEqual(written, value)) return true
    // A subclass's `toJSON` has the last word.
    return isEqual(written, toJSONData(valueToJSON(detach(value), field)))
  }

  private inside(written: unknown, { value, stored, field, path, isInEntity }: Spot): unknown {
    const entity = findModel(value)
    const parent = { path, isInEntity: isInEntity || entity !== undefined }
    const mine = entity ? (this.options.entities?.get(entity) ?? this.ledger.copy(entity)) : value
    // An immutable model has a copy where its record has an entity.
    const known = storedOf(this.ledger, entity?.proxy ?? stored)
    if (!isPart(mine) || !isPart(written) || isArray(mine) !== isArray(written)) return written
    const before = isPart(known) && isVersionOf(mine, known, field) ? known : undefined

    const sources = isArray(mine) && isArray(before) ? sourcesOf(before, mine, field) : undefined
    const fieldAt = fieldsIn(mine, field)
    const definition = copiedClassOf(mine)
    const spellings = new Map<Key, unknown>()
    // A field that was deleted has no key, and is cleared all the same.
    for (const key of new Set([...keysIn(mine), ...(definition?.fields.keys() ?? [])])) {
      const declared = definition?.fields.get(String(key))
      const name = declared?.json.name ?? key
      const was = sources ? sources.get(Number(key)) : key
      const spot = spotIn(mine, key, before, was, fieldAt(key), parent)
      const isLeftOut = declared
        ? !this.codec.writes(declared)
        : definition?.jsonFields.has(String(key))
      if (isLeftOut && declared) this.addReadOnly(written as Data, name, spot) // It is a model's.
      if (isLeftOut) continue
      const next = this.valueAt(getOwn(written, name), spot, spellings)
      if (next !== undefined) setOwn(written as Data, name, next) // Lists too are written by key.
    }
    setSpellings(mine, spellings)
    const dropped = this.options.keepsDropped && before && spellingsIn(before)?.get(DROPPED)
    return isPart(dropped) ? { ...dropped, ...written } : written
  }

  private addReadOnly(record: Data, name: Key, spot: Spot, toCell?: Place['toCell']): void {
    const { value, spelling, field } = spot
    if (!this.options.isForDump || !field || !this.codec.reads(field) || value === undefined) return
    const sent = spelling ?? toJSONData(valueToJSON(detach(value), field))
    setOwn(record, name, toCell ? toCell(sent) : sent)
  }

  private clears({ field, isInEntity }: Spot): boolean {
    if (
      !(this.options.clearsWithNull || isInEntity) ||
      field?.role !== 'field' ||
      field.options.key
    )
      return false
    return field.options.nullable !== false && !isMissing(field, null)
  }

  private check(written: unknown, { value, stored, field, path }: Spot): void {
    if (value instanceof Reference) this.refuse(KEYLESS_TARGET, field, path)
    const fault = field && !isEqual(value, stored) && findAmbiguity(this.ledger, field, value)
    if (fault) this.refuse(fault, field, path)
    if (!(value instanceof ForeignValue) || !value.text.includes('{}')) return
    const converted = field ? valueToJSON(value.value, field) : value.value
    const isEmptied = isEqual(written, {}) && !isPart(converted) && !isEmptyCollection(converted)
    if (isEmptied || holdsUnwritten(converted)) this.refuse(EMPTY_IN_JSON, field, path)
  }

  private refuse(fault: Fault, field: Field | undefined, path: Key[]): never {
    const { name, whole } = this.node.definition
    throw new SmartModelError([createIssue(fault, (field ?? whole).subject, path, name)])
  }
}

/** Whether a model inside a copy of a record has dropped keys that the record has. */
export function hasDropped(ledger: Registry, value: unknown): boolean {
  const part = storedOf(ledger, value)
  if (!isPart(part)) return false
  return (
    spellingsIn(part)?.has(DROPPED) ||
    Object.values(part).some((inner) => hasDropped(ledger, inner))
  )
}

/** A value of a record's copy, or for an entity what the store has of that. */
function storedOf(ledger: Registry, value: unknown): unknown {
  const entity = findModel(value)
  return entity ? ledger.stateOf(entity)?.stored : value
}

function spotIn(
  mine: Part,
  key: Key,
  before: Part | undefined,
  was: Key | undefined,
  field: Field | undefined,
  { path, isInEntity }: Parent,
): Spot {
  const isKnown = before && was !== undefined
  return {
    value: getOwn(mine, key),
    stored: isKnown ? getOwn(before, was) : undefined,
    spelling: isKnown ? spellingsIn(before)?.get(was) : undefined,
    field,
    path: [...path, key],
    isInEntity,
  }
}

function kindInJSON(value: unknown): string {
  return value instanceof Digits ? 'number' : typeof value
}

function isEmptyCollection(value: unknown): boolean {
  return (value instanceof Map || value instanceof Set) && value.size === 0
}

/** Whether anything inside is a file, or a Map or Set with entries, none of which JSON can write. */
function holdsUnwritten(value: unknown): boolean {
  let isFound = false
  JSON.stringify(value, (_, item: unknown) => {
    isFound ||= /^(?:Map|Set|File|Blob)$/.test(tagOf(item)) && !isEmptyCollection(item)
    return item
  })
  return isFound
}
