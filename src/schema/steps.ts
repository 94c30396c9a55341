import { thrownFault } from '../errors/issue.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission, Mark } from '../tree/contracts.js'
import { CONSTANT, FACTORY, type Route } from '../tree/routes.js'
import { rounded } from '../utils/digits.js'
import { withPlainNumbers } from '../utils/plain-numbers.js'
import { isNullish } from '../utils/values.js'
import { compileCheck, isMissing, orUnset } from './checking.js'
import type { Field, InPlace, Step, Steps } from './contracts.js'
import { Mismatch, refuseType } from './value-type.js'

/*
 * A field is compiled once for each route, from the last step backwards. Each option that it has,
 * and that the route honours, wraps the steps after it; one that it lacks costs nothing.
 */

export function compileSteps(field: Field, route: Route): Steps {
  const admitDefault = usesDefault(field, route) ? compileDefault(field) : undefined
  const accept = compileAccept(field, route, admitDefault)
  const decode = compileDecode(field, route)
  const admit: Step = decode
    ? (given, admission, inPlace) => {
        const value = decode(given, admission)
        return value === REFUSED ? REFUSED : accept(value, admission, inPlace)
      }
    : accept
  return { admit, decode, accept, admitDefault }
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
    compileCheck(field)(replacement, admission, inPlace),
  )
}

/** From the JSON form to what the app would have written. */
function compileDecode(field: Field, { isJSON, isStored }: Route): Step | undefined {
  const { read, write } = field.json
  // What is never written to JSON was never converted, so a stored copy is not converted back.
  if (!read || !isJSON || (isStored && write === false)) return undefined
  return (value, admission) =>
    isNullish(value)
      ? value
      : run(field, 'its JSON converter', () => withPlainNumbers(value, read), admission)
}

/** The way from the before-hooks on: coerce, transform, default, check and fallback. */
function compileAccept(field: Field, route: Route, admitDefault?: Steps['admitDefault']): Step {
  let step = compileCheck(field)
  if (field.options.fallback !== undefined && route.repairs) step = withFallback(field, step)
  if (admitDefault) step = withDefault(field, admitDefault, step)
  const prepare = compilePrepare(field, route)
  return prepare ? withPreparation(field, prepare, step) : step
}

function withFallback(field: Field, next: Step): Step {
  return (value, admission, inPlace) => {
    const mark = admission.mark()
    const stored = next(value, admission, inPlace)
    return stored === REFUSED ? repair(field, value, mark, admission) : stored
  }
}

function withDefault(
  field: Field,
  admitDefault: (admission: Admission) => unknown,
  next: Step,
): Step {
  return (value, admission, inPlace) =>
    orUnset(field, value, admission) === undefined
      ? admitDefault(admission)
      : next(value, admission, inPlace)
}

function withPreparation(field: Field, prepare: Step, next: Step): Step {
  return (given, admission, inPlace) => {
    const mark = admission.mark()
    const set = orUnset(field, given, admission)
    const value = isNullish(set) ? set : prepare(set, admission)
    return value === REFUSED
      ? repair(field, given, mark, admission)
      : next(value, admission, inPlace)
  }
}

function compilePrepare(field: Field, route: Route): Step | undefined {
  const { site, type, options } = field
  const coerces = route.coerces !== 'never' && (site.coerce ?? route.coerces === 'always')
  const { transform } = options
  const transformed: Step | undefined =
    transform && !route.isStored
      ? (value, admission) =>
          run(
            field,
            'its transform',
            () => withPlainNumbers(value, (shown) => transform(shown, site.schema)),
            admission,
          )
      : undefined
  if (!coerces) return transformed

  return (given, admission) => {
    // A form has no other way to send `null`.
    if (given === '' && options.nullable && isMissing(field, given)) return null
    if (given === '' && options.checkEmpty && !isMissing(field, given)) return undefined
    const value = coerce(field, given, route)
    if (value instanceof Mismatch) {
      // In a form, the transform may know a spelling that coercion does not, such as '2,5'.
      const mayRead = transformed && route.coerces === 'always' && typeof given === 'string'
      const read = mayRead ? transformed(given, admission) : given
      if (read === REFUSED) return REFUSED
      const reread = read === given ? value : coerce(field, read, route)
      // A transform that gives up on the text must not clear the field.
      const isRead = !(reread instanceof Mismatch || isNullish(reread))
      return isRead ? reread : refuseType(field, given, admission, value.reason)
    }
    // An empty form control is no value to transform: `Math.round('')` would make it 0.
    return !transformed || (value === '' && !type.holds('')) ? value : transformed(value, admission)
  }
}

function coerce({ type, options: { oneOf = [] } }: Field, given: unknown, route: Route): unknown {
  if (type.coerce) return type.coerce(given, route.isStored)
  // Without a type, the choices say what a text stands for.
  if (typeof given !== 'string' || oneOf.includes(given)) return given
  return oneOf.find((choice) => String(choice) === given.trim()) ?? given
}

function usesDefault({ options, role, json }: Field, { defaults }: Route): boolean {
  const applies = {
    none: false,
    hidden: json.write === false,
    fields: role === 'field',
    all: true,
  }
  return options.default !== undefined && applies[defaults]
}

/** A default is in the schema's terms, whatever the route of the value that it stands in for. */
function compileDefault(field: Field): Steps['admitDefault'] {
  const given = field.options.default
  const factory = asFactory(field, given)
  const route = factory ? FACTORY : CONSTANT
  const accept = compileAccept(field, route)
  return (admission, intercept) => {
    const value = factory ? run(field, 'its default', factory, admission) : given
    if (value === REFUSED) return REFUSED
    return admission.via(route, () => accept(intercept ? intercept(value) : value, admission))
  }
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
