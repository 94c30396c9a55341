import { branchOf } from '../drafts/branches.js'
import type { DraftState } from '../drafts/draft-state.js'
import { differs } from '../drafts/edits.js'
import { isArray } from '../utils/values.js'
import { resolvePath } from '../validation/paths.js'
import type { Bound } from './control-names.js'
import { isDisabled, readControl, toText } from './controls.js'

/** Writes what a control holds into the draft, and returns that. `extra` items join a list. */
export function writeFrom(state: DraftState, bound: Bound, extra: string[] = []): unknown {
  const { keys, isItem } = bound
  const [outer, key = ''] = [keys.slice(0, -1), keys.at(-1)]
  const read = readControl(
    bound,
    state.valueAt(keys),
    branchOf(state.valueAt(outer))?.storedAt(key),
  )
  const value = isArray(read) ? withItems(read, extra) : read
  // The controls before this one would be sent too, empty as they are.
  for (let index = 0; isItem && index < Number(key); index++) {
    const earlier = [...outer, String(index)]
    if (state.valueAt(earlier) === undefined) state.writeAt(earlier, '')
  }
  state.writeAt(keys, value)
  return value
}

/** Whether a control's field is required and unset, in an object that will be saved. */
export function needsAnswer(state: DraftState, { control, field, keys }: Bound): boolean {
  const isSaved = (_: string, depth: number): unknown => {
    const outer = keys.slice(0, depth + 1)
    const isRequired = resolvePath(state.drafted.definition, outer).field?.options.required
    return isRequired || differs(state.valueAt(outer), undefined)
  }
  const isUnset = field?.options.required && state.valueAt(keys) === undefined
  return Boolean(isUnset) && !isDisabled(control) && keys.slice(0, -1).every(isSaved)
}

export function withItems(list: readonly unknown[], items: readonly string[]): unknown[] {
  return [...list, ...items.filter((item) => !list.some((other) => toText(other) === item))]
}
