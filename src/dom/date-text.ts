import { isValidDate, parseDate, type Field } from '../internal.js'
import { alternativesOf, isDateField } from '../validation/paths.js'

/* Converts between the text of a date control and a field that holds more, or less, than that. */

const DAY = /^\d{4}-\d\d-\d\d/
const MONTH = /^\d{4}-\d\d$/
const WALL_CLOCK = /^\d{4}-\d\d-\d\d[T ][\d:.,]+$/i
const ZONE = /(?:Z|[+-]\d\d:\d\d)$/

/** What a control's text means. `earlier` has what the control cannot show: a zone, a time of day. */
export function fromDateText(
  control: Element,
  text: string,
  field: Field | undefined,
  earlier: unknown,
): unknown {
  const type = dateTypeOf(control)
  const isTimeText = hasFormat(field, 'DateTime')
  const holdsTime = isTimeText || isDateField(field)
  if (type === 'datetime-local') {
    const isMoment = isTimeText ? !WALL_CLOCK.test(String(earlier)) : holdsTime
    // Without a zone, `Date` reads this as the user's own time.
    return isMoment && text ? new Date(text) : text
  }
  const isMonth =
    type === 'month' && MONTH.test(text) && (holdsTime || hasFormat(field, 'DateOnly'))
  const day = isMonth ? `${text}-01` : text
  const lacksTime = isTimeText && (isMonth || (type === 'date' && text !== ''))
  return lacksTime ? day + (toISOText(earlier)?.slice(10) || 'T00:00:00Z') : day
}

/** A date as a control takes it, or `undefined` if the control or the value is no date. */
export function toDateText(
  control: Element,
  value: unknown,
  field: Field | undefined,
): string | undefined {
  const type = dateTypeOf(control)
  const isMoment = isValidDate(value) || hasFormat(field, 'DateTime')
  if (type === 'month') return toISOText(value)?.slice(0, 7)
  if (type === 'date') return isMoment ? toISOText(value)?.slice(0, 10) : undefined
  if (type !== 'datetime-local' || !(isMoment || ZONE.test(String(value)))) return undefined

  const date = toDate(value)
  if (!date) return undefined
  const offset = WALL_CLOCK.test(String(value)) ? 0 : date.getTimezoneOffset()
  const local = new Date(date.getTime() - offset * 60_000)
  return local.toISOString().slice(0, control.hasAttribute('step') ? 19 : 16)
}

/** From the attribute, since Firefox shows `month` as a text input and says that it is one. */
function dateTypeOf(control: Element): string | undefined {
  return control.getAttribute('type')?.toLowerCase()
}

function toDate(value: unknown): Date | undefined {
  const date = typeof value === 'string' ? parseDate(value) : value
  return isValidDate(date) ? date : undefined
}

/** Text keeps its own zone, and so its own day. */
function toISOText(value: unknown): string | undefined {
  return typeof value === 'string' && DAY.test(value) ? value : toDate(value)?.toISOString()
}

function hasFormat(field: Field | undefined, format: string): boolean {
  const isOfFormat = ({ type }: Field): boolean => 'format' in type && type.format === format
  return field !== undefined && alternativesOf(field).some(isOfFormat)
}
