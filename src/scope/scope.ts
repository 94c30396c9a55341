import { misuse } from '../errors/error.js'
import type { AbstractModelClass, Hydrated } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import type { KeyOf } from '../inference/references.js'
import { definitionOf, modelOf, type HydrateOptions } from '../internal.js'
import { isArray, isNullish } from '../utils/values.js'
import { ScopeState } from './scope-state.js'

/** One instance for each key of some model classes. */
export interface Scope {
  /**
   * Like `Model.$hydrate`, but an entity that the scope knows, at any depth, is merged into its live
   * instance. What is returned stays in the scope until it is removed.
   */
  hydrate<M extends AnyModel, Payload, const Options extends HydrateOptions = HydrateOptions>(
    this: void,
    Model: AbstractModelClass<M>,
    payload: Payload,
    options?: Options,
  ): Hydrated<Payload, Options, M>
  /** The live instance for a key, which may be given as text. It never fetches, and is tracked like a read of a field. */
  get<M extends AnyModel>(
    this: void,
    Model: AbstractModelClass<M>,
    key: KeyOf<M> | string | null | undefined,
  ): M | undefined
  /** Takes in a model that was made outside, and keeps it until it is removed. */
  add<M extends AnyModel>(this: void, model: M): M
  /** Takes a model out, and clears the references to it in one commit. Throws if one is required. */
  remove(this: void, model: AnyModel): void
}

/** Makes a scope that keeps one instance for each key of these classes, subclasses included. */
export function createScope(Models: readonly AbstractModelClass[]): Scope {
  if (!isArray(Models)) throw misuse('createScope needs a list of model classes')
  const scope: Scope = {
    // The result's type follows from the arguments', as that of `$hydrate` does.
    hydrate: (Model, payload, options) =>
      state.hydrate(definitionOf(Model), payload, options) as never,
    get(Model, key) {
      const definition = definitionOf(Model)
      const family = state.ledger.familyOf(definition)
      if (!family) throw misuse('is not among the classes of this scope', definition.name)
      if (isNullish(key) || key === '') return undefined
      const model = state.ledger.lookUp(family, key)?.proxy
      return model instanceof Model ? model : undefined
    },
    add(model) {
      state.add(modelOf(model))
      return model
    },
    remove: (model) => state.remove(modelOf(model)),
  }
  const state = new ScopeState(scope, Models.map(definitionOf))
  return scope
}
