import { SmartModelError } from '../../errors/error.js'
import type { Issue } from '../../errors/issue.js'
import { httpError } from '../../internal.js'
import { rounded } from '../../utils/digits.js'
import { isPlainObject } from '../../utils/values.js'
import { callOption } from './callbacks.js'
import { findFieldErrors, listFieldErrors, toServerIssue, type FieldError } from './field-errors.js'
import type { RestStoreOptions } from './options.js'
import type { Reply } from './request.js'
import { isDeclared, storeIssue, type StoreContext } from '../store.js'

/** The error for a response that is OK, but is not what was asked for. */
export function replyError(
  code: string,
  detail: string,
  reply: Reply,
  context: StoreContext,
): SmartModelError {
  return withReply([storeIssue({ code, detail }, context)], reply)
}

/** The error for a write whose status is OK, and whose body says otherwise. */
export function failureError(reply: Reply, context: StoreContext): SmartModelError {
  const detail = "was not written: the server's answer says that it has failed"
  const params = { status: reply.response.status }
  return withReply([storeIssue({ code: 'http', detail, params }, context)], reply)
}

export function notJsonError(
  cause: SmartModelError,
  reply: Reply,
  context: StoreContext,
): SmartModelError {
  return withReply(reworded(cause, context), reply)
}

/** The error for a status that is not OK. `envelope` is what `wrap` made of the record. */
export function statusError(
  reply: Reply,
  { errors }: RestStoreOptions,
  context: StoreContext,
  envelope?: unknown,
): SmartModelError {
  const { status } = reply.response
  const general = reworded(httpError(status, context.model), context)
  if (status !== 400 && status !== 422) return withReply(general, reply)

  let fieldErrors: FieldError[]
  try {
    const given = reply.body !== undefined && errors && callOption('errors', reply.body, errors)
    fieldErrors = listFieldErrors(given || findFieldErrors(reply, context), context)
  } catch (cause) {
    // A body that `errors` was not written for must not hide the status.
    return Object.assign(withReply(general, reply), { cause })
  }
  const isWrapper = (name = ''): boolean =>
    isPlainObject(envelope) && Object.hasOwn(envelope, name) && !isDeclared(name, context)
  const issues = fieldErrors.map(({ keys, text }) =>
    toServerIssue({ keys: keys.slice(isWrapper(keys[0]) ? 1 : 0), text }, context.model, status),
  )
  return withReply(status === 422 && issues.length > 0 ? issues : [...general, ...issues], reply)
}

/** The core's issue, with the sentence that a store has for it. */
function reworded({ issues }: SmartModelError, context: StoreContext): Issue[] {
  return issues.map((issue) => ({
    ...issue,
    text: storeIssue({ ...issue, detail: '' }, context).text,
  }))
}

function withReply(issues: Issue[], { response, headers, body }: Reply): SmartModelError {
  const { status } = response
  return Object.assign(new SmartModelError(issues), { status, headers, body: rounded(body) })
}
