import { misuse } from '../errors/error.js'
import { createIssue, type Issue, type Key } from '../errors/issue.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import { definitionOf, isMissing, modelOf, PAYLOAD, peek, type ModelNode } from '../internal.js'
import { findChecks, forEachModel, runChecks, type PlacedCheck } from './checks.js'
import { buildPartial } from './partial.js'

const UNSET = { code: 'required', detail: 'is required: it is unset' }

/** Options for `validate`. */
export interface ValidateOptions {
  /** Also runs the checks of these groups. A check without groups always runs. */
  groups?: readonly string[]
  /** Looks at these fields alone. */
  fields?: readonly string[]
  signal?: AbortSignal | undefined
}

/** Runs the slow checks of a model and those nested in it, side by side. Resolves to the issues. */
export function validate(model: AnyModel, options?: ValidateOptions): Promise<Issue[]>
/** Parses a payload and, if that finds nothing, runs the slow checks. Resolves to the issues. */
export function validate(
  Model: AbstractModelClass,
  payload: unknown,
  options?: ValidateOptions,
): Promise<Issue[]>
export async function validate(
  subject: unknown,
  second?: unknown,
  third?: ValidateOptions,
): Promise<Issue[]> {
  const isClass = typeof subject === 'function'
  // With an instance, the options come second.
  const { groups, fields, signal } =
    (isClass ? third : (second as ValidateOptions | undefined)) ?? {}
  signal?.throwIfAborted()
  const definition = isClass ? definitionOf(subject) : modelOf(subject).definition
  const unknown = fields?.find((key) => !definition.fields.has(key))
  if (unknown !== undefined)
    throw misuse(`"fields" names "${unknown}", which is not declared`, definition.name)
  const isChosen = ({ path }: { path: Key[] }): boolean => fields?.includes(String(path[0])) ?? true

  const { model, issues } = isClass
    ? buildPartial(definition, second, PAYLOAD)
    : { model: modelOf(subject), issues: findUnset(modelOf(subject)) }
  // Without a model the payload failed as a whole, which is news for every field.
  const found = issues.filter((issue) => isChosen(issue) || (!model && issue.path.length === 0))
  if (!model || found.length > 0) return found
  // A chosen check may also read a field that was not chosen, and that is wrong.
  const isReady = ({ node, check }: PlacedCheck): boolean =>
    node !== model || !issues.some(({ path }) => check.fields?.includes(String(path[0])))
  return runChecks(findChecks(model, groups).filter(isChosen).filter(isReady), model.name, signal)
}

/** A model is valid already, except that a switched-off exception can leave a required field unset. */
function findUnset(model: ModelNode): Issue[] {
  const issues: Issue[] = []
  forEachModel(model, (node, path) => {
    for (const field of node.definition.fieldList) {
      if (isMissing(field, peek(node, field.key)))
        issues.push(createIssue(UNSET, field.subject, [...path, field.key], model.name))
    }
  })
  return issues
}
