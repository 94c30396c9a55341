import { Digits } from '../../utils/digits.js'
import { isObject, isPlainObject } from '../../utils/values.js'
import { callOption, optionMisuse, type Paging } from './options.js'
import type { Reply } from './reply.js'
import { withParameters } from './urls.js'
import type { StoreContext, StorePage } from '../store.js'

/** Lets a relative URL be parsed where there is no page to resolve it. Never fetched. */
const NO_PAGE = 'http://relative.invalid/'

const LINK = /(?:^|,)\s*<([^<>]*)>((?:"(?:\\.|[^"\\])*"|[^,"])*)/g
const LINK_PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s;]*))/g

/** Fetches the page at `start`. Each page's `next` fetches the one after it. */
export function firstPage(
  start: string,
  get: (address: string, context: StoreContext) => Promise<Reply>,
  context: StoreContext,
): Promise<StorePage> {
  const isAbsolute = /^(?:[a-z][\w+.-]*:)?\/\//i.test(start)
  const pageNumbers = new Map<string, number>()
  let home: URL | undefined

  async function fetchPage(address: string, number: number, own: StoreContext): Promise<StorePage> {
    const reply = await get(address, own)
    const { response } = reply
    const records = reply.records()
    const { next, total } = { ...readHeaders(reply.headers), ...readBody(reply) }
    // Only the response can tell where the `fetch` option sends a relative URL.
    const base = (home ??= new URL(
      (!isAbsolute && !response.redirected && response.url) || start,
      globalThis.document?.baseURI ?? globalThis.location?.href ?? NO_PAGE,
    ))
    const here = number === 1 ? base : new URL(address, base)
    pageNumbers.set(withoutHash(here), number)

    const follow = async (target: Target, context: StoreContext): Promise<StorePage> => {
      const refuse = (problem: string): never => {
        throw reply.error({ code: 'paging', detail: `has a next page ${problem}` })
      }
      const url =
        resolve(target, base, response.redirected ? response.url : here) ??
        refuse('whose URL cannot be read')
      // Not `origin`, which is the same "null" for every scheme of an app's own.
      if (url.protocol !== base.protocol || url.host !== base.host)
        refuse(`at another origin, ${url.origin}, which must not get this store's headers`)
      if ((pageNumbers.get(withoutHash(url)) ?? Infinity) <= number)
        refuse('that repeats an earlier one')
      return fetchPage(isAbsolute ? url.href : toRelative(url), number + 1, context)
    }
    return {
      records,
      total: toCount(total),
      next: next ? (context) => follow(next, context) : undefined,
    }
  }
  return fetchPage(start, 1, context)
}

type Target = Exclude<Paging['next'], false | null | undefined>

/** A query changes the first page's parameters, so that its filters stay. */
function resolve(target: Target, first: URL, current: URL | string): URL | undefined {
  try {
    const isUrl = typeof target === 'string' || target instanceof URL
    return new URL(isUrl ? target : withParameters(first.href, target), current)
  } catch {
    return undefined
  }
}

function withoutHash({ href }: URL): string {
  return href.split('#')[0] ?? href
}

/** A path that starts with two slashes would be read as a host. */
function toRelative({ pathname, search }: URL): string {
  return pathname.replace(/^\/\//, '/.//') + search
}

function readHeaders(headers: Headers): { next: string | undefined; total: string | undefined } {
  const links = [...(headers.get('link') ?? '').matchAll(LINK)]
  const range = /^(?!bytes)[^/]*\/(\d+)$/.exec(headers.get('content-range') ?? '')
  return {
    next: links.find(([, , parameters = '']) => relationsIn(parameters).includes('next'))?.[1],
    total: headers.get('x-total-count') ?? range?.[1],
  }
}

function readBody({ body, response, options: { paging } }: Reply): Paging | undefined {
  if (!paging || body === undefined) return undefined
  const given = callOption('paging', body, (lent) => paging(lent, response))
  if (!given) return undefined
  // A URL alone would pass for the last page.
  if (isPlainObject(given) && isTarget(given.next)) return given
  throw optionMisuse(
    'paging',
    'return { next, total }, where next is a URL or a query such as { page: 2 }',
  )
}

function isTarget(next: unknown): boolean {
  return !next || typeof next === 'string' || (isObject(next) && !(next instanceof Digits))
}

function relationsIn(parameters: string): string[] {
  const all = [...parameters.toLowerCase().matchAll(LINK_PARAMETER)]
  const [, , quoted, bare] = all.find(([, name]) => name === 'rel') ?? []
  return (quoted ?? bare ?? '').split(' ')
}

function toCount(total: string | number | null | undefined): number | undefined {
  return /^\d+$/.test(String(total)) ? Number(total) : undefined
}
