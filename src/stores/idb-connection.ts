import { quotaError } from './envelopes.js'
import { storeError, type StoreContext } from './store.js'
import { withinTime } from './write-queue.js'

/*
 * A database has one object store, which maps the text of each key to that of its record's envelope.
 * A schema's version is in the envelopes, so that raising it needs no upgrade, which an old tab could block.
 */

/** The database's version, which is that of this layout. What any release wrote must stay readable. */
const LAYOUT = 1
const RECORDS = 'records'

/** How long a call waits for the database to open, in milliseconds. */
const MAX_WAIT = 10_000

/** The code and the words for a failure, by the name of the browser's error. */
const FAILURES: Partial<Record<string, [code: string, problem: string]>> = {
  TimeoutError: ['blocked', 'another tab blocks it, so close the other tabs of this site'],
  VersionError: ['version', 'it is from a newer version'],
}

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
    const { signal } = context
    try {
      // An open that is queued behind somebody's blocked upgrade or deletion gets no event.
      const database = await withinTime(MAX_WAIT, () => (this.opening ??= this.open()), signal)
      const transaction = database.transaction(RECORDS, mode)
      const committed = new Promise((resolve, reject) => {
        transaction.oncomplete = resolve
        transaction.onabort = () => reject(errorOf(transaction))
      })
      const [result] = await Promise.all([work(transaction.objectStore(RECORDS)), committed])
      return result
    } catch (cause) {
      if (!(cause instanceof DOMException) || cause === signal?.reason) throw cause
      const [code, problem] = FAILURES[cause.name] ?? ['storage', `the browser gave ${cause.name}`]
      const detail = `cannot use the database "${this.name}", which is unchanged: ${problem}`
      throw quotaError(cause, context) ?? storeError(code, detail, context, cause)
    }
  }

  private open(): Promise<IDBDatabase> {
    const request = indexedDB.open(this.name, LAYOUT)
    request.onupgradeneeded = () => request.result.createObjectStore(RECORDS)
    const opening = resultOf(request)
    const forget = (): void => (this.opening = undefined)
    opening.then((database) => {
      const close = (): void => {
        database.close()
        if (this.opening === opening) forget()
      }
      // It must not block another tab's upgrade, and the browser closes it when the site's data is cleared.
      database.onversionchange = database.onclose = close
      // After a write that broke the quota, Firefox allows a connection's next one only to delete.
      database.addEventListener('abort', close, { capture: true })
    }, forget)
    return opening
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
