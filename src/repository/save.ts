import { misuse, SmartModelError } from '../errors/error.js'
import type { AnyModel } from '../inference/model.js'
import { transact, type ModelNode } from '../internal.js'
import { alignParts } from '../records/align.js'
import type { Dispute } from '../merge/conflicts.js'
import type { Part } from '../merge/copies.js'
import { carriedBy, copyEntities, exposeNews } from '../records/entities.js'
import type { Conflict } from '../merge/merge.js'
import {
  addOverwritten,
  isAmong,
  markSaved,
  openConflicts,
  yieldUnedited,
  type OpenConflict,
} from '../records/open-conflicts.js'
import { mergeWithinRules } from '../merge/rules.js'
import { imagine, refusalOf } from '../merge/trials.js'
import { validate } from '../validation/validate.js'
import type { SaveOptions } from './options.js'
import { hasDropped } from './record-writer.js'
import type { Arrival, Records } from './records.js'
import { foundStart, knownStart, type Start } from './starts.js'
import {
  contextFor,
  isOutOfDate,
  loadRecord,
  refusal,
  refuseKeyless,
  reloadRecord,
  withEtag,
  type Answer,
} from './store-calls.js'
import type { StoreContext, StoreRecord } from '../stores/store.js'

/** How often a conditional save is sent again, each time after a merge with the record that overtook it. */
const MAX_RETRIES = 3

/** What a save sends. */
interface Sent {
  readonly values: Part
  readonly record: StoreRecord
}

/** One call of `save` or `create`. It begins when it is made, though it may have to wait for its turn. */
export class Save {
  /** The conflicts that the caller could know of, and so settles by saving. */
  private readonly seen: readonly OpenConflict[]
  /** Where the store merged the save with a newer record: the result, and its conflicts. */
  private merged: { record: StoreRecord; dispute: Dispute | undefined } | undefined
  /** The entities inside the model, as they are being sent. */
  private entities = new Map<ModelNode, Part>()

  constructor(
    private readonly records: Records,
    private readonly node: ModelNode,
    private readonly options: SaveOptions,
    private readonly mayUpdate: boolean,
  ) {
    const { onConflict = 'mine' } = options
    if (onConflict !== 'mine' && onConflict !== 'refuse')
      throw misuse(`"onConflict" must be 'mine' or 'refuse'`)
    this.seen = openConflicts(records.ledger, node)
  }

  /** `onCreate` is given the wait for a new record's key. A model `isBehind` if its record is known to have changed. */
  async run(
    onCreate: (creating: Promise<void>) => Promise<void>,
    isBehind: boolean,
  ): Promise<void> {
    const { records, node } = this
    const { conditional } = records.store
    if (this.refuses) this.refuseConflicts()
    const looksFirst = conditional ? !records.receiptOf(node)?.etag : this.refuses || isBehind
    if (this.mayUpdate && records.isStored(node) && looksFirst) await this.catchUp()

    for (let retries = 0; ; retries++) {
      try {
        return await this.attempt(onCreate)
      } catch (error) {
        // A model that the repository does not know has nothing to be merged from.
        if (!isOutOfDate(error, records.store) || retries === MAX_RETRIES) throw error
        if (!records.isStored(node)) throw this.conflict()
      }
      await this.catchUp()
    }
  }

  private get refuses(): boolean {
    return this.options.onConflict === 'refuse'
  }

  private async attempt(onCreate: (creating: Promise<void>) => Promise<void>): Promise<void> {
    const { records, node, options } = this
    const { ledger, store } = records
    yieldUnedited(ledger, node)
    const values = ledger.copy(node)
    const start = this.mayUpdate ? knownStart(records, node) : undefined
    this.entities = copyEntities(ledger, node, values)
    const record = records.write(node, values, ledger.knownOf(node)?.stored, {
      isForSaving: true,
      entities: this.entities,
      clearsWithNull: start && store.clearsWithNull,
    })
    const sent = { values, record }
    const issues = await validate(node.proxy as unknown as AnyModel, options) // A model's proxy is a model.
    if (issues.length > 0) throw new SmartModelError(issues)
    if (start) return this.update(start, sent)

    const key = records.keyIn(record)
    const found = key !== undefined && (await loadRecord(records, key, options))
    if (!found) return onCreate(this.create(sent))
    if (this.mayUpdate) return this.replace(found, sent)
    throw refusal(records, 'conflict', 'has a conflict: a record has this key already')
  }

  private async create(sent: Sent): Promise<void> {
    const { records } = this
    const create = (context: StoreContext): unknown => records.store.create(sent.record, context)
    this.takeAnswer(sent, await withEtag(contextFor(records, this.options), create))
  }

  private async replace(found: Arrival, { values, record }: Sent): Promise<void> {
    const [start, respelt] = foundStart(
      this.records,
      this.node,
      { values, record },
      found,
      this.refuses,
    )
    const sent = { values, record: respelt }
    // The tag is that of the record just found, which may have changes that a `$copy` has not seen.
    const isCareful = this.refuses || this.records.store.conditional
    await this.update(
      start,
      sent,
      isCareful ? this.mergeWith(found.record, start, sent, { refuses: true }) : respelt,
    )
  }

