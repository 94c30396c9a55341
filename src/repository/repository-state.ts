import { misuse, SmartModelError } from '../errors/error.js'
import { isEqual, modelOf, peek, transact, type ModelNode } from '../internal.js'
import { keysOf } from '../merge/compare.js'
import type { OnCrossed } from '../records/ledger.js'
import type { Conflict } from '../merge/merge.js'
import { distinctConflicts, openConflicts } from '../records/open-conflicts.js'
import { keyText } from '../records/registry.js'
import { getOwn, isArray, isNullish } from '../utils/values.js'
import type { CallOptions, ListOptions, Page, SaveOptions } from './options.js'
import { matchesNothing, toRecordQuery } from '../stores/query.js'
import type { Arrival, Records } from './records.js'
import { Save } from './save.js'
import { byFieldName } from '../stores/server-paths.js'
import {
  contextFor,
  isOutOfDate,
  loadRecord,
  refusal,
  refuseKeyless,
  reloadRecord,
} from './store-calls.js'
import { withKey } from '../stores/store-errors.js'
import type { StoreContext, StoreKey, StorePage } from '../stores/store.js'
import { unlessAborted, WriteQueue } from '../stores/write-queue.js'

interface Activity {
  readonly writes: WriteQueue
  /** When the model's last save ended, or the last answer that it took was asked for. */
  knownAt: number
  /** Whether a whole answer has been asked for and taken since the last write, or one is on its way. */
  status: 'loaded' | 'written' | 'reloading'
  /** The answers that crossed a write. Nobody can tell whether the store gave them before or after it. */
  crossed: (() => boolean)[]
  readonly onCrossed: OnCrossed
}

/** Turns a record of an answer into its model, or into nothing if it has been removed since. */
type Take = (arrival: Arrival) => object | undefined

/** The workings of a repository: what to ask the store, and which answers are still news. */
export class RepositoryState {
  private readonly activities = new WeakMap<ModelNode, Activity>()
  /** The last answer for each model, which is given again while it holds, as frameworks need. */
  private readonly lastConflicts = new WeakMap<ModelNode, Conflict[]>()
  private readonly creating = new Set<Promise<unknown>>()
  /** For each read that is out, the records that have been removed since it was asked for. */
  private readonly reading = new Set<Set<string>>()

  constructor(private readonly records: Records) {}

  async list(query: object, options: ListOptions): Promise<object[]> {
    return (await this.page(query, options, false)).items
  }

  async page(query: object, options: ListOptions, isPaged = true): Promise<Page<object>> {
    const { store, codec } = this.records
    const wanted = toRecordQuery(query, codec)
    return this.readPage(options, async (context) => {
      if (matchesNothing(wanted, codec)) return { records: [], total: 0 }
      if (isPaged && store.page) return store.page(wanted, context)
      const records = await store.list(wanted, context)
      return { records, total: records?.length }
    })
  }

  async *all(query: object, options: ListOptions): AsyncGenerator<object, void> {
    // A record that is added meanwhile pushes another onto the next page too.
    const given = new Set<string>()
    let page: Page<object> | undefined = await this.page(query, options)
    for (; page; page = await page.next?.()) {
      for (const model of page.items) {
        const id = keyText(peek(modelOf(model), this.records.keyPlace.key))
        if (!given.has(id)) yield model
        given.add(id)
      }
    }
  }

  async load(key: StoreKey | null | undefined, options: CallOptions): Promise<unknown> {
    const { records } = this
    if (isNullish(key)) throw misuse('load needs a key', records.definition.name)
    const { answer, take, askedAt } = await this.read(options, () =>
      loadRecord(records, key, options),
    )
    if (answer) return take(answer)
    const live = records.find(key)
    if (live && this.isNews(live, askedAt)) records.doubt(live)
    return undefined
  }

  async save(model: unknown, options: SaveOptions, mayUpdate: boolean): Promise<unknown> {
    const node = this.nodeFor(model)
    const save = new Save(this.records, node, options, mayUpdate)
    const onCreate = (creating: Promise<void>): Promise<void> => {
      this.creating.add(creating)
      return creating.finally(() => this.creating.delete(creating))
    }
    await this.enqueue(node, options, (isBehind) => save.run(onCreate, isBehind))
    return model
  }

  async remove(model: unknown, options: CallOptions): Promise<void> {
    const { records } = this
    const node = this.nodeFor(model)
    await this.enqueue(node, options, async () => {
      const isStored = records.isStored(node)
      const record = isStored ? records.storedRecord(node) : records.codec.encode(node)
      const key = records.keyIn(record) ?? (isStored ? refuseKeyless(records) : undefined)
      if (key === undefined) return
      const id = records.idOf(record) ?? ''
      // Another instance may be the live one for this key, and its record goes too.
      const instances = (): Set<ModelNode> => new Set([records.find(id) ?? node, node])
      for (const gone of instances()) records.home.checkRemovable(gone)

      await this.removeRecord(node, key, options)
      for (const removed of this.reading) removed.add(id)
      transact(() => instances().forEach((gone) => records.home.remove(gone, 'store')), 'store')
    })
  }

  conflicts(model: unknown): Conflict[] {
    const node = this.nodeFor(model)
    const conflicts = distinctConflicts(openConflicts(this.records.ledger, node))
    const last = this.lastConflicts.get(node)
    if (last && isEqual(last, conflicts)) return last
    this.lastConflicts.set(node, conflicts)
    return conflicts
  }

  revert(model: unknown): void {
    const { ledger, definition } = this.records
    const node = this.nodeFor(model)
    if (!ledger.knownOf(node))
      throw misuse('revert needs a model that has been loaded or saved', definition.name)
    ledger.revert(node)
  }

