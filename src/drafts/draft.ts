import type { Issue, Key } from '../errors/issue.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { ByPath, DraftPath, DraftPathOnward, DraftValue } from '../inference/drafts.js'
import type { AnyModel } from '../inference/model.js'
import { isEqual, readers, splitName, untracked, type Definition } from '../internal.js'
import type { Conflict } from '../merge/merge.js'
import { resolvePath } from '../validation/paths.js'
import { DraftState, type DraftOptions } from './draft-state.js'
import { toKeys } from './paths.js'

type Editable<T> = T extends readonly (infer Item)[]
  ? Editable<Item>[]
  : T extends Record<string, unknown>
    ? DraftValues<T>
    : T | string

/** Lists and nested models are always there; any other value may be text, or missing. */
type DraftValues<T> = string extends keyof T
  ? { [K in keyof T]: Editable<T[K]> }
  : {
      [
        K in keyof T as NonNullable<T[K]> extends readonly unknown[] | Record<string, unknown>
          ? K
          : never
      ]: Editable<NonNullable<T[K]>>
    } & {
      [
        K in keyof T as NonNullable<T[K]> extends readonly unknown[] | Record<string, unknown>
          ? never
          : K
      ]?: Editable<T[K]> | undefined
    }

/** A server's errors: sentences by path, a list of issues, or an error that has one. */
export type ServerErrors =
  | Readonly<Record<string, string | readonly string[]>>
  | readonly Pick<Issue, 'path' | 'text'>[]
  | { readonly issues: readonly Pick<Issue, 'path' | 'text'>[] }

/** An editable stand-in for a model, which holds bad values while someone types. */
export interface Draft<M extends AnyModel = AnyModel> {
  /** Plain, nested and observed. Write anything to it. */
  readonly values: DraftValues<ReturnType<M['$get']>>
  /** An end-user sentence for each path, such as `'comments.0.text'`. `''` is the whole model. */
  readonly errors: ByPath<M, string>
  /** The paths that have been edited, or left in a bound form. */
  readonly touched: ByPath<M, true>
  /** Whether any value differs from the model's. */
  readonly dirty: boolean
  /** Whether there are no errors, and no slow check is still to answer. */
  readonly valid: boolean
  /** Whether slow checks are waiting or running. */
  readonly pending: boolean
  /** Where the model has changed what the draft has too, or broken a rule with it. Until resolved, `mine` stands. */
  readonly conflicts: readonly Conflict[]
  /** Calls `listener` after any of the above changes. Returns the function that stops it. */
  subscribe(this: void, listener: () => void): () => void
  /** Writes one of the `values`, making the lists and objects on the way: `set('tags.0', 'a')`. */
  set<const Path extends DraftPath<M>>(
    this: void,
    path: Path | DraftPathOnward<M, Path>,
    value: DraftValue<M, Path>,
  ): void
  /** Settles one of the `conflicts`: keeps the draft's value, or takes the model's. */
  resolve(this: void, path: readonly Key[], side: 'mine' | 'theirs'): void
  /** Drops every edit and error. */
  reset(this: void): void
  /** Shows a server's errors, each until its path is edited or `commit` is called again. */
  setErrors(this: void, errors: ServerErrors): void
  /** Writes the edits in one transaction and resolves to the model; with any error, to `undefined`. */
  commit(this: void): Promise<M | undefined>
}

const STATE = Symbol()

/**
 * Makes a draft of a model, whose fields follow the model until they are edited. Given a class, the
 * first commit creates the model, and later ones edit that.
 */
export function draft<M extends AnyModel>(
  modelOrClass: M | AbstractModelClass<M>,
  options?: DraftOptions,
): Draft<M>
export function draft(modelOrClass: unknown, options?: DraftOptions): Draft {
  return createDraft(modelOrClass, options)
}

export function createDraft(modelOrClass: unknown, options: DraftOptions = {}): Draft {
  const state = new DraftState(modelOrClass, options)
  const { definition } = state.drafted
  /** Works a value out once for each announcement. While it stays equal, it stays the same object. */
  const derived = <T>(compute: () => T): (() => T) => {
    let known: { announcements: number; value: T } | undefined
    return () => {
      if (readers.length > 0) state.revision.read()
      const { announcements } = state
      if (known?.announcements === announcements) return known.value
      const value = untracked(compute)
      known = { announcements, value: known && isEqual(known.value, value) ? known.value : value }
      return known.value
    }
  }
  const errors = derived(() => Object.fromEntries(state.errors))
  const touched = derived(() => Object.fromEntries(state.touched.byPath()))
  const conflicts = derived(() => state.conflicts.list())
  const dirty = derived(() => state.isDirty)
  const pending = derived(() => state.isPending)

  const result: Draft & { [STATE]: () => DraftState } = {
    // A function, which no reactivity library will wrap in a proxy.
    [STATE]: () => state,
    get values() {
      return state.root.node.proxy
    },
    get errors() {
      return errors()
    },
    get touched() {
      return touched()
    },
    get dirty() {
      return dirty()
    },
    get valid() {
      return Object.keys(errors()).length === 0 && !pending()
    },
    get pending() {
      return pending()
    },
    get conflicts() {
      return conflicts()
    },
    subscribe: (listener) => state.subscribe(listener),
    set: (path, value) => state.update(() => state.writeAt(toKeys(path, definition), value)),
    resolve: (path, side) => state.resolve(path, side),
    reset: () => state.reset(),
    setErrors(given) {
      const { serverErrors } = state
      const before = [...serverErrors.byPath()]
      serverErrors.clear()
      serverErrors.add(
        readErrors(given, definition).map(([path, text]) => [
          path ? resolvePath(definition, path.split('.')).keys : [],
          text,
        ]),
      )
      if (!isEqual(before, [...serverErrors.byPath()])) state.announce()
    },
    commit: () => state.commit() as Promise<AnyModel | undefined>, // The proxy of a model.
  }
  return result
}

export function stateOf(value: unknown): DraftState | undefined {
  return (value as { [STATE]?: () => DraftState } | undefined)?.[STATE]?.() // Only drafts have this key.
}

function readErrors(given: ServerErrors, definition: Definition): [path: string, text: string][] {
  const list: unknown = 'issues' in given ? given.issues : given
  // A model may have a field called `issues`, whose errors are sentences.
  if (Array.isArray(list) && list.every((item) => typeof item === 'object')) {
    const issues = list as Issue[] // As `ServerErrors` says.
    // That a request has failed is no news beside the server's reasons.
    const isExplained = issues.some(({ code }) => code === 'server')
    return issues
      .filter(({ code }) => !isExplained || code !== 'http')
      .map(({ path, text }) => [path.join('.'), text])
  }
  return Object.entries<unknown>({ ...given }).flatMap(([name, texts]) => {
    const [text] = [texts].flat()
    return typeof text === 'string' && text ? [[splitName(name, definition).join('.'), text]] : []
  })
}
