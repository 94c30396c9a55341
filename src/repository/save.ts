import { misuse, SmartModelError } from '../errors/error.js'
import type { AnyModel } from '../inference/model.js'
import { rehearse, transact, type ModelNode } from '../internal.js'
import type { Dispute } from '../merge/conflicts.js'
import type { Part } from '../merge/copies.js'
import type { Conflict } from '../merge/merge.js'
import { refusalOf, withTrialState } from '../merge/trials.js'
import { alignParts } from '../records/align.js'
import { carriedBy, copyEntities, holdsStranger } from '../records/entities.js'
import type { Answer } from '../records/ledger.js'
import { mergeInto } from '../records/merge-into.js'
import {
  addOverwritten,
  isAmong,
  markSaved,
  openConflicts,
  yieldUnedited,
  type OpenConflict,
} from '../records/open-conflicts.js'
import { cloneData } from '../records/raw-data.js'
import { withConfirmed } from '../records/reconcile.js'
import { versionIn } from '../records/stored-state.js'
import type { StoreContext, StoreRecord } from '../stores/store.js'
import { getOwn } from '../utils/values.js'
import { validate } from '../validation/validate.js'
import type { Arrival } from './arrivals.js'
import { takeOver, type Creations } from './creations.js'
import type { SaveOptions } from './options.js'
import { hasDropped } from './record-writer.js'
import type { Records } from './records.js'
import { foundStart, knownStart, type Start } from './starts.js'
import {
  contextFor,
  isOutOfDate,
  loadRecord,
  refuseSameTag,
  withEtag,
  type Reply,
} from './store-calls.js'
import type { Turn } from './turn.js'

/** How often a conditional save is sent again, each time after a merge with the record that overtook it. */
const MAX_RETRIES = 3

/** What a save sends. */
interface Sent {
  readonly values: Part
  /** The entities inside the model. */
  readonly entities: Map<ModelNode, Part>
  readonly record: StoreRecord
}

/** One call of `save` or `create`. It begins when it is made, though it may have to wait for its turn. */
export class Save {
  private readonly records: Records
  private readonly node: ModelNode
  /** The conflicts that the caller could know of, and so settles by saving. */
  private readonly seen: readonly OpenConflict[]
  /** Where the store merged the save with a newer record: the result, and its conflicts. */
  private merged: { record: StoreRecord; dispute: Dispute | undefined } | undefined
  private sentEtag: string | undefined

  static check({ onConflict = 'mine' }: SaveOptions): void {
    if (onConflict !== 'mine' && onConflict !== 'refuse')
      throw misuse(`"onConflict" must be 'mine' or 'refuse'`)
  }

  /** `takeBackLater` takes the updates that were made after this call out of the model. */
  constructor(
    private readonly turn: Turn,
    private readonly creations: Creations,
    private readonly options: SaveOptions,
    private readonly mayUpdate: boolean,
    private readonly takeBackLater: () => boolean,
  ) {
    Save.check(options)
    this.records = turn.records
    this.node = turn.node
    this.seen = openConflicts(this.records.ledger, this.node)
  }

  /** A model `isBehind` if its record is known to have changed. */
  async run(isBehind: boolean): Promise<void> {
    const { records, node } = this
    const { conditional } = records.store
    this.refuseConflicts()
    const etag = records.receiptIn(records.ledger.peek(node))?.etag
    const looksFirst = conditional ? !etag : this.refuses || isBehind
    if (this.mayUpdate && records.isStored(node) && looksFirst) await this.catchUp()

    for (let retries = 0; ; retries++) {
      try {
        return await this.attempt()
      } catch (error) {
        if (!isOutOfDate(error, records.store) || retries === MAX_RETRIES) throw error
        // A model that the repository does not know has nothing to be merged from.
        if (!records.isStored(node)) throw this.conflict()
      }
      await this.catchUp()
    }
  }

  private get refuses(): boolean {
    return this.options.onConflict === 'refuse'
  }

  private async attempt(): Promise<void> {
    const { records, node, options, turn } = this
    yieldUnedited(records.ledger, node)
    const start = this.mayUpdate ? knownStart(records, node) : undefined
    const [sent, model] = rehearse(() => {
      const live = node.proxy as unknown as AnyModel & { $copy(): AnyModel } // A model's proxy is a model.
      const checked = this.takeBackLater() ? live.$copy() : live
      return [this.prepare(start), checked]
    })
    transact(() => this.writtenBy(sent).forEach((values, model) => turn.include(model, values)))
    const issues = await validate(model, options)
    if (issues.length > 0) throw new SmartModelError(issues)
    if (start) return this.update(start, sent)

    const key = records.keyIn(sent.record)
    const found = key !== undefined && (await loadRecord(records, key, options))
    if (!found) return this.creations.add(sent.record, this.create(sent))
    if (this.mayUpdate) return this.replace(found, sent)
    throw records.refusal('conflict', 'has a conflict: a record has this key already')
  }

