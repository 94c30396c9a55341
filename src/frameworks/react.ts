import {
  useCallback,
  useInsertionEffect,
  useMemo,
  useRef,
  useSyncExternalStore,
  useTransition,
} from 'react'
import { misuse } from '../errors/error.js'
import type { DraftOptions } from '../drafts/draft-state.js'
import { createDraft, type Draft } from '../drafts/draft.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { StartingValues } from '../inference/draft-fields.js'
import type { AnyModel } from '../inference/model.js'
import { nodeOf } from '../internal.js'
import {
  isArray,
  isNullish,
  isObject,
  isPlainObject,
  isSameList,
  type Data,
} from '../utils/values.js'
import { keepRenderedValues, readAsRendered } from './hydration.js'
import { sourceOf } from './sources.js'
import { useDraftReads, useField } from './use-field.js'
import { Views } from './view.js'

export { sourceOf, useField }

interface Selection {
  readonly value: unknown
  readonly fingerprint: unknown[]
}

/**
 * Gives a view that reads and writes like the model or draft, and renders again when something that
 * was read through it has changed. The view is then a new object, as is each view on the way to the
 * change, so `memo` and the React Compiler see it. Lists, histories and repositories have views too.
 */
export function useView<T extends object | null | undefined>(modelOrDraft: T): T
export function useView(given: unknown): unknown {
  const source = sourceOf(given)
  if (!isObject(source) && !isNullish(source))
    throw misuse(`useView needs a model or a draft, and got a ${typeof source}`)
  const views = useMemo(() => new Views(isObject(source) ? source : {}), [source])
  // This kind of effect runs first, so the others read and write the present values.
  useInsertionEffect(views.endHydration, [views])
  const onServer = useIsServerRenderer() ? views.current : views.hydrating
  const view = useSyncExternalStore(views.subscribe, views.current, onServer)
  return source && view
}

/**
 * React asks for the server's snapshot both to render HTML, which a browser may do too, and to
 * hydrate it. Only its server renderer gives a `startTransition` that takes no callback.
 */
function useIsServerRenderer(): boolean {
  return useTransition()[1].length === 0
}

/** Renders again after every commit in or below the model, and returns the model. */
export function useModel<M extends AnyModel | null | undefined>(model: M): M
/**
 * Renders again only when what `selector` returns has changed. Arrays and plain objects are
 * compared by their contents, and the models in them by identity.
 */
export function useModel<M extends AnyModel | null | undefined, T>(
  model: M,
  selector: (model: M) => T,
): T
export function useModel(
  given: AnyModel | null | undefined,
  selector?: (model: AnyModel | null | undefined) => unknown,
): unknown {
  const model = sourceOf(given)
  if (!isNullish(model) && !model.$subscribe)
    throw misuse('useModel needs a model: for a list or a draft, call useView')
  const subscribe = useCallback(
    (notify: () => void) => model?.$subscribe(notify) ?? (() => {}),
    [model],
  )
  const latest = useRef<Selection>(undefined)

  const select = useMemo(() => {
    let known: { version: number | undefined; selection: Selection } | undefined
    return (): Selection => {
      const version = model?.$version
      if (known && known.version === version) return known.selection
      const value = selector ? selector(model) : model
      // A model that is itself the selection is going to be read, so its contents count.
      const fingerprint = addToFingerprint(
        [nodeOf(value)?.isOwner() && nodeOf(value)?.version],
        value,
        new Set(),
      )
      const selection =
        latest.current && isSameList(latest.current.fingerprint, fingerprint)
          ? latest.current
          : { value, fingerprint }
      latest.current = selection
      known = { version, selection }
      return selection
    }
  }, [model, selector])

  let hydrated: Selection | undefined
  const selectAsRendered = (): Selection => {
    if (hydrated) return hydrated
    keepRenderedValues(model)
    const { value, isPast } = readAsRendered(() => selector?.(model))
    return (hydrated = isPast ? { value, fingerprint: [] } : select())
  }
  const onServer = useIsServerRenderer() ? select : selectAsRendered
  return useSyncExternalStore(subscribe, select, onServer).value
}

/** A draft, made anew when the model or class is another. The component renders again when what it has read of it changes. */
export function useDraft<M extends AnyModel>(
  modelOrClass: M | AbstractModelClass<M>,
  options?: DraftOptions<NoInfer<StartingValues<M>>>,
): Draft<M>
export function useDraft(modelOrClass: unknown, options?: DraftOptions): Draft {
  const source = sourceOf(modelOrClass)
  // The options are read once, so that an object literal does not drop the edits at each render.
  return useDraftReads(useMemo(() => createDraft(source, options), [source]))
}

/** A live list is the same object after a `push`, so what it held has to be written down. */
function addToFingerprint(fingerprint: unknown[], value: unknown, seen: Set<unknown>): unknown[] {
  const node = nodeOf(value)
  const isData = node ? !node.isOwner() : isArray(value) || isPlainObject(value)
  if (!isData || node || seen.has(value)) fingerprint.push(value)
  if (!isData || seen.has(value)) return fingerprint

  seen.add(value)
  const isList = isArray(value) || value instanceof Set
  const parts = isList ? [...(value as Iterable<unknown>)] : Object.entries(value as Data).flat() // It is data.
  fingerprint.push(isList, parts.length)
  for (const part of parts) addToFingerprint(fingerprint, part, seen)
  return fingerprint
}
