import { SmartModelError } from '../errors/error.js'
import {
  admitRoot,
  isEqual,
  keyIdOf,
  modelOf,
  peek,
  rehearse,
  SKIP_NOTHING,
  STORED,
  transact,
  valueToJSON,
  type Admission,
  type Definition,
  type KeyId,
  type ModelNode,
  type Policy,
} from '../internal.js'
import type { Part } from '../merge/copies.js'
import { writeStates } from '../records/edits.js'
import { copyEntities } from '../records/entities.js'
import { Ledger } from '../records/ledger.js'
import { toVersion } from '../records/order.js'
import {
  hasRecord,
  type Departure,
  type Receipt,
  type StoredState,
} from '../records/stored-state.js'
import { codecFor, keyPlaceOf, type Codec, type Place } from '../stores/codec.js'
import { keyIn, storeError, type Store, type StoreKey, type StoreRecord } from '../stores/store.js'
import { Digits } from '../utils/digits.js'
import { getOwn, isNullish, setOwn, type Data } from '../utils/values.js'
import { RecordWriter, type WriterOptions } from './record-writer.js'

const FROM_TEXT: Policy = /* @__PURE__ */ Object.assign({ isFromText: true }, SKIP_NOTHING)

/** Where a repository's models live: in a scope, or in a ledger of its own. */
export interface Home {
  readonly ledger: Ledger
  /** Runs the reading of records as one transaction, whose origin is `'store'`. */
  run<T>(work: () => T): T
  /** Takes in a model that has a record. One that `isFresh` has just been made from that. */
  join(node: ModelNode, isFresh?: boolean): void
  /** Puts a model in each place that owns another instance of the same entity. */
  substitute(other: ModelNode, node: ModelNode): void
  checkRemovable(node: ModelNode): void
  depart(node: ModelNode, presence: Departure): void
}

export function ownHome(definition: Definition): Home {
  const ledger = new Ledger([definition])
  return {
    ledger,
    run: (work) => transact(work, 'store'),
    join() {},
    substitute() {},
    checkRemovable() {},
    depart: (node, presence) => ledger.dispatch(node, { type: 'lost', presence }),
  }
}

/** Converts between one store's records and the live models. Nothing here waits, or asks the store. */
export class Records {
  readonly ledger: Ledger
  readonly codec: Codec
  readonly keyPlace: Place
  private readonly versionPlace: Place | undefined
  private readonly codecs = new Map<Definition, Codec>()

  constructor(
    readonly definition: Definition,
    readonly store: Store,
    readonly home: Home,
  ) {
    this.ledger = home.ledger
    this.codec = this.codecOf(definition)
    this.keyPlace = keyPlaceOf(definition, this.codec)
    this.versionPlace = this.codec.placesIn().find(({ field }) => field === definition.versionField)
    const family = this.ledger.familyOf(definition)
    if (family) family.format = this.codec
  }

  /** The id of a record's key, the same however the store spells it. */
  idOf(record: StoreRecord): KeyId | undefined {
    return keyIdOf(this.valueIn(record, this.keyPlace), this.keyPlace.field)
  }

  keyIn(record: StoreRecord): StoreKey | undefined {
    const key = keyIn(record, this.keyPlace.name)
    return key instanceof Digits ? key.text : key
  }

  versionIn(record: StoreRecord): number | undefined {
    return this.versionPlace && toVersion(this.valueIn(record, this.versionPlace))
  }

  find(key: unknown): ModelNode | undefined {
    return this.ledger.find(this.definition, key)
  }

  /** Whether the store is thought to have a record for the model. */
  isStored(node: ModelNode): boolean {
    return hasRecord(this.ledger.peek(node))
  }

  receiptIn({ receipt }: StoredState): Receipt | undefined {
    return receipt?.store === this.store ? receipt : undefined
  }

  /** Throws if the record is not valid. */
  decode(record: unknown, policy = SKIP_NOTHING): ModelNode {
    return modelOf(this.codec.decode(record, this.policyLike(policy)))
  }

