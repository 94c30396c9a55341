import { isArray, mapValues } from '../utils/values.js'
import { checkOptions } from './options.js'

/** A whole-model rule. True means that the model fails. */
export interface ModelRule {
  (model: never): unknown
  /** The helper that made it. */
  readonly helper?: string
  /** All the fields that it reads, where it has named them. */
  readonly fields?: readonly string[]
  /** Where its issues point, and how they are worded. */
  readonly blame?: (model: never) => {
    keys: string[]
    params: Record<string, unknown>
    wording?: string
  }
}

/** A whole-model rule that names the fields that it reads. */
export interface RuleWithFields<Model = never, Name = string> {
  /** It runs once these are good, and for writes to these alone. Its issue points at the first. */
  fields: readonly Name[]
  /** True means that the model fails. */
  fails: (model: Model) => unknown
}

/** A slow check, run by `validate`, drafts and repositories. */
export interface Check<Model = never, Name = string> {
  /** The field that its issue points at: by default the first of `fields`. */
  field?: string
  /** The fields that it reads. A draft runs it once these are good, and for edits to these alone. */
  fields?: readonly Name[]
  /** Runs only when one of these groups is asked for. */
  groups?: readonly string[]
  /** True means that the model fails. */
  fails(model: Model, context: { signal: AbortSignal }): unknown
}

type Fail = (problem: string) => never

export function compileRules(
  rules: Record<string, ModelRule | RuleWithFields> = {},
  fail: Fail,
): Record<string, ModelRule> {
  return mapValues(rules, (rule, name) => {
    if (typeof rule === 'function') return rule
    if (typeof rule?.fails !== 'function')
      fail(`"${name}" must be a function, or have "fields" and a function "fails"`)
    checkOptions(rule, { fields: '', fails: '' }, fail)
    const fields = readFields(rule.fields, name, fail)
    const blame: ModelRule['blame'] = () => ({ keys: fields.slice(0, 1), params: { keys: fields } })
    return Object.assign((model: never) => rule.fails(model), { fields, blame })
  })
}

export function compileChecks(
  checks: Record<string, Check> = {},
  fail: Fail,
): Record<string, Check> {
  return mapValues(checks, (check, name) => {
    if (check?.fields === undefined) return check
    const fields = readFields(check.fields, name, fail)
    return { ...check, fields, field: check.field ?? fields[0] }
  })
}

function readFields(fields: readonly string[], name: string, fail: Fail): string[] {
  const isList: boolean = isArray(fields) && fields.length > 0
  return isList ? [...fields] : fail(`"fields" of "${name}" must be an array of field names`)
}
