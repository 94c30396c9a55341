import type { ModelNode } from '../internal.js'
import { keysOf, saysSame } from '../merge/compare.js'
import type { Dispute } from '../merge/conflicts.js'
import type { Part } from '../merge/copies.js'
import { getOwn, NONE, type Data } from '../utils/values.js'
import { NEVER, overrides, type Stamp } from './order.js'

/* All that is known of the store's side of one entity, and every event that changes it. */

/**
 * - `unknown`: nothing is known of a record, though a write may have begun.
 * - `new`: the model is in a scope, and has no record yet.
 * - `unsure`: the record may be gone, or may not be what `stored` says.
 * - `gone`: the store no longer has the record. `removed`: this program has deleted it.
 * - `evicted`: the program has taken the model out of its scope.
 */
export type Presence = 'unknown' | 'new' | 'stored' | 'unsure' | Departure
export type Departure = 'gone' | 'removed' | 'evicted'

/** A record as a store gave it. */
export interface Receipt {
  readonly record: Data
  readonly store: object
  readonly etag: string | undefined
}

/** The entity's own record under JSON names, for the copies of other entities that it embeds. */
export interface Payloads {
  /** As it was last heard of or sent. A copy that is still the same is no news. */
  readonly latest: Data
  /** As the store last gave it in full. A field that a copy had there, and now lacks, was cleared. */
  readonly whole: Data | undefined
}

/** An answer that overlapped a write. Nobody can tell whether the store gave it before or after. */
export interface Doubt {
  readonly heardAt: number
  /** Compares it with what is known by now. */
  readonly differs: () => boolean
  /** Offers it again, once a version may tell its place. */
  readonly retry?: () => void
}

/** A save or a removal. */
export interface Write {
  /** Weak, so that an entity keeps neither the owner that saved it nor a repository alive. */
  readonly onDoubt: WeakRef<(doubt: Doubt) => void>
}

export interface EndedWrite extends Write {
  readonly endedAt: number
  readonly outcome: 'done' | 'refused' | 'unknown'
  /** Whether its answer said which version it has made. */
  readonly isVersioned: boolean
}

export interface StoredState {
  /** Whose state it is. A `$copy` inherits its original's, as its `basis`. */
  readonly node: ModelNode
  readonly registry: object
  readonly basis: StoredState | undefined
  readonly presence: Presence

  /** What the store last said. */
  readonly stored: Part
  /** What the next merge starts from: `stored`, but for the older value at each open conflict. */
  readonly base: Part
  /** The conflicts in which my value has been put over theirs, unseen. */
  readonly overwritten: readonly Dispute[]
  /** The record that `stored` was made from, until news comes by another way. */
  readonly receipt: Receipt | undefined
  readonly payloads: Payloads | undefined
  /** The payload whose spellings `stored` has yet to note. Most records never need them. */
  unspelt: Data | undefined

  /** The answer that each field comes from, unless `fieldStamps` has a newer one. */
  readonly stamp: Stamp
  readonly fieldStamps: ReadonlyMap<string, Stamp> | undefined
  /** By the registry's clock: when it was entered, last merged or saved, and last had news. */
  readonly since: number
  readonly mergedAt: number
  readonly changedAt: number

  /** The writes that are out or waiting, and the last that has ended. */
  readonly writes: readonly Write[]
  readonly lastWrite: EndedWrite | undefined
  readonly hasFailed: boolean
  /** The values that a write has out. */
  readonly sending: Part | undefined
  /** The changed fields of writes whose outcome is unknown. */
  readonly unconfirmed: readonly (readonly [key: string, value: unknown])[]
  /** The entities inside as the last save sent them, which their own stores may lack. */
  readonly sentEntities: ReadonlyMap<ModelNode, Part> | undefined
  readonly doubts: readonly Doubt[]
}

