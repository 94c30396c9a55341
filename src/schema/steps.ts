import { thrownFault } from '../errors/issue.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission, Mark } from '../tree/contracts.js'
import { CONSTANT, FACTORY, type Route } from '../tree/routes.js'
import { rounded } from '../utils/digits.js'
import { withPlainNumbers } from '../utils/plain-numbers.js'
import { isNullish } from '../utils/values.js'
import { check, isMissing, orUnset } from './checking.js'
import type { Field, InPlace } from './contracts.js'
import { isBlank } from './settings.js'
import { Mismatch, refuseType } from './value-type.js'

/*
 * The steps of a value's way into a field, in their order: decode, the model's before-hooks, coerce,
 * transform, default, check and fallback. The route says which of them run.
 */

/** From the JSON form to what the app would have written. */
export function decode(field: Field, given: unknown, admission: Admission): unknown {
  const { read, write } = field.json
  const { isJSON, isStored } = admission.route
  // What is never written to JSON was never converted, so a stored copy is not converted back.
  if (!read || !isJSON || (isStored && write === false) || isNullish(given)) return given
  return run(field, 'its JSON converter', () => withPlainNumbers(given, read), admission)
}

/** The way from the before-hooks on. A default takes it too, but with no `mayDefault`. */
export function accept(
  field: Field,
  given: unknown,
  admission: Admission,
  inPlace?: InPlace,
  mayDefault = true,
): unknown {
  const mark = field.hasFallback ? admission.mark() : undefined
  const value = prepare(field, given, admission)
  if (value === REFUSED) return mark ? repair(field, given, mark, admission) : REFUSED
  const isDefault = mayDefault && isBlank(value) && usesDefault(field, admission.route)
  if (isDefault && orUnset(field, value, admission) === undefined)
    return admitDefault(field, admission)
  if (!mark) return check(field, value, admission, inPlace)

  const beforeCheck = admission.mark()
  const stored = check(field, value, admission, inPlace)
  return stored === REFUSED ? repair(field, value, beforeCheck, admission) : stored
}

/** Tries the fallback, if there is one, in place of a value that has been refused since `mark`. */
export function repair(
  field: Field,
  value: unknown,
  mark: Mark,
  admission: Admission,
  inPlace?: InPlace,
): unknown {
  const { fallback } = field.options
  if (fallback === undefined || !admission.route.repairs) return REFUSED
  const [issue] = admission.rewind(mark)
  const factory = asFactory(field, fallback)
  const replacement =
    factory && issue
      ? run(field, 'its fallback', () => factory(rounded(value), issue), admission)
      : fallback
  if (replacement === REFUSED) return REFUSED
  return admission.via(factory ? FACTORY : CONSTANT, () =>
    check(field, replacement, admission, inPlace),
  )
}

/** Coerces and transforms. */
function prepare(field: Field, given: unknown, admission: Admission): unknown {
  const { type, options } = field
  const { route } = admission
  const coerces = route.coerces !== 'never' && (field.coerces ?? route.coerces === 'always')
  const transforms = !route.isStored && field.transform !== undefined
  if (!coerces && !transforms) return given
  const set = orUnset(field, given, admission)
  if (isNullish(set)) return set
  if (!coerces) return transform(field, given, admission)

  // A form has no other way to send `null`.
  if (given === '' && options.nullable && isMissing(field, given)) return null
  if (given === '' && options.checkEmpty && !isMissing(field, given)) return undefined
  const value = coerce(field, given, route)
  if (value instanceof Mismatch) {
    // In a form, the transform may know a spelling that coercion does not, such as '2,5'.
    const mayRead = transforms && route.coerces === 'always' && typeof given === 'string'
    const read = mayRead ? transform(field, given, admission) : given
    if (read === REFUSED) return REFUSED
    const reread = read === given ? value : coerce(field, read, route)
    // A transform that gives up on the text must not clear the field.
    const isRead = !(reread instanceof Mismatch || isNullish(reread))
    return isRead ? reread : refuseType(field, given, admission, value.reason)
  }
  // An empty form control is no value to transform: `Math.round('')` would make it 0.
  return !transforms || (value === '' && !type.holds(''))
    ? value
    : transform(field, value, admission)
}

function transform(field: Field, value: unknown, admission: Admission): unknown {
  const { transform: convert, site } = field
  const call = (shown: unknown): unknown => convert?.(shown, site.schema)
  return run(field, 'its transform', () => withPlainNumbers(value, call), admission)
}

function coerce({ type, options: { oneOf = [] } }: Field, given: unknown, route: Route): unknown {
  if (type.coerce) return type.coerce(given, route.isStored)
  // Without a type, the choices say what a text stands for.
  if (typeof given !== 'string' || oneOf.includes(given)) return given
  return oneOf.find((choice) => String(choice) === given.trim()) ?? given
}

export function usesDefault({ options, role, json }: Field, { defaults }: Route): boolean {
  if (options.default === undefined) return false
  if (defaults === 'hidden') return json.write === false
  return defaults === 'fields' ? role === 'field' : defaults === 'all'
}

/**
 * A default is in the schema's terms, whatever the route of the value that it stands in for.
 * `intercept` stands for the before-hooks, which see it like any other value.
 */
export function admitDefault(
  field: Field,
  admission: Admission,
  intercept?: (value: unknown) => unknown,
): unknown {
  const given = field.options.default
  const factory = asFactory(field, given)
  const value = factory ? run(field, 'its default', factory, admission) : given
  if (value === REFUSED) return REFUSED
  const ordinary = intercept ? undefined : field.admitOrdinary(value)
  if (ordinary !== undefined) return ordinary
  return admission.via(factory ? FACTORY : CONSTANT, () =>
    accept(field, intercept ? intercept(value) : value, admission, undefined, false),
  )
}

function asFactory({ type }: Field, value: unknown): ((...args: unknown[]) => unknown) | undefined {
  // `typeof` says no more than `Function`, which cannot be called safely.
  return typeof value === 'function' && type.Class !== Function
    ? (value as () => unknown)
    : undefined
}

function run(field: Field, callback: string, call: () => unknown, admission: Admission): unknown {
  try {
    return call()
  } catch (cause) {
    return admission.report(field, thrownFault(callback, cause))
  }
}
