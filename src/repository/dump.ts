import { misuse } from '../errors/error.js'
import { rehearse, setUntilRollback, transact, valueToJSON, type ModelNode } from '../internal.js'
import { saysSame } from '../merge/compare.js'
import { setClass, standFor, type Part } from '../merge/copies.js'
import { alignParts } from '../records/align.js'
import { isDirty, isEdited } from '../records/edits.js'
import { entitiesIn } from '../records/entities.js'
import { mergeInto } from '../records/merge-into.js'
import { addOverwritten } from '../records/open-conflicts.js'
import { DUMPED } from '../records/order.js'
import { withConfirmed } from '../records/reconcile.js'
import { changedFields, stampAt, type StoredState } from '../records/stored-state.js'
import { linkEmbedded } from '../scope/nearby-targets.js'
import type { StoreRecord } from '../stores/store.js'
import { Versions, type Refuse, type VersionOptions } from '../stores/versions.js'
import { hasDigits } from '../utils/digits.js'
import { parseJSON, stringifyJSON } from '../utils/json-text.js'
import { isArray, isPlainObject, mapValues, type Data } from '../utils/values.js'
import type { Arrivals } from './arrivals.js'
import { NewModels } from './new-models.js'
import type { Dump } from './options.js'
import type { Records } from './records.js'

/** The version of a dump's layout. What any release wrote must stay readable. */
const FORMAT = 1

type Entry = { [Name in Exclude<keyof Dump['entries'][number], 'tag'>]?: StoreRecord }

type Copies = Map<ModelNode, Part>

/** Writes the live models of a repository as JSON, and brings them back. */
export class Dumps {
  private readonly versions: Versions
  private readonly newModels: NewModels

  /** `unsaved` has the new models whose save is out or has failed. */
  constructor(
    private readonly records: Records,
    private readonly arrivals: Arrivals,
    private readonly unsaved: Set<ModelNode>,
    options: VersionOptions,
  ) {
    this.versions = new Versions(FORMAT, options)
    this.newModels = new NewModels(records.ledger)
  }

  dump(): Dump {
    const { records } = this
    const { ledger, definition } = records
    const { instances, departed } = ledger.familyOf(definition) ?? {}
    const isKept = (node: ModelNode): boolean =>
      ledger.peek(node).presence === 'gone' && isEdited(ledger, node)
    const stored = [...(instances?.values() ?? []), ...(departed?.values().filter(isKept) ?? [])]
    const nodes = new Set([...stored.filter((node) => records.isStored(node)), ...this.unsaved])
    const entries = [...nodes]
      .filter(({ proxy }) => proxy instanceof definition.Class)
      .map((node) => ({
        ...mapValues({ ...this.entryFor(node) }, (record) => this.toJSON(record)),
        ...(!records.isStored(node) && { tag: this.newModels.tag(node) }),
      }))
    return { ...this.versions.stamp, model: definition.name, entries }
  }

  restore(dump: unknown): object[] {
    const entries = this.open(dump)
    const failed: ModelNode[] = []
    const restoreAll = (): object[] =>
      entries.flatMap(([entry, tag]) => {
        const node = this.restoreEntry(entry, tag)
        if (node && !this.records.isStored(node)) failed.push(node)
        return node ? [node.proxy] : []
      })
    const models = transact(() => this.newModels.whileRestoring(restoreAll), 'store')
    for (const node of failed) this.unsaved.add(node)
    return models
  }

  private entryFor(node: ModelNode): Entry {
    const { records } = this
    const { ledger } = records
    const state = ledger.peek(node)
    const write = (choose?: (state: StoredState) => Part): StoreRecord =>
      records.writeAs(node, choose, { isForDump: true, embed: this.newModels.embed })
    if (!records.isStored(node)) {
      const base = write((own) => (own.node === node ? ledger.copy(node) : own.base))
      return { beforeEdits: base, afterEdits: write() }
    }
    // The entities inside may have heard news since the record came.
    const hasEntities = entitiesIn(ledger, node, state.stored).length > 0
    const stored =
      (!hasEntities && records.receiptIn(state)?.record) ||
      records.writeAs(node, (own) => own.stored, { isForDump: true })
    if (!isDirty(ledger, node)) return { inStore: stored }
    const entry = { inStore: stored, beforeEdits: write((own) => own.base), afterEdits: write() }
    const isOut = state.sending ?? records.unconfirmedPlaces(node).length > 0
    return isOut ? { ...entry, unanswered: write(lastSent) } : entry
  }

  private toJSON(record: StoreRecord): unknown {
    const cells = { ...record }
    // A row may have cells that JSON has no form for.
    for (const { name, field } of this.records.codec.placesIn())
      if (typeof cells[name] === 'bigint' || cells[name] instanceof Uint8Array)
        cells[name] =
          typeof cells[name] === 'bigint' ? String(cells[name]) : valueToJSON(cells[name], field)
    const text = stringifyJSON(cells)
    const data = parseJSON(text)
    return hasDigits(data) ? text : data
  }

