import { SmartModelError } from '../errors/error.js'
import type { ModelNode } from '../internal.js'
import { copyNode, type Part } from '../merge/copies.js'
import { captureLeaf } from '../merge/foreign-values.js'
import { finished } from '../records/registry.js'
import { noteSpellings } from '../records/spellings.js'
import type { StoredState } from '../records/stored-state.js'
import { withTrialState } from '../merge/trials.js'
import { getOwn, mapValues } from '../utils/values.js'
import type { Arrival, Earlier } from './arrivals.js'
import type { Records } from './records.js'
import type { StoreRecord } from '../stores/store.js'

/** What an update starts from. */
export interface Start extends Earlier {
  /** The store's record, written as the save is. */
  readonly previous: StoreRecord
  readonly etag: string | undefined
}

/** None for a model that the store is not known to have. */
export function knownStart(records: Records, node: ModelNode): Start | undefined {
  const state = records.isStored(node) && records.ledger.stateOf(node)
  if (!state) return undefined
  const { record: given, etag } = records.receiptIn(state) ?? {}
  const { stored, payloads } = state
  return { stored, given, payloads, previous: records.storedRecord(node), etag }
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
    const stored = copyNode(found, { leaf: captureLeaf })
    noteSpellings(stored, records.codec.toPayload(given), found.definition.whole)
    const respelt = withTrialState(node, values, (model) => records.write(model, values, stored))
    // Without what the model never had, so that only edits count as changes.
    const whole = { ...records.write(found, stored, stored), [name]: getOwn(respelt, name) }
    const previous = mapValues(respelt, (_, property) => getOwn(whole, property))

    const state = stateBehind(records, node, given, refuses)
    const start = state ? startIn(records, state, refuses) : { stored, given, payloads: undefined }
    return [{ ...start, previous, etag }, respelt]
  } catch (error) {
    if (!(error instanceof SmartModelError)) throw error
    const previous = { [name]: getOwn(record, name) }
    return [{ stored: values, given, payloads: undefined, previous, etag }, record]
  }
}

/**
 * A `$copy` has the edits of the live instance, and knows as much of the record as that does.
 * To find every conflict, it is held to what that knew when it was copied.
 */
function stateBehind(
  records: Records,
  node: ModelNode,
  record: StoreRecord,
  refuses: boolean,
): StoredState | undefined {
  const id = records.idOf(record)
  const live = records.find(id)
  const states = [refuses && records.ledger.peek(node).basis, live && records.ledger.peek(live)]
  return states.find((state): state is StoredState => {
    const given = state && records.receiptIn(state)?.record
    return Boolean(given && records.idOf(given) === id)
  })
}

function startIn(records: Records, state: StoredState, refuses: boolean): Earlier {
  const { stored, base, payloads } = finished(state)
  // A model with an open conflict has not taken all of its record.
  if (refuses && base !== stored) return { stored: base, given: undefined, payloads: undefined }
  return { stored, given: records.receiptIn(state)?.record, payloads }
}
