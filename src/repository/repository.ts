import { misuse } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import type { AbstractModelClass, Infer } from '../inference/classes.js'
import { definitionOf, isEqual, modelOf, type ModelNode } from '../internal.js'
import type { Conflict } from '../merge/merge.js'
import { isDirty, revert } from '../records/edits.js'
import type { Ledger } from '../records/ledger.js'
import { distinctConflicts, openConflicts, resolveAt } from '../records/open-conflicts.js'
import { hasRecord } from '../records/stored-state.js'
import { stateOf } from '../scope/scope-state.js'
import type { Scope } from '../scope/scope.js'
import type { Store, StoreKey } from '../stores/store.js'
import type { VersionOptions } from '../stores/versions.js'
import { Arrivals } from './arrivals.js'
import { Creations } from './creations.js'
import { Dumps } from './dump.js'
import type { CallOptions, Dump, ListOptions, Page, SaveOptions, SaveStatus } from './options.js'
import { Reads } from './reads.js'
import { ownHome, Records } from './records.js'
import { Writes } from './writes.js'

const STORE_METHODS = ['list', 'load', 'create', 'update', 'remove'] as const

/** Loads and saves the instances of one model. A key has one live instance. */
export interface Repository<M> {
  /** `query` is values by field name, or a `URLSearchParams`. A list means any of its values. */
  list(this: void, query?: object, options?: ListOptions): Promise<M[]>
  /** Resolves to the first page. A store without paging has one. */
  page(this: void, query?: object, options?: ListOptions): Promise<Page<M>>
  /** Walks the models of every page, and asks for each page when it is needed. */
  all(this: void, query?: object, options?: ListOptions): AsyncGenerator<M, void>
  /** Resolves to `undefined` if there is no such record. A live instance is refreshed, keeping its edits. */
  load(this: void, key: StoreKey | null | undefined, options?: CallOptions): Promise<M | undefined>
  /** Validates, creates or updates, and merges the store's answer into the same instance. */
  save(this: void, model: M, options?: SaveOptions): Promise<M>
  /** Like `save`, but rejects with `conflict` where that would replace an existing record. */
  create(this: void, model: M, options?: SaveOptions): Promise<M>
  remove(this: void, model: M, options?: CallOptions): Promise<void>
  /** Whether the model differs from its record, or has none. */
  isDirty(this: void, model: M): boolean
  /** The places where your edits and the store's changes disagree. Your values stand meanwhile. */
  conflicts(this: void, model: M): readonly Conflict[]
  /** Settles the conflict at `path`, by keeping your value or by taking theirs. */
  resolve(this: void, model: M, path: readonly Key[], side: 'mine' | 'theirs'): void
  /** Drops the unsaved edits, so that the model is what the store last said. */
  revert(this: void, model: M): void
  /** Merges pushed records, and gives their models. A field that a record lacks stays as it is. */
  receive(this: void, records: readonly object[]): M[]
  receive(this: void, record: object): M
  /** The same from JSON text, whose large numbers keep their digits. */
  receive(this: void, json: string): M | M[]
  /** Says that a record is gone, with no request. Its model keeps its values, and `create` can store it again. */
  forget(this: void, key: StoreKey): void
  /** Makes a change at once and saves it. If the save fails, that change alone is taken back and the call rejects. */
  update(this: void, model: M, change: Change<M>, options?: SaveOptions): Promise<M>
  /** Where the model stands with its store. It is observed like `isDirty`. */
  status(this: void, model: M): SaveStatus
  /** The live models as JSON data: what the store last said, unsaved edits, and new models that are not yet stored. */
  dump(this: void): Dump
  /** Gives the models of a dump, or of its JSON text, with their edits. Any answer is newer than a dump. */
  restore(this: void, dump: Dump | string): M[]
}

/** A patch, or a function that writes to the model. */
type Change<M> =
  (M extends { $copy(patch?: infer Patch): unknown } ? Patch : never) | ((model: M) => void)

/** Options for `repository`. `version` and `migrate` are for its dumps. */
export interface RepositoryOptions extends VersionOptions {
  /** Keeps the live instances in this scope, in place of a map of the repository's own. */
  scope?: Scope | undefined
}

/** A repository for a model that has a `key` field. */
export function repository<C extends AbstractModelClass>(
  Model: C,
  store: Store,
  options: RepositoryOptions = {},
): Repository<Infer<C>> {
  const { scope } = options
  const missing = STORE_METHODS.find((name) => typeof store?.[name] !== 'function')
  if (missing) throw misuse(`a repository needs a store with the method "${missing}"`)
  const definition = definitionOf(Model)
  const home = scope ? stateOf(scope) : ownHome(definition)
  if (scope && !home.ledger.familyOf(definition))
    throw misuse('is not among the classes of this scope', definition.name)
  const records = new Records(definition, store, home)
  const { ledger } = records
  const [arrivals, creations] = [new Arrivals(records), new Creations(records)]
  const reads = new Reads(records, arrivals, creations)
  const writes = new Writes(records, arrivals, creations, reads)
  const dumps = new Dumps(records, arrivals, writes.unsaved, options)
  /** The last answer for each model, which is given again while it holds, as frameworks need. */
  const lastConflicts = new WeakMap<ModelNode, Conflict[]>()

  const nodeFor = (model: unknown): ModelNode => {
    if (model instanceof definition.Class) return modelOf(model)
    throw misuse(`expected an instance of ${definition.name}`, definition.name)
  }
  const calls: Repository<unknown> = {
    list: (query = {}, options = {}) => reads.list(query, options),
    page: (query = {}, options = {}) => reads.page(query, options),
    all: (query = {}, options = {}) => reads.all(query, options),
    load: (key, options = {}) => reads.load(key, options),
    receive: (pushed: unknown) => reads.receive(pushed) as never, // Its kind follows the argument's.
    forget: (key) => reads.forget(key),
    save: async (model, options = {}) => (await writes.save(nodeFor(model), options, true), model),
    create: async (model, options = {}) => (
      await writes.save(nodeFor(model), options, false),
      model
    ),
    update: async (model, change, options = {}) => (
      await writes.update(nodeFor(model), change, options),
      model
    ),
    remove: async (model, options = {}) => writes.remove(nodeFor(model), options),
    isDirty: (model) => isDirty(ledger, nodeFor(model)),
    status: (model) => statusOf(ledger, nodeFor(model)),
    conflicts(model) {
      const node = nodeFor(model)
      const [last, conflicts] = [
        lastConflicts.get(node),
        distinctConflicts(openConflicts(ledger, node)),
      ]
      if (last && isEqual(last, conflicts)) return last
      lastConflicts.set(node, conflicts)
      return conflicts
    },
    resolve: (model, path, side) => resolveAt(ledger, nodeFor(model), path, side),
    revert(model) {
      if (!ledger.stateOf(nodeFor(model)))
        throw misuse('revert needs a model that has been loaded or saved', definition.name)
      revert(ledger, nodeFor(model))
    },
    dump: () => dumps.dump(),
    restore: (dump) => dumps.restore(dump),
  }
  return calls as Repository<Infer<C>> // Every instance is made by that class.
}

function statusOf(ledger: Ledger, node: ModelNode): SaveStatus {
  ledger.observe(node)
  const state = ledger.peek(node)
  if (state.writes.length > 0) return 'saving'
  if (state.presence === 'gone' || state.presence === 'removed') return 'gone'
  if (state.hasFailed) return 'failed'
  if (!hasRecord(state)) return 'new'
  return isDirty(ledger, node) ? 'dirty' : 'saved'
}
