import type { Issue, Key } from '../errors/issue.js'
import {
  enqueue,
  isInTransaction,
  lineageOf,
  observers,
  onRollback,
  rehearse,
  transact,
  untracked,
  watch,
  type ModelNode,
  type Touch,
} from '../internal.js'
import { copyNode } from '../merge/copies.js'
import type { Side } from '../merge/rows.js'
import { Listeners } from '../state/listeners.js'
import { Revision } from '../state/revision.js'
import { appended, NONE } from '../utils/values.js'
import { defaultsOf } from './blanks.js'
import { change, ValuesTree, type Branch } from './branches.js'
import { Conflicts, type PlacedConflict } from './conflicts.js'
import { DraftedModel } from './drafted-model.js'
import { hasEdits, markChangedInPlace } from './edits.js'
import { Follower } from './follower.js'
import { SiteMerge } from './merging.js'
import { readPath, writePath } from './paths.js'
import { moveCursors, Notes } from './places.js'
import { Refill, tieWritten } from './refill.js'
import { SlowChecks } from './slow-checks.js'

/** Options for `draft`. */
export interface DraftOptions {
  /** How long typing must pause before the slow checks run, in milliseconds. 300 by default. */
  debounce?: number
  /** The groups of slow checks to run, besides those that have none. */
  groups?: readonly string[]
}

/** The workings of a draft. */
export class DraftState {
  readonly drafted: DraftedModel
  readonly root: Branch
  /** Its version rises with every change. It is raised when more than the values may have changed. */
  readonly revision: Revision
  private readonly listeners = new Listeners()
  readonly conflicts: Conflicts
  readonly touched: Notes<true>
  readonly serverErrors: Notes<string>
  /** Counts resets and commits, after which a form starts afresh. */
  generation = 0
  announcements = 0
  /** Counts the times that changes were taken from the model. */
  followings = 0
  /** The model holds this, and so holds the draft weakly unless that has listeners. */
  readonly self: { readonly weak: WeakRef<DraftState>; pinned: DraftState | undefined } = {
    weak: new WeakRef(this),
    pinned: undefined,
  }

  private readonly follower: Follower
  private issues: Issue[] = []
  private readonly checkErrors: Notes<string>
  private readonly checks: SlowChecks
  private readonly debounce: number
  /** Counts the commits to the values and to the model. */
  private changes = 0
  /** The model's commits that are still to be followed. */
  private unfollowed: readonly Touch[] = NONE
  private committing: Promise<object | undefined> | undefined = undefined

  constructor(modelOrClass: unknown, { debounce = 300, groups }: DraftOptions) {
    this.drafted = new DraftedModel(modelOrClass)
    const { definition, model } = this.drafted
    const root = (this.root = new ValuesTree(definition).root)
    this.revision = new Revision(definition)
    this.conflicts = new Conflicts(root)
    this.follower = new Follower(root, this.conflicts)
    this.touched = new Notes(root)
    this.serverErrors = new Notes(root)
    this.checkErrors = new Notes(root)
    this.checks = new SlowChecks(groups)
    this.debounce = debounce
    this.reset()
    watch(root.node, (touch) => this.noteChange(touch))
    watch(this.revision, () => this.listeners.notify())
    if (model) watchModel(model, this.self)
  }

  /** The first sentence for each path. */
  get errors(): Map<string, string> {
    const own = new Map<string, string>()
    for (const { path, text } of this.issues)
      if (!own.has(path.join('.'))) own.set(path.join('.'), text)
    return new Map([...this.serverErrors.byPath(), ...this.checkErrors.byPath(), ...own])
  }

  get isDirty(): boolean {
    return hasEdits(this.root)
  }

  get isPending(): boolean {
    return this.checks.isPending
  }

  subscribe(listener: () => void): () => void {
    const stop = this.listeners.add(listener)
    this.self.pinned = this
    return () => {
      stop()
      if (this.listeners.isEmpty) this.self.pinned = undefined
    }
  }

  valueAt(keys: readonly string[]): unknown {
    return readPath(this.root.node.proxy, keys)
  }

