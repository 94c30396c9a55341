import { quotaError } from './envelopes.js'
import { storeError, type StoreContext } from './store.js'
import { withinTime } from './time-limit.js'

/*
 * A database has one object store, which maps the text of each key to that of its record's envelope.
 * A schema's version is in the envelopes, so that raising it needs no upgrade, which an old tab could block.
 */

/** The database's version, which is that of this layout. What any release wrote must stay readable. */
const LAYOUT = 1
const RECORDS = 'records'

/** How long a call waits for the database to open, in milliseconds. */
const MAX_WAIT = 10_000
const BLOCKED =
  'cannot open its database, which another tab blocks: close the other tabs of this site'

/** Opens a database when it is first needed, and again whenever it has been closed. */
export class IdbConnection {
  private opening: Promise<IDBDatabase> | undefined

  constructor(private readonly name: string) {}

  /** Resolves once the transaction has committed. `work` may await nothing but its requests. */
  async transact<T>(
    mode: IDBTransactionMode,
    context: StoreContext,
    work: (records: IDBObjectStore) => Promise<T>,
  ): Promise<T> {
    try {
      // An open that is queued behind somebody's blocked upgrade or deletion gets no event.
      const database = await withinTime(
        () => (this.opening ??= this.open()),
        { limit: MAX_WAIT, late: () => storeError('blocked', BLOCKED, context) },
        context.signal,
      )
      const transaction = database.transaction(RECORDS, mode)
      const committed = new Promise((resolve, reject) => {
        transaction.oncomplete = resolve
        transaction.onabort = () => reject(errorOf(transaction))
      })
      const [result] = await Promise.all([work(transaction.objectStore(RECORDS)), committed])
      return result
    } catch (cause) {
      if (!(cause instanceof DOMException) || cause === context.signal?.reason) throw cause
      throw quotaError(cause, context) ?? this.failure(cause, context)
    }
  }

  private open(): Promise<IDBDatabase> {
    const forget = (): void => (this.opening = undefined)
    const request = indexedDB.open(this.name, LAYOUT)
    request.onupgradeneeded = () => request.result.createObjectStore(RECORDS)
    const opening = resultOf(request)
    opening.then((database) => {
      // The browser closes it when the site's data is cleared.
      database.onclose = forget
      // Or it would block another tab's upgrade or deletion.
      database.onversionchange = () => {
        database.close()
        forget()
      }
    }, forget)
    return opening
  }

  private failure(cause: DOMException, context: StoreContext): Error {
    const [code, problem] =
      cause.name === 'VersionError'
        ? ['version', 'it is from a newer version']
        : ['storage', `the browser gave ${cause.name}`]
    const detail = `cannot use the database "${this.name}", which is unchanged: ${problem}`
    return storeError(code, detail, context, cause)
  }
}

export function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(errorOf(request))
  })
}

function errorOf({ error }: IDBRequest | IDBTransaction): DOMException {
  return error ?? new DOMException('The transaction was aborted', 'AbortError')
}