  nodeFor(model: unknown): ModelNode {
    const { Class, name } = this.records.definition
    if (!(model instanceof Class)) throw misuse(`expected an instance of ${name}`, name)
    return modelOf(model)
  }

  private async removeRecord(node: ModelNode, key: StoreKey, options: CallOptions): Promise<void> {
    const { records } = this
    const { store } = records
    const catchUp = async (): Promise<Arrival | undefined> => {
      const found = await reloadRecord(records, key, options)
      if (found && records.isStored(node)) records.take(node, found)
      return found
    }
    const receipt = records.receiptOf(node)
    const known =
      store.conditional && !receipt?.etag ? await catchUp() : (receipt ?? { etag: undefined })
    try {
      if (known) await store.remove(key, { ...contextFor(records, options), etag: known.etag })
    } catch (error) {
      if (!isOutOfDate(error, store)) throw error
      if (await catchUp())
        throw refusal(
          records,
          'conflict',
          'has a conflict: somebody else has changed its record, which was not removed',
        )
    }
  }

  private async readPage(
    options: ListOptions,
    ask: (context: StoreContext) => StorePage | Promise<StorePage>,
  ): Promise<Page<object>> {
    const { store, definition } = this.records
    const context = contextFor(this.records, options)
    const { answer, take } = await this.read(options, () => ask(context))
    if (!isArray(answer?.records))
      throw misuse("the store's list must give an array", definition.name)

    const items = answer.records.flatMap((record) => {
      try {
        return take({ record: { ...record }, isSummary: store.listsSummaries }) ?? []
      } catch (error) {
        if (!(error instanceof SmartModelError)) throw error
        context.skip(error)
        return []
      }
    })
    const { total, next } = answer
    return { items, total, next: next && ((own) => this.readPage({ ...options, ...own }, next)) }
  }

  private async read<Answer>(
    { signal }: CallOptions,
    ask: () => Answer | Promise<Answer>,
  ): Promise<{ answer: Answer; askedAt: number; take: Take }> {
    const { records } = this
    const askedAt = records.ledger.tick()
    const removed = new Set<string>()
    this.reading.add(removed)
    try {
      const answer = await ask()
      // A record that is being created may be in the answer already, and must not get a second instance.
      await unlessAborted(Promise.allSettled(this.creating), signal)
      const take: Take = (arrival) => {
        const id = records.idOf(arrival.record) ?? refuseKeyless(records)
        return removed.has(id) ? undefined : withKey(id, () => this.take(id, arrival, askedAt))
      }
      return { answer, askedAt, take }
    } catch (error) {
      throw byFieldName(error, records.definition)
    } finally {
      this.reading.delete(removed)
    }
  }

  private take(id: string, arrival: Arrival, askedAt: number): object {
    const live = this.records.find(id)
    if (live && !this.isNews(live, askedAt)) {
      this.activityOf(live).onCrossed(() => this.differs(live, arrival))
      return live.proxy
    }
    const node = this.records.ledger.asOf(askedAt, () => this.records.take(live, arrival))
    const activity = this.activityOf(node)
    activity.knownAt = askedAt
    if (!arrival.isSummary) Object.assign(activity, { status: 'loaded', crossed: [] })
    return node.proxy
  }

  private differs(node: ModelNode, { record, isSummary }: Arrival): boolean {
    const known = this.records.receiptOf(node)?.record ?? {}
    return keysOf(record, isSummary ? {} : known).some(
      (name) => !isEqual(getOwn(known, name), getOwn(record, name)),
    )
  }

  /** Whether an answer that crossed a write says something else than the write has left. */
  private isBehind(node: ModelNode): boolean {
    const activity = this.activityOf(node)
    activity.crossed = activity.crossed.filter((differs) => differs())
    return activity.crossed.length > 0
  }

  private loadAgain(node: ModelNode): void {
    const { records } = this
    const activity = this.activityOf(node)
    const isDue = activity.status === 'written' && !activity.writes.isBusy && records.isStored(node)
    if (!isDue || !this.isBehind(node)) return
    activity.status = 'reloading'
    // Nobody waits for this. If it fails the model stays behind, and so its next save loads first.
    this.load(records.keyIn(records.storedRecord(node)), {}).catch(() => {})
  }

  /** An answer is old if it was asked for before a save ended, or before one that has been taken. */
  private isNews(node: ModelNode, askedAt: number): boolean {
    const { writes, knownAt } = this.activityOf(node)
    return !writes.isBusy && knownAt <= askedAt
  }

  private async enqueue(
    node: ModelNode,
    { signal }: CallOptions,
    write: (isBehind: boolean) => Promise<void>,
  ): Promise<void> {
    const activity = this.activityOf(node)
    const work = async (): Promise<void> => {
      const isBehind = this.isBehind(node)
      const caughtUp = activity.crossed.length
      const { ledger } = this.records
      const begun = ledger.beginWrite(node, activity.onCrossed)
      activity.status = 'written'
      await write(isBehind).finally(() => (activity.knownAt = begun.endedAt = ledger.tick()))
      activity.crossed.splice(0, caughtUp)
    }
    try {
      await activity.writes.add(work, signal)
    } catch (error) {
      throw byFieldName(error, this.records.definition)
    } finally {
      this.loadAgain(node)
    }
  }

  private activityOf(node: ModelNode): Activity {
    const activity: Activity = this.activities.get(node) ?? {
      writes: new WriteQueue(),
      knownAt: 0,
      status: 'loaded',
      crossed: [],
      onCrossed: (differs) => {
        if (activity.status !== 'loaded') activity.crossed.push(differs)
        this.loadAgain(node)
      },
    }
    this.activities.set(node, activity)
    return activity
  }
}
