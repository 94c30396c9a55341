import { useMemo, useSyncExternalStore } from 'react'
import { stateOf, type Draft } from '../drafts/draft.js'
import { createField, type DraftField } from '../drafts/field.js'
import { subscribeToField } from '../drafts/field-listeners.js'
import { toKeys } from '../drafts/paths.js'
import { misuse } from '../errors/error.js'
import type { FieldInput, FieldPath, FieldValue, PathLike } from '../inference/draft-fields.js'
import type { AnyModel } from '../inference/model.js'
import { nodeOf, readers } from '../internal.js'
import { isArray } from '../utils/values.js'
import { sourceOf } from './sources.js'

/** Gives what `draft.field(path)` does, and renders again only when that field's value or error changes. */
export function useField<M extends AnyModel, const Path extends PathLike>(
  form: Draft<M>,
  path: FieldPath<NoInfer<M>, Path>,
): DraftField<FieldValue<M, Path>, FieldInput<M, Path>>
export function useField(form: unknown, path: PathLike): DraftField {
  const state = stateOf(sourceOf(form))
  if (!state) throw misuse('useField needs a draft, such as useDraft gives')
  // A path that is written as a list is a new one at each render.
  const pathId = JSON.stringify(path)
  const { subscribe, current } = useMemo(() => {
    const field = createField(state, toKeys(path, state.drafted.definition))
    return {
      subscribe: (listener: () => void) => subscribeToField(state, field.name, listener),
      current: snapshotsOf(field),
    }
  }, [state, pathId])
  return useSyncExternalStore(subscribe, current, current)
}

/** Gives the same object until the field changes. */
function snapshotsOf(field: DraftField): () => DraftField {
  let last: { value: unknown; version: number | undefined; snapshot: DraftField } | undefined
  return () => {
    const { value, error } = field
    const node = nodeOf(value)
    const isSame = last && Object.is(last.value, value) && last.version === node?.version
    if (last && isSame && last.snapshot.error === error) return last.snapshot
    // A list or an object is the same one after an edit, which `memo` would take for no change.
    const copy = (): unknown =>
      !node || node.isOwner() ? value : isArray(value) ? [...value] : { ...node.proxy }
    const snapshot = { ...field, value: last && isSame ? last.snapshot.value : copy() }
    last = { value, version: node?.version, snapshot }
    return snapshot
  }
}

/** Through these, anything in a draft may be read. */
const OPEN_MEMBERS = ['values', 'preview', 'field']

/**
 * Renders again when a member that was read from the returned draft has changed. A form that leaves
 * its values to `useField` and `useView` is therefore not rendered at each keystroke.
 */
export function useDraftReads(draft: Draft): Draft {
  const { face, current, noteRender } = useMemo(() => watchReads(draft), [draft])
  noteRender()
  useSyncExternalStore(draft.subscribe, current, current)
  return face
}

function watchReads(draft: Draft): {
  face: Draft
  current: () => number
  noteRender: () => void
} {
  const seen = new Map<string, unknown>()
  const look = (key: string): unknown =>
    OPEN_MEMBERS.includes(key) ? stateOf(draft)?.revision.version : Reflect.get(draft, key)
  let changes = 0
  let readersInRender = 0
  return {
    face: new Proxy(draft, {
      get(target, key): unknown {
        // A further reader, such as a view, follows its own reads.
        const isOurs = typeof key === 'string' && readers.length <= readersInRender
        if (isOurs && !seen.has(key)) seen.set(key, look(key))
        return Reflect.get(target, key)
      },
    }),
    current() {
      for (const [key, was] of seen) {
        if (look(key) !== was) changes++
        seen.set(key, look(key))
      }
      return changes
    },
    noteRender: () => void (readersInRender = readers.length),
  }
}
