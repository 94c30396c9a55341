import { isEqual } from '../../internal.js'
import { getOwn } from '../../utils/values.js'
import {
  attempt,
  givesReceipt,
  hasThisKey,
  locationOf,
  toRecord,
  toRecords,
  type Write,
} from './answers.js'
import { replyError } from './errors.js'
import type { RestStoreOptions } from './options.js'
import type { Reply } from './request.js'
import type { RestUrls } from './urls.js'
import { keyToText } from '../keys.js'
import { keyIn, type StoreContext, type StoreKey, type StoreRecord } from '../store.js'

/**
 * Judges a redirected write by where it ended and by what it got there. `fetch` does not tell whether the
 * write was sent on to a new address, or was dropped for a GET of a login page.
 */
export class Redirect {
  constructor(
    private readonly reply: Reply,
    private readonly urls: RestUrls,
    private readonly options: RestStoreOptions,
    private readonly context: StoreContext,
  ) {}

  hasCreated({ key, sent }: Write): boolean {
    const { reply, context, record } = this
    if (locationOf(reply) || this.isAcknowledged(this.urls.isCollection(reply.response.url)))
      return true
    if (!record || keyIn(record, context.keyName) === undefined) return false
    if (key !== undefined) return hasThisKey(record, key, context)
    // A session or a user has an id too, so a new record is known by its other fields.
    const names = Object.keys(sent)
    return names.length === 0 || names.some((name) => Object.hasOwn(record, name))
  }

  hasUpdated(key: StoreKey, sent: StoreRecord): boolean {
    if (this.isAcknowledged(this.isAt(key))) return true
    const { record, context } = this
    if (!record) return false
    // An answer may hold only what the server changed.
    const isOwn =
      keyIn(record, context.keyName) === undefined
        ? this.isAt(key)
        : hasThisKey(record, key, context)
    return isOwn && !isAsBefore(record, sent, context)
  }

  /** `undefined` if it ended at the record, which may have survived, or be shown one last time. */
  hasRemoved(key: StoreKey): boolean | undefined {
    const { reply, options, context } = this
    const { ok, url } = reply.response
    if (!ok) return this.isAt(key)
    if (hasThisKey(this.record, key, context)) return undefined
    if (this.isAcknowledged(this.isAt(key))) return true
    const listed = attempt(() => toRecords(reply, options, context)) ?? []
    return this.urls.isCollection(url) && !listed.some((record) => hasThisKey(record, key, context))
  }

  private get record(): StoreRecord | undefined {
    return attempt(() => toRecord(this.reply, this.options, this.context))
  }

  private isAt(key: StoreKey): boolean {
    return this.urls.keyAt(this.reply.response.url) === keyToText(key, this.context)
  }

  /** No page is a 204. An empty or a short one counts only at the address that the write was meant for. */
  private isAcknowledged(isAtAddress: boolean): boolean {
    return (
      this.reply.response.status === 204 || (isAtAddress && givesReceipt(this.reply, this.context))
    )
  }
}

export function redirectError(method: string, reply: Reply, context: StoreContext): Error {
  // The query is left out, since it may hold a token.
  const [landing] = reply.response.url.split('?')
  const outcome = method === 'GET' ? 'give the record' : 'show that it was done'
  return replyError(
    'redirect',
    `had its ${method} redirected to ${landing}, which did not ${outcome}`,
    reply,
    context,
  )
}

/** A server that refuses an update, or has the user sign in first, may send them back to the old record. */
function isAsBefore(record: StoreRecord, sent: StoreRecord, { previous }: StoreContext): boolean {
  if (!previous) return false
  const differsIn = (other: StoreRecord, name: string): boolean =>
    !isEqual(getOwn(previous, name) ?? null, getOwn(other, name) ?? null)
  const edited = Object.keys(sent).filter(
    (name) => differsIn(sent, name) && Object.hasOwn(record, name),
  )
  return edited.length > 0 && !edited.some((name) => differsIn(record, name))
}
