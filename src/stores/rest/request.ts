import type { SmartModelError } from '../../errors/error.js'
import { parseBody } from '../../internal.js'
import type { RestStoreOptions } from './options.js'
import { storeError, type StoreContext } from '../store.js'
import { withinTime } from '../time-limit.js'
import { unlessAborted } from '../write-queue.js'

/** A response whose body has been read. */
export interface Reply {
  readonly response: Response
  readonly headers: Headers
  /** Parsed if it is JSON, as text if it is not, and `undefined` if it is empty. */
  readonly body: unknown
  /** Why the body is not JSON. */
  readonly syntaxError?: SmartModelError
}

/** The headers that every request starts from. */
export async function headersFor(
  { headers, init }: RestStoreOptions,
  context: StoreContext,
): Promise<Headers> {
  const all = new Headers(init?.headers)
  const given = typeof headers === 'function' ? headers() : headers
  // A token may be long in coming, and whoever fetches it does not know of the signal.
  if (given instanceof Promise) await unlessAborted(given, context.signal)
  new Headers(await given).forEach((value, name) => all.set(name, value))
  if (!all.has('accept')) all.set('accept', 'application/json')
  return all
}

/** Sends one request, and rejects only if no whole response comes. */
export async function send(
  address: string,
  request: RequestInit & { method: string },
  options: RestStoreOptions,
  context: StoreContext,
): Promise<Reply> {
  const signals = [context.signal, options.init?.signal].flatMap((signal) => signal ?? [])
  const signal = signals.length > 1 ? AbortSignal.any(signals) : signals[0]
  const exchange = async (signal: AbortSignal | undefined): Promise<Reply> => {
    const response = await (options.fetch ?? fetch)(address, {
      ...options.init,
      ...request,
      signal,
    })
    return toReply(response, await response.text(), context.model)
  }
  const { timeout: limit } = options
  let failure = 'had a network failure'
  const late = (): Error => {
    failure = `had a network timeout of ${limit} ms`
    return new DOMException('The request timed out', 'TimeoutError')
  }
  try {
    return await (limit ? withinTime(exchange, { limit, late }, signal) : exchange(signal))
  } catch (cause) {
    signal?.throwIfAborted()
    const problem = `${failure} during ${request.method}: the server may or may not have acted`
    throw storeError('network', problem, context, cause)
  }
}

function toReply(response: Response, text: string, model: string): Reply {
  // A stand-in for a Response, as in a test, may have none.
  const { headers = new Headers() } = response
  try {
    return { response, headers, body: text.trim() === '' ? undefined : parseBody(text, model) }
  } catch (error) {
    return { response, headers, body: text, syntaxError: error as SmartModelError } // It throws no other.
  }
}