  private prepare(start: Start | undefined): Sent {
    const { records, node } = this
    const { ledger } = records
    const values = ledger.copy(node)
    const entities = copyEntities(ledger, node, values)
    const clearsWithNull = start && records.store.clearsWithNull
    const options = { isForSaving: true, entities, clearsWithNull }
    const record = records.write(node, values, ledger.stateOf(node)?.stored, options)
    // A write whose outcome is unknown may have set what is now unset.
    if (clearsWithNull)
      for (const { name } of records.unconfirmedPlaces(node)) record[name] ??= null
    return { values, entities, record }
  }

  /** The model, and the entities that go to the store only inside it. */
  private writtenBy({ values, entities }: Sent): Map<ModelNode, Part> {
    const all = new Map(entities).set(this.node, values)
    const carried = carriedBy(this.records.ledger, this.node, (model) => all.get(model))
    return new Map([this.node, ...carried].map((model) => [model, all.get(model) ?? {}]))
  }

  private async create(sent: Sent): Promise<void> {
    await this.send(sent, true, (context) => this.records.store.create(sent.record, context))
  }

  private async replace(found: Arrival, written: Sent): Promise<void> {
    const [start, record] = foundStart(this.records, this.node, written, found, this.refuses)
    const sent = { ...written, record }
    // The tag is that of the record just found, which may have changes that a `$copy` has not seen.
    const isCareful = this.refuses || this.records.store.conditional
    const merged = isCareful ? this.mergeWith(found.record, start, sent, { refuses: true }) : record
    await this.update(start, sent, merged)
  }

  private async update(start: Start, sent: Sent, record = sent.record): Promise<void> {
    const { records, node } = this
    const { previous, etag } = start
    const key = records.keyIn(previous) ?? records.refuseKeyless()
    if (records.idOf(previous) !== records.idOf(record))
      throw records.refusal('key', 'has another key than its record: save a $copy instead')

    const merge = (current: StoreRecord): StoreRecord => ({
      ...records.unwrittenIn(node, current),
      ...this.mergeWith(current, start, sent, { refuses: this.refuses, keepsDropped: true }),
    })
    this.sentEtag = etag
    await this.send(sent, false, (context) =>
      records.store.update(key, record, { ...context, previous, etag, merge }),
    )
  }

  private send(
    sent: Sent,
    isCreation: boolean,
    call: (context: StoreContext) => unknown,
  ): Promise<void> {
    const { records, turn } = this
    const context = contextFor(records, this.options)
    return records.ledger.ask(async () => {
      const answer = turn.answer(false)
      const reply = await turn.send(() => withEtag(context, call))
      // Thrown once the rest is committed. What a listener throws passes by itself.
      const failure = transact(() => this.takeReply(sent, reply, answer, isCreation), 'store')
      if (failure) throw failure
    })
  }

  /** The record to store, given the one that is stored now. */
  private mergeWith(
    current: StoreRecord,
    start: Start,
    sent: Sent,
    { refuses = false, keepsDropped = false },
  ): StoreRecord {
    const { records, node, turn } = this
    const { ledger } = records
    const changes = this.changesIn(current, start)
    const theirs = alignParts(changes, start.stored, node.definition.whole)
    const base = withConfirmed(node, ledger.peek(node).unconfirmed, start.stored, theirs)
    const lacksDropped = keepsDropped && hasDropped(ledger, start.stored)
    if (Object.keys(changes).length === 0 && !lacksDropped) return sent.record

    const change = { node, base, mine: sent.values, theirs }
    const result = rehearse(() => (this.takeBackLater(), mergeInto(ledger, [change])[0]!))
    const { conflicts } = result
    if (refuses && (conflicts.length > 0 || this.ownConflicts().length > 0)) {
      if (records.isStored(node))
        turn.arrivals.deliverTo(node, turn.answer(true), { record: current })
      throw this.conflict(conflicts)
    }

    const write = (model: ModelNode): StoreRecord =>
      records.write(model, ledger.copy(model), theirs, { keepsDropped })
    const record = rehearse(
      () => (this.takeBackLater(), withTrialState(node, result.merged, write)),
    )
    const dispute = conflicts.length > 0 ? { base: result.base, theirs } : undefined
    // Listed at once, since their value is overwritten even if the answer never comes.
    if (dispute) addOverwritten(ledger, node, dispute)
    this.merged = { record, dispute }
    return record
  }

  /** What the stored record has changed in the model itself. The entities inside take their changes at once. */
  private changesIn(record: StoreRecord, start: Start): Part {
    const { records, node, turn } = this
    const { ledger } = records
    const read = (): Part => {
      const theirs = turn.arrivals.changesIn(node, { record }, start)
      // A rule ties them to the model, which then has to change with them.
      if (ledger.delivery?.isHolding && records.isStored(node))
        ledger.take(node, {
          theirs,
          heard: { stamp: ledger.stamp(undefined) },
          speaksOf: () => true,
        })
      return theirs
    }
    return turn.arrivals.deliver(turn.answer(true), () => turn.arrivals.readRecord(read))
  }

