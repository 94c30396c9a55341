import { misuse } from '../errors/error.js'
import { stateOf, type Draft } from '../drafts/draft.js'
import type { AnyModel } from '../inference/model.js'
import { APP, listen, merge, modelOf } from '../internal.js'

declare global {
  interface SymbolConstructor {
    /** Declared as RxJS declares it. Few engines have it. */
    readonly observable: symbol
  }
}

type Unsubscribe = (() => void) & { unsubscribe(): void }

/** A writable Svelte store, and an observable that RxJS's `from` takes. */
export interface ModelStore<T> {
  /** Calls `subscriber` now, and once after each commit. */
  subscribe(this: void, subscriber: ((value: T) => void) | { next?(value: T): void }): Unsubscribe
  /** Replaces the model's contents, as `$put` does. Handing back the model itself does nothing. */
  set(this: void, value: T): void
  update(this: void, updater: (value: T) => T): void
  [Symbol.observable](): Pick<ModelStore<T>, 'subscribe'>
}

/** Wraps a model or a draft as a store, so that `$store.title` and `bind:value` work. */
export function toStore<T extends AnyModel | Pick<Draft, 'subscribe' | 'dirty'>>(
  subject: T,
): ModelStore<T> {
  // Whatever is not a model here is a draft.
  const model = stateOf(subject) ? undefined : modelOf(subject)

  const subscribe: ModelStore<T>['subscribe'] = (subscriber) => {
    const notify = (): void =>
      typeof subscriber === 'function' ? subscriber(subject) : subscriber.next?.(subject)
    const unsubscribe = model
      ? listen(model, (call) => call(notify))
      : (subject as Draft).subscribe(notify)
    notify()
    return Object.assign(() => unsubscribe(), { unsubscribe })
  }
  const set = (value: T): void => {
    // `bind:value` writes to the model, which notifies, and then hands the model back.
    if (value === subject) return
    if (!model) throw misuse("a draft's store cannot be replaced: write to its values")
    merge(model, value, 'put', APP)
  }

  const store = {
    subscribe,
    set,
    update: (updater: (value: T) => T) => set(updater(subject)),
    [Symbol.observable ?? '@@observable']: () => store,
  }
  return store
}
