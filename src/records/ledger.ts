import type { Definition, KeyId, ModelNode } from '../internal.js'
import { saysSame } from '../merge/compare.js'
import { isOmitted, type Part } from '../merge/copies.js'
import { NONE } from '../utils/values.js'
import { alignParts } from './align.js'
import { Delivery, mergeOrRefuse, type MergeRequest } from './delivery.js'
import { isDirty } from './edits.js'
import { entitiesIn, openedIn } from './entities.js'
import { yieldUnedited } from './open-conflicts.js'
import { DUMPED, NEVER, overrides, versionLead, type Stamp } from './order.js'
import { confirm } from './reconcile.js'
import { finished, Registry, type Family } from './registry.js'
import {
  stampAt,
  versionIn,
  type Doubt,
  type Heard,
  type Payloads,
  type StoredState,
  type Write,
} from './stored-state.js'

/** What a store has said, or the program has handed in as such. */
export interface Answer {
  readonly askedAt: number
  /** Whether its records are complete, so that a field which one no longer has was cleared. */
  readonly isWhole?: boolean | undefined
  /** Whether its numbers have all their digits, where that is not the store's to say. */
  readonly isFromText?: boolean | undefined
  /** The write that it is part of, and so does not overlap. */
  readonly write?: Write | undefined
  /** Where to put what it says of live models, in place of believing it. */
  readonly divertTo?: Map<ModelNode, Part> | undefined
}

/** What an answer says of one live model. */
export interface News extends Omit<MergeRequest, 'opened'> {
  /** The values that may have changed. */
  readonly theirs: Part
  readonly heard: Heard
  /** Set where it is the model's own record, which may repeat more than `theirs` has. */
  readonly speaksOf?: (key: string) => boolean
}

/** The record whose embedded copies are being read. */
export interface Owner extends Payloads {
  readonly definition: Definition
}

/** Decides what each answer has a say in, and has the live models take that. */
export class Ledger extends Registry {
  owner: Owner | undefined
  delivery: Delivery | undefined
  /** Rises with each answer that is put in doubt. */
  doubtCount = 0
  private current: Answer | undefined
  private plainStamp = NEVER
  /** When each request that is out was made, oldest first. */
  private readonly requests = new Set<number>()
  /** When records were found to be gone. Only a request that is out can be older than that. */
  private readonly removals = new Map<Family | undefined, Map<KeyId, number>>()
  /** Until an entity has had a conflict or an unconfirmed write, no unchanged record needs a look inside. */
  private hasUnsettled = false

  /** The answer that is being read. Data that the program writes as a store's counts as asked for now. */
  get answer(): Answer {
    return this.current ?? { askedAt: this.tick() }
  }

  get isFromText(): boolean | undefined {
    return this.current?.isFromText
  }

  /** Notes that a request is out for as long as `request` takes, and tells it the time. */
  async ask<T>(request: (askedAt: number) => Promise<T>): Promise<T> {
    const askedAt = this.tick()
    this.requests.add(askedAt)
    try {
      return await request(askedAt)
    } finally {
      this.requests.delete(askedAt)
      if (this.requests.size === 0) this.removals.clear()
    }
  }

  /** Reads an answer as part of the open transaction. `read` may be rolled back and run again. */
  deliver<T>(answer: Answer, read: () => T): T {
    const { current, delivery, owner } = this
    this.current = answer
    this.owner = undefined
    try {
      return (this.delivery = new Delivery(this)).readPayload(read)
    } finally {
      this.current = current
      this.delivery = delivery
      this.owner = owner
    }
  }

  noteRemoval(definition: Definition, id: KeyId, at: number): void {
    const family = this.familyOf(definition)
    if (this.requests.size > 0)
      this.removals.set(family, (this.removals.get(family) ?? new Map<KeyId, number>()).set(id, at))
  }

  /** Whether a record has gone since the answer was asked for. */
  wasRemoved(definition: Definition, id: KeyId): boolean {
    if (this.removals.size === 0) return false
    return (this.removals.get(this.familyOf(definition))?.get(id) ?? 0) > this.answer.askedAt
  }

  stamp(version: number | undefined): Stamp {
    const { askedAt } = this.answer
    if (version !== undefined) return { askedAt, version }
    // One does for the thousands of records in an answer.
    if (this.plainStamp.askedAt !== askedAt) this.plainStamp = { askedAt, version: undefined }
    return this.plainStamp
  }

  /** Whether an answer that lacks fields has to be remembered field by field, as an older one may yet come. */
  needsFieldStamps(definition: Definition, { askedAt }: Stamp): boolean {
    if (definition.versionField) return true
    for (const oldest of this.requests) return oldest < askedAt
    return false
  }