  private async update(start: Start, sent: Sent, record = sent.record): Promise<void> {
    const { records, node } = this
    const { previous, etag } = start
    const key = records.keyIn(previous) ?? refuseKeyless(records)
    if (records.idOf(previous) !== records.idOf(record))
      throw refusal(records, 'key', 'has another key than its record: save a $copy instead')

    const merge = (current: StoreRecord): StoreRecord => ({
      ...records.unwrittenIn(node, current),
      ...this.mergeWith(current, start, sent, { refuses: this.refuses, keepsDropped: true }),
    })
    const update = (context: StoreContext): unknown =>
      records.store.update(key, record, { ...context, previous, etag, merge })
    this.takeAnswer(sent, await withEtag(contextFor(records, this.options), update))
  }

  /** The record to store, given the one that is stored now. */
  private mergeWith(
    current: StoreRecord,
    start: Start,
    sent: Sent,
    { refuses = false, keepsDropped = false },
  ): StoreRecord {
    const { records, node } = this
    const { ledger, home } = records
    const changes = home.run(() =>
      records.changesIn(node, start.stored, { record: current }, start.given),
    )
    const lacksDropped = keepsDropped && hasDropped(ledger, start.stored)
    if (Object.keys(changes).length === 0 && !lacksDropped) return sent.record

    const [{ whole }, options] = [node.definition, ledger.optionsFor(node)]
    const theirs = alignParts(changes, start.stored, whole)
    const mine = sent.values
    const sides = { base: exposeNews(ledger, node, start.stored, mine), mine, theirs }
    const isValid = (merged: unknown): boolean => !refusalOf(() => imagine(node, merged, () => {}))
    const { merged, base, conflicts } = mergeWithinRules(sides, whole, options, isValid)
    if (refuses && (conflicts.length > 0 || openConflicts(ledger, node).length > 0)) {
      if (records.isStored(node)) records.take(node, { record: current })
      throw this.conflict(conflicts)
    }

    const record = imagine(node, merged, (model) =>
      records.write(model, ledger.copy(model), theirs, { keepsDropped }),
    )
    const dispute = conflicts.length > 0 ? { base, theirs } : undefined
    // Listed at once, since their value is overwritten even if the answer never comes.
    if (dispute) addOverwritten(ledger, node, dispute)
    this.merged = { record, dispute }
    return record
  }

  private takeAnswer(sent: Sent, { record: answer = {}, etag }: Answer): void {
    const { records, node, merged } = this
    const { ledger, home, keyPlace } = records
    // An immutable model cannot take what others have stored. The next load gives one that has it.
    const isOvertaken = merged && node.extras?.isFrozen
    const take = (record: StoreRecord): void => {
      const arrival = { record, etag: isOvertaken ? undefined : etag }
      transact(() => records.refresh(node, arrival, { record: sent.record }))
    }
    const stored = isOvertaken ? sent.record : { ...(merged ?? sent).record, ...answer }

    // Thrown once the rest is committed. What a listener throws passes by itself.
    const failure = home.run(() => {
      if (this.entities.size > 0) records.sentEntities.set(node, this.entities)
      markSaved(ledger, node, sent.values, this.seen)
      this.markEntitiesSaved(sent)
      if (merged?.dispute) addOverwritten(ledger, node, merged.dispute)
      const failure = refusalOf(() => take(stored))
      if (failure) {
        // The record exists, so its key must get through, or the next save would create it again.
        const key = keyPlace.find(answer) ?? keyPlace.find(sent.record)
        take({ ...sent.record, [keyPlace.name]: key })
        records.doubt(node)
      }
      home.join(node)
      return failure
    })
    if (failure) throw failure
  }

  /** From now on their edits count from what was sent, so that the answer does not clash with a later one. */
  private markEntitiesSaved({ values }: Sent): void {
    const { ledger } = this.records
    const sentOf = (model: ModelNode): Part | undefined =>
      model === this.node ? values : this.entities.get(model)
    for (const entity of carriedBy(ledger, this.node, sentOf)) {
      const [known, stored] = [ledger.knownOf(entity), sentOf(entity)]
      if (known && stored) ledger.update(entity, { ...known, stored, base: stored })
    }
  }

  /** Merges the record as it is now into the model. A careful save gives up if that finds a conflict. */
  private async catchUp(): Promise<void> {
    const { records, node } = this
    const key = records.keyIn(records.storedRecord(node)) ?? refuseKeyless(records)
    const found = await reloadRecord(records, key, this.options)
    if (found && records.take(node, found) !== node) throw this.conflict()
    if (!found && records.store.conditional) {
      records.doubt(node)
      throw refusal(records, 'missing', 'is missing: its record has been removed')
    }
    if (this.refuses || records.store.conditional) this.refuseConflicts()
  }

  private refuseConflicts(): void {
    const open = openConflicts(this.records.ledger, this.node)
    if (open.some((conflict) => this.refuses || !isAmong(conflict, this.seen)))
      throw this.conflict(open)
  }

  private conflict([first]: readonly Conflict[] = []): SmartModelError {
    const where = first ? ` at "${first.path.join('.')}"` : ''
    const problem = `has a conflict${where}: somebody else has changed its record, and nothing was written`
    return refusal(this.records, 'conflict', problem)
  }
}