  /** The values that a model would store for some places of a record. */
  admit(places: Place[], record: StoreRecord, policy: Policy): Data {
    const { definition } = this
    const admitAll = (admission: Admission): Data => {
      const values: Data = {}
      admission.enter(definition.whole, record, 0)
      for (const place of places) {
        admission.key = place.key
        setOwn(values, place.key, place.read(record, admission))
      }
      admission.leave()
      return values
    }
    // It hands back what the work returns.
    return admitRoot(definition, STORED, admitAll, this.policyLike(policy)) as Data
  }

  /** The record for a model, of which `mine` is a copy. */
  write(
    node: ModelNode,
    mine: Part,
    stored: Part | undefined,
    options?: WriterOptions,
  ): StoreRecord {
    const writer = new RecordWriter(this.ledger, this.codecOf(node.definition), node, options)
    return writer.write(mine, stored)
  }

  /** The record that a model would have, if it and the entities in it were as `choose` picks from their states. */
  writeAs(
    node: ModelNode,
    choose?: (state: StoredState) => Part,
    options?: WriterOptions,
  ): StoreRecord {
    const { ledger } = this
    return rehearse(() => {
      if (choose) writeStates(ledger, node, choose)
      return this.write(node, ledger.copy(node), ledger.stateOf(node)?.stored, options)
    })
  }

  /** The record that the store has for a model, written as a save would write it, less what is unconfirmed. */
  storedRecord(node: ModelNode): StoreRecord {
    const { presence, stored } = this.ledger.peek(node)
    try {
      if (presence === 'stored') {
        const record = this.writeAs(node, (state) => state.stored)
        for (const { name } of this.unconfirmedPlaces(node)) Reflect.deleteProperty(record, name)
        return record
      }
    } catch (error) {
      if (!(error instanceof SmartModelError)) throw error
    }
    // With only the key known, everything else counts as changed.
    const { name, key, field } = this.keyPlace
    const isSame = isEqual(getOwn(stored, key), peek(node, key))
    return {
      [name]: isSame
        ? this.keyPlace.find(this.writeAs(node))
        : valueToJSON(getOwn(stored, key), field),
    }
  }

  /** The places that a write whose outcome is unknown may have changed. */
  unconfirmedPlaces(node: ModelNode): Place[] {
    const { ledger } = this
    const { stored, unconfirmed } = ledger.peek(node)
    const isOpen = (entity: ModelNode): boolean => ledger.peek(entity).unconfirmed.length > 0
    const keys = Object.fromEntries(unconfirmed)
    return this.codecOf(node.definition)
      .placesIn(stored, keys)
      .filter(({ key, isWritten }) => {
        const entities = copyEntities(ledger, node, { [key]: getOwn(stored, key) }).keys()
        return isWritten && (Object.hasOwn(keys, key) || [...entities].some(isOpen))
      })
  }

  /** What a record has that a save of the model says nothing about, such as a newer version's fields. */
  unwrittenIn(node: ModelNode, record: StoreRecord): StoreRecord {
    const places = this.codecOf(node.definition).placesIn(record)
    const written = new Set(
      places.flatMap(({ isWritten, name, key }) => (isWritten ? [name, key] : [])),
    )
    return Object.fromEntries(Object.entries(record).filter(([name]) => !written.has(name)))
  }

  /** A subclass may have more fields. */
  codecOf(definition: Definition): Codec {
    let codec = this.codecs.get(definition)
    if (!codec) this.codecs.set(definition, (codec = codecFor(definition, this.store)))
    return codec
  }

  refusal(code: string, problem: string, cause?: unknown): SmartModelError {
    const { name, whole } = this.definition
    return storeError(code, problem, { model: name, messages: whole.subject.catalogues }, cause)
  }

  refuseKeyless(): never {
    throw this.refusal('key', 'has no key: the store gave none for it')
  }

  private valueIn(record: StoreRecord, place: Place): unknown {
    const given = place.find(record)
    if (isNullish(given)) return undefined
    const ordinary = place.toCell && place.field.admitOrdinary(given)
    return ordinary ?? this.admit([place], record, SKIP_NOTHING)[place.key]
  }

  private policyLike(policy: Policy): Policy {
    const isFromText = this.ledger.isFromText ?? this.store.keepsDigits
    if (!isFromText) return policy
    return policy === SKIP_NOTHING ? FROM_TEXT : { ...policy, isFromText }
  }
}
