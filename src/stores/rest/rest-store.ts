import { parseJSON, stringifyJSON } from '../../utils/json-text.js'
import { locationOf, saysFailure, toRecord, toRecords, toWritten, yieldsRecord } from './answers.js'
import { updateBody, wrapped } from './bodies.js'
import { optionMisuse } from './callbacks.js'
import { failureError, replyError, statusError } from './errors.js'
import type { RestStoreOptions } from './options.js'
import { firstPage } from './paging.js'
import { headersFor, send, type Reply } from './request.js'
import { RestUrls } from './urls.js'
import {
  keyIn,
  storeError,
  toText,
  type Store,
  type StoreContext,
  type StoreKey,
  type StoreRecord,
} from '../store.js'

export type { RestStoreOptions }

const CALLBACKS = ['fetch', 'recordUrl', 'unwrap', 'wrap', 'paging', 'errors'] as const

const NO_ETAG =
  'cannot be saved conditionally: the server gave no strong ETag for it. ' +
  'A weak one (W/"…") will not do, and another origin must name ETag in Access-Control-Expose-Headers'

/** A store behind a REST collection: `url` lists and creates, `url/key` does the rest. */
export function restStore(url: string | URL, options: RestStoreOptions = {}): Store {
  const wrong = CALLBACKS.find((name) => options[name] && typeof options[name] !== 'function')
  if (wrong) throw optionMisuse(wrong, 'be a function')
  const { method: updateMethod = 'PUT', conditional = false, wrap } = options
  const urls = new RestUrls(url, options.recordUrl)

  async function getList(address: string, context: StoreContext): Promise<Reply> {
    const request = { method: 'GET', headers: await headersFor(options, context) }
    const reply = await send(address, request, options, context)
    if (!reply.response.ok) throw statusError(reply, options, context)
    return reply
  }

  async function load(key: StoreKey, context: StoreContext): Promise<StoreRecord | undefined> {
    const address = urls.record(key, context)
    const request = { method: 'GET', headers: await headersFor(options, context) }
    // A browser's cache would give the tag that has just been refused.
    const fresh: RequestInit = conditional ? { cache: options.init?.cache ?? 'no-cache' } : {}
    const reply = await send(address, { ...request, ...fresh }, options, context)
    const { ok, status, redirected } = reply.response
    if (status === 404) return undefined
    if (!ok) throw statusError(reply, options, context)
    const record = toRecord(reply, options, context)
    const found = record && keyIn(record, context.keyName)
    const isAnother = toText(found) !== toText(key)
    if (isAnother && status === 202) throw statusError(reply, options, context)
    // An alias may lead to another key, but a conditional save must not merge with what it finds there.
    if (isAnother && redirected && (conditional || found === undefined))
      throw redirectError('GET', reply, context)
    reportEtag(reply, context)
    return record
  }

  /** Creates a record, or with a key updates it. */
  async function write(record: StoreRecord, context: StoreContext, key?: StoreKey): Promise<Reply> {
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

    const { ok, redirected } = reply.response
    if (!ok) throw statusError(reply, options, context, envelope)
    const isCreated = isNew && locationOf(reply)
    if (redirected && !isCreated && !yieldsRecord(reply, { key: ownKey, sent }, options, context))
      throw redirectError(method, reply, context)
    if (saysFailure(reply, context)) throw failureError(reply, context)
    reportEtag(reply, context)
    return reply
  }

  async function create(
    record: StoreRecord,
    context: StoreContext,
  ): Promise<StoreRecord | undefined> {
    const reply = await write(record, context)
    const answer = toWritten(reply, options, context)
    const { keyName, keyType } = context
    const location = locationOf(reply)
    if (!location || keyIn({ ...record, ...answer }, keyName) !== undefined) return answer
    const key = urls.keyAt(location)
    if (key === undefined || (keyType !== 'string' && !/^(?:0|-?[1-9]\d*)$/.test(key)))
      return answer
    return { ...answer, [keyName]: keyType === 'number' ? parseJSON(key) : key }
  }

  async function remove(key: StoreKey, context: StoreContext): Promise<void> {
    const address = urls.record(key, context)
    const request = { method: 'DELETE', headers: await headersForWrite(context) }
    const reply = await send(address, request, options, context)
    const { ok, status, redirected } = reply.response
    if (!ok && status !== 404) throw statusError(reply, options, context)
    // No page is a 204, so that is the answer of the record's new address.
    if (redirected && status !== 204 && !yieldsRecord(reply, { key, sent: {} }, options, context))
      throw redirectError('DELETE', reply, context)
    if (ok && saysFailure(reply, context)) throw failureError(reply, context)
  }

  async function headersForWrite(context: StoreContext): Promise<Headers> {
    const headers = await headersFor(options, context)
    if (conditional && context.etag) headers.set('if-match', context.etag)
    return headers
  }

  function reportEtag({ response, headers }: Reply, context: StoreContext): void {
    const etag = headers.get('etag')
    // `If-Match` never matches a weak tag, and that of a 202 is the job's.
    if (conditional && etag && !etag.startsWith('W/') && response.status !== 202)
      context.setEtag?.(etag)
  }

  return {
    listsSummaries: true,
    clearsWithNull: true,
    keepsDigits: true,
    conditional,
    list: async (query, context) =>
      toRecords(await getList(urls.collection(query), context), options, context),
    page: (query, context) => firstPage(urls.collection(query), getList, options, context),
    load,
    create,
    async update(key, record, context) {
      if (conditional && !context.etag) throw storeError('etag', NO_ETAG, context)
      return toWritten(await write(record, context, key), options, context)
    },
    remove,
  }
}

function redirectError(method: string, reply: Reply, context: StoreContext): Error {
  // The query is left out, since it may hold a token.
  const [landing] = reply.response.url.split('?')
  const problem = `had its ${method} redirected to ${landing}, which did not give the record`
  return replyError('redirect', problem, reply, context)
}
