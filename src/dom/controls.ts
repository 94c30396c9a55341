import { formatParam } from '../errors/messages.js'
import { findModel, identityOf, isValidDate, toPlain, type Field } from '../internal.js'
import { detach } from '../merge/copies.js'
import { isArray, isNullish, isObject } from '../utils/values.js'
import { choicesOf } from '../validation/paths.js'
import type { Bound } from './control-names.js'
import { fromDateText, toDateText } from './date-text.js'

/** A form-associated custom element passes for an input, though it may lack any of its members. */
export type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement

const BUTTONS = ['submit', 'reset', 'button', 'image']

/** For one of a form's `elements`. */
export function isControl(element: Element): element is Control {
  const isField = ['input', 'select', 'textarea'].includes(element.localName) || isCustom(element)
  return isField && !BUTTONS.includes((element as Control).type) // It has one of their tags.
}

export const isCustom = (element: Element): boolean => element.localName.includes('-')
export const isDisabled = (control: Control): boolean => control.matches(':disabled')
export const nameOf = (element: Element): string => element.getAttribute('name') ?? ''

/** A custom element that has `checked` is a checkbox, unless it says that it is a radio. */
export function typeOf(control: Control): string {
  const isBox = isCustom(control) && 'checked' in control && !control.type
  return isBox ? 'checkbox' : control.type
}

export function isCheckable(control: Control): control is HTMLInputElement {
  return ['checkbox', 'radio'].includes(typeOf(control))
}

/** A half-typed number or date reads as '', which would quietly clear an optional field. */
export function isHalfTyped(control: Control): boolean {
  return control.validity?.badInput
}

/** What the user sees in a control, for comparing with what they saw before. */
export function stateOfControl(control: Control): unknown {
  if (isSelect(control)) return [...control.options].map(({ selected }) => selected)
  if (isCheckable(control)) return control.checked
  return isHalfTyped(control) ? NaN : detach(valueOf(control))
}

/** A custom element need not have a `value`: it may only tell its form. */
function valueOf(control: Control): unknown {
  if (control.value !== undefined) return control.value
  const form = control.closest('form')
  return (form && new FormData(form).get(nameOf(control))) ?? ''
}

/** By tag and not by class, since the form may be in another window. */
export const isSelect = (control: Control): control is HTMLSelectElement =>
  control.localName === 'select'
const isInput = (control: Control): control is HTMLInputElement => control.localName === 'input'

/** The value that a control stands for, given those that the draft and the model have now. */
export function readControl(
  { control, field, isMultiple, peers, hidden }: Bound,
  current: unknown,
  stored: unknown,
): unknown {
  if (isSelect(control)) {
    return control.multiple
      ? [...control.options].filter(({ selected }) => selected).map(({ value }) => value)
      : control.value
  }
  if (isHalfTyped(control)) return NaN

  const type = typeOf(control)
  if (isCheckable(control)) {
    const { value, checked } = control
    if (type === 'checkbox' && (isMultiple || isArray(current))) {
      const others = isArray(current) ? current.filter((item) => toText(item) !== value) : []
      return checked ? inOrderOf(peers, [...others, value]) : others
    }
    const holdsBoolean = !field || choicesOf(field).some((choice) => choice.type.holds(true))
    if (type === 'checkbox' && holdsBoolean) return checked
    return checked ? value : (hidden.at(-1) ?? '')
  }
  if (isInput(control) && type === 'file')
    return control.multiple || isMultiple ? [...(control.files ?? [])] : control.files?.[0]
  const value = valueOf(control)
  if (typeof value !== 'string') return value
  if (isMultiple) return value.split(',').flatMap((address) => address.trim() || [])
  return fromDateText(control, value, field, stored ?? current)
}

export function isChoice(control: Control): boolean {
  return isSelect(control) || isCheckable(control)
}

export function isTyped(control: Control): boolean {
  return !isChoice(control) && control.type !== 'file'
}

/** Whether a control shows a value even if it was given none. */
export function isNeverBlank({ type }: Control): boolean {
  return ['select-one', 'range', 'color'].includes(type)
}

/** The values that a select, checkbox or radio offers. */
export function choicesIn(control: Control): string[] {
  if (isSelect(control)) return [...control.options].map(({ value }) => value)
  return isChoice(control) ? [control.value] : []
}

export function resetControl(control: Control): void {
  if (isSelect(control))
    for (const option of control.options) option.selected = option.defaultSelected
  else if (isCheckable(control)) control.checked = control.defaultChecked
  else control.value = control.type === 'file' ? '' : control.defaultValue
}

export function writeControl({ control, field, peers }: Bound, given: unknown): void {
  const isOneOfSeveral = control.type === 'radio' || control.type === 'select-one'
  const value = isOneOfSeveral ? spellingAmong(peers.flatMap(choicesIn), given, field) : given
  const chosen = isChoice(control) ? [value].flat().map(toText) : []
  if (isSelect(control)) {
    if (control.multiple)
      for (const option of control.options) option.selected = chosen.includes(option.value)
    else if (control.value !== toText(value)) control.value = toText(value)
  } else if (isCheckable(control)) {
    const isSwitch = typeOf(control) === 'checkbox' && typeof value === 'boolean'
    control.checked = isSwitch ? value : chosen.includes(control.value)
  } else if (control.type === 'file') {
    // A page cannot choose a file for the user, only clear the choice.
    if (isNullish(value) || (isArray(value) && value.length === 0)) control.value = ''
  } else if (isCustom(control)) {
    writeCustom(control, value, field)
  } else if (!(Number.isNaN(value) && isHalfTyped(control))) {
    writeText(control, textFor(control, value, field))
  }
}

/** A page may offer `false` as `'0'`, or 1.5 as `'1.50'`. */
function spellingAmong(choices: string[], value: unknown, field: Field | undefined): unknown {
  if (!['boolean', 'number'].includes(typeof value) || choices.includes(toText(value))) return value
  return choices.find((choice) => field?.type.coerce?.(choice) === value) ?? value
}

function writeText(control: HTMLInputElement | HTMLTextAreaElement, text: string): void {
  // A half-typed date reads as '', and still has to be cleared.
  if (control.value === text && !isHalfTyped(control)) return
  const { selectionStart, selectionEnd } = control
  control.value = text
  if (selectionStart !== null && control.matches(':focus'))
    control.setSelectionRange(selectionStart, selectionEnd)
}

/** An element whose own value is no text, such as a picker of several tags, is given data. */
function writeCustom(control: Control, value: unknown, field: Field | undefined): void {
  const own: unknown = control.value
  if (!('value' in control)) return
  const data = isArray(own) ? toPlain(value ?? []) : toPlain(value)
  const takesData = isObject(own) || (typeof own === 'number' && typeof value === 'number')
  Reflect.set(control, 'value', takesData ? data : textFor(control, value, field))
}

export function textFor(control: Control, value: unknown, field: Field | undefined): string {
  return toDateText(control, value, field) ?? toText(value)
}

export function toText(given: unknown): string {
  // A model that was put in for a reference is chosen by its key.
  const value = identityOf(findModel(given)) ?? given
  return isNullish(value) || Number.isNaN(value) || (value instanceof Date && !isValidDate(value))
    ? ''
    : formatParam(value)
}

/** Values that have no checkbox are kept, in front. */
function inOrderOf(boxes: readonly Control[], values: unknown[]): unknown[] {
  const order = boxes.map(({ value }) => value)
  return values.sort((a, b) => order.indexOf(toText(a)) - order.indexOf(toText(b)))
}
