import type { SmartModelError } from '../errors/error.js'
import {
  isEqual,
  keyIdOf,
  rehearse,
  SKIP_NOTHING,
  type KeyId,
  type ModelNode,
} from '../internal.js'
import type { Part } from '../merge/copies.js'
import { refusalOf } from '../merge/trials.js'
import type { Answer, Ledger } from '../records/ledger.js'
import { DUMPED, NEVER, versionLead, type Stamp } from '../records/order.js'
import { cloneData, isSameData, isWithin } from '../records/raw-data.js'
import { Reader } from '../records/reader.js'
import { versionIn, type Heard, type Payloads, type StoredState } from '../records/stored-state.js'
import type { Place } from '../stores/codec.js'
import { withKey } from '../stores/store-errors.js'
import type { StoreRecord } from '../stores/store.js'
import type { Data } from '../utils/values.js'
import type { Records } from './records.js'

/** One record of an answer. */
export interface Arrival {
  readonly record: StoreRecord
  /** Whether a field that it lacks stays as it is. */
  readonly isSummary?: boolean | undefined
  readonly etag?: string | undefined
  /** Nobody asked for it, so it may be of any age. */
  readonly isPushed?: boolean
}

/** What a record is compared with. */
export interface Earlier {
  readonly stored: Part
  /** The record that `stored` was made from, if that is known. */
  readonly given: StoreRecord | undefined
  readonly payloads: Payloads | undefined
}

const UNCHANGED: Part = {}

const rethrow = (error: SmartModelError): never => {
  throw error
}

/** Turns the records of an answer into live models. */
export class Arrivals {
  private readonly ledger: Ledger

  constructor(private readonly records: Records) {
    this.ledger = records.ledger
  }

  /** Runs `read`, which takes the records of one answer, as one commit. */
  deliver<T>(answer: Answer, read: () => T): T {
    return this.records.home.run(() => this.ledger.deliver(answer, read))
  }

  /** Runs the reading of one record in a delivery. */
  readRecord<T>(read: () => T): T {
    return this.ledger.delivery ? this.ledger.delivery.readRecord(read, rethrow) : read()
  }

  /** The live instance for a record of the open delivery. None if the record has been removed since. */
  take(arrival: Arrival): ModelNode | undefined {
    const id = this.records.idOf(arrival.record) ?? this.records.refuseKeyless()
    return withKey(String(id), () => this.readRecord(() => this.takeById(id, arrival)))
  }

  /** Delivers one record to a given model. Gives the live instance, which is that model unless it cannot change. */
  deliverTo(node: ModelNode, answer: Answer, arrival: Arrival): ModelNode {
    return this.deliver(answer, () => this.readRecord(() => this.refresh(node, arrival)))
  }

  /** The store had no record for a key when it was asked. */
  takeAbsence(key: unknown, answer: Answer): void {
    const { ledger, records } = this
    const { definition, keyPlace, home } = records
    this.deliver(answer, () => {
      const [live, stamp] = [records.find(key), ledger.stamp(undefined)]
      ledger.noteRemoval(definition, keyIdOf(key, keyPlace.field) ?? '', answer.askedAt)
      if (!live || !records.isStored(live)) return
      const state = ledger.peek(live)
      if (ledger.isInDoubt(state, stamp)) ledger.doubt(state, { differs: () => true })
      else if (!ledger.isOvertaken(state, stamp)) home.depart(live, 'gone')
    })
  }

  /** A copy of those values of a record that differ from an earlier one's. */
  changesIn(
    node: ModelNode,
    { record, isSummary = false }: Arrival,
    { stored, given, payloads }: Earlier,
    hasSay?: (key: string) => boolean,
  ): Data {
    const { ledger, records } = this
    const { definition } = node
    const codec = records.codecOf(definition)
    const places = codec.placesIn(stored, record).filter((place) => {
      const value = place.find(record)
      // An absent default is not an erased one, and its factory would give a new value each time.
      if (value === undefined && (isSummary || place.field.options.default !== undefined))
        return false
      return hasSay?.(place.key) !== false && !(given && isSameData(value, place.find(given)))
    })
    const reader = new Reader(ledger, { isSummary, opensNewEntities: !ledger.answer.divertTo })
    ledger.owner = payloads && { ...payloads, definition }
    try {
      const values = records.admit(places, record, reader.policy)
      return reader.copyValues(definition, values, codec.toPayload(record))
    } finally {
      ledger.owner = undefined
    }
  }

  private takeById(id: KeyId, arrival: Arrival): ModelNode | undefined {
    const { ledger, records } = this
    const family = ledger.familyOf(records.definition)
    const live = family?.instances.get(id)
    if (live) return this.refresh(live, arrival)
    if (ledger.wasRemoved(records.definition, id)) return undefined

    const stamp = ledger.stamp(records.versionIn(arrival.record))
    const departed = family?.departed.get(id)
    const state = departed && ledger.peek(departed)
    if (state && isEchoOf(state, stamp, arrival)) return departed
    if (state?.presence !== 'gone')
      return this.enter(records.decode(arrival.record), arrival, stamp)
    // A record that is back finds the edits that its model has kept.
    ledger.dispatch(state.node, { type: 'revived', stamp: NEVER, fieldStamps: undefined })
    return this.refresh(state.node, arrival)
  }

