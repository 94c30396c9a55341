import { kindOf, thrownFault, typeFault, type Fault } from '../errors/issue.js'
import { isPresent } from '../schema/checking.js'
import { ANYTHING } from '../schema/container-types.js'
import type { Constraint, Field, Site, ValueType } from '../schema/contracts.js'
import { createField } from '../schema/field.js'
import { REFUSED } from '../tree/admission.js'
import type { TreeNode } from '../tree/contracts.js'
import { nodeOf, peek } from '../tree/node.js'
import { isEqual } from '../tree/plain.js'
import { hasDigits, rounded } from '../utils/digits.js'
import { getOwn, isArray, isObject, isPlainObject, mapValues } from '../utils/values.js'
import {
  runKeepingDigits,
  runReviving,
  survivesJSON,
  valueAt,
  type Outcome,
  type Problem,
} from './standard-json.js'
import { asyncTypeFault, isPending } from './verdict.js'

/** What we need of a Standard Schema v1, written out so that users need no package for it. */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown
    readonly types?: { readonly input: Input; readonly output: Output } | undefined
  }
}

export interface StandardType extends ValueType {
  /** The schema's `~standard`, which may be able to write JSON Schema. */
  readonly standard: { readonly jsonSchema?: Record<string, (options: object) => unknown> }
}

interface StandardIssue {
  readonly message: string
  /** Not in the standard, but zod and valibot have it. */
  readonly expected?: unknown
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[]
}

export function isStandardSchema(value: unknown): value is StandardSchema {
  return '~standard' in Object(value)
}

/** The output is held as untyped data, so a change inside it is heard, and judged by the schema. */
export function compileStandardType(name: string, schema: StandardSchema, site: Site): Field {
  const standard = schema['~standard']
  const made = new WeakSet<TreeNode>()

  const run = (value: unknown): Outcome => {
    try {
      const result = standard.validate(value)
      if (isPending(result)) return { problems: [asyncTypeFault(name)], isAsync: true }
      const { value: output, issues } = result as { value?: unknown; issues?: StandardIssue[] } // By the standard.
      if (!issues) return { output, problems: [] }
      const problems = issues.map((issue) => toFault(name, value, issue))
      return { problems: problems.length > 0 ? problems : [typeFault(name, value)] }
    } catch (cause) {
      return { problems: [thrownFault(`the schema of ${name}`, cause)] }
    }
  }
  const revive = (value: unknown): Outcome => runReviving(run, value)
  const findJSONFault = (value: unknown): Fault | undefined =>
    survivesJSON(run, value)
      ? undefined
      : typeFault(name, value, 'its schema would refuse its JSON: coerce text in the schema')
  /** Why a value may not be held just as it is. */
  const findFaults = (value: unknown): Fault[] | undefined => {
    const { output, problems } = run(value)
    if (problems.length > 0) return problems
    if (isEqual(asGiven(value, output), value)) return undefined
    return [typeFault(name, value, 'its schema would change it: assign a new value')]
  }

  const type: StandardType = {
    name,
    standard: standard as StandardType['standard'], // The converter is optional.
    holds(value) {
      const node = nodeOf(value)
      return node ? made.has(node) : !findFaults(value)
    },
    admit(parsed, admission, field) {
      const given = rounded(parsed)
      const { isStored, revives } = admission.route
      const judge = revives ? revive : run
      const { output, problems, isAsync } = hasDigits(parsed)
        ? runKeepingDigits(judge, name, parsed)
        : judge(given)
      if (isAsync) admission.abort(field, asyncTypeFault(name))
      for (const problem of problems) admission.report(field, problem)
      if (problems.length > 0) return REFUSED

      const value = isStored ? asGiven(given, output) : output
      const refuse = (reason?: string): symbol =>
        admission.report(field, typeFault(name, given, reason))
      if (!revives && kindOf(value) !== kindOf(given)) return refuse()
      if (!isPresent(field, value, admission)) return REFUSED
      const stored = ANYTHING.admit(value, admission, field)
      if (stored === REFUSED) return REFUSED
      if (hasCollection(stored)) return refuse('a Set or Map is not observed: use setOf or mapOf')
      if (stored !== given && findFaults(stored))
        return refuse('the output of its schema does not pass as its input')
      const unloadable = !isStored && findJSONFault(stored)
      if (unloadable) return admission.report(field, unloadable)
      // In a union, a member that changes the value loses to one that keeps it.
      if (admission.isProbing && !isEqual(value, given)) admission.concessions++
      const node = nodeOf(stored)
      if (node) made.add(node)
      return stored
    },
  }
  const staysValid: Constraint = {
    code: 'standard',
    isForChanges: true,
    check(value) {
      const node = nodeOf(value)
      if (!node) return undefined
      if (!findFaults(value)) return findJSONFault(value)
      convertInside(node, asGiven(value, revive(value).output))
      return findFaults(value) ?? findJSONFault(value)
    },
  }
  return createField(site, type, {}, [staysValid])
}

function toFault(name: string, value: unknown, issue: StandardIssue): Problem {
  const { message, expected, path = [] } = issue
  const keys = path
    .map((step) => (typeof step === 'object' ? step.key : step))
    .map((key) => (typeof key === 'number' ? key : String(key)))
  const culprit = valueAt(value, keys)
  // Some libraries quote the text that they refuse, which may be a secret.
  const reason = typeof culprit === 'string' ? message.replaceAll(`"${culprit}"`, 'text') : message
  return { ...typeFault(name, value, reason), wording: message, below: keys, expected }
}

/**
 * A value that a model has held must not be transformed twice. So of the output only its shape is
 * taken, and what has changed its kind, as a Date does that was text in JSON.
 */
function asGiven(given: unknown, output: unknown): unknown {
  if (given === output) return given
  if (isArray(given) && isArray(output))
    return output.map((item, index) => asGiven(given[index], item))
  if (isPlainObject(given) && isPlainObject(output))
    return mapValues(output, (value, key) => asGiven(getOwn(given, key), value))
  return kindOf(given) === kindOf(output) ? given : output
}

/** What was written inside a value gets the kind that its schema makes of it, as a form's text must. */
function convertInside(node: TreeNode, wanted: unknown): void {
  for (const [key, value] of isObject(wanted) ? Object.entries(wanted) : []) {
    const held = peek(node, key)
    const child = nodeOf(held)
    if (child && kindOf(held) === kindOf(value)) convertInside(child, value)
    else if (!isEqual(held, value)) node.write(key, value)
  }
}

function hasCollection(value: unknown): boolean {
  if (isArray(value) || isPlainObject(value)) return Object.values(value).some(hasCollection)
  return value instanceof Set || value instanceof Map
}