  /** Only as a part of an `update`. */
  writeAt(keys: readonly string[], value: unknown): void {
    writePath(this.drafted.definition, this.root, keys, value)
  }

  /** Writes starting values, which are edits but not the user's. */
  seed(work: () => void): void {
    const { tree } = this.root
    this.update(() => {
      const { length } = tree.writes
      work()
      for (const write of tree.writes.slice(length)) write.isSeed = true
    })
  }

  /** Changes the values, all or nothing. */
  update(work: () => void): void {
    this.root.tree.isInBatch = isInTransaction()
    transact(() => untracked(work))
  }

  reset(): void {
    const {
      root,
      drafted: { model, definition },
    } = this
    this.checks.cancel()
    for (const notes of [this.touched, this.serverErrors, this.checkErrors]) notes.clear()
    this.generation++
    this.changes++
    this.update(() => {
      change(root.tree, { writes: [] })
      this.conflicts.clear()
      markChangedInPlace(root.tree)
      if (model && root.lineage.source === model) {
        this.follower.dropEdits()
      } else {
        const start = model ? copyNode(model, {}) : defaultsOf(definition)
        new Refill(true).branch(root, start, start, !model)
      }
      enqueue(() => this.catchUp() || this.validate())
    })
  }

  resolve(path: readonly Key[], side: Side): void {
    this.update(() => {
      this.conflicts.resolve(path, side, this.drafted.definition)
      enqueue(() => this.review(true))
    })
  }

  noteModelCommit(touch: Touch): void {
    this.changes++
    const isAlone = this.unfollowed.length === 0 && observers.length === 0
    if (isAlone && this.isAloofFrom(touch) && this.follower.followLoneLeaf(touch))
      return this.announceValues()
    this.unfollowed = appended(this.unfollowed, touch)
    enqueue(this.catchUp)
  }

  async commit(): Promise<object | undefined> {
    this.serverErrors.clear()
    const mergeAll = (): void => this.follower.merge({ branch: this.root })
    if (!isInTransaction()) this.catchUp()
    // Of what an open batch has written to the model, no commit has told yet.
    else if (this.drafted.model) this.update(mergeAll)
    markChangedInPlace(this.root.tree)
    // Where a conflicting edit has been taken back, the model's change stands.
    if (this.conflicts.list().length > 0) this.update(() => this.followWithinRules(mergeAll))
    this.validate()
    if (this.issues.length > 0 || !this.drafted.hasChecks(this.root.tree.classes))
      return this.write()
    // A second call while the first is waiting joins it, so a double click makes one model.
    return (this.committing ??= this.checkAndWrite())
  }

  /** Follows the model's commits. Returns false if there were none. */
  private readonly catchUp = (): boolean => {
    const { unfollowed: touches, follower, root } = this
    if (touches.length === 0) return false
    this.unfollowed = NONE
    this.followings++
    const { upheavals } = follower
    const follow = (): void => touches.forEach((touch) => follower.follow(touch))
    const meetsRules = root.isMarked && touches.some((touch) => this.drafted.reachesRules(touch))
    const isAloof = touches.every((touch) => this.isAloofFrom(touch))
    this.update(meetsRules ? () => this.followWithinRules(follow) : follow)
    if (isAloof && upheavals === follower.upheavals) this.announceValues()
    else this.review(this.isPending || this.isDirty)
    return true
  }

  /** Whether no rule, slow check or server's answer can be about what a commit has changed. */
  private isAloofFrom(touch: Touch): boolean {
    const { root, drafted } = this
    if (!this.serverErrors.isEmpty || !this.checkErrors.isEmpty || this.isPending) return false
    return !root.isMarked || !(drafted.reachesRules(touch) || drafted.hasChecks(root.tree.classes))
  }

  /** Tells the listeners, and whoever tracks the draft, that anything about it may have changed. */
  announce(): void {
    this.announcements++
    this.revision.raise()
  }

  /** Tells the listeners of new values, where the errors and the rest are known to stand. */
  private announceValues(): void {
    this.revision.version++
    this.listeners.notify()
  }

