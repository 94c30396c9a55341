import { misuse } from '../errors/error.js'
import { parseDate, type Definition } from '../internal.js'
import { isNullish } from '../utils/values.js'
import { choicesOf } from '../validation/paths.js'

/* The one rule of order between two answers that speak of the same field. */

/** Where an answer stands among the others. */
export interface Stamp {
  /** When it was asked for, by the registry's clock. */
  readonly askedAt: number
  /** The value of its `version` field, if it has one. */
  readonly version: number | undefined
}

/** When a dump counts as asked for: before any answer. */
export const DUMPED = 0

/** The stamp of a field that no answer has spoken of. */
export const NEVER: Stamp = { askedAt: DUMPED - 1, version: undefined }

/** Different versions decide. Otherwise the answer that was asked for later wins. */
export function overrides(stamp: Stamp, other: Stamp): boolean {
  const lead = versionLead(stamp, other)
  return lead === 0 ? stamp.askedAt >= other.askedAt : lead > 0
}

/** How far one version is ahead of another. It is 0 where either is unknown. */
export function versionLead({ version }: Stamp, other: Stamp): number {
  return version === undefined || other.version === undefined ? 0 : version - other.version
}

/** The stored value of a `version` field as a number. A `DateTime` keeps its microseconds. */
export function toVersion(value: unknown): number | undefined {
  if (isNullish(value)) return undefined
  if (typeof value !== 'string') return Number(value)
  const [, fraction = 0] = /:\d\d(\.\d+)/.exec(value) ?? []
  return Math.floor(Number(parseDate(value)) / 1000) * 1000 + Number(fraction) * 1000
}

export function checkVersionField({ versionField, name }: Definition): void {
  const isOrdered =
    !versionField ||
    choicesOf(versionField).some(
      ({ type }) =>
        type.name === 'DateTime' || [Number, BigInt, Date].some((C) => C === type.Class),
    )
  if (!isOrdered)
    throw misuse(`the version "${versionField.key}" must be a number, a Date or a DateTime`, name)
}