/** What an answer brings besides values. */
export interface Heard {
  readonly stamp: Stamp
  /** The fields that it has a say in. Without them, all that no newer answer has spoken of. */
  readonly fields?: readonly string[] | undefined
  readonly receipt?: Receipt | undefined
  readonly payloads?: Payloads | undefined
}

export type StateEvent =
  /** The model becomes the live one for its key. With nothing `heard`, it has no record. */
  | { type: 'entered'; stored: Part; heard?: Heard | undefined; unspelt?: Data | undefined }
  /** The store has spoken. The model has yet to be merged with that. */
  | { type: 'answered'; stored: Part; heard: Heard; isNews: boolean; isWhole: boolean }
  /** The model has taken what it could of an answer. */
  | { type: 'merged'; stored: Part; base: Part }
  | { type: 'disputed'; base: Part; overwritten: readonly Dispute[] }
  | { type: 'doubted'; doubts: readonly Doubt[] }
  | { type: 'writeBegan'; write: Write }
  | { type: 'sent'; values: Part }
  /** The store has taken the model's record, or that of an owner which carries it. */
  | {
      type: 'saved'
      values: Part
      own?: Pick<StoredState, 'receipt' | 'payloads' | 'sentEntities'>
    }
  | { type: 'writeEnded'; write: Write; ended: EndedWrite; sent: Part | undefined }
  /** A dump tells of a write that had failed, or was still out. */
  | { type: 'failed'; unconfirmed: StoredState['unconfirmed'] }
  /** A value in the record has changed its meaning, as when a reference's target is removed. */
  | {
      type: 'amended'
      changes: Partial<Pick<StoredState, 'stored' | 'base' | 'receipt' | 'payloads'>>
    }
  | { type: 'reverted' }
  /** An answer has shown what became of some `unconfirmed` fields. */
  | { type: 'confirmed'; base: Part; unconfirmed: StoredState['unconfirmed'] }
  /** The model is shown to be what the store has, so a write that failed no longer matters. */
  | { type: 'recovered' }
  | { type: 'lost'; presence: Departure | 'unsure' | 'unknown' }

const NOTHING: Part = {}

export function unknownState(node: ModelNode, registry: object, basis?: StoredState): StoredState {
  return {
    node,
    registry,
    basis,
    presence: 'unknown',
    stored: NOTHING,
    base: NOTHING,
    overwritten: NONE,
    receipt: undefined,
    payloads: undefined,
    unspelt: undefined,
    stamp: NEVER,
    fieldStamps: undefined,
    since: 0,
    mergedAt: 0,
    changedAt: 0,
    writes: NONE,
    lastWrite: undefined,
    hasFailed: false,
    sending: undefined,
    unconfirmed: NONE,
    sentEntities: undefined,
    doubts: NONE,
  }
}

