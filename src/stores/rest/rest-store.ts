import { parseJSON, stringifyJSON } from '../../utils/json-text.js'
import { isPlainObject } from '../../utils/values.js'
import {
  hasThisKey,
  locationOf,
  matchedNothing,
  saysFailure,
  toRecord,
  toRecords,
  toWritten,
  WHOLE_NUMBER,
} from './answers.js'
import { updateBody, wrapped } from './bodies.js'
import { optionMisuse } from './callbacks.js'
import { failureError, replyError, statusError } from './errors.js'
import type { RestStoreOptions } from './options.js'
import { firstPage } from './paging.js'
import { Redirect, redirectError } from './redirects.js'
import { headersFor, send, type Reply } from './request.js'
import { RestUrls } from './urls.js'
import { toRecordKey } from '../keys.js'
import {
  keyIn,
  storeError,
  writingText,
  type Store,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from '../store.js'

export type { RestStoreOptions }

const CALLBACKS = ['fetch', 'recordUrl', 'unwrap', 'wrap', 'paging', 'errors'] as const

const NO_ETAG =
  'cannot be saved conditionally: the server gave no strong ETag for it. ' +
  `A weak one (W/"…") needs conditional: 'weak', and another origin must name ETag in Access-Control-Expose-Headers`
const NO_MATCH =
  'was not written: it matched no record, which has been removed or may not be changed'

/** A store behind a REST collection: `url` lists and creates, `url/key` does the rest. */
export function restStore(url: string | URL, options: RestStoreOptions = {}): Store {
  const wrong = CALLBACKS.find((name) => options[name] && typeof options[name] !== 'function')
  if (wrong) throw optionMisuse(wrong, 'be a function')
  const { method: updateMethod = 'PUT', conditional = false, timeout = Infinity, wrap } = options
  if (typeof timeout !== 'number' || !(timeout > 0))
    throw optionMisuse('timeout', 'be a number of milliseconds above 0')
  const urls = new RestUrls(url, options.recordUrl)

  async function getList(address: string, context: StoreContext): Promise<Reply> {
    const request = { method: 'GET', headers: await headersFor(options, context) }
    const reply = await send(address, request, options, context)
    if (!reply.response.ok) throw statusError(reply, options, context)
    return reply
  }

  async function load(
    key: StoreKey,
    context: StoreContext,
    skipsCache: boolean,
  ): Promise<StoreRecord | undefined> {
    const address = urls.record(key, context)
    const request = { method: 'GET', headers: await headersFor(options, context) }
    // A browser's cache would give the tag that has just been refused, or the record that has just been removed.
    const fresh: RequestInit = skipsCache ? { cache: options.init?.cache ?? 'no-cache' } : {}
    const reply = await send(address, { ...request, ...fresh }, options, context)
    const { ok, status, redirected } = reply.response
    if (isGone(status)) return undefined
    if (!ok) throw statusError(reply, options, context)
    const record = toRecord(reply, options, context)
    const found = record && keyIn(record, context.keyName)
    const isAnother = !hasThisKey(record, key, context)
    if (isAnother && status === 202) throw statusError(reply, options, context)
    // An alias may lead to another key, but a conditional save must not merge with what it finds there.
    if (isAnother && redirected && (conditional || found === undefined))
      throw redirectError('GET', reply, context)
    reportEtag(reply, context)
    return record
  }

  /** Creates a record, or with a key updates it. Gives what the answer says of the record. */
  async function write(
    record: StoreRecord,
    context: StoreContext,
    key?: StoreKey,
  ): Promise<StoreRecord | undefined> {
    const isNew = key === undefined
    const address = isNew ? urls.collection() : urls.record(key, context)
    const method = isNew ? 'POST' : updateMethod
    const headers = await headersForWrite(context)
    const isMergePatch = /^application\/merge-patch\+json/i.test(headers.get('content-type') ?? '')
    // A new record is no patch, and servers that tell the two apart refuse it as one.
    if (!headers.has('content-type') || (isNew && isMergePatch))
      headers.set('content-type', 'application/json')

    const isPatch = method === 'PATCH'
    const sent = isNew
      ? record
      : updateBody(context.previous ?? {}, record, { isPatch, isMergePatch })
    const ownKey = keyIn(record, context.keyName) ?? key
    const envelope = wrap && wrapped(sent, context.keyName, ownKey, wrap)
    const body = stringifyJSON(wrap ? envelope : sent)
    const reply = await send(address, { method, headers, body }, options, context)

    if (!reply.response.ok) throw statusError(reply, options, context, envelope)
    if (reply.response.redirected) {
      const redirect = new Redirect(reply, urls, options, context)
      const isDone = isNew
        ? redirect.hasCreated({ key: ownKey, sent })
        : redirect.hasUpdated(key, sent)
      if (!isDone) throw redirectError(method, reply, context)
    }
    if (saysFailure(reply, options, context)) throw failureError(reply, context)
    if (!isNew && matchedNothing(reply, options, context))
      throw replyError('missing', NO_MATCH, reply, context)
    reportEtag(reply, context)
    const answer = toWritten(reply, { key: ownKey, sent }, options, context)
    const hasKey = ownKey !== undefined || keyIn(answer ?? {}, context.keyName) !== undefined
    return hasKey ? answer : withKeyAt(locationOf(reply), answer, context)
  }

  function withKeyAt(
    location: string | null,
    answer: StoreRecord | undefined,
    context: StoreContext,
  ): StoreRecord | undefined {
    const { keyName, keyType } = context
    const text = location ? urls.keyAt(location) : undefined
    if (text === undefined || (keyType !== 'string' && !WHOLE_NUMBER.test(text))) return answer
    return {
      ...answer,
      [keyName]: toRecordKey(keyType === 'number' ? parseJSON(text) : text, context),
    }
  }

  async function remove(key: StoreKey, context: StoreContext): Promise<void> {
    const address = urls.record(key, context)
    const request = { method: 'DELETE', headers: await headersForWrite(context) }
    const reply = await send(address, request, options, context)
    const { ok, status, redirected } = reply.response
    if (!ok && !isGone(status)) throw statusError(reply, options, context)

    const isAbsent = async (): Promise<boolean> => !(await load(key, context, true))
    if (redirected) {
      const isDone =
        new Redirect(reply, urls, options, context).hasRemoved(key) ?? (await isAbsent())
      if (!isDone) throw redirectError('DELETE', reply, context)
    }
    if (!ok) return
    // A removal that is denied matches no row, just as that of a record which is gone already.
    const isDenied = !redirected && matchedNothing(reply, options, context) && !(await isAbsent())
    if (isDenied || saysFailure(reply, options, context)) throw failureError(reply, context)
  }

  async function headersForWrite(context: StoreContext): Promise<Headers> {
    const headers = await headersFor(options, context)
    if (conditional && context.etag) headers.set('if-match', context.etag)
    return headers
  }

  function reportEtag({ response, headers, body }: Reply, context: StoreContext): void {
    const takesWeak = conditional === 'weak'
    const etag = headers.get('etag') ?? (takesWeak && isPlainObject(body) && body['@odata.etag'])
    // That of a 202 is the job's.
    if (!conditional || !etag || typeof etag !== 'string' || response.status === 202) return
    // By the standard, `If-Match` never matches a weak tag.
    if (takesWeak || !etag.startsWith('W/')) context.setEtag?.(etag)
  }

  return writingText({
    listsSummaries: true,
    clearsWithNull: true,
    keepsDigits: true,
    conditional: Boolean(conditional),
    list: async (query, context) =>
      toRecords(await getList(urls.collection(query), context), options, context),
    page: (query, context) => firstPage(urls.collection(query), getList, options, context),
    load: (key, context) => load(key, context, Boolean(conditional)),
    create: (record, context) => write(record, context),
    async update(key, record, context) {
      if (conditional && !context.etag) throw storeError('etag', NO_ETAG, context)
      return write(record, context, key)
    },
    remove,
  })
}

function isGone(status: number): boolean {
  return status === 404 || status === 410
}
