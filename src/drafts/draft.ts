import { misuse } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type {
  FieldInput,
  FieldPath,
  FieldPaths,
  FieldValue,
  PathLike,
  Preview,
  StartingValues,
} from '../inference/draft-fields.js'
import type { ByPath, DraftPath, DraftPathOnward, DraftValue } from '../inference/drafts.js'
import type { AnyModel } from '../inference/model.js'
import { untracked, watch } from '../internal.js'
import type { Conflict } from '../merge/merge.js'
import { resolvePath } from '../validation/paths.js'
import { DraftState, type DraftOptions } from './draft-state.js'
import { createField, type DraftField } from './field.js'
import { toKeys } from './paths.js'
import { createPreview } from './preview.js'
import { keyOfRow } from './row-keys.js'
import type { ServerErrors } from './server-errors.js'
import { Submission } from './submission.js'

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
  /** Reads as the model would after a commit, computeds and all, while the form is invalid too. */
  readonly preview: Preview<M>
  /** Whether a `submit` is under way. */
  readonly submitting: boolean
  /**
   * Commits and awaits `save(model)`. If that rejects, the commit is taken back and the draft has its
   * edits again. Resolves to the model, or to `undefined` when invalid or refused with a `SmartModelError`.
   */
  submit(this: void, save?: (model: M) => unknown): Promise<M | undefined>
  // With `M` itself in the result, TypeScript 5.5 would not take a `Draft<User>` for a `Draft`.
  /** Gives what a control needs: `name`, `value`, `error`, `onChange` and `onBlur`. */
  field<const Path extends PathLike, Own extends AnyModel = M>(
    this: void,
    path: FieldPath<NoInfer<Own>, Path>,
  ): NoInfer<DraftField<FieldValue<Own, Path>, FieldInput<Own, Path>>>
  /** Shows the errors of these fields, or of all, waits for their slow checks, and resolves to whether they pass. */
  validate<const Paths extends readonly PathLike[]>(
    this: void,
    paths?: FieldPaths<M, Paths>,
  ): Promise<boolean>
  /** Moves a row of a list to another index, with its edits, errors and key. */
  move<const Path extends PathLike>(
    this: void,
    path: FieldPath<M, Path, readonly unknown[]>,
    from: number,
    to: number,
  ): void
  /** A key for a row of `values` that lasts through moves, refetches and commits. New rows have one too. */
  keyOf(this: void, row: object): string
}

const STATE = Symbol()

/**
 * Makes a draft of a model, whose fields follow the model until they are edited. Given a class, the
 * first commit creates the model, and later ones edit that.
 */
export function draft<M extends AnyModel>(
  modelOrClass: M | AbstractModelClass<M>,
  options?: DraftOptions<NoInfer<StartingValues<M>>>,
): Draft<M>
export function draft(modelOrClass: unknown, options?: DraftOptions): Draft {
  return createDraft(modelOrClass, options)
}

export function createDraft(modelOrClass: unknown, options: DraftOptions = {}): Draft {
  const state = new DraftState(modelOrClass, options)
  const submission = new Submission(state)
  const { validation, sync } = state
  const { definition } = state.drafted
  const errors = state.derived(() => Object.fromEntries(state.errors))
  const touched = state.derived(() => Object.fromEntries(state.touched.byPath()))
  const conflicts = state.derived(() => sync.conflicts.list())
  const dirty = state.derived(() => state.isDirty)
  const pending = state.derived(() => validation.checks.isPending)
  const submitting = state.derived(() => submission.isSubmitting)
  const preview = createPreview(state)
  const keysOf = (path: PathLike): string[] =>
    resolvePath(definition, toKeys(path, definition)).keys

  // The members work on proxies and paths of any model, which only the interface can type.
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
      return state.errors.size === 0 && !pending()
    },
    get pending() {
      return pending()
    },
    get conflicts() {
      return conflicts()
    },
    get preview() {
      return preview() as Preview<AnyModel>
    },
    get submitting() {
      return submitting()
    },
    subscribe: (listener) => state.subscribe(listener),
    set: (path, value) => state.update(() => state.writeAt(toKeys(path, definition), value)),
    resolve: (path, side) => state.resolve(path, side),
    reset: () => submission.reset(),
    setErrors: (given) => validation.setServerErrors(given),
    commit: () => submission.commit() as Promise<AnyModel | undefined>,
    submit: (save) => submission.submit(save as never) as Promise<AnyModel | undefined>,
    field: (path) => createField(state, toKeys(path, definition)) as never,
    async validate(paths) {
      if (paths !== undefined && !Array.isArray(paths))
        throw misuse("validate needs a list of paths, such as ['name', 'address']", definition.name)
      return validation.validate(paths?.map(keysOf) ?? [[]])
    },
    move: (path, from, to) => state.move(keysOf(path), from, to),
    keyOf: keyOfRow,
  }
  return withConsoleDisplay(result, state)
}

/** A browser's console shows a proxy's target, and calls no getter. So the target has the values and errors as data. */
function withConsoleDisplay(draft: Draft, { revision }: DraftState): Draft {
  const look = (): object => untracked(() => ({ values: draft.values, errors: draft.errors }))
  const shown = Object.defineProperties(look(), {
    ...Object.getOwnPropertyDescriptors(draft),
    ...Object.getOwnPropertyDescriptors(look()),
    [Symbol.for('nodejs.util.inspect.custom')]: { value: look },
  }) as Draft // It has all of a draft's members.
  watch(revision, () => Object.assign(shown, look()))
  const holderOf = (key: unknown): Draft => (key === 'values' || key === 'errors' ? draft : shown)
  return new Proxy(shown, {
    get: (_, key): unknown => Reflect.get(holderOf(key), key),
    set: (_, key, value) => Reflect.set(holderOf(key), key, value),
  })
}

export function stateOf(value: unknown): DraftState | undefined {
  return (value as { [STATE]?: () => DraftState } | undefined)?.[STATE]?.() // Only drafts have this key.
}
