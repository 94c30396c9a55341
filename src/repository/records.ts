import { SmartModelError } from '../errors/error.js'
import {
  admitRoot,
  extrasOf,
  isEqual,
  modelOf,
  peek,
  rehearse,
  SKIP_NOTHING,
  STORED,
  transact,
  valueToJSON,
  type Admission,
  type Definition,
  type ModelNode,
  type Policy,
} from '../internal.js'
import { detach, isPart, type Part } from '../merge/copies.js'
import { copyEntities } from '../records/entities.js'
import { Ledger } from '../records/ledger.js'
import { Reader } from '../records/reader.js'
import { keyText } from '../records/registry.js'
import { unamended } from '../merge/remarks.js'
import { Digits } from '../utils/digits.js'
import { getOwn, isNullish, setOwn, type Data } from '../utils/values.js'
import { codecFor, keyPlaceOf, type Codec, type Place } from '../stores/codec.js'
import { RecordWriter, type WriterOptions } from './record-writer.js'
import { keyIn, type Store, type StoreKey, type StoreRecord } from '../stores/store.js'

/** Where a repository's models live: in a scope, or in a ledger of its own. */
export interface Home {
  readonly ledger: Ledger
  /** Runs the reading of a record as one transaction, whose origin is `'store'`. */
  run<T>(work: () => T): T
  join(node: ModelNode): void
  checkRemovable(node: ModelNode): void
  remove(node: ModelNode, origin: unknown): void
}

/** A record as the store gave it, which spares reading again what has not changed. */
export interface Receipt {
  readonly record: StoreRecord
  /** What was made of it. Once the ledger has something newer, the receipt is out of date. */
  readonly stored: Part
  readonly etag?: string | undefined
  readonly store: Store
}

export interface Arrival {
  readonly record: StoreRecord
  readonly isSummary?: boolean | undefined
  readonly etag?: string | undefined
}

export function ownHome(definition: Definition): Home {
  const ledger = new Ledger([definition])
  return {
    ledger,
    run: (work) => transact(work, 'store'),
    join() {},
    checkRemovable() {},
    remove: (node) => ledger.forget(node),
  }
}

/** Stands between one store's records and the live models. Nothing here waits, or asks the store. */
export class Records {
  readonly ledger: Ledger
  readonly codec: Codec
  readonly keyPlace: Place
  /** The entities in each model, as its last save sent them. */
  readonly sentEntities = new WeakMap<ModelNode, Map<ModelNode, Part>>()
  private readonly codecs = new Map<Definition, Codec>()
  private readonly receipts = new WeakMap<ModelNode, Receipt>()

  constructor(
    readonly definition: Definition,
    readonly store: Store,
    readonly home: Home,
  ) {
    this.ledger = home.ledger
    this.codec = this.codecOf(definition)
    this.keyPlace = keyPlaceOf(definition, this.codec)
    this.ledger.setFormat(definition, this.codec)
  }

  /** A record's key as text, the same however the store spells it. */
  idOf(record: StoreRecord): string | undefined {
    if (isNullish(this.keyPlace.find(record))) return undefined
    return keyText(this.admit([this.keyPlace], record, SKIP_NOTHING)[this.keyPlace.key])
  }

  keyIn(record: StoreRecord): StoreKey | undefined {
    const key = keyIn(record, this.keyPlace.name)
    return key instanceof Digits ? key.text : key
  }

  find(id: unknown): ModelNode | undefined {
    return this.ledger.find(this.definition, id)
  }

  /** Whether the store is thought to have a record for the model. */
  isStored(node: ModelNode): boolean {
    return (this.ledger.knownOf(node)?.status ?? 'unsaved') !== 'unsaved'
  }

  receiptOf(node: ModelNode): Receipt | undefined {
    const [receipt, known] = [this.receipts.get(node), this.ledger.knownOf(node)]
    return known?.status === 'saved' && receipt?.stored === unamended(known.stored)
      ? receipt
      : undefined
  }

  /** What this store had said when the model got its values, or when its original did if it is a `$copy`. */
  basisOf(node: ModelNode, id: string | undefined): Receipt | undefined {
    const basis = node.extras?.basis as Receipt | undefined // Only `keepReceipt` sets it.
    return basis?.store === this.store && this.idOf(basis.record) === id ? basis : undefined
  }

  /** A model that is no live instance. Throws if the record is not valid. */
  decode(record: unknown): ModelNode {
    return modelOf(this.codec.decode(record, this.policyLike(SKIP_NOTHING)))
  }

  /** Gives the live instance for a record, which is `live` unless that cannot change. */
  take(live: ModelNode | undefined, arrival: Arrival): ModelNode {
    return this.home.run(() => {
      if (live && !live.extras?.isFrozen) {
        this.refresh(live, arrival, this.receiptOf(live))
        return live
      }
      // An immutable model cannot be refreshed, so a changed record gets a new instance.
      const earlier =
        live && arrival.isSummary && (this.receiptOf(live)?.record ?? this.codec.encode(live))
      const record = earlier ? { ...earlier, ...arrival.record } : arrival.record
      if (live) this.ledger.forget(live)
      const fresh = this.decode(record)
      const node = live && isEqual(live.proxy, fresh.proxy) ? live : fresh
      if (node !== fresh) this.ledger.forget(fresh)
      this.ledger.enter(
        node,
        new Reader(this.ledger).copy(fresh.proxy, this.codec.toPayload(record)),
      )
      this.home.join(node)
      this.keepReceipt(node, record, arrival.etag)
      return node
    })
  }

