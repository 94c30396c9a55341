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
import type { StartingValues } from '../inference/draft-fields.js'
import type { AnyModel } from '../inference/model.js'
import { findDefinition } from '../internal.js'
import { reportToVueReactivity } from '../reactivity/vue-reactivity.js'

/** Makes Vue track models: `app.use(smartModelPlugin)`. It holds for every app in the program. */
export const smartModelPlugin: Plugin<[]> = { install: enableTracking }

/** A draft of a model or class, whose values and state Vue tracks. */
export function useDraft<M extends AnyModel>(
  modelOrClass: M | AbstractModelClass<M>,
  options?: DraftOptions<NoInfer<StartingValues<M>>>,
): Draft<M>
/** For a model that may become another, such as a prop: a ref to the draft of the current one. */
export function useDraft<M extends AnyModel>(
  source: Readonly<Ref<M | AbstractModelClass<M>>> | (() => M | AbstractModelClass<M>),
  options?: DraftOptions<NoInfer<StartingValues<M>>>,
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
  reportToVueReactivity(shallowReactive)
}
