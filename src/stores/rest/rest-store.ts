import { stringifyJSON } from '../../utils/json-text.js'
import { isPlainObject } from '../../utils/values.js'
import { updateBody, wrapped } from './bodies.js'
import { checkRestOptions, type RestStoreOptions } from './options.js'
import {
  hasRemoved,
  hasSaved,
  locationOf,
  matchedNothing,
  saysFailure,
  toWritten,
} from './outcomes.js'
import { firstPage } from './paging.js'
import type { Reply } from './reply.js'
import { headersFor, send } from './request.js'
import { RestUrls } from './urls.js'
import { hasKey, keyFromText } from '../keys.js'
import { keyIn, storeError, writingText } from '../store.js'
import type { Store, StoreContext, StoreKey, StoreRecord } from '../store.js'

type Found = StoreRecord | undefined

const NO_ETAG =
  'cannot be saved conditionally: the server gave no strong ETag for it. ' +
  `A weak one (W/"…") needs conditional: 'weak', and another origin must name ETag in Access-Control-Expose-Headers`
const NO_MATCH =
  'was not written: it matched no record, which has been removed or may not be changed'

/** A store behind a REST collection: `url` lists and creates, `url/key` does the rest. */
export function restStore(url: string | URL, options: RestStoreOptions = {}): Store {
  checkRestOptions(options)
  const { method: updateMethod = 'PUT', conditional = false, wrap } = options
  const urls = new RestUrls(url, options.recordUrl)

  async function get(address: string, context: StoreContext, init?: RequestInit): Promise<Reply> {
    const headers = await headersFor(options, context)
    return send(address, { ...init, method: 'GET', headers }, options, context)
  }

  async function getList(address: string, context: StoreContext): Promise<Reply> {
    const reply = await get(address, context)
    if (!reply.response.ok) throw reply.statusError()
    return reply
  }

  async function load(key: StoreKey, context: StoreContext, isFresh: boolean): Promise<Found> {
    // A browser's cache would give the tag that has just been refused, or the record that has just been removed.
    const init: RequestInit = isFresh ? { cache: options.init?.cache ?? 'no-cache' } : {}
    const reply = await get(urls.record(key, context), context, init)
    const { ok, status, redirected } = reply.response
    if (reply.isGone) return undefined
    if (!ok) throw reply.statusError()
    const record = reply.record()
    const isAnother = !hasKey(record, context, key)
    if (isAnother && status === 202) throw reply.statusError()
    // An alias may lead to another key, but a conditional save must not merge with what it finds there.
    if (isAnother && redirected && (conditional || !hasKey(record, context)))
      throw reply.redirectError('GET')
    reportEtag(reply)
    return record
  }

  /** Creates a record, or with a key updates it. Gives what the answer says of the record. */
  async function save(record: StoreRecord, context: StoreContext, key?: StoreKey): Promise<Found> {
    const { keyName, previous = {} } = context
    const isNew = key === undefined
    const address = isNew ? urls.collection() : urls.record(key, context)
    const method = isNew ? 'POST' : updateMethod
    const headers = await headersForWrite(context)
    const isMergePatch = /^application\/merge-patch\+json/i.test(headers.get('content-type') ?? '')
    // A new record is no patch, and servers that tell the two apart refuse it as one.
    if (!headers.has('content-type') || (isNew && isMergePatch))
      headers.set('content-type', 'application/json')

    const isPatch = method === 'PATCH'
    const sent = isNew ? record : updateBody(previous, record, { isPatch, isMergePatch })
    const write = { key: keyIn(record, keyName) ?? key, sent, isNew }
    const envelope = wrap && wrapped(sent, keyName, write.key, wrap)
    const body = stringifyJSON(envelope ?? sent)
    const reply = await send(address, { method, headers, body }, options, context)

    if (!reply.response.ok) throw reply.statusError(envelope)
    if (reply.response.redirected && !hasSaved(reply, urls, write))
      throw reply.redirectError(method)
    if (saysFailure(reply)) throw failureError(reply)
    if (!isNew && matchedNothing(reply)) throw reply.error({ code: 'missing', detail: NO_MATCH })
    reportEtag(reply)

    const answer = toWritten(reply, write)
    const location = write.key === undefined && !hasKey(answer, context) && locationOf(reply)
    const newKey = location ? keyFromText(urls.keyAt(location), context) : undefined
    return newKey === undefined ? answer : { ...answer, [keyName]: newKey }
  }

  async function remove(key: StoreKey, context: StoreContext): Promise<void> {
    const address = urls.record(key, context)
    const request = { method: 'DELETE', headers: await headersForWrite(context) }
    const reply = await send(address, request, options, context)
    const { ok, redirected } = reply.response
    if (!ok && !reply.isGone) throw reply.statusError()

    const isAbsent = async (): Promise<boolean> => !(await load(key, context, true))
    if (redirected && !(hasRemoved(reply, urls, key) ?? (await isAbsent())))
      throw reply.redirectError('DELETE')
    // A removal that is denied matches no row, just as that of a record which is gone already.
    const isDenied = ok && !redirected && matchedNothing(reply) && !(await isAbsent())
    if (isDenied || (ok && saysFailure(reply))) throw failureError(reply)
  }

  async function headersForWrite(context: StoreContext): Promise<Headers> {
    const headers = await headersFor(options, context)
    if (conditional && context.etag) headers.set('if-match', context.etag)
    return headers
  }

  function reportEtag({ response, headers, body, context }: Reply): void {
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
    list: async (query, context) => (await getList(urls.collection(query), context)).records(),
    page: (query, context) => firstPage(urls.collection(query), getList, context),
    load: (key, context) => load(key, context, Boolean(conditional)),
    create: (record, context) => save(record, context),
    async update(key, record, context) {
      if (conditional && !context.etag) throw storeError('etag', NO_ETAG, context)
      return save(record, context, key)
    },
    remove,
  })
}

function failureError(reply: Reply): Error {
  const detail = "was not written: the server's answer says that it has failed"
  return reply.error({ code: 'http', detail, params: { status: reply.response.status } })
}
