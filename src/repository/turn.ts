import type { ModelNode } from '../internal.js'
import type { Part } from '../merge/copies.js'
import type { Answer } from '../records/ledger.js'
import type { EndedWrite, Write } from '../records/stored-state.js'
import type { StoreKey } from '../stores/store.js'
import type { Arrival, Arrivals } from './arrivals.js'
import type { CallOptions } from './options.js'
import type { Records } from './records.js'
import { isRefusal, reloadRecord } from './store-calls.js'

/** One save or removal of a model, from the call until its end, which it reports to the ledger. */
export class Turn {
  /** What the store has done with it so far. */
  outcome: EndedWrite['outcome'] = 'refused'
  isVersioned = false
  /** The model and the entities that it carries, with the values that are out for each. */
  private readonly written = new Map<ModelNode, Part | undefined>()

  constructor(
    readonly records: Records,
    readonly arrivals: Arrivals,
    readonly node: ModelNode,
    readonly write: Write,
  ) {}

  /** From now on, an answer that speaks of this model or entity overlaps the write. */
  include(model: ModelNode, values?: Part): void {
    const { ledger } = this.records
    if (!this.written.has(model)) ledger.dispatch(model, { type: 'writeBegan', write: this.write })
    this.written.set(model, values)
    if (values) ledger.dispatch(model, { type: 'sent', sending: values })
  }

  /** An answer that belongs to this write, to a request that is made now. */
  answer(isWhole: boolean): Answer {
    return { askedAt: this.records.ledger.tick(), write: this.write, isWhole }
  }

  /** Asks the store to write. */
  async send<T>(request: () => T | Promise<T>): Promise<T> {
    try {
      const reply = await request()
      this.outcome = 'done'
      return reply
    } catch (error) {
      if (!isRefusal(error)) this.outcome = 'unknown'
      throw error
    }
  }

  /** Merges the record as it is now into the model. Gives that record, with the instance that is live for it. */
  async catchUp(key: StoreKey, options: CallOptions): Promise<[Arrival, ModelNode] | []> {
    const { records, arrivals, node } = this
    const answer = this.answer(true)
    const found = await reloadRecord(records, key, options)
    if (!found) return []
    return [found, records.isStored(node) ? arrivals.deliverTo(node, answer, found) : node]
  }

  end(): void {
    const { records, write, outcome, isVersioned } = this
    const ended = { ...write, endedAt: records.ledger.tick(), outcome, isVersioned }
    for (const [model, sent] of this.written)
      records.ledger.dispatch(model, { type: 'writeEnded', write, ended, sent })
    this.written.clear()
  }
}
