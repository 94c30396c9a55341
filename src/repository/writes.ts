import { misuse } from '../errors/error.js'
import { enqueue, transact, type ModelNode } from '../internal.js'
import { refusalOf } from '../merge/trials.js'
import type { Doubt } from '../records/stored-state.js'
import { byFieldName } from '../stores/server-paths.js'
import { WriteQueue } from '../stores/write-queue.js'
import { isObject } from '../utils/values.js'
import type { Arrivals } from './arrivals.js'
import type { Creations } from './creations.js'
import type { CallOptions, SaveOptions } from './options.js'
import type { Reads } from './reads.js'
import type { Records } from './records.js'
import { remove } from './remove.js'
import { Save } from './save.js'
import { isGone } from './store-calls.js'
import { Turn } from './turn.js'
import { Updates, type Update } from './updates.js'

/** What a repository keeps for each model that it has been asked to write. */
interface Writer {
  readonly queue: WriteQueue
  readonly updates: Updates
  readonly onDoubt: (doubt: Doubt) => void
  /** The write after which the record was last loaded again. */
  reloadedAfter?: unknown
}

/** The calls of a repository that write. Those of one model take turns. */
export class Writes {
  /** The new models whose save is out or has failed. No key finds them, and a dump must. */
  readonly unsaved = new Set<ModelNode>()
  private readonly writers = new WeakMap<ModelNode, Writer>()

  constructor(
    private readonly records: Records,
    private readonly arrivals: Arrivals,
    private readonly creations: Creations,
    private readonly reads: Reads,
  ) {}

  async save(
    node: ModelNode,
    options: SaveOptions,
    mayUpdate: boolean,
    update?: Update,
  ): Promise<void> {
    const { records, unsaved } = this
    const turn = this.turnFor(node)
    const { updates } = this.writerOf(node)
    const save = new Save(turn, this.creations, options, mayUpdate, updates.fromNowOn())
    if (!records.isStored(node)) unsaved.add(node)
    await this.run(
      turn,
      options,
      (isBehind) => save.run(isBehind),
      () => {
        if (records.isStored(node)) unsaved.delete(node)
        if (update) updates.end(update, turn.outcome === 'done')
      },
    )
  }

  async update(node: ModelNode, change: unknown, options: SaveOptions): Promise<void> {
    if (!isObject(change) && typeof change !== 'function')
      throw misuse('update needs a patch or a function', node.name)
    Save.check(options)
    const { update, failure } = this.writerOf(node).updates.begin(change)
    await this.save(node, options, true, update)
    if (failure) throw failure.error
  }

  async remove(node: ModelNode, options: CallOptions): Promise<void> {
    const turn = this.turnFor(node)
    await this.run(turn, options, () => remove(turn, options))
    this.unsaved.delete(node)
  }

  private turnFor(node: ModelNode): Turn {
    const onDoubt = new WeakRef(this.writerOf(node).onDoubt)
    return new Turn(this.records, this.arrivals, node, { onDoubt })
  }

  /** `onEnd` is part of the commit that ends the write, before the next write begins. */
  private async run(
    turn: Turn,
    { signal }: CallOptions,
    write: (isBehind: boolean) => Promise<void>,
    onEnd?: () => void,
  ): Promise<void> {
    const { records } = this
    const { node } = turn
    let hasEnded = false
    const end = (error?: unknown): void => {
      if (hasEnded) return
      hasEnded = true
      transact(() => {
        turn.end()
        onEnd?.()
        this.retryDoubts(node)
        if (isGone(error) && records.isStored(node)) records.home.depart(node, 'gone')
      }, 'store')
    }
    const work = async (): Promise<void> => {
      try {
        const known = this.weighDoubts(node)
        await write(known.length > 0)
        this.setDoubts(node, (doubt) => !known.includes(doubt))
      } catch (error) {
        end(error)
        throw error
      }
      end()
    }
    try {
      turn.include(node)
      await this.writerOf(node).queue.add(work, signal)
    } catch (error) {
      end()
      throw byFieldName(error, records.definition)
    } finally {
      this.loadAgain(node)
    }
  }

  /** The answers that overlapped a write, and say something else than it has left. */
  private weighDoubts(node: ModelNode): readonly Doubt[] {
    this.setDoubts(node, (doubt) => doubt.differs())
    return this.records.ledger.peek(node).doubts
  }

  private setDoubts(node: ModelNode, keeps: (doubt: Doubt) => boolean): void {
    const { ledger } = this.records
    const { doubts } = ledger.peek(node)
    if (doubts.length > 0) ledger.dispatch(node, { type: 'doubted', doubts: doubts.filter(keeps) })
  }

  /** Once a write has ended with a version, that tells whether the answers in doubt were older or newer. */
  private retryDoubts(node: ModelNode): void {
    const { writes, lastWrite, doubts } = this.records.ledger.peek(node)
    if (writes.length > 0 || !lastWrite?.isVersioned) return
    const retry = (): void => {
      this.setDoubts(node, (doubt) => !doubt.retry)
      for (const doubt of doubts) doubt.retry?.()
    }
    refusalOf(() => transact(retry))
  }

  private loadAgain(node: ModelNode): void {
    const { records } = this
    const writer = this.writerOf(node)
    const { writes, lastWrite } = records.ledger.peek(node)
    const isDue =
      writes.length === 0 && writer.reloadedAfter !== lastWrite && records.isStored(node)
    if (!isDue || this.weighDoubts(node).length === 0) return
    writer.reloadedAfter = lastWrite
    // Nobody waits for this. If it fails the model stays behind, and so its next save loads first.
    this.reads.load(records.keyIn(records.storedRecord(node)), {}).catch(() => {})
  }

  private writerOf(node: ModelNode): Writer {
    const { ledger } = this.records
    const writer: Writer = this.writers.get(node) ?? {
      queue: new WriteQueue(),
      updates: new Updates(ledger, node),
      onDoubt: (doubt) => {
        const { writes, lastWrite, stamp, doubts } = ledger.peek(node)
        // An answer that was asked for after the write has settled the matter.
        if (writes.length === 0 && lastWrite && stamp.askedAt > lastWrite.endedAt) return
        ledger.dispatch(node, { type: 'doubted', doubts: [...doubts, doubt] })
        enqueue(() => this.loadAgain(node))
      },
    }
    this.writers.set(node, writer)
    return writer
  }
}