/** What an event at the time `now` changes in a state. */
export function changesBy(
  event: StateEvent,
  state: StoredState,
  now: number,
): Partial<StoredState> {
  switch (event.type) {
    case 'entered': {
      const { stored, heard, unspelt } = event
      return {
        presence: heard ? 'stored' : 'new',
        stored,
        base: stored,
        overwritten: NONE,
        receipt: heard?.receipt,
        payloads: heard?.payloads,
        unspelt,
        stamp: heard && !heard.fields ? heard.stamp : NEVER,
        fieldStamps: heard?.fields && new Map(heard.fields.map((key) => [key, heard.stamp])),
        since: state.since || now,
        mergedAt: now,
      }
    }
    case 'answered':
      return answered(state, event, now)
    case 'merged':
      return { stored: event.stored, base: event.base, mergedAt: now }
    case 'disputed':
      return { base: event.base, overwritten: event.overwritten }
    case 'doubted':
      return { doubts: event.doubts }
    case 'writeBegan':
      return { writes: [...state.writes, event.write] }
    case 'sent':
      return { sending: event.values }
    case 'saved':
      return {
        presence: event.own || !hasDeparted(state) ? 'stored' : state.presence,
        stored: event.values,
        base: event.values,
        receipt: undefined,
        unspelt: undefined,
        stamp: { askedAt: now, version: versionIn(state) },
        fieldStamps: undefined,
        sending: undefined,
        unconfirmed: NONE,
        since: state.since || now,
        ...(event.own && { ...event.own, basis: undefined, overwritten: NONE, mergedAt: now }),
      }
    case 'writeEnded': {
      const { write, ended, sent } = event
      const isOpen = ended.outcome === 'unknown' && sent && hasRecord(state)
      const open = isOpen ? changedFields(state.node, state.stored, sent) : NONE
      return {
        writes: state.writes.filter((other) => other !== write),
        lastWrite: ended,
        hasFailed: ended.outcome !== 'done',
        sending: state.sending === sent ? undefined : state.sending,
        unconfirmed: open.length > 0 ? [...state.unconfirmed, ...open] : state.unconfirmed,
      }
    }
    case 'failed':
      return { hasFailed: true, unconfirmed: [...state.unconfirmed, ...event.unconfirmed] }
    case 'amended':
      return event.changes
    case 'reverted':
      return { base: state.stored, overwritten: NONE, unconfirmed: NONE, hasFailed: false }
    case 'confirmed':
      return { base: event.base, unconfirmed: event.unconfirmed }
    case 'recovered':
      return { hasFailed: false }
    case 'lost':
      return { presence: event.presence, receipt: undefined }
  }
}

function answered(
  state: StoredState,
  { stored, heard, isNews, isWhole }: StateEvent & { type: 'answered' },
  now: number,
): Partial<StoredState> {
  const { stamp, fields } = heard
  // An answer with no version leaves the last one known, so that an older one is still refused.
  const over = (other: Stamp): Stamp =>
    stamp.version === other.version ? stamp : { ...stamp, version: stamp.version ?? other.version }
  const fieldStamps = (fields ?? state.fieldStamps) && new Map(state.fieldStamps)
  for (const key of fields ?? NONE) fieldStamps?.set(key, over(stampAt(state, key)))
  if (!fields) fieldStamps?.forEach((own, key) => overrides(stamp, own) && fieldStamps.delete(key))
  const { doubts } = state
  return {
    presence: state.presence === 'evicted' ? state.presence : 'stored',
    stored,
    receipt: heard.receipt ?? (isNews ? undefined : state.receipt),
    payloads: heard.payloads ?? state.payloads,
    stamp: !fields && overrides(stamp, state.stamp) ? over(state.stamp) : state.stamp,
    fieldStamps: fieldStamps?.size ? fieldStamps : undefined,
    changedAt: isNews ? now : state.changedAt,
    doubts:
      isWhole && doubts.length > 0 ? doubts.filter((it) => it.heardAt > stamp.askedAt) : doubts,
  }
}

export function stampAt(state: StoredState, key: string): Stamp {
  return state.fieldStamps?.get(key) ?? state.stamp
}

/** The newest version that any answer has given. */
export function versionIn(state: StoredState): number | undefined {
  const { versionField } = state.node.definition
  return versionField && stampAt(state, versionField.key).version
}

export function hasDeparted({ presence }: StoredState): boolean {
  return presence === 'gone' || presence === 'removed' || presence === 'evicted'
}

/** Whether a save is to update a record, as opposed to creating one. */
export function hasRecord({ presence }: StoredState): boolean {
  return presence === 'stored' || presence === 'unsure' || presence === 'gone'
}

/** The fields of a model in which `sent` differs from `stored`. */
export function changedFields(
  node: ModelNode,
  stored: Part,
  sent: Part,
): StoredState['unconfirmed'] {
  const { fields } = node.definition
  return keysOf(stored, sent)
    .filter((key) => !saysSame(getOwn(sent, key), getOwn(stored, key), fields.get(key)))
    .map((key) => [key, getOwn(sent, key)])
}
