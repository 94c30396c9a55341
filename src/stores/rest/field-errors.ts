import { createIssue, type Issue } from '../../errors/issue.js'
import { splitName, type Definition } from '../../internal.js'
import { isArray, isIndex, isPlainObject, type Data } from '../../utils/values.js'
import { decode } from './urls.js'
import { foldName, withFieldPath } from '../server-paths.js'
import { isDeclared, type RecordNames } from '../store.js'

/** A server's sentence, and where it points, in the server's own names. */
export interface FieldError {
  readonly keys: string[]
  readonly text: string
}

/** Where frameworks put the sentence of one error, best first. */
const TEXT_NAMES = ['text', 'message', 'msg', 'defaultMessage', 'detail', 'title', 'reason', 'code']

/** What FastAPI starts a path with. */
const REQUEST_PART = /^(?:body|query|path|header|cookie)$/

/** One key of `$.prices['a.b'][0]`. */
const JSON_PATH_STEP = /\['(.*?)'\]|[^.[\]]+/g

const isText = (value: unknown): value is string => typeof value === 'string'

/** A server's refusal: its parsed body, and what else is known of the response. */
interface Refusal {
  readonly body?: unknown
  readonly status?: number | undefined
  readonly headers?: Pick<Headers, 'get'> | undefined
}

/** An issue for each field error in a body of a known shape, with its path in the model's field names. */
export function readFieldErrors(refusal: Refusal, definition: Definition): Issue[] {
  const names = { fieldNames: [...definition.jsonFields.keys()] }
  return listFieldErrors(findFieldErrors(refusal, names), names).map((error) =>
    withFieldPath(toServerIssue(error, definition.name, refusal.status ?? 422), definition),
  )
}

export function toServerIssue({ keys, text }: FieldError, model: string, status: number): Issue {
  const path = keys.map((key) => (isIndex(key) ? +key : key))
  const fault = { code: 'server', detail: 'was refused by the server', params: { status } }
  // The server's words go in `text` alone, since they may quote a value.
  return { ...createIssue(fault, { source: model }, path), text }
}

/** The part of a body that holds its field errors, if any does. */
export function findFieldErrors({ body, headers }: Refusal, names: RecordNames): unknown {
  if (!isPlainObject(body)) return isArray(body) ? body : undefined

  const isByField = Object.values(body).every((value) => typeof value === 'object')
  // A model may have a field by one of these names. Its own errors are a list of sentences.
  const [errors, issues] = ['errors', 'issues'].map((name) => {
    const value = body[name]
    const isField = isByField && isDeclared(name, names) && isArray(value) && !value.some(textOf)
    return isField ? undefined : value
  })
  const { detail, error } = body
  const named = [errors, issues].find((value) => isArray(value) || isPlainObject(value))
  const listed = [detail, error, zodIssues(error), body['invalid-params']].find(
    (value) => isArray(value) && value.some(textOf),
  )
  const isProblem = headers?.get('content-type')?.includes('problem+json')
  return named ?? listed ?? (isProblem ? undefined : bareFieldErrors(body, isByField, names))
}

/** Reads sentences by path, nested or not, and lists of errors that each say where they are. */
export function listFieldErrors(
  value: unknown,
  names: RecordNames,
  keys: string[] = [],
): FieldError[] {
  if (isText(value)) return [{ keys, text: value }]
  if (isArray(value)) {
    return value.flatMap((item, index) => {
      const text = textOf(item)
      if (text !== undefined) return { keys: [...keys, ...keysOf(item, names)], text }
      // Django REST framework has one object for each row of a list.
      return listFieldErrors(item, names, isText(item) ? keys : [...keys, String(index)])
    })
  }
  if (!isPlainObject(value)) return []
  if (keys.length > 0 && isText(value.message)) return [{ keys, text: value.message }]
  return Object.entries(value).flatMap(([name, inner]) =>
    listFieldErrors(inner, names, [...keys, ...toKeys(name, names)]),
  )
}

/** Django REST framework and Rails send the fields bare, as others do a `message` or a `status`. */
function bareFieldErrors(body: Data, isByField: boolean, names: RecordNames): Data {
  const known = new Set([names.keyName ?? [], names.fieldNames ?? []].flat().map(foldName))
  const isField = (name: string): boolean => known.has(foldName(toKeys(name, names)[0] ?? ''))
  if (Object.keys(body).every(isField)) return body
  return Object.fromEntries(
    Object.entries(body).filter(([name, value]) =>
      isField(name) ? !isText(value) : isByField && isArray(value),
    ),
  )
}

/** Hono's zod validator sends the error itself. That of zod 4 has its issues only in its message. */
function zodIssues(error: unknown): unknown {
  if (!isPlainObject(error)) return undefined
  try {
    return error.issues ?? (error.name === 'ZodError' && JSON.parse(String(error.message)))
  } catch {
    return undefined // The message was a sentence.
  }
}

function textOf(error: unknown): string | undefined {
  return isPlainObject(error) ? TEXT_NAMES.map((name) => error[name]).find(isText) : undefined
}

function keysOf(error: unknown, names: RecordNames): string[] {
  const { path, field, property, pointer, name, loc, source } = error as Data // It has a text.
  if (isArray(loc)) return toKeys(loc.slice(REQUEST_PART.test(String(loc[0])) ? 1 : 0), names)
  if (!isPlainObject(source)) return toKeys(path ?? field ?? property ?? pointer ?? name, names)
  const place = source.pointer ?? source.parameter
  const resource = /^\/data(?:\/attributes|\/relationships)?(?=\/|$)/
  return toKeys(isText(place) && place.replace(resource, ''), names)
}

/** Reads a list of keys, a JSON Pointer, a JSONPath, or a name with dots and brackets. */
function toKeys(path: unknown, names: RecordNames): string[] {
  if (isArray(path)) return path.map((step) => String(isPlainObject(step) ? step.key : step))
  if (!isText(path)) return []
  if (isDeclared(path, names)) return [path]
  // ASP.NET starts with `$` where it could not read the JSON.
  if (/^\$(?:[.[]|$)/.test(path))
    return Array.from(path.slice(1).matchAll(JSON_PATH_STEP), ([step, quoted]) => quoted ?? step)
  if (!/^(?:#?\/|#$)/.test(path)) return splitName(path).filter(Boolean)
  const steps = (path.startsWith('#') ? decode(path) : path).split('/').slice(1)
  return steps.filter(Boolean).map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
}
