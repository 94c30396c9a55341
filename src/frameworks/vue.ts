import { shallowReactive, type Plugin } from 'vue'
import type { DraftOptions } from '../forms/draft-state.js'
import { createDraft, type Draft } from '../forms/draft.js'
import type { AnyModelClass, Infer } from '../model/types/classes.js'
import type { AnyModel } from '../model/types/model.js'
import { ABSENT, isRange, type Entry } from '../tree/journal.js'
import type { TreeNode } from '../tree/node.js'
import type { Touch } from '../tree/touch.js'
import { EVERYTHING, KEYS, observers, readers, SUBTREE } from '../tree/tracking.js'
import { isArray } from '../tree/values.js'

/** A reactive Map for each node. Reading a key of it tracks, and setting that key triggers. */
const shadows = new WeakMap<TreeNode, Map<string | symbol, number>>()

let clock = 0
let wasSkipAsked = false

/** Makes Vue track models: `app.use(smartModelPlugin)`. It holds for every app in the program. */
export const smartModelPlugin: Plugin<[]> = { install: enableTracking }

/** A draft of a new model, whose values and state Vue tracks. */
export function useDraft<C extends AnyModelClass>(
  Model: C,
  options?: DraftOptions,
): Draft<Infer<C> & AnyModel>
/** A draft of a model, whose values and state Vue tracks. */
export function useDraft<M extends AnyModel>(model: M, options?: DraftOptions): Draft<M>
export function useDraft(modelOrClass: unknown, options?: DraftOptions): Draft {
  enableTracking()
  return createDraft(modelOrClass, options)
}

function enableTracking(): void {
  if (readers.includes(read)) return
  readers.push(read)
  observers.push(publish)
}

function read(node: TreeNode, key: string | symbol): unknown {
  /*
   * Answering `__v_skip` would keep `reactive` from wrapping a model, but also keep deep watchers
   * out of it. Only `reactive` asks for the type tag straight after that flag, and it leaves alone
   * a type that it does not know.
   */
  const isBeingWrapped = wasSkipAsked && key === Symbol.toStringTag
  wasSkipAsked = key === '__v_skip'
  if (isBeingWrapped) return 'SmartModel'
  if (typeof key === 'string' && key.startsWith('__v_'))
    return key === '__v_isReactive' || undefined
  if (typeof key === 'symbol' && key !== KEYS && key !== EVERYTHING && key !== SUBTREE)
    return undefined

  let shadow = shadows.get(node)
  if (!shadow) shadows.set(node, (shadow = shallowReactive(new Map())))
  // A list is tracked as one: most of its changes move many items.
  shadow.get(isArray(node.target) ? EVERYTHING : key)
  return undefined
}

/** Writes that were rolled back trigger too, since a computed may have read them meanwhile. */
function publish(entries: Entry[], touches: Touch[]): void {
  for (const entry of entries) {
    trigger(entry.node, EVERYTHING)
    if (isRange(entry)) continue
    trigger(entry.node, entry.key)
    if (entry.before === ABSENT || entry.after === ABSENT) trigger(entry.node, KEYS)
  }
  for (const { node } of touches) trigger(node, SUBTREE)
}

function trigger(node: TreeNode, key: string | symbol): void {
  shadows.get(node)?.set(key, ++clock)
}
