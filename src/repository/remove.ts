import { transact, type ModelNode } from '../internal.js'
import { saysSame } from '../merge/compare.js'
import type { StoreKey } from '../stores/store.js'
import type { CallOptions } from './options.js'
import { contextFor, isOutOfDate, refuseSameTag } from './store-calls.js'
import type { Turn } from './turn.js'

/** Removes a model's record, and then takes the model out of its scope. */
export async function remove(turn: Turn, options: CallOptions): Promise<void> {
  const { records, node } = turn
  const { ledger, home } = records
  const isStored = records.isStored(node)
  const record = isStored ? records.storedRecord(node) : records.codec.encode(node)
  const key = records.keyIn(record) ?? (isStored ? records.refuseKeyless() : undefined)
  if (key === undefined) return void (turn.outcome = 'done')
  const id = records.idOf(record) ?? ''
  // Another instance may be the live one for this key, and its record goes too.
  const instances = (): Set<ModelNode> => new Set([records.find(id) ?? node, node])
  for (const gone of instances()) home.checkRemovable(gone)

  try {
    await removeRecord(turn, key, options)
  } catch (error) {
    if (turn.outcome === 'unknown' && ledger.peek(node).presence === 'stored')
      ledger.dispatch(node, { type: 'lost', presence: 'unsure' })
    throw error
  }
  turn.outcome = 'done'
  ledger.noteRemoval(records.definition, id, ledger.tick())
  transact(() => instances().forEach((gone) => home.depart(gone, 'removed')), 'store')
}

async function removeRecord(turn: Turn, key: StoreKey, options: CallOptions): Promise<void> {
  const { records, node } = turn
  const { store, ledger } = records
  const conflict = (): Error =>
    records.refusal(
      'conflict',
      'has a conflict: somebody else has changed its record, which was not removed',
    )
  let etag = records.receiptIn(ledger.peek(node))?.etag
  if (store.conditional && !etag) {
    const seen = ledger.stateOf(node)
    const [found, live = node] = await turn.catchUp(key, options)
    if (!found) return
    // The tag is that of the record as it is now, which must not have a change that nobody here has seen.
    if (seen && !saysSame(ledger.peek(live).stored, seen.stored, node.definition.whole))
      throw conflict()
    etag = found.etag
  }
  try {
    await turn.send(() => store.remove(key, { ...contextFor(records, options), etag }))
  } catch (error) {
    if (!isOutOfDate(error, store)) throw error
    const [found] = await turn.catchUp(key, options)
    refuseSameTag(records, etag, found)
    if (found) throw conflict()
  }
}