  private open(given: unknown): [Entry, tag: string][] {
    const { records, versions } = this
    const refuse: Refuse = (code, problem, cause) =>
      records.refusal(code, `cannot restore this dump: ${problem}`, cause)
    const parse = (value: unknown): Data => {
      let data = value
      try {
        if (typeof value === 'string') data = parseJSON(value)
      } catch (cause) {
        throw refuse('corrupt', 'it is corrupt', cause)
      }
      if (!isPlainObject(data)) throw refuse('corrupt', 'it is corrupt')
      return data
    }
    const dump = parse(given)
    const version = versions.versionOf(dump, refuse)
    const { name } = records.definition
    if (!isArray(dump.entries)) throw refuse('corrupt', 'it is corrupt')
    if (dump.model !== name) throw misuse(`cannot restore a dump of ${String(dump.model)}`, name)
    return dump.entries.map((item) => {
      const { tag, ...parts } = parse(item)
      const entry: Entry = mapValues(parts, (record) =>
        versions.migrate(parse(record), version, refuse),
      )
      const isWhole = entry.afterEdits ? entry.beforeEdits : entry.inStore && !entry.beforeEdits
      if (!isWhole) throw refuse('corrupt', 'it is corrupt')
      return [entry, typeof tag === 'string' ? tag : '']
    })
  }

  private restoreEntry(entry: Entry, tag: string): ModelNode | undefined {
    const { inStore: stored, beforeEdits: base, afterEdits: edited, unanswered: sent } = entry
    const { records, arrivals } = this
    const [node, embedded] = arrivals.deliver({ askedAt: DUMPED, isFromText: true }, () =>
      stored ? [arrivals.take({ record: stored })] : this.restoreNew(base ?? {}, tag),
    )
    if (!node || !base || !edited) return node
    const before = this.read(node, base, base)
    // A holder's dump has less of a model than its own, and may be older.
    if (embedded) before.set(node, embedded)
    // Where its record has been created since, all that a new model has is an addition to nothing.
    else if (!stored && records.isStored(node)) before.set(node, setClass({}, node.definition))
    this.restoreEdits(before, this.read(node, edited, base), sent && this.read(node, sent, base))
    if (embedded) linkEmbedded(node)
    return node
  }

  /** Also gives the values that the model was made with, if another dump has brought it. */
  private restoreNew(record: StoreRecord, tag: string): [ModelNode, (Part | undefined)?] {
    const { records } = this
    const { ledger, definition } = records
    const make = (): ModelNode => records.find(records.idOf(record)) ?? records.decode(record)
    const tagged = tag ? this.newModels.find(tag, make) : undefined
    const node = tagged?.node ?? make()
    const embedded = tagged?.embedded ?? this.newModels.renew(node)
    if (!(node.proxy instanceof definition.Class))
      throw misuse(`restore this dump before those that refer to ${node.name}`, definition.name)
    if (tagged) setUntilRollback(tagged, { embedded: undefined })
    if (!ledger.stateOf(node) || (embedded && !records.isStored(node))) {
      ledger.dispatch(node, { type: 'entered', stored: embedded ?? ledger.copy(node) })
      ledger.dispatch(node, { type: 'outcomeTold', hasFailed: true })
      records.home.join(node)
    }
    return [node, embedded]
  }

  /** What a record says of a model and of each entity in it. What `base` has and it lacks was cleared. */
  private read(node: ModelNode, record: StoreRecord, base: StoreRecord): Copies {
    const { records, arrivals } = this
    const divertTo: Copies = new Map()
    const payloads = { latest: {}, whole: records.codec.toPayload(base) }
    const earlier = {
      stored: { ...base, ...records.ledger.peek(node).stored },
      given: undefined,
      payloads,
    }
    const answer = { askedAt: DUMPED, isFromText: true, isWhole: true, divertTo }
    const own = arrivals.deliver(answer, () => arrivals.changesIn(node, { record }, earlier))
    return divertTo.set(node, own)
  }

  /** Merges the edits with what the store has said by now, and then with the edits that the models have. */
  private restoreEdits(before: Copies, after: Copies, sent: Copies | undefined): void {
    const { ledger } = this.records
    const changes = [...after].flatMap(([node, edited]) => {
      const [theirs, { whole }] = [ledger.stateOf(node)?.stored ?? {}, node.definition]
      const start = alignParts(before.get(node) ?? edited, theirs, whole)
      const mine = alignParts(edited, start, whole)
      const unconfirmed = changedFields(
        node,
        start,
        alignParts(sent?.get(node) ?? {}, start, whole),
      )
      const base = sent?.has(node) ? this.withSent(node, start, unconfirmed) : start
      return saysSame(mine, base, whole) ? [] : { node, base, mine, theirs }
    })
    const results = rehearse(() => mergeInto(ledger, changes))
    const edits = changes.map(({ node, theirs }, at) => ({
      node,
      base: theirs,
      theirs: results[at]?.merged,
    }))
    mergeInto(ledger, edits).forEach(({ base, conflicts }, at) => {
      const [{ node, base: stored, theirs }, result] = [edits[at]!, results[at]!]
      const { overwritten, base: open } = ledger.peek(node)
      // Objects merge into an object.
      if (open === stored)
        ledger.dispatch(node, { type: 'disputed', base: result.base as Part, overwritten })
      else if (result.conflicts.length > 0)
        addOverwritten(ledger, node, { base: result.base, theirs: stored })
      if (conflicts.length > 0) addOverwritten(ledger, node, { base, theirs })
    })
  }

  /** An answer that has come since shows what became of a write. Without one, its outcome is still unknown. */
  private withSent(node: ModelNode, base: Part, sent: StoredState['unconfirmed']): Part {
    const { ledger } = this.records
    const state = ledger.peek(node)
    const unconfirmed = sent.filter(([key]) => stampAt(state, key).askedAt <= DUMPED)
    if (unconfirmed.length > 0)
      ledger.dispatch(node, { type: 'outcomeTold', hasFailed: true, unconfirmed })
    return withConfirmed(node, sent, base, state.stored)
  }
}

function lastSent({ stored, sending, unconfirmed }: StoredState): Part {
  return sending ?? standFor({ ...stored, ...Object.fromEntries(unconfirmed) }, stored)
}
