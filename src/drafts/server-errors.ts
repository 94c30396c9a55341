import { SmartModelError } from '../errors/error.js'
import type { Issue } from '../errors/issue.js'
import { splitName, type Definition } from '../internal.js'
import { readFieldErrors } from '../stores/rest/field-errors.js'
import { resolvePath } from '../validation/paths.js'

/** A server's errors: sentences by path, a list of issues, or an error that has one. */
export type ServerErrors =
  | Readonly<Record<string, string | readonly string[]>>
  | readonly Pick<Issue, 'path' | 'text'>[]
  | { readonly issues: readonly Pick<Issue, 'path' | 'text'>[] }

/** Each sentence with its place, in field names. */
export function readServerErrors(
  given: ServerErrors,
  definition: Definition,
): [keys: string[], text: string][] {
  return sentencesIn(given, definition).map(([path, text]) => [
    path ? resolvePath(definition, path.split('.')).keys : [],
    text,
  ])
}

function sentencesIn(given: ServerErrors, definition: Definition): [path: string, text: string][] {
  const list: unknown = 'issues' in given ? given.issues : given
  // A model may have a field called `issues`, whose errors are sentences.
  if (Array.isArray(list) && list.every((item) => typeof item === 'object')) {
    let issues = list as Issue[] // As `ServerErrors` says.
    const isExplained = (): boolean => issues.some(({ code }) => code === 'server')
    const isRefusal = given instanceof SmartModelError && [400, 422].includes(given.status ?? 0)
    if (isRefusal && !isExplained()) issues = [...issues, ...readFieldErrors(given, definition)]
    // That a request has failed is no news beside the server's reasons.
    if (isExplained()) issues = issues.filter(({ code }) => code !== 'http')
    return issues.map(({ path, text }) => [path.join('.'), text])
  }
  return Object.entries<unknown>({ ...given }).flatMap(([name, texts]) => {
    const [text] = [texts].flat()
    return typeof text === 'string' && text ? [[splitName(name, definition).join('.'), text]] : []
  })
}
