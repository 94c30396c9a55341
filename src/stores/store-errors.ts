import { SmartModelError } from '../errors/error.js'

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