  /** Merges what a record says beyond `earlier` into a live model. */
  refresh(
    node: ModelNode,
    arrival: Arrival,
    earlier: Pick<Receipt, 'record' | 'etag'> | undefined,
  ): void {
    const { record, isSummary, etag } = arrival
    const known = this.ledger.knownOf(node)
    const theirs = known && this.changesIn(node, known.stored, arrival, earlier?.record)
    if (!theirs) return
    const isNews = Object.keys(theirs).length > 0
    if (isNews || known.base !== known.stored || known.status !== 'saved') {
      // A record that is not valid by itself is no clash with an edit.
      this.ledger.refresh(node, theirs, () => isSummary || rehearse(() => this.check(node, record)))
    }
    const whole = isSummary ? { ...earlier?.record, ...record } : record
    this.keepReceipt(node, whole, etag ?? (isNews ? undefined : earlier?.etag))
  }

  /** A copy of those values of a record that differ from an earlier one's. */
  changesIn(
    node: ModelNode,
    stored: Part,
    arrival: Arrival,
    earlier: StoreRecord | undefined,
  ): Data {
    const { record, isSummary = false } = arrival
    const codec = this.codecOf(node.definition)
    const places = codec.placesIn(stored, record).filter((place) => {
      const value = place.find(record)
      // An absent default is not an erased one, and its factory would give a new value each time.
      if (value === undefined && (isSummary || place.field.options.default !== undefined))
        return false
      if (!earlier || !isEqual(value, place.find(earlier))) return true
      // An entity in it may have changed by another way since, so that the same text is news. But
      // where it has a store of its own, this one may have a mere copy, which is not kept up to date.
      // An immutable model has copies of its own, which no other way reaches.
      if (!this.ledger.isShared || !isPart(value) || node.extras?.isFrozen) return false
      const entities = copyEntities(this.ledger, node, { [place.key]: getOwn(stored, place.key) })
      return ![...entities.keys()].some(({ definition }) => this.ledger.hasRepository(definition))
    })
    const reader = new Reader(this.ledger, { isSummary, opensNewEntities: true })
    const values = this.admit(places, record, reader.policy)
    return reader.copyValues(node.definition, values, codec.toPayload(record))
  }

  /** The record for a model, of which `mine` is a copy. */
  write(
    node: ModelNode,
    mine: Part,
    stored: Part | undefined,
    options?: WriterOptions,
  ): StoreRecord {
    return new RecordWriter(this.ledger, this.codecOf(node.definition), node, options).write(
      mine,
      stored,
    )
  }

  /** The record that the store has for a model, written as a save would write it. */
  storedRecord(node: ModelNode): StoreRecord {
    const { ledger } = this
    const known = ledger.knownOf(node)
    const write = (): StoreRecord => this.write(node, ledger.copy(node), known?.stored)
    if (!known || !ledger.isDirty(node)) return write()
    try {
      if (known.status === 'saved') return rehearse(() => (ledger.revert(node), write()))
    } catch (error) {
      if (!(error instanceof SmartModelError)) throw error
    }
    // With only the key known, everything else counts as changed.
    const { name, key, field } = this.keyPlace
    const stored = getOwn(known.stored, key)
    return {
      [name]: isEqual(stored, peek(node, key))
        ? this.keyPlace.find(write())
        : valueToJSON(stored, field),
    }
  }

  /** What a record has that a save of the model says nothing about, such as a newer version's fields. */
  unwrittenIn(node: ModelNode, record: StoreRecord): StoreRecord {
    const places = this.codecOf(node.definition).placesIn(record)
    const written = new Set(
      places.flatMap(({ isWritten, name, key }) => (isWritten ? [name, key] : [])),
    )
    return Object.fromEntries(Object.entries(record).filter(([name]) => !written.has(name)))
  }

  /** The record may be gone, or may not be what is known of it. That makes the model dirty. */
  doubt(node: ModelNode): void {
    const known = this.ledger.knownOf(node)
    if (known?.status === 'saved') this.ledger.update(node, { ...known, status: 'unsure' })
  }

  private keepReceipt(node: ModelNode, record: StoreRecord, etag: string | undefined): void {
    const known = this.ledger.knownOf(node)
    if (!known) return
    // A store may go on to change the object that it gave.
    const own = detach(record) as StoreRecord
    const receipt = { record: own, stored: unamended(known.stored), etag, store: this.store }
    this.receipts.set(node, receipt)
    // A model with an open conflict has not taken all of the record.
    if (known.base === known.stored) extrasOf(node).basis = receipt
  }

  private check(node: ModelNode, record: StoreRecord): void {
    // In a scope, a record with a live instance would be merged into it.
    this.ledger.forget(node)
    this.decode(record)
  }

  private admit(places: Place[], record: StoreRecord, policy: Policy): Data {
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

  private policyLike(policy: Policy): Policy {
    return { ...policy, isFromText: Boolean(this.store.keepsDigits) }
  }

  /** A subclass may have more fields. */
  private codecOf(definition: Definition): Codec {
    const codec = this.codecs.get(definition) ?? codecFor(definition, this.store)
    this.codecs.set(definition, codec)
    return codec
  }
}
