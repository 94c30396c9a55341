import { formatParam } from '../errors/messages.js'
import { findModel, identityOf, isValidDate, parseDate, type Field } from '../internal.js'
import { isArray, isNullish } from '../utils/values.js'
import { alternativesOf, choicesOf, isDateField } from '../validation/paths.js'
import type { Bound } from './control-names.js'

export type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement

const BUTTONS = ['submit', 'reset', 'button', 'image']

export function isControl(element: Element): element is Control {
  return (
    ['input', 'select', 'textarea'].includes(element.localName) &&
    !BUTTONS.includes((element as Control).type)
  ) // It has one of their tags.
}

/** By tag and not by class, since the form may be in another window. */
export const isSelect = (control: Control): control is HTMLSelectElement =>
  control.localName === 'select'
export const isInput = (control: Control): control is HTMLInputElement =>
  control.localName === 'input'

/** The value that a control stands for, given the one that the draft has now. */
export function readControl(
  { control, field, isMultiple, peers, hidden }: Bound,
  current: unknown,
): unknown {
  if (isSelect(control)) {
    return control.multiple
      ? [...control.options].filter(({ selected }) => selected).map(({ value }) => value)
      : control.value
  }
  if (!isInput(control)) return control.value
  // A half-typed number or date reads as '', which would quietly clear an optional field.
  if (control.validity.badInput) return NaN

  const { type, value, checked } = control
  if (type === 'checkbox' && (isMultiple || isArray(current))) {
    const others = isArray(current) ? current.filter((item) => toText(item) !== value) : []
    return checked ? inOrderOf(peers, [...others, value]) : others
  }
  if (type === 'checkbox' && (!field || choicesOf(field).some((choice) => choice.type.holds(true))))
    return checked
  if (isChoice(control)) return checked ? value : (hidden.at(-1) ?? '')
  if (type === 'file')
    return control.multiple || isMultiple ? [...(control.files ?? [])] : control.files?.[0]
  const isTime = type === 'datetime-local' && (isDateField(field) || isDateTimeField(field))
  // Without a zone, `Date` reads this as the user's own time.
  return isTime && value ? new Date(value) : value
}

function isDateTimeField(field: Field | undefined): boolean {
  const isTimeText = ({ type }: Field): boolean => 'format' in type && type.format === 'DateTime'
  return field !== undefined && alternativesOf(field).some(isTimeText)
}

export function isChoice(control: Control): boolean {
  return isSelect(control) || control.type === 'checkbox' || control.type === 'radio'
}

export function isTyped(control: Control): boolean {
  return !isChoice(control) && control.type !== 'file'
}

/** The values that a select, checkbox or radio offers. */
export function choicesIn(control: Control): string[] {
  if (isSelect(control)) return [...control.options].map(({ value }) => value)
  return isChoice(control) ? [control.value] : []
}

export function resetControl(control: Control): void {
  if (isSelect(control))
    for (const option of control.options) option.selected = option.defaultSelected
  else if (isInput(control) && isChoice(control)) control.checked = control.defaultChecked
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
  } else if (isInput(control) && isChoice(control)) {
    const isSwitch = control.type === 'checkbox' && typeof value === 'boolean'
    control.checked = isSwitch ? value : chosen.includes(control.value)
  } else if (control.type === 'file') {
    // A page cannot choose a file for the user, only clear the choice.
    if (isNullish(value) || (isArray(value) && value.length === 0)) control.value = ''
  } else {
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
  if (control.value === text && !control.validity.badInput) return
  const { selectionStart, selectionEnd } = control
  control.value = text
  if (selectionStart !== null && control.matches(':focus'))
    control.setSelectionRange(selectionStart, selectionEnd)
}

function textFor(control: Control, value: unknown, field?: Field): string {
  if (!isValidDate(value)) {
    const isMoment =
      control.type === 'datetime-local' &&
      typeof value === 'string' &&
      (isDateTimeField(field) || /(?:Z|[+-]\d\d:\d\d)$/.test(value))
    const date = isMoment ? parseDate(value) : undefined
    return isValidDate(date) ? textFor(control, date) : toText(value)
  }
  if (control.type === 'date') return value.toISOString().slice(0, 10)
  if (control.type !== 'datetime-local') return toText(value)
  const local = new Date(value.getTime() - value.getTimezoneOffset() * 60_000)
  return local.toISOString().slice(0, control.hasAttribute('step') ? 19 : 16)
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
