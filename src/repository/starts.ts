import { SmartModelError } from '../errors/error.js'
import type { ModelNode } from '../internal.js'
import type { Part } from '../merge/copies.js'
import { Reader } from '../records/reader.js'
import { Registry } from '../records/registry.js'
import { imagine } from '../merge/trials.js'
import { getOwn, mapValues } from '../utils/values.js'
import type { Arrival, Records } from './records.js'
import type { StoreRecord } from '../stores/store.js'
/** What an update starts from. */
export interface Start {
  /** What the model's edits are counted against. */
  readonly stored: Part
  /** The record that this was made from, as the store gave it. */
  readonly given: StoreRecord | undefined
  /** The store's record, written as the save is. */
  readonly previous: StoreRecord
  readonly etag: string | undefined
}

/** None for a model that the store is not known to have. */
export function knownStart(records: Records, node: ModelNode): Start | undefined {
  const known = records.isStored(node) && records.ledger.knownOf(node)
  if (!known) return undefined
  const { record: given, etag } = records.receiptOf(node) ?? {}
  return { stored: known.stored, given, previous: records.storedRecord(node), etag }
}

/**
 * For a model whose key has turned out to have a record: a `$copy`, or one that was hydrated from
 * elsewhere. Also gives the model's record anew, now that the store's spellings are known.
 */
export function foundStart(
  records: Records,
  node: ModelNode,
  { values, record }: { values: Part; record: StoreRecord },
  { record: given, etag }: Arrival,
  refuses: boolean,
): [Start, StoreRecord] {
  const { name } = records.keyPlace
  try {
    const found = records.decode(given)
    const stored = new Reader(new Registry([])).copy(found.proxy, records.codec.toPayload(given))
    const respelt = imagine(node, values, (model) => records.write(model, values, stored))
    // Without what the model never had, so that only edits count as changes.
    const whole = { ...records.write(found, stored, stored), [name]: getOwn(respelt, name) }
    const previous = mapValues(respelt, (_, property) => getOwn(whole, property))

    // A `$copy` has the edits of the live instance, and knows as much of the record as that does.
    // To find every conflict, it is held to what that knew when it was copied.
    const id = records.idOf(given)
    const live = records.find(id)
    const basis = refuses ? records.basisOf(node, id) : undefined
    const receipt = basis ?? (live && records.receiptOf(live))
    return [
      { stored: receipt?.stored ?? stored, given: receipt?.record ?? given, previous, etag },
      respelt,
    ]
  } catch (error) {
    if (!(error instanceof SmartModelError)) throw error
    return [{ stored: values, given, previous: { [name]: getOwn(record, name) }, etag }, record]
  }
}
