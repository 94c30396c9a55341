import type { Fault } from '../errors/issue.js'
import { formatParam } from '../errors/messages.js'
import { shown } from '../tree/reference.js'
import { isArray, isSame, isThenable } from '../utils/values.js'
import { bound, fitsType } from './bounds.js'
import type { Constraint, Site, ValueType } from './contracts.js'
import { checkFunctions, type FieldOptions } from './options.js'
import { failAt } from './value-type.js'

export function compileConstraints(
  options: FieldOptions,
  type: ValueType,
  site: Site,
): Constraint[] {
  const { match, oneOf, rule = {} } = options
  const fail = (problem: string): never => failAt(site, problem)
  const constraints: Constraint[] = []

  for (const code of ['min', 'max', 'gt', 'lt'] as const) {
    const limit = options[code]
    if (limit === undefined) continue
    if (!fitsType(limit, type)) fail(`"${code}" is no bound for ${type.name}`)
    constraints.push(bound(code, limit, type))
  }
  if ((match ?? oneOf) && (type.item ?? type.entry)) {
    fail('"match" and "oneOf" are for single values: give the items a type with defineType')
  }
  if (match)
    constraints.push(match instanceof RegExp ? pattern(match) : fail('"match" must be a RegExp'))
  if (oneOf)
    constraints.push(isArray(oneOf) ? choice([...oneOf]) : fail('"oneOf" must be an array'))

  checkFunctions(rule, fail)
  for (const [name, fails] of Object.entries(rule)) {
    constraints.push({
      code: `rule:${name}`,
      check: (value) => checkRule(name, fails, shown(value)),
    })
  }
  return constraints
}

/** A rule fails when it returns something truthy, and when it throws. */
export function checkRule<T>(
  name: string,
  fails: (subject: T) => unknown,
  subject: T,
): Fault | undefined {
  try {
    const result = fails(subject)
    if (!result) return undefined
    const slow = `has the async rule "${name}": a slow rule belongs in the setting "checks"`
    return isThenable(result) ? { ...brokenRule(name), detail: slow } : brokenRule(name)
  } catch (cause) {
    return { ...brokenRule(name), cause }
  }
}

function brokenRule(name: string): Fault {
  return { code: `rule:${name}`, detail: `breaks the rule "${name}"` }
}

function pattern(match: RegExp): Constraint {
  const own = new RegExp(match)
  const fault = { code: 'match', detail: `does not match ${String(match)}`, params: { match } }
  return {
    code: 'match',
    limit: match,
    // `search` starts from the beginning whatever the flags, and leaves no state behind.
    check: (value) => (typeof value === 'string' && value.search(own) < 0 ? fault : undefined),
  }
}

function choice(oneOf: unknown[]): Constraint {
  const fault = {
    code: 'oneOf',
    detail: `breaks oneOf: expected one of ${formatParam(oneOf)}`,
    params: { oneOf },
  }
  return {
    code: 'oneOf',
    limit: oneOf,
    check: (value) =>
      oneOf.includes(value) || oneOf.some((option) => isSame(option, value)) ? undefined : fault,
  }
}
