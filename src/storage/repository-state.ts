import { misuse, SmartModelError } from '../errors/error.js'
import { modelOf } from '../model/base.js'
import type { Definition } from '../model/definition.js'
import type { ModelNode } from '../model/model-node.js'
import type { AnyModel } from '../model/types/model.js'
import { transactExactly } from '../state/exact.js'
import { isEqual } from '../tree/plain.js'

import { getOwn, isIndex, isPlainObject, mapValues } from '../tree/values.js'
import { resolvePath } from '../validation/paths.js'
import { validate } from '../validation/validate.js'
import { codecFor, type Codec } from './codec.js'
import { Instances } from './instances.js'
import type { CallOptions, ListOptions, SaveOptions } from './repository.js'
import {
  keyIn,
  storeError,
  toText,
  type Query,
  type Store,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from './store.js'
import { mergeThreeWay } from './three-way.js'

interface Tracking {
  /** The record as the store last had it, or none if the model is not in the store. */
  stored?: StoreRecord
  /** Settles when the saves and removals so far have. */
  queue: Promise<unknown>
  /** When the last of them ended; `Infinity` while one is out. */
  writtenAt: number
}

/** The workings of a repository. */
export class RepositoryState {
  private readonly codec: Codec
  private readonly instances = new Instances()
  private readonly tracked = new WeakMap<ModelNode, Tracking>()
  private readonly creating = new Set<Promise<unknown>>()
  private clock = 0

  constructor(
    private readonly definition: Definition,
    private readonly store: Store,
  ) {
    this.codec = codecFor(definition, store)
  }

  async list(query: Query, options: ListOptions): Promise<unknown[]> {
    const context = this.contextFor(options)
    const askedAt = ++this.clock
    const records = await this.store.list(query, context)
    await this.catchUp(options)
    return records.flatMap((record) => {
      try {
        return this.take(record, askedAt)
      } catch (error) {
        if (!(error instanceof SmartModelError)) throw error
        context.skip(error)
        return []
      }
    })
  }

  async load(key: StoreKey, options: CallOptions): Promise<unknown> {
    if (key === undefined || key === null) throw misuse('load needs a key', this.definition.name)
    const askedAt = ++this.clock
    const record = await this.store.load(key, this.contextFor(options))
    await this.catchUp(options)
    return record ? this.take(record, askedAt) : undefined
  }

  async save(model: unknown, options: SaveOptions): Promise<unknown> {
    await this.inTurn(model, async (node, tracking) => {
      const sent = this.codec.encode(node)
      const issues = await validate(model as AnyModel, options) // `inTurn` has checked it.
      if (issues.length > 0) throw new SmartModelError(issues)
      const previous = tracking.stored ?? (await this.findStored(sent, options))
      const context = { ...this.contextFor(options), previous }

      const write = async (): Promise<void> => {
        const answer = await (previous
          ? this.store.update(this.keyToUpdate(previous, sent), sent, context)
          : this.store.create(sent, context))
        this.takeAnswer(node, sent, { ...sent, ...answer })
      }
      const writing = write()
      if (!previous) this.creating.add(writing)
      await writing
        .catch((error: unknown) => this.rethrowByFieldName(error))
        .finally(() => this.creating.delete(writing))
    })
    return model
  }

  async remove(model: unknown, options: CallOptions): Promise<void> {
    await this.inTurn(model, async (node, tracking) => {
      const key = tracking.stored
        ? this.keyOf(tracking.stored)
        : keyIn(this.codec.encode(node), this.codec.keyName)
      if (key === undefined) return
      await this.store.remove(key, this.contextFor(options))
      // Another instance may be the live one for this key, and its record is gone too.
      for (const gone of [node, this.instances.get(toText(key)) ?? node])
        this.trackingOf(gone).stored = undefined
      this.instances.delete(toText(key))
    })
  }

  isDirty(model: unknown): boolean {
    const node = this.nodeFor(model)
    return !isEqual(this.codec.encode(node), this.tracked.get(node)?.stored)
  }

  /** A record that is being created may be in an answer already, and must not get a second instance. */
  private async catchUp({ signal }: CallOptions): Promise<void> {
    if (this.creating.size > 0) await Promise.allSettled(this.creating)
    signal?.throwIfAborted()
  }

  private async inTurn(
    model: unknown,
    work: (node: ModelNode, tracking: Tracking) => Promise<void>,
  ): Promise<void> {
    const node = this.nodeFor(model)
    const tracking = this.trackingOf(node)
    const isIdle = tracking.writtenAt !== Infinity
    tracking.writtenAt = Infinity
    // With nothing before it, a save starts at once, and so sends the model as it is now.
    const turn = isIdle ? work(node, tracking) : tracking.queue.then(() => work(node, tracking))
    const queue = (tracking.queue = turn.catch(() => {}))
    try {
      await turn
    } finally {
      if (tracking.queue === queue) tracking.writtenAt = ++this.clock
    }
  }

  /** A model with a key that did not come through here may be new, or hydrated from elsewhere. */
  private async findStored(
    record: StoreRecord,
    options: CallOptions,
  ): Promise<StoreRecord | undefined> {
    const key = keyIn(record, this.codec.keyName)
    if (key === undefined) return undefined
    if (this.instances.get(toText(key)))
      throw storeError(
        'conflict',
        'has a conflict: another live instance has this key',
        this.definition.name,
      )
    return this.store.load(key, this.contextFor(options))
  }

  private take(record: StoreRecord, askedAt: number): object {
    const fresh = modelOf(this.codec.decode(record))
    const theirs = this.codec.encode(fresh)
    const live = this.instances.get(toText(this.keyOf(theirs)))
    // An immutable model cannot be refreshed, so a changed record gets a new instance.
    if (!live || (live.extras?.isFrozen && !isEqual(this.codec.encode(live), theirs))) {
      this.remember(fresh, theirs)
      return fresh.proxy
    }
    const { stored = {}, writtenAt } = this.trackingOf(live)
    // An answer that was asked for before a save ended is older than what that save knows.
    if (writtenAt < askedAt) this.merge(live, stored, theirs)
    return live.proxy
  }

  private takeAnswer(node: ModelNode, sent: StoreRecord, theirs: StoreRecord): void {
    const { keyName } = this.codec
    const { version } = node
    try {
      this.merge(node, sent, theirs)
    } catch (error) {
      // The answer may clash with an edit by some rule. The record exists, so its key must get through.
      const isClash = node.version === version && !isEqual(this.codec.encode(node), sent)
      if (!isClash) throw error
      this.merge(node, sent, { ...sent, [keyName]: theirs[keyName] })
    }
  }

  private merge(node: ModelNode, base: StoreRecord, theirs: StoreRecord): void {
    const mine = this.codec.encode(node)
    const merged = mergeThreeWay(base, mine, theirs)
    const target = isPlainObject(merged) ? merged : theirs
    const changed = Object.keys({ ...mine, ...target }).filter(
      (name) => !isEqual(getOwn(mine, name), getOwn(target, name)),
    )

    const write = (): void => {
      if (changed.length > 0)
        this.codec.update(
          node,
          Object.fromEntries(changed.map((name) => [name, getOwn(target, name)])),
        )
    }
    // Still inside the transaction, so that listeners find `isDirty` up to date.
    transactExactly(write, () => {
      // Where the model now says what the store does, its own spelling is the one to compare with.
      const now = this.codec.encode(node)
      const agrees = (name: string): boolean => isEqual(getOwn(target, name), getOwn(theirs, name))
      this.remember(
        node,
        mapValues({ ...now, ...theirs }, (_, name) => getOwn(agrees(name) ? now : theirs, name)),
      )
    })
  }

  private remember(node: ModelNode, stored: StoreRecord): void {
    const key = keyIn(stored, this.codec.keyName)
    this.trackingOf(node).stored = stored
    if (key !== undefined) this.instances.set(toText(key), node)
  }

  private keyOf(record: StoreRecord): StoreKey {
    const key = keyIn(record, this.codec.keyName)
    if (key === undefined)
      throw storeError('key', 'has no key: the store gave none for it', this.definition.name)
    return key
  }

  private keyToUpdate(previous: StoreRecord, record: StoreRecord): StoreKey {
    const key = this.keyOf(previous)
    if (toText(key) === toText(keyIn(record, this.codec.keyName))) return key
    throw storeError(
      'key',
      'has another key than its record: save a $copy instead',
      this.definition.name,
    )
  }

  /** A server points at fields by their JSON names. */
  private rethrowByFieldName(error: unknown): never {
    if (!(error instanceof SmartModelError) || error.code !== 'server') throw error
    const issues = error.issues.map((issue) => {
      if (issue.path.length === 0) return issue
      const { keys } = resolvePath(this.definition, issue.path.join('.'))
      return {
        ...issue,
        path: keys.map((key) => (isIndex(key) ? Number(key) : key)),
        property: keys.findLast((key) => !isIndex(key)) ?? '',
      }
    })
    throw Object.assign(new SmartModelError(issues), { status: error.status })
  }

  private contextFor({ signal, onError }: ListOptions): StoreContext {
    signal?.throwIfAborted()
    const { keyField, keyName } = this.codec
    return {
      signal,
      model: this.definition.name,
      keyName,
      keyType:
        keyField.type.Class === Number
          ? 'number'
          : keyField.type.Class === BigInt
            ? 'bigint'
            : 'string',
      check: (record) => void this.codec.decode(record),
      skip(error) {
        if (!onError) throw error
        onError(error)
      },
    }
  }

  private nodeFor(model: unknown): ModelNode {
    const { Class, name } = this.definition
    if (!(model instanceof Class)) throw misuse(`expected an instance of ${name}`, name)
    return modelOf(model)
  }

  private trackingOf(node: ModelNode): Tracking {
    const tracking = this.tracked.get(node) ?? { queue: Promise.resolve(), writtenAt: 0 }
    this.tracked.set(node, tracking)
    return tracking
  }
}
