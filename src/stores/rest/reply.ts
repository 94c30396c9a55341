import { SmartModelError } from '../../errors/error.js'
import type { Fault, Issue } from '../../errors/issue.js'
import { httpError, parseBody } from '../../internal.js'
import { rounded } from '../../utils/digits.js'
import { isArray, isNullish, isPlainObject } from '../../utils/values.js'
import { findFieldErrors, listFieldErrors, toServerIssue } from './field-errors.js'
import { callOption, type RestStoreOptions } from './options.js'
import { hasKey, withNumberKey } from '../keys.js'
import { isDeclared, storeIssue, type StoreContext, type StoreRecord } from '../store.js'

/** The names in a body that says no more than that a write was done. */
export const RECEIPT = /^(?:ok|success|status|message|error)$/

/** A response whose body has been read: the records in it, and the errors about it. */
export class Reply {
  readonly headers: Headers
  /** Parsed if it is JSON, as text if it is not, and `undefined` if it is empty. */
  readonly body: unknown
  /** Why the body is not JSON. */
  readonly syntaxError: SmartModelError | undefined

  constructor(
    readonly response: Response,
    text: string,
    readonly options: RestStoreOptions,
    readonly context: StoreContext,
  ) {
    // A stand-in for a Response, as in a test, may have none.
    this.headers = response.headers ?? new Headers()
    try {
      this.body = text.trim() === '' ? undefined : parseBody(text, context.model)
    } catch (error) {
      this.body = text
      this.syntaxError = error as SmartModelError // It throws no other.
    }
  }

  get isGone(): boolean {
    return this.response.status === 404 || this.response.status === 410
  }

  records(): object[] {
    const records = isNullish(this.body) ? [] : this.unwrap('list')
    if (!isArray(records)) throw this.shapeError('list')
    return records.map((record) => withNumberKey(record as object, this.context)) // The repository checks each.
  }

  record(): StoreRecord | undefined {
    const { body, context } = this
    const record = isNullish(body) ? null : this.unwrap('record')
    if (isPlainObject(record) && !isEnvelope(record, context)) return withNumberKey(record, context)
    const holdsOne = isPlainObject(body) && (hasKey(body, context) || isEnvelope(body, context))
    if (record === null || (record === undefined && !holdsOne)) return undefined
    throw this.shapeError('record')
  }

  /** The error for a response that is OK, but is not what was asked for. */
  error(fault: Fault): SmartModelError {
    return this.toError([storeIssue(fault, this.context)])
  }

  redirectError(method: string): SmartModelError {
    // The query is left out, since it may hold a token.
    const [landing] = this.response.url.split('?')
    const outcome = method === 'GET' ? 'give the record' : 'show that it was done'
    const detail = `had its ${method} redirected to ${landing}, which did not ${outcome}`
    return this.error({ code: 'redirect', detail })
  }

  /** The error for a status that is not OK. `envelope` is what `wrap` made of the record. */
  statusError(envelope?: unknown): SmartModelError {
    const { body, options, context } = this
    const { status } = this.response
    const general = this.reword(httpError(status, context.model))
    if (status !== 400 && status !== 422) return this.toError(general)

    const isWrapper = (name = ''): boolean =>
      isPlainObject(envelope) && Object.hasOwn(envelope, name) && !isDeclared(name, context)
    try {
      const own = body !== undefined && options.errors && callOption('errors', body, options.errors)
      const issues = listFieldErrors(own || findFieldErrors(this, context), context).map(
        ({ keys, text }) =>
          toServerIssue(
            { keys: keys.slice(isWrapper(keys[0]) ? 1 : 0), text },
            context.model,
            status,
          ),
      )
      return this.toError(status === 422 && issues.length > 0 ? issues : [...general, ...issues])
    } catch (cause) {
      // A body that `errors` was not written for must not hide the status.
      return Object.assign(this.toError(general), { cause })
    }
  }

  private unwrap(kind: 'list' | 'record'): unknown {
    if (this.syntaxError) throw this.toError(this.reword(this.syntaxError))
    const { unwrap } = this.options
    return unwrap ? callOption('unwrap', this.body, (body) => unwrap(body, kind)) : this.body
  }

  private shapeError(kind: string): SmartModelError {
    const source = this.options.unwrap
      ? '`unwrap`'
      : 'the server; if it is in an envelope, give the option `unwrap`'
    const detail = `has an invalid type: expected a ${kind} from ${source}`
    return this.error({ code: 'type', detail })
  }

  /** The core's issues, with the sentences that a store has for them. */
  private reword({ issues }: SmartModelError): Issue[] {
    const textOf = (issue: Issue): string => storeIssue({ ...issue, detail: '' }, this.context).text
    return issues.map((issue) => ({ ...issue, text: textOf(issue) }))
  }

  private toError(issues: Issue[]): SmartModelError {
    const about = { status: this.response.status, headers: this.headers, body: rounded(this.body) }
    return Object.assign(new SmartModelError(issues), about)
  }
}

/** An object without the key, which holds what looks like the record under a name that is no field's. */
function isEnvelope(body: StoreRecord, context: StoreContext): boolean {
  if (hasKey(body, context)) return false
  // A model may have a field called `data` itself, but then the record's key is not in it.
  if (hasKey(body.data, context)) return true
  const isField = (name: string): boolean => isDeclared(name, context)
  const holdsField = (value: unknown, depth: number): boolean =>
    [value]
      .flat()
      .filter(isPlainObject)
      .flatMap(Object.entries<unknown>)
      .some(([name, inner]) => isField(name) || (depth < 2 && holdsField(inner, depth + 1)))
  const names = Object.keys(body)
  if (names.some((name) => isField(name) && !RECEIPT.test(name))) return false
  return names.some((name) => !isField(name) && holdsField(body[name], 1))
}
