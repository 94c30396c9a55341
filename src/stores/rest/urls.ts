import { misuse } from '../../errors/error.js'
import { isEqual } from '../../internal.js'
import { isPlainObject } from '../../utils/values.js'
import { callOption, type RestStoreOptions } from './options.js'
import { keyToText } from '../keys.js'
import { storeError, toText, type Query, type StoreContext, type StoreKey } from '../store.js'

/** Stands for the key while the shape of a record's URL is worked out. */
const SOME_KEY = 'smart-model-key'

/** The URLs of one collection. They stay relative if its own is. */
export class RestUrls {
  private readonly path: string
  private readonly fixedQuery: string

  constructor(
    url: string | URL,
    private readonly recordUrl: RestStoreOptions['recordUrl'],
  ) {
    ;[this.path, this.fixedQuery] = splitUrl(url)
  }

  collection(query: Query = {}): string {
    return joinUrl(this.path, this.fixedQuery, toSearch(query))
  }

  record(key: StoreKey, context: StoreContext): string {
    const text = keyToText(key, context)
    // URL parsers resolve dots even when they are percent-encoded, and a lone surrogate has no encoding.
    if (/^\.{0,2}$|\p{Surrogate}/u.test(text))
      throw storeError('key', 'has a key that cannot be part of a URL', context)
    return this.withKey(encodeURIComponent(text))
  }

  /** The key in a `Location`, which stands where it does in the URL of a record. */
  keyAt(location: string): string | undefined {
    const shape = partsOf(this.withKey(SOME_KEY))
    const found = partsOf(location)
    const parameter = shape.parameters.find((part) => part.includes(SOME_KEY))
    // Counted from the end, since a `Location` may be absolute or relative.
    const place =
      shape.segments.findIndex((part) => part.includes(SOME_KEY)) - shape.segments.length
    const pattern = parameter ?? shape.segments.at(place) ?? ''
    const [before = '', after = ''] = pattern.split(SOME_KEY)
    const text = parameter
      ? found.parameters.find((part) => part.startsWith(before))
      : found.segments.at(place)
    if (!text?.startsWith(before) || text === partsOf(this.path).segments.at(-1)) return undefined
    const end = text.endsWith(after) ? text.length - after.length : undefined
    return decode(text.slice(before.length, end)) || undefined
  }

  /** Whether a URL is that of the collection, whatever its origin, its query or its closing slash. */
  isCollection(url: string): boolean {
    const own = partsOf(this.path).segments.filter((part) => !/^\.+$/.test(part))
    return isEqual(partsOf(url).segments.slice(-own.length), own)
  }

  private withKey(key: string): string {
    const { recordUrl } = this
    if (!recordUrl) return joinUrl(`${this.path.replace(/\/$/, '')}/${key}`, this.fixedQuery)
    const given = String(callOption('recordUrl', key, () => recordUrl(key)))
    // Left alone, a bare query would be asked of the page.
    return given.startsWith('?') ? joinUrl(this.path, this.fixedQuery, given.slice(1)) : given
  }
}

/** The same URL, with these parameters in place of those that it has by their names. */
export function withParameters(url: string, query: Query | URLSearchParams): string {
  const [path, search] = splitUrl(url)
  const isParams = query instanceof URLSearchParams
  const kept = new URLSearchParams(search)
  for (const name of isParams ? query.keys() : Object.keys(query)) kept.delete(name)
  return joinUrl(path, String(kept), isParams ? String(query) : toSearch(query))
}

/** Undoes percent-encoding. Text that is not well encoded is taken as it stands. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

function splitUrl(url: string | URL): [path: string, search: string] {
  const [, path = '', search = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(String(url)) ?? []
  return [path, search]
}

function joinUrl(path: string, ...searches: string[]): string {
  const search = searches.filter(Boolean).join('&')
  return search ? `${path}?${search}` : path
}

function partsOf(url: string): { segments: string[]; parameters: string[] } {
  const [path, search] = splitUrl(url)
  const segments = path.replace(/^(?:\w+:)?\/\/[^/]*/, '').split('/')
  return { segments: segments.filter(Boolean), parameters: search.split('&') }
}

function toSearch(query: Query): string {
  const params = new URLSearchParams()
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) {
      if (isPlainObject(value))
        throw misuse(
          `cannot put the object "${name}" in a URL: spell out names, as in "${name}[id]"`,
        )
      if (value !== undefined) params.append(name, value === null ? '' : toText(value))
    }
  }
  return String(params)
}
