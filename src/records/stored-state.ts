import type { ModelNode, TreeNode } from '../internal.js'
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
  /** Unset if some of it has not been believed. */
  readonly record: Data | undefined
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

/** It is emptied once it has been used. */
export type Unfinished = [nodes?: TreeNode[], payload?: Data | undefined]

/** What a layer that knows of no repository, such as a draft, may ask of whoever keeps a model's state. */
export interface StateKeeper {
  /** Takes their side of each conflict in which I have no edit left. */
  yieldUnedited(node: ModelNode): void
}

export interface StoredState {
  /** Whose state it is. A `$copy` inherits its original's, as its `basis`. */
  readonly node: ModelNode
  readonly registry: StateKeeper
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
  /** What `stored` has yet to note: the nodes of its parts, and the payload with its spellings. */
  readonly unfinished: Unfinished | undefined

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

/** An event that says what some parts of the state are now. */
type Sets<Type, Names extends keyof StoredState> = { type: Type } & Partial<
  Pick<StoredState, Names>
>

export type StateEvent =
  /** The model becomes the live one for its key. With nothing `heard`, it has no record. */
  | { type: 'entered'; stored: Part; heard?: Heard | undefined; unfinished?: Unfinished }
  /** The store has spoken. The model has yet to be merged with that. */
  | { type: 'answered'; stored: Part; heard: Heard; isNews: boolean; isWhole: boolean }
  /** The model has taken what it could of an answer. */
  | { type: 'merged'; stored: Part; base: Part }
  | Sets<'disputed', 'base' | 'overwritten'>
  | Sets<'doubted', 'doubts'>
  | { type: 'writeBegan'; write: Write }
  | Sets<'sent', 'sending'>
  /** The store has taken the model's `own` record, or that of an owner which carries it. */
  | {
      type: 'saved'
      values: Part
      version: number | undefined
      own?: Pick<StoredState, 'receipt' | 'payloads' | 'sentEntities'>
    }
  | { type: 'writeEnded'; write: Write; ended: EndedWrite; sent: Part | undefined }
  /** An answer or a dump has told what became of an earlier write. */
  | Sets<'outcomeTold', 'base' | 'unconfirmed' | 'hasFailed'>
  /** The record is the same, and means something else, as when a reference's target is removed. */
  | Sets<'amended', 'stored' | 'base' | 'receipt' | 'payloads'>
  /** A record that was gone is back, and may count its versions anew. */
  | Sets<'revived', 'stamp' | 'fieldStamps'>
  | { type: 'reverted' }
  | { type: 'lost'; presence: Departure | 'unsure' | 'unknown' }

const NOTHING: Part = {}

export function unknownState(
  node: ModelNode,
  registry: StateKeeper,
  basis?: StoredState,
): StoredState {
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
    unfinished: undefined,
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

/** The state after an event at the time `now`. */
export function reduce(state: StoredState, event: StateEvent, now: number): StoredState {
  return { ...state, ...changesBy(event, state, now) }
}

function changesBy(event: StateEvent, state: StoredState, now: number): Partial<StoredState> {
  switch (event.type) {
    case 'entered': {
      const { stored, heard, unfinished } = event
      return {
        presence: heard ? 'stored' : 'new',
        stored,
        base: stored,
        overwritten: NONE,
        receipt: heard?.receipt,
        payloads: heard?.payloads,
        unfinished,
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
    case 'writeBegan':
      return { writes: [...state.writes, event.write] }
    case 'saved':
      return {
        presence: event.own || !hasDeparted(state) ? 'stored' : state.presence,
        stored: event.values,
        base: event.values,
        receipt: undefined,
        unfinished: undefined,
        stamp: { askedAt: now, version: event.version },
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
    case 'reverted':
      return { base: state.stored, overwritten: NONE, unconfirmed: NONE, hasFailed: false }
    case 'lost':
      return { presence: event.presence, receipt: undefined }
    default: {
      // eslint-disable-next-line @typescript-eslint/no-unused-vars -- all but the type
      const { type, ...changes } = event
      return changes
    }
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

/** Stands for the state that a model's first event gives it. Most are never asked for. */
export class FirstEvent {
  private result: StoredState | undefined

  constructor(
    readonly node: ModelNode,
    readonly registry: StateKeeper,
    private readonly event: StateEvent,
    private readonly at: number,
  ) {}

  get state(): StoredState {
    return (this.result ??= reduce(unknownState(this.node, this.registry), this.event, this.at))
  }
}
