import { misuse, type SmartModelError } from '../errors/error.js'
import { identityOf, modelOf, parseBody, transact } from '../internal.js'
import { refusalOf } from '../merge/trials.js'
import { matchesNothing, toRecordQuery } from '../stores/query.js'
import { byFieldName } from '../stores/server-paths.js'
import type { StoreContext, StoreKey, StorePage, StoreRecord } from '../stores/store.js'
import { isArray, isNullish, isObject } from '../utils/values.js'
import type { Arrivals } from './arrivals.js'
import type { Creations } from './creations.js'
import type { CallOptions, ListOptions, Page } from './options.js'
import type { Records } from './records.js'
import { contextFor, loadRecord } from './store-calls.js'

/** The calls of a repository that bring records in. */
export class Reads {
  constructor(
    private readonly records: Records,
    private readonly arrivals: Arrivals,
    private readonly creations: Creations,
  ) {}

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
    const given = new Set<unknown>()
    let page: Page<object> | undefined = await this.page(query, options)
    for (; page; page = await page.next?.()) {
      for (const model of page.items) {
        const id = identityOf(modelOf(model))
        if (!given.has(id)) yield model
        given.add(id)
      }
    }
  }

  async load(key: StoreKey | null | undefined, options: CallOptions): Promise<unknown> {
    const { records, arrivals } = this
    if (isNullish(key)) throw misuse('load needs a key', records.definition.name)
    return records.ledger.ask(async (askedAt) => {
      const found = await this.named(() => loadRecord(records, key, options))
      await this.creations.catchUp(found ? [found.record] : [], options)
      const answer = { askedAt, isWhole: true }
      if (found) return arrivals.deliver(answer, () => arrivals.take(found)?.proxy)
      arrivals.takeAbsence(key, answer)
      return undefined
    })
  }

  receive(pushed: unknown): unknown {
    const { records, arrivals } = this
    const { name } = records.definition
    const isFromText = typeof pushed === 'string'
    const given = isFromText ? parseBody(pushed, name) : pushed
    const list = isArray(given) ? given : [given]
    if (!list.every(isObject)) throw misuse('receive needs a record, or a list of records', name)
    const take = (record: object): unknown =>
      arrivals.take({ record: { ...record }, isSummary: true, isPushed: true })?.proxy
    const answer = { askedAt: records.ledger.tick(), isFromText }
    const models = arrivals.deliver(answer, () => list.map(take))
    return isArray(given) ? models : models[0]
  }

  forget(key: StoreKey | null | undefined): void {
    const { records } = this
    const { ledger, home, definition } = records
    if (isNullish(key)) throw misuse('forget needs a key', definition.name)
    const live = records.find(key)
    transact(() => {
      this.arrivals.takeAbsence(key, { askedAt: ledger.tick() })
      // While a write is out this is in doubt, but it shows at once. The write's end settles it.
      if (live && ledger.peek(live).presence !== 'gone' && records.isStored(live))
        home.depart(live, 'gone')
    }, 'store')
  }

  private async readPage(
    options: ListOptions,
    request: (context: StoreContext) => StorePage | Promise<StorePage>,
  ): Promise<Page<object>> {
    const { ledger, definition } = this.records
    const context = contextFor(this.records, options)
    return ledger.ask(async (askedAt) => {
      const page = await this.named(() => request(context))
      if (!isArray(page?.records))
        throw misuse("the store's list must give an array", definition.name)
      const records = page.records.map((record) => ({ ...record }))
      await this.creations.catchUp(records, options)
      const items = this.takeAll(records, askedAt, options)
      const { total, next } = page
      return { items, total, next: next && ((own) => this.readPage({ ...options, ...own }, next)) }
    })
  }

  private takeAll(records: StoreRecord[], askedAt: number, { onError }: ListOptions): object[] {
    const { arrivals } = this
    const isSummary = this.records.store.listsSummaries
    const { items, errors } = arrivals.deliver({ askedAt, isWhole: !isSummary }, () => {
      const [items, errors]: [object[], SmartModelError[]] = [[], []]
      const take = (record: StoreRecord): void => {
        const node = arrivals.take({ record, isSummary })
        if (node) items.push(node.proxy)
      }
      for (const record of records) {
        const error = onError ? refusalOf(() => transact(() => take(record))) : take(record)
        if (error) errors.push(error)
      }
      return { items, errors }
    })
    for (const error of errors) onError?.(error)
    return items
  }

  /** A server's issues name the fields of its records. */
  private async named<T>(request: () => T | Promise<T>): Promise<T> {
    try {
      return await request()
    } catch (error) {
      throw byFieldName(error, this.records.definition)
    }
  }
}