  /** Whether the answer has a say in a field of the model. */
  hasSay(state: StoredState, key: string, stamp: Stamp): boolean {
    return this.isOwnAnswer(state) || overrides(stamp, stampAt(state, key))
  }

  /** Whether a newer answer has spoken of any of the model's fields. */
  isOvertaken(state: StoredState, stamp: Stamp): boolean {
    if (this.isOwnAnswer(state)) return false
    for (const other of state.fieldStamps?.values() ?? NONE)
      if (!overrides(stamp, other)) return true
    return !overrides(stamp, state.stamp)
  }

  /** Whether the answer overlaps a write of the model, and no version tells which came first. */
  isInDoubt(state: StoredState, stamp: Stamp): boolean {
    const { writes, lastWrite } = state
    if (this.isOwnAnswer(state) || stamp.askedAt === DUMPED) return false
    if (writes.length === 0 && (!lastWrite || lastWrite.endedAt < stamp.askedAt)) return false
    const lead = versionLead(stamp, { ...stamp, version: versionIn(state) })
    return writes.length > 0 || !lastWrite?.isVersioned || lead === 0
  }

  /** Hands an answer that is in doubt to whoever made the write, who loads the record again if it differs. */
  doubt({ writes, lastWrite }: StoredState, doubt: Omit<Doubt, 'heardAt'>): void {
    this.doubtCount++
    ;(writes.at(-1) ?? lastWrite)?.onDoubt.deref()?.({ ...doubt, heardAt: this.tick() })
  }

  /** The same for what a copy of an entity says. */
  doubtCopy(node: ModelNode, theirs: Part): void {
    const differs = (): boolean => {
      const [stored = {}, { whole }] = [this.stateOf(node)?.stored, node.definition]
      return !saysSame(alignParts(theirs, stored, whole), stored, whole)
    }
    this.doubt(this.peek(node), { differs })
  }

  /** Believes what the answer says of a model, and merges that into it. */
  take(node: ModelNode, { theirs, heard, speaksOf, canWait, check }: News): void {
    const { isWhole = false, divertTo } = this.answer
    if (divertTo) return void divertTo.set(node, theirs)
    const isEmpty = Object.keys(theirs).length === 0
    const before = isEmpty ? this.peek(node) : this.stateOf(node)
    if (!before) return
    const { whole } = node.definition
    const stored = isEmpty ? before.stored : alignParts(theirs, before.stored, whole)
    const isNews = !isEmpty && !saysSame(stored, before.stored, whole)
    const isOwnRecord = speaksOf !== undefined
    this.dispatch(node, {
      type: 'answered',
      stored,
      heard,
      isNews,
      isWhole: isWhole && isOwnRecord,
    })

    if (before.unconfirmed.length > 0)
      confirm(this, node, speaksOf ?? ((key) => !isOmitted(theirs, key)))
    if (isOwnRecord && this.hasUnsettled) this.settleEntities(node, speaksOf)
    if (stored !== before.base || before.unconfirmed.length > 0)
      this.merge(node, { opened: isOwnRecord ? openedIn(this, theirs) : undefined, canWait, check })
    if (before.hasFailed && !isDirty(this, node))
      this.dispatch(node, { type: 'outcomeTold', hasFailed: false })
  }

  yieldUnedited(node: ModelNode): void {
    yieldUnedited(this, node)
  }

  override dispatch(...[node, event]: Parameters<Registry['dispatch']>): void {
    super.dispatch(node, event)
    if (!this.isShared || event.type === 'entered' || event.type === 'answered') return
    const { base, stored, unconfirmed } = this.peek(node)
    this.hasUnsettled ||= base !== stored || unconfirmed.length > 0
  }

  private merge(node: ModelNode, request: MergeRequest): void {
    if (this.delivery) this.delivery.merge(node, request)
    else mergeOrRefuse(this, new Map([[node, request.opened]]))
  }

  /** An unchanged copy is no news, but it shows that a write did not arrive, and a conflict may have lost its cause. */
  private settleEntities(owner: ModelNode, speaksOf: (key: string) => boolean): void {
    const { stored, lastWrite } = finished(this.peek(owner))
    for (const [entity, [key]] of entitiesIn(this, owner, stored)) {
      const state = this.peek(entity)
      if (state.writes.length > 0 || !speaksOf(String(key))) continue
      if (state.lastWrite === lastWrite) confirm(this, entity, () => true)
      this.settleEntities(entity, () => true)
      if (this.peek(entity).base !== state.stored) this.merge(entity, { canWait: true })
    }
  }

  private isOwnAnswer({ writes }: StoredState): boolean {
    const { write, divertTo } = this.current ?? {}
    return divertTo !== undefined || (write !== undefined && writes.includes(write))
  }
}
