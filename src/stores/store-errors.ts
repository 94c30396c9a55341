import { SmartModelError } from '../errors/error.js'
import { storeError, type StoreContext } from './store.js'

/** Runs the reading of one record, and has any issue say which record that was. */
export function withKey<T>(key: string, read: () => T): T {
  try {
    return read()
  } catch (error) {
    if (!(error instanceof SmartModelError)) throw error
    throw new SmartModelError(
      error.issues.map((issue) => ({ ...issue, params: { ...issue.params, key } })),
    )
  }
}

/** For a store that has refused a tag which it still gives for the record. Nobody else is to blame. */
export function unmatchedEtag(context: StoreContext): SmartModelError {
  const problem =
    'cannot be written conditionally: the server refuses the very ETag that it gives. ' +
    'Something on the way may alter it, as Apache does with "-gzip" when it compresses'
  return storeError('etag', problem, context)
}