  private takeReply(
    sent: Sent,
    reply: Reply,
    answer: Answer,
    isCreation: boolean,
  ): Error | undefined {
    const { records, node, merged, turn } = this
    const { ledger, home, keyPlace } = records
    const { record: given = {}, etag } = reply
    // An immutable model cannot take what others have stored. The next load gives one that has it.
    const isOvertaken = merged && node.extras?.isFrozen
    const stored = isOvertaken ? sent.record : { ...(merged ?? sent).record, ...given }
    const take = (record: StoreRecord, isWhole = false): unknown =>
      turn.arrivals.deliverTo(
        node,
        { ...answer, isWhole },
        { record, etag: isOvertaken ? undefined : etag },
      )

    let twin: ModelNode | undefined
    let version = isCreation ? undefined : versionIn(ledger.peek(node))
    // An answer that is not valid is refused below.
    refusalOf(() => {
      twin = isCreation ? records.find(records.idOf(stored)) : undefined
      turn.isVersioned = records.versionIn(given) !== undefined
      version = records.versionIn(given) ?? version
    })
    const twinState = twin && twin !== node ? ledger.stateOf(twin) : undefined
    const { payloads } = ledger.peek(node)
    this.markSaved(sent, version)
    if (merged?.dispute) addOverwritten(ledger, node, merged.dispute)

    const failure = refusalOf(() =>
      transact(() => {
        if (merged && !isOvertaken) take(merged.record, true)
        take(stored)
      }),
    )
    if (failure) {
      // The record exists, so its key must get through, or the next save would create it again.
      take({ ...sent.record, [keyPlace.name]: keyPlace.find(given) ?? keyPlace.find(sent.record) })
      ledger.dispatch(node, { type: 'lost', presence: 'unsure' })
    } else if (ledger.isShared) {
      // Only what the store itself has given can show later that a field was cleared.
      const whole = { ...payloads?.whole, ...this.payloadOf(given) }
      const latest = ledger.peek(node).payloads?.latest ?? whole
      ledger.dispatch(node, { type: 'amended', payloads: { latest, whole } })
    }
    home.join(node)
    if (twinState && twinState.since > answer.askedAt && !node.extras?.isFrozen) {
      const edited = ledger.copy(twinState.node)
      turn.arrivals.deliver(answer, () =>
        refusalOf(() => turn.arrivals.readRecord(() => takeOver(records, node, twinState, edited))),
      )
    }
    return failure
  }

  /** From now on edits count from what was sent, so that the answer does not clash with a later one. */
  private markSaved(sent: Sent, version: number | undefined): void {
    const { records, node } = this
    const { ledger, store } = records
    const record = cloneData(sent.record, node.name)
    // A keyed model in it that is not the scope's instance gets or gives way to that when the answer is read.
    for (const { key, name } of ledger.isShared && !node.extras?.isFrozen
      ? records.codecOf(node.definition).placesIn()
      : [])
      if (holdsStranger(ledger, getOwn(sent.values, key))) Reflect.deleteProperty(record, name)
    const latest = ledger.isShared ? records.codec.toPayload(record) : undefined
    const own = {
      receipt: { record, store, etag: undefined },
      payloads: latest && { latest, whole: latest },
      sentEntities: sent.entities,
    }
    markSaved(ledger, node, { type: 'saved', values: sent.values, version, own }, this.seen)
    for (const [entity, values] of this.writtenBy(sent))
      if (entity !== node)
        ledger.dispatch(entity, { type: 'saved', values, version: versionIn(ledger.peek(entity)) })
  }

  private payloadOf(record: StoreRecord): StoreRecord {
    return this.records.codec.toPayload(cloneData(record, this.node.name))
  }

  /** Merges the record as it is now into the model. A careful save gives up if that finds a conflict. */
  private async catchUp(): Promise<void> {
    const { records, node } = this
    const key = records.keyIn(records.storedRecord(node)) ?? records.refuseKeyless()
    const [found, live] = await this.turn.catchUp(key, this.options)
    refuseSameTag(records, this.sentEtag, found)
    if (found && live !== node) throw this.conflict()
    if (!found && records.store.conditional)
      throw records.refusal('missing', 'is missing: its record has been removed')
    this.refuseConflicts()
  }

  /** The open conflicts, less those that only a later update has. */
  private ownConflicts(): OpenConflict[] {
    return rehearse(() => (this.takeBackLater(), openConflicts(this.records.ledger, this.node)))
  }

  /** A save to a conditional store overwrites no conflict that its caller could not know of. */
  private refuseConflicts(): void {
    const open = this.refuses || this.records.store.conditional ? this.ownConflicts() : []
    if (open.some((conflict) => this.refuses || !isAmong(conflict, this.seen)))
      throw this.conflict(open)
  }

  private conflict([first]: readonly Conflict[] = []): SmartModelError {
    const where = first ? ` at "${first.path.join('.')}"` : ''
    const problem = `has a conflict${where}: somebody else has changed its record, and nothing was written`
    return this.records.refusal('conflict', problem)
  }
}