  private enter(node: ModelNode, arrival: Arrival, stamp: Stamp): ModelNode {
    const { ledger, records } = this
    const record = cloneData(arrival.record, node.name)
    const payload = records.codec.toPayload(record)
    const heard: Heard = {
      stamp,
      fields: this.fieldsIn(node, arrival, stamp),
      receipt: { record, store: records.store, etag: arrival.etag },
      payloads: ledger.isShared
        ? { latest: payload, whole: ledger.answer.isWhole ? payload : undefined }
        : undefined,
    }
    ledger.enter(node, payload, heard)
    records.home.join(node, true)
    return node
  }

  private refresh(node: ModelNode, arrival: Arrival): ModelNode {
    const { ledger, records } = this
    const { record, isSummary } = arrival
    const state = ledger.peek(node)
    const stamp = ledger.stamp(records.versionIn(record))
    if (ledger.isInDoubt(state, stamp)) return (this.doubt(state, arrival), node)

    const receipt = records.receiptIn(state)
    const given = receipt?.record
    const isRepeat = given && (isSummary ? isWithin(record, given) : isSameData(record, given))
    const isOvertaken = ledger.isOvertaken(state, stamp)
    const isOwnWrite = ledger.answer.write && !ledger.answer.isWhole
    if (node.extras?.isFrozen && !isRepeat && !isOwnWrite)
      return isOvertaken ? node : this.succeed(node, arrival, given, stamp)

    const { doubtCount } = ledger
    const hasSay = (key: string): boolean => ledger.hasSay(state, key, stamp)
    const theirs = isRepeat ? UNCHANGED : this.changesIn(node, arrival, { ...state, given }, hasSay)
    const own = isRepeat
      ? given
      : cloneData(isSummary ? { ...given, ...record } : record, node.name)
    const etag = arrival.etag ?? (Object.keys(theirs).length > 0 ? undefined : receipt?.etag)
    // A copy that was in doubt has not been believed, and so is still news when it comes again.
    const isBelieved = ledger.doubtCount === doubtCount
    const heard: Heard = {
      stamp,
      fields: this.fieldsIn(node, arrival, stamp)?.filter(hasSay),
      receipt: isOvertaken
        ? undefined
        : { record: isBelieved ? own : undefined, store: records.store, etag },
      payloads:
        ledger.isShared && isBelieved ? this.payloadsAfter(state, own, isOvertaken) : undefined,
    }
    const speaksOf = (key: string): boolean =>
      hasSay(key) && (!isSummary || this.placesIn(node, record).some((place) => place.key === key))
    const check = isSummary || isRepeat ? undefined : () => this.check(record)
    ledger.take(node, { theirs, heard, speaksOf, check })
    if (state.presence === 'gone') records.home.join(node)
    return node
  }

  /** An immutable model cannot be refreshed, so a changed record gets a new instance. */
  private succeed(
    live: ModelNode,
    arrival: Arrival,
    given: Data | undefined,
    stamp: Stamp,
  ): ModelNode {
    const { ledger, records } = this
    const earlier = arrival.isSummary ? (given ?? records.codec.encode(live)) : {}
    const record = { ...earlier, ...arrival.record }
    // In a scope, a record that has a live instance would be merged into it.
    ledger.dispatch(live, { type: 'lost', presence: 'unknown' })
    const fresh = records.decode(record)
    return this.enter(
      isEqual(live.proxy, fresh.proxy) ? live : fresh,
      { ...arrival, record },
      stamp,
    )
  }

  private doubt(state: StoredState, arrival: Arrival): void {
    const { ledger, records } = this
    const { node } = state
    const { answer } = ledger
    const matches = arrival.isSummary ? isWithin : isSameData
    ledger.doubt(state, {
      differs: () => !matches(arrival.record, records.receiptIn(ledger.peek(node))?.record ?? {}),
      retry: () => this.deliverTo(node, answer, arrival),
    })
  }

  private payloadsAfter(
    { node, payloads }: StoredState,
    record: Data,
    isOvertaken: boolean,
  ): Payloads {
    const payload = this.records.codecOf(node.definition).toPayload(record)
    if (isOvertaken) return { latest: { ...payload, ...payloads?.latest }, whole: payloads?.whole }
    if (this.ledger.answer.isWhole) return { latest: payload, whole: payload }
    return { latest: { ...payloads?.latest, ...payload }, whole: payloads?.whole }
  }

  /** The fields that a summary speaks of, where those have to be remembered. */
  private fieldsIn(
    node: ModelNode,
    { record, isSummary }: Arrival,
    stamp: Stamp,
  ): string[] | undefined {
    if (!isSummary || !this.ledger.needsFieldStamps(node.definition, stamp)) return undefined
    return this.placesIn(node, record).map(({ key }) => key)
  }

  private placesIn({ definition }: ModelNode, record: StoreRecord): Place[] {
    const places = this.records.codecOf(definition).placesIn(record)
    return places.filter((place) => place.find(record) !== undefined)
  }

  private check(record: StoreRecord): void {
    const policy = { ...SKIP_NOTHING, isThrowaway: true }
    const error = refusalOf(() => rehearse(() => this.records.decode(record, policy)))
    // Outside its scope, a summary of an entity may lack what it needs.
    if (error && !(this.ledger.isShared && error.code === 'required')) throw error
  }
}

/** Whether a dump is from before its record was removed, or a version shows that a push is. */
function isEchoOf(state: StoredState, stamp: Stamp, { isPushed }: Arrival): boolean {
  const version = versionIn(state)
  if (state.presence === 'evicted' || versionLead(stamp, { ...stamp, version }) > 0) return false
  const hasVersions = version !== undefined && stamp.version !== undefined
  return stamp.askedAt === DUMPED || Boolean(isPushed && hasVersions)
}