  /** Those of the model's changes that bring a new kind of issue are held back, as conflicts. */
  private followWithinRules(follow: () => void): void {
    const kindOfIssue = ({ code, source, property }: Issue): string =>
      `${code} ${source} ${property}`
    const kindsAfter = (step: () => void): string[] =>
      rehearse(() => {
        step()
        return this.drafted.tryOut(this.root, 'issues').issues.map(kindOfIssue)
      })
    const known = new Set(this.issues.map(kindOfIssue))
    const isHarmless = (step: () => void): boolean =>
      kindsAfter(step).every((kind) => known.has(kind))
    if (isHarmless(follow)) return follow()

    const merging = new SiteMerge({ branch: this.root })
    // What is wrong even with all of their changes held back is no reason to hold any.
    for (const kind of kindsAfter(() => merging.apply(merging.run(() => 'open')))) known.add(kind)
    this.follower.apply(merging, merging.runWithinRules(isHarmless))
  }

  /** Whether the user or the model made a change, answers about the old values no longer hold. */
  private noteChange(touch: Touch): void {
    const { tree } = this.root
    this.changes++
    if (tree.hasCursors) moveCursors(touch)
    if (!this.serverErrors.isEmpty) this.serverErrors.dropChanged(touch)
    if (!this.checkErrors.isEmpty) this.checkErrors.dropChanged(touch)
    if (tree.writes.length === 0) return
    const writes = tree.writes.splice(0).filter(({ branch }) => branch.isAttached)
    const byUser = writes.filter(({ isSeed }) => !isSeed)
    this.touched.add(
      byUser.map(({ branch, key }) => [
        [...lineageOf(branch.node).path, ...(key === undefined ? [] : [key])],
        true,
      ]),
    )
    enqueue(() => {
      this.update(() => writes.forEach(tieWritten))
      this.catchUp()
      this.review(true)
    })
  }

  private review(asksChecks: boolean): void {
    // A check that throws here is run again by `commit`, which has a caller to reject.
    if (asksChecks && this.drafted.hasChecks(this.root.tree.classes))
      this.checks.schedule(this.debounce, () => void this.runChecks().catch(() => {}))
    this.validate()
  }

  private validate(): void {
    this.issues = this.drafted.tryOut(this.root, 'issues').issues
    this.announce()
  }

  /** Resolves to whether the answer is about the values as they are now. */
  private async runChecks(): Promise<boolean> {
    const { changes } = this
    const running = this.checks.run(this.drafted.tryOut(this.root, 'candidate'))
    try {
      this.announce()
      const issues = await running
      if (issues) this.checkErrors.clear()
      this.checkErrors.add((issues ?? []).map(({ path, text }) => [path, text]))
      return changes === this.changes
    } finally {
      this.announce()
    }
  }

  private async checkAndWrite(): Promise<object | undefined> {
    const { generation } = this
    const seen = this.conflicts.list()
    let isChecked = false
    try {
      while (!isChecked && this.issues.length === 0 && generation === this.generation)
        isChecked = await this.runChecks()
    } finally {
      this.committing = undefined
    }
    return isChecked && generation === this.generation
      ? this.write(this.conflicts.since(seen))
      : undefined
  }

  private write(unseen: PlacedConflict[] = []): object | undefined {
    if (this.errors.size > 0) return undefined
    const isNew = !this.drafted.model
    this.drafted.write(this.root, (model) => {
      if (isNew) watchModel(model, this.self)
      let isWritten = true
      onRollback(() => (isWritten = false))
      // First in the queue, so that the model's listeners find the draft clean.
      enqueue(() => {
        if (!isWritten) return
        this.reset()
        this.catchUp()
        this.conflicts.overruled = unseen
      })
    })
    return this.drafted.model?.proxy
  }
}

/** Outside the class, so that the watcher's closure holds no `this`. */
function watchModel(model: ModelNode, self: DraftState['self']): void {
  const unwatch = watch(model, (touch) => {
    const state = self.pinned ?? self.weak.deref()
    if (state) state.noteModelCommit(touch)
    else unwatch()
  })
}
