import { misuse } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import type { AbstractModelClass, Infer } from '../inference/classes.js'
import { definitionOf } from '../internal.js'
import type { Conflict } from '../merge/merge.js'
import { resolveAt } from '../records/open-conflicts.js'
import type { Scope } from '../scope/scope.js'
import { stateOf } from '../scope/state.js'
import type { CallOptions, ListOptions, Page, SaveOptions } from './options.js'
import { ownHome, Records } from './records.js'
import { RepositoryState } from './repository-state.js'
import type { Store, StoreKey } from '../stores/store.js'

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
}

/** Options for `repository`. */
export interface RepositoryOptions {
  /** Keeps the live instances in this scope, in place of a map of the repository's own. */
  scope?: Scope | undefined
}

/** A repository for a model that has a `key` field. */
export function repository<C extends AbstractModelClass>(
  Model: C,
  store: Store,
  { scope }: RepositoryOptions = {},
): Repository<Infer<C>> {
  const missing = STORE_METHODS.find((name) => typeof store?.[name] !== 'function')
  if (missing) throw misuse(`a repository needs a store with the method "${missing}"`)
  const definition = definitionOf(Model)
  const home = scope ? stateOf(scope) : ownHome(definition)
  if (scope && !home.ledger.familyOf(definition))
    throw misuse('is not among the classes of this scope', definition.name)
  const records = new Records(definition, store, home)
  const state = new RepositoryState(records)
  const { ledger } = records
  const calls: Repository<unknown> = {
    list: (query = {}, options = {}) => state.list(query, options),
    page: (query = {}, options = {}) => state.page(query, options),
    all: (query = {}, options = {}) => state.all(query, options),
    load: (key, options = {}) => state.load(key, options),
    save: (model, options = {}) => state.save(model, options, true),
    create: (model, options = {}) => state.save(model, options, false),
    remove: (model, options = {}) => state.remove(model, options),
    isDirty(model) {
      const node = state.nodeFor(model)
      return ledger.isDirty(node, records.sentEntities.get(node))
    },
    conflicts: (model) => state.conflicts(model),
    resolve: (model, path, side) => resolveAt(ledger, state.nodeFor(model), path, side),
    revert: (model) => state.revert(model),
  }
  return calls as Repository<Infer<C>> // Every instance is made by that class.
}
