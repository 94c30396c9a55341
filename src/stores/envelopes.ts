import { SmartModelError } from '../errors/error.js'
import { parseJSON, stringifyJSON } from '../utils/json-text.js'
import { isObject, isPlainObject } from '../utils/values.js'
import { hasKey } from './keys.js'
import { withKey } from './store-errors.js'
import { keyIn, storeError, toText, type StoreContext, type StoreRecord } from './store.js'
import { Versions, type Refuse, type VersionOptions } from './versions.js'

/** The version of the envelope around each record. What any release wrote must stay readable. */
const FORMAT = 1

/** The text that the browser's stores keep for each record: `{ format, version, record }` as JSON. */
export class Envelopes {
  private readonly versions: Versions

  /** `prefix` and a key make up what errors call a stored record. */
  constructor(
    private readonly prefix: string,
    options: VersionOptions,
  ) {
    this.versions = new Versions(FORMAT, options)
  }

  write(record: StoreRecord): string {
    return stringifyJSON({ ...this.versions.stamp, record })
  }

  /** The record in what is stored under `key`, migrated if it is old. */
  read(key: string, text: unknown, context: StoreContext): StoreRecord {
    const { versions, prefix } = this
    const refuse: Refuse = (code, problem, cause) =>
      storeError(code, `cannot read "${prefix + key}", which is kept: ${problem}`, context, cause)

    return withKey(key, () => {
      const envelope = parse(text, refuse)
      const record = versions.migrate(envelope.record, versions.versionOf(envelope, refuse), refuse)
      // Under another key it would be listed, but could never be loaded, saved or removed.
      if (hasKey(record, context, key) || toText(keyIn(record, context.keyName)) === key)
        return record
      throw refuse('corrupt', 'its record has another key, which not even "migrate" may change')
    })
  }

  /** Reads texts by key, in the order of the keys, and reports each one that cannot be read. */
  readAll(texts: [key: string, text: unknown][], context: StoreContext): StoreRecord[] {
    const order = new Intl.Collator('en', { numeric: true })
    return texts
      .sort(([one], [other]) => order.compare(one, other))
      .flatMap<StoreRecord>(([key, text]) => {
        try {
          return this.read(key, text, context)
        } catch (error) {
          if (!(error instanceof SmartModelError)) throw error
          context.skip(error)
          return []
        }
      })
  }
}

/** The `quota` error, if that is why the browser refused a write. */
export function quotaError(cause: unknown, context: StoreContext): Error | undefined {
  if (!isObject(cause) || Reflect.get(cause, 'name') !== 'QuotaExceededError') return undefined
  const problem = 'was not saved: the storage quota is full, and what it held is unchanged'
  return storeError('quota', problem, context, cause)
}

function parse(text: unknown, refuse: Refuse): StoreRecord {
  try {
    const envelope = parseJSON(String(text))
    return isPlainObject(envelope) ? envelope : {}
  } catch (cause) {
    throw refuse('corrupt', 'it is corrupt', cause)
  }
}
