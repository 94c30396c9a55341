import { peekInside, readers, type Field } from '../internal.js'
import { textOf } from '../merge/fingerprints.js'
import { isArray, isNullish, isObject, isPlainObject } from '../utils/values.js'
import { choicesOf, fieldWithin, isListField, resolvePath } from '../validation/paths.js'
import type { DraftState } from './draft-state.js'

/** What connects one control to one place in a draft. */
export interface DraftField<Value = unknown, Input = unknown> {
  /** The path, with dots. */
  readonly name: string
  /** What was typed, or else the model's value. Unset text is `''`, a boolean `false`, and a choice, date or file `null`. */
  readonly value: Value
  /** The sentence to show, once the field was left or a submit was tried. */
  readonly error: string | undefined
  /** Takes a control's change event, or the value itself. */
  onChange(this: void, eventOrValue: Input | { readonly target: object | null }): void
  /** Says that the user has left the field. */
  onBlur(this: void): void
}

/** As much of a control as its value is read from. UI kits make up targets that have only a `value`. */
interface Target {
  readonly type?: string
  readonly value?: unknown
  readonly checked?: boolean
  readonly files?: Iterable<unknown> | null
  readonly selectedOptions?: Iterable<{ value: string }>
  readonly validity?: { badInput: boolean }
}

export function createField(state: DraftState, path: readonly string[]): DraftField {
  const { keys, field } = resolvePath(state.drafted.definition, path)
  const name = keys.join('.')
  const empty = emptyValueOf(field)
  const isMultiple = isListField(field)
  return {
    name,
    get value() {
      state.track()
      if (readers.length > 0) trackPath(state.root.node.proxy, keys)
      const value = state.valueAt(keys)
      // React takes `undefined` for a control that keeps its own state.
      return isNullish(value) || Number.isNaN(value) ? empty : value
    },
    get error() {
      const errors = state.shownErrors
      // One control for a list, such as a multiple select, is the only place for its items' errors.
      const ofItem = (): string | undefined =>
        [...errors].find(([other]) => other.replace(/\.\d+$/, '') === name)?.[1]
      return errors.get(name) ?? (isMultiple ? ofItem() : undefined)
    },
    onChange(given) {
      const target = targetOf(given, field)
      const value = target ? readTarget(target, field, state.valueAt(keys)) : given
      state.update(() => state.writeAt(keys, value))
    },
    onBlur: () => state.leave(keys),
  }
}

/** A change that the model makes to one value is not announced, so the value itself has to be read. */
function trackPath(values: unknown, keys: string[]): void {
  keys.reduce((holder, key) => {
    if (isObject(holder)) Reflect.get(holder, key)
    return peekInside(holder, key)
  }, values)
}

/** A text input is emptied by `''`, and a UI kit's select, date picker or file input by `null`. */
function emptyValueOf(field: Field | undefined): unknown {
  if (!field) return ''
  if (isListField(field)) return []
  const choices = choicesOf(field)
  if (choices.every(({ type }) => type.Class === Boolean)) return false
  const isPicked = ({ type: { Class, coerce }, options }: Field): boolean =>
    Boolean(options.oneOf) || Class === Date || Boolean(Class && !coerce)
  return [field, ...choices].some(isPicked) ? null : ''
}

function targetOf(given: unknown, field: Field | undefined): Target | undefined {
  if (!isObject(given)) return undefined
  const target: unknown = Reflect.get(given, 'target')
  // A made-up event is a plain object, and so is data that has a key called `target`.
  const isEvent =
    'preventDefault' in given || (isPlainObject(given) && !fieldWithin(field, 'target'))
  return isEvent && isObject(target) ? target : undefined
}

function readTarget(target: Target, field: Field | undefined, current: unknown): unknown {
  const { type, value, checked, files, selectedOptions } = target
  const isMultiple = isListField(field) || isArray(current)
  // A half-typed number or date reads as '', which would quietly clear an optional field.
  if (target.validity?.badInput) return NaN
  if (files) return isMultiple ? [...files] : [...files][0]
  if (type === 'select-multiple') return [...(selectedOptions ?? [])].map((option) => option.value)
  if (type !== 'checkbox') return value
  if (isMultiple) {
    const others = isArray(current) ? current.filter((item) => textOf(item) !== value) : []
    return checked ? [...others, value] : others
  }
  const holdsBooleans = !field || choicesOf(field).some((choice) => choice.type.holds(true))
  return holdsBooleans ? checked : checked ? value : ''
}
