import { misuse } from '../errors/error.js'
import { isPlainObject } from '../utils/values.js'
import type { StoreRecord } from './store.js'

/** How stored records follow your schema as it changes. */
export interface VersionOptions {
  /** The version of your schema. 1 by default. */
  version?: number
  /** Turns a record of an earlier version into one of this version. */
  migrate?(record: StoreRecord, fromVersion: number): StoreRecord
}

/** Makes the error for stored data that cannot be read. */
export type Refuse = (code: 'corrupt' | 'version', problem: string, cause?: unknown) => Error

/** Stored data is stamped with the library's `format` and the schema's `version`. This checks both, and migrates. */
export class Versions {
  readonly stamp: { readonly format: number; readonly version: number }

  constructor(
    format: number,
    private readonly options: VersionOptions,
  ) {
    const { version = 1 } = options
    if (!Number.isInteger(version)) throw misuse('"version" must be a whole number')
    this.stamp = { format, version }
  }

  /** The schema's version in the stamp of stored data. Throws if the stamp is damaged or newer. */
  versionOf({ format, version }: StoreRecord, refuse: Refuse): number {
    if (Number(format) > this.stamp.format || Number(version) > this.stamp.version)
      throw refuse('version', 'it is from a newer version')
    if (format !== this.stamp.format || typeof version !== 'number')
      throw refuse('corrupt', 'it is corrupt')
    return version
  }

  /** Brings a record that was stored under `version` up to the current one. */
  migrate(record: unknown, version: number, refuse: Refuse): StoreRecord {
    if (!isPlainObject(record)) throw refuse('corrupt', 'it is corrupt')
    if (version === this.stamp.version) return record

    let migrated: unknown
    try {
      migrated = this.options.migrate?.(record, version)
    } catch (cause) {
      throw refuse('version', `"migrate" threw for version ${version}`, cause)
    }
    if (!isPlainObject(migrated))
      throw refuse('version', `it is of version ${version}, and "migrate" gave no record`)
    return migrated
  }
}
