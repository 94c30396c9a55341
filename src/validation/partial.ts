import type { Issue } from '../errors/issue.js'
import {
  buildModel,
  findModel,
  MAX_ISSUES,
  toIssues,
  type Definition,
  type ModelNode,
  type Policy,
  type Route,
} from '../internal.js'
import { isArray } from '../utils/values.js'

/** A policy that goes on past every bad value, and puts its issues in `issues`. */
export function collectingInto(issues: Issue[]): Policy {
  const skips = (found: Issue[]): boolean => {
    if (issues.length > MAX_ISSUES) return false
    for (const issue of found) issues.push(issue)
    return true
  }
  return { skips }
}

/**
 * Builds as much of a model as the payload allows. It must not reach the app, and holds copies of
 * any models in the payload, so as not to bind them by its rules.
 */
export function buildPartial(
  definition: Definition,
  payload: unknown,
  route: Route,
): { model?: ModelNode; issues: Issue[] } {
  const issues: Issue[] = []
  try {
    const model = buildModel(definition, payload, route, {
      ...collectingInto(issues),
      isThrowaway: true,
    })
    return { model: findModel(model), issues: withoutEchoes(issues) }
  } catch (error) {
    return { issues: withoutEchoes([...issues, ...toIssues(error, definition)]) }
  }
}

/** A rule that ran on a value with a part missing says nothing of what was really given. */
export function withoutEchoes(issues: Issue[]): Issue[] {
  const incomplete = new Set(
    issues.flatMap(({ path }) => path.map((_, length) => JSON.stringify(path.slice(0, length)))),
  )
  // The issue of a rule that names its fields is at one of them, but is about them all.
  const refused = new Set(
    issues.filter(({ params }) => !params?.keys).map(({ path }) => JSON.stringify(path)),
  )
  const lacksField = ({ path, params }: Issue): boolean =>
    isArray(params?.keys) &&
    params.keys
      .map((key) => JSON.stringify([...path.slice(0, -1), key]))
      .some((field) => refused.has(field) || incomplete.has(field))
  return issues.filter(
    (issue) =>
      !issue.code.startsWith('rule:') ||
      !(incomplete.has(JSON.stringify(issue.path)) || lacksField(issue)),
  )
}
