import type { ModelNode } from '../internal.js'
import { copiedClassOf, isPart, mapPart, setClass, setOmitted, type Part } from '../merge/copies.js'
import { refusalOf } from '../merge/trials.js'
import { alignParts } from '../records/align.js'
import { mergeInto } from '../records/merge-into.js'
import { addOverwritten } from '../records/open-conflicts.js'
import { NEVER, versionLead } from '../records/order.js'
import { isWithin } from '../records/raw-data.js'
import { setSpellings, spellingsIn } from '../records/spellings.js'
import { stampAt, versionIn, type StoredState } from '../records/stored-state.js'
import type { StoreRecord } from '../stores/store.js'
import { unlessAborted } from '../stores/write-queue.js'
import { isArray } from '../utils/values.js'
import type { CallOptions } from './options.js'
import type { Records } from './records.js'

/* A new record may come in a list or a push before the request that made it is answered. */

/** How many milliseconds a read waits for the key of a new record that it seems to have. */
const PATIENCE = 250

/** The records that are being created. */
export class Creations {
  private readonly pending = new Map<Promise<unknown>, StoreRecord>()

  constructor(private readonly records: Records) {}

  async add(record: StoreRecord, creating: Promise<void>): Promise<void> {
    this.pending.set(creating, record)
    await creating.finally(() => this.pending.delete(creating))
  }

  /** Gives the creations a moment to end, so that an answer which has one of them gives its model and no second. */
  async catchUp(answer: StoreRecord[], { signal }: CallOptions): Promise<void> {
    const { records, pending } = this
    const isKnown = (record: StoreRecord): boolean => {
      let live: unknown
      return Boolean(refusalOf(() => (live = records.find(records.idOf(record)))) ?? live)
    }
    const unknown = pending.size > 0 ? answer.filter((record) => !isKnown(record)) : []
    if (unknown.length > 0) {
      const isAlike = (sent: StoreRecord): boolean =>
        unknown.some((record) => isWithin(sent, record))
      const patience = [...pending.values()].some(isAlike) ? PATIENCE : 0
      let timer: ReturnType<typeof setTimeout> | undefined
      const timeout = new Promise((end) => (timer = setTimeout(end, patience)))
      const wait = Promise.race([Promise.allSettled(pending.keys()), timeout])
      await unlessAborted(wait, signal).finally(() => clearTimeout(timer))
    }
    signal?.throwIfAborted()
  }
}

/**
 * Gives a model that has just been created what a second instance of its record has heard meanwhile,
 * which can be no older than the creation, and the edits and the places that this has been given.
 */
export function takeOver(records: Records, node: ModelNode, twin: StoredState, edited: Part): void {
  const { ledger, home } = records
  const stamp = ledger.stamp(versionIn(twin))
  const isNewer = versionLead(stamp, { ...stamp, version: versionIn(ledger.peek(node)) }) >= 0
  const theirs = withoutInstances(twin.stored)
  setOmitted(theirs, (key) => stampAt(twin, key) === NEVER)
  if (isNewer) ledger.take(node, { theirs, heard: { stamp } })

  const { whole } = node.definition
  const base = alignParts(withoutInstances(twin.base), ledger.peek(node).stored, whole)
  const edits = { base, theirs: alignParts(withoutInstances(edited), base, whole) }
  const [result] = mergeInto(ledger, [{ node, ...edits }])
  if (result?.conflicts.length) addOverwritten(ledger, node, { ...edits, base: result.base })
  home.substitute(twin.node, node)
}

function withoutInstances(part: Part): Part {
  const copy = mapPart(part, (value) => (isPart(value) ? withoutInstances(value) : value))
  const definition = copiedClassOf(part)
  setSpellings(copy, spellingsIn(part))
  return definition && !isArray(copy) ? setClass(copy, definition) : copy
}
