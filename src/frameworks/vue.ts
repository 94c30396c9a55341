import {
  computed,
  isRef,
  shallowReactive,
  toValue,
  type ComputedRef,
  type Plugin,
  type Ref,
} from 'vue'
import type { DraftOptions } from '../drafts/draft-state.js'
import { createDraft, type Draft } from '../drafts/draft.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import { findDefinition, observers, readers, type TreeNode } from '../internal.js'
import { forEachChangedKey, forEachReadKey } from './keys.js'

/** A reactive Map for each node. Reading a key of it tracks, and setting that key triggers. */
const shadows = new WeakMap<TreeNode, Map<string | symbol, number>>()

let clock = 0
let wasSkipAsked = false

/** Makes Vue track models: `app.use(smartModelPlugin)`. It holds for every app in the program. */
export const smartModelPlugin: Plugin<[]> = { install: enableTracking }

/** A draft of a model or class, whose values and state Vue tracks. */
export function useDraft<M extends AnyModel>(
  modelOrClass: M | AbstractModelClass<M>,
  options?: DraftOptions,
): Draft<M>
/** For a model that may become another, such as a prop: a ref to the draft of the current one. */
export function useDraft<M extends AnyModel>(
  source: Readonly<Ref<M | AbstractModelClass<M>>> | (() => M | AbstractModelClass<M>),
  options?: DraftOptions,
): ComputedRef<Draft<M>>
export function useDraft(source: unknown, options?: DraftOptions): Draft | ComputedRef<Draft> {
  enableTracking()
  const isChanging = isRef(source) || (typeof source === 'function' && !findDefinition(source))
  if (!isChanging) return createDraft(source, options)

  // Before Vue 3.4 a computed wakes its readers even when its value is the same, so one cannot guard another.
  let last: { subject: unknown; draft: Draft } | undefined
  return computed(() => {
    const subject = toValue<unknown>(source)
    if (!last || last.subject !== subject) last = { subject, draft: createDraft(subject, options) }
    return last.draft
  })
}

function enableTracking(): void {
  if (readers.includes(read)) return
  readers.push(read)
  observers.push((entries, touches) => forEachChangedKey(entries, touches, trigger))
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
  forEachReadKey(node, key, track)
  return undefined
}

function track(node: TreeNode, key: string | symbol): void {
  let shadow = shadows.get(node)
  if (!shadow) shadows.set(node, (shadow = shallowReactive(new Map())))
  shadow.get(key)
}

function trigger(node: TreeNode, key: string | symbol): void {
  shadows.get(node)?.set(key, ++clock)
}
