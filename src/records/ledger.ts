import { edit, findModel, rehearse, STORED, transact, type ModelNode } from '../internal.js'
import { transactExactly } from '../state/exact.js'
import { NONE } from '../utils/values.js'
import { alignParts } from './align.js'
import { isEditedSince, saysSame } from '../merge/compare.js'
import { standFor, type Part } from '../merge/copies.js'
import { carriedBy, entitiesIn, exposeNews, setEntitiesApart } from './entities.js'
import { merge, type MergeOptions } from '../merge/merge.js'
import { Registry, type Known } from './registry.js'
import { mergeWithinRules } from '../merge/rules.js'
import { refusalOf, writeValid } from '../merge/trials.js'
import { writeCopy } from '../merge/write.js'

/** Hears of an answer that crossed a write, and so was not merged. `differs` compares it with what is known by then. */
export type OnCrossed = (differs: () => boolean) => void

/** A save or a removal. */
interface Write {
  /** By the ledger's clock, and `Infinity` while it is out. */
  endedAt: number
  /** Held weakly, so that an entity keeps neither its owner nor a repository alive. */
  readonly onCrossed: WeakRef<OnCrossed>
}

/** When a payload that the program hands in counts as asked for: after every write that has ended. */
export const JUST_NOW = Number.MAX_SAFE_INTEGER

/** Merges what a store says into the live models. Every write of its own has the origin `'store'`. */
export class Ledger extends Registry {
  /** When the answer that is being read was asked for. A write's own answer is later than any. */
  private askedAt = Infinity
  private readonly lastWrites = new WeakMap<ModelNode, { write: Write; version: number }>()

  /** Begins a write of a model, and of the entities that go to the store only inside it. The caller ends it. */
  beginWrite(node: ModelNode, onCrossed: OnCrossed): Write {
    const write = { endedAt: Infinity, onCrossed: new WeakRef(onCrossed) }
    for (const model of [node, ...carriedBy(this, node, (model) => this.copy(model))])
      this.lastWrites.set(model, { write, version: model.version })
    return write
  }

  /** Reads an answer, which has no say over the models whose last write ended after it was asked for. */
  asOf<T>(askedAt: number, read: () => T): T {
    const outer = this.askedAt
    this.askedAt = askedAt
    try {
      return read()
    } finally {
      this.askedAt = outer
    }
  }

  /** Brings in what the store says, and keeps the edits. `onClash` may throw, before any change is held back. */
  refresh(node: ModelNode, theirs: Part, onClash?: () => void): void {
    const known = this.knownOf(node)
    if (!known) return
    const crossed = this.crossedWrite(node)
    if (crossed) return crossed.onCrossed.deref()?.(() => this.differs(node, theirs))
    const [{ whole }, options] = [node.definition, this.optionsFor(node)]
    const current = new Set<Part>()
    const mine = this.copy(node, (part) => current.add(part))
    const stored = alignParts(theirs, known.stored, whole)
    const sides = { base: exposeNews(this, node, known.base, mine), mine, theirs: stored }
    const write = (merged: unknown): void => writeValid(node, merged, { current })
    const isValid = (merged: unknown): boolean => !refusalOf(() => rehearse(() => write(merged)))

    transact(() => {
      let result = merge(sides, whole, options)
      const refusal = refusalOf(() => write(result.merged))
      if (refusal) {
        if (!isEditedSince(mine, known.base, whole, options)) throw refusal
        onClash?.()
        result = mergeWithinRules(sides, whole, options, isValid)
        write(result.merged)
      }
      for (const [their, my] of result.matches) standFor(their, my)
      const base = result.base as Part // Two objects merge into one.
      const isNews = this.isShared && !saysSame(stored, known.stored, whole)
      const changedAt = isNews ? this.tick() : known.changedAt
      const mergedAt = this.tick()
      const next: Known = { ...known, stored, base, status: 'saved', changedAt, mergedAt }
      this.update(node, setEntitiesApart(this, next, theirs))
    }, 'store')
  }

  /** `sent` has the entities inside as the model's last save sent them, which their own stores may lack. */
  isDirty(node: ModelNode, sent?: ReadonlyMap<ModelNode, Part>): boolean {
    return this.isEdited(node, sent) || this.knownOf(node)?.status !== 'saved'
  }

  override optionsFor(node: ModelNode): MergeOptions {
    if (!this.isShared) return super.optionsFor(node)
    // An entity that has a repository keeps its edits, whatever becomes of its place here.
    const hasEdits = (value: unknown): boolean => {
      const entity = findModel(value)
      return entity !== undefined && !this.hasRepository(entity.definition) && this.isEdited(entity)
    }
    return { ...super.optionsFor(node), hasEdits }
  }

  /** The write that the answer being read may be older than, or an echo of. */
  private crossedWrite(node: ModelNode): Write | undefined {
    const last = this.lastWrites.get(node)
    if (!last || last.write.endedAt <= this.askedAt) return undefined
    // An echo can only do harm to an edit that came after the write.
    return this.askedAt === JUST_NOW && node.version === last.version ? undefined : last.write
  }

  private differs(node: ModelNode, theirs: Part): boolean {
    const [stored, { whole }] = [this.knownOf(node)?.stored, node.definition]
    return stored !== undefined && !saysSame(alignParts(theirs, stored, whole), stored, whole)
  }

  private isEdited(node: ModelNode, sent?: ReadonlyMap<ModelNode, Part>): boolean {
    const mine = this.copy(node)
    const says = (other: Part | undefined): boolean =>
      saysSame(mine, other, node.definition.whole, this.optionsFor(node))
    return (
      !(says(this.observe(node)?.stored) || (sent?.has(node) && says(sent.get(node)))) ||
      entitiesIn(this, node, mine).some(([entity]) => this.isEdited(entity, sent))
    )
  }

  /** Drops the edits of a model and of the entities in it. What never goes to the store stays. */
  revert(node: ModelNode): void {
    const known = this.knownOf(node)
    if (!known) return
    const { stored } = known
    const includes = this.formatOf(node.definition).writes
    const work = (): void => {
      if (!node.extras?.isFrozen)
        edit(node, STORED, (admission) => writeCopy(node, stored, admission, { includes }))
      this.update(node, { ...known, base: stored, overwritten: NONE })
      for (const [entity] of entitiesIn(this, node, stored)) this.revert(entity)
    }
    transactExactly(work, undefined, 'store')
  }
}
