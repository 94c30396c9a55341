import { enqueue, isEqual, isRange, watch, type Touch } from '../internal.js'
import type { DraftState } from './draft-state.js'
import { enclosingPaths } from './paths.js'

interface Subscription {
  readonly path: string
  readonly outerPaths: string[]
  readonly listener: () => void
}

const byDraft = new WeakMap<DraftState, { subscriptions: Set<Subscription>; stop: () => void }>()

/** Calls a listener when a field may have changed. Asking every field at each keystroke costs more than rendering one. */
export function subscribeToField(
  state: DraftState,
  path: string,
  listener: () => void,
): () => void {
  const shared = byDraft.get(state) ?? startListening(state)
  const subscription = { path, outerPaths: enclosingPaths(path), listener }
  byDraft.set(state, shared)
  shared.subscriptions.add(subscription)
  return () => {
    if (!shared.subscriptions.delete(subscription) || shared.subscriptions.size > 0) return
    shared.stop()
    byDraft.delete(state)
  }
}

function startListening(state: DraftState): { subscriptions: Set<Subscription>; stop: () => void } {
  const subscriptions = new Set<Subscription>()
  /** The paths whose values were replaced, and those with a change somewhere inside. */
  const [replaced, changed] = [new Set<string>(), new Set<string>()]
  const note = ({ entries, below }: Touch, keys: unknown[]): void => {
    changed.add(keys.join('.'))
    for (const entry of entries)
      replaced.add((isRange(entry) ? keys : [...keys, entry.key]).join('.'))
    for (const { key, touch } of below) note(touch, [...keys, key])
  }
  // Besides its value, a field shows an error, and text that an instance has not taken as it is.
  const readRest = (): unknown[] =>
    [state.shownErrors, state.instances.typed.byPath()].map((map) => [...map])
  let rest = readRest()

  const unwatch = watch(state.root.node, (touch) => note(touch, []))
  const unsubscribe = state.subscribe(() => {
    const before = rest
    const concernsAll = !isEqual(before, (rest = readRest()))
    for (const { path, outerPaths, listener } of subscriptions)
      if (concernsAll || changed.has(path) || outerPaths.some((outer) => replaced.has(outer)))
        enqueue(listener)
    replaced.clear()
    changed.clear()
  })
  return { subscriptions, stop: () => [unwatch, unsubscribe].forEach((stop) => stop()) }
}
