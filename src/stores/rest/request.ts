import type { RestStoreOptions } from './options.js'
import { Reply } from './reply.js'
import { storeError, type StoreContext } from '../store.js'
import { isTimeout, unlessAborted, withinTime } from '../write-queue.js'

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
  const { init, timeout } = options
  const signals = [context.signal, init?.signal].flatMap((signal) => signal ?? [])
  const signal = signals.length > 1 ? AbortSignal.any(signals) : signals[0]
  const exchange = async (signal: AbortSignal | undefined): Promise<Reply> => {
    const response = await (options.fetch ?? fetch)(address, { ...init, ...request, signal })
    return new Reply(response, await response.text(), options, context)
  }
  try {
    return await (timeout ? withinTime(timeout, exchange, signal) : exchange(signal))
  } catch (cause) {
    signal?.throwIfAborted()
    const failure = timeout && isTimeout(cause) ? `timeout of ${timeout} ms` : 'failure'
    const problem = `had a network ${failure} during ${request.method}: the server may or may not have acted`
    throw storeError('network', problem, context, cause)
  }
}
