import type { Issue } from '../errors/issue.js'
import {
  enqueue,
  isInTransaction,
  observers,
  rehearse,
  watch,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { appended, NONE } from '../utils/values.js'
import { Conflicts } from './conflicts.js'
import type { DraftStore } from './draft-store.js'
import { detachedBranches, markChangedInPlace } from './edits.js'
import { Follower } from './follower.js'
import { SiteMerge } from './merging.js'
import type { Validation } from './validation.js'

/** A model holds its drafts through this: weakly, unless one has listeners. */
interface Handle {
  readonly weak: WeakRef<ModelSync>
  pinned?: ModelSync | undefined
}

/** Hears the model's commits, and decides when and how the draft takes them. */
export class ModelSync {
  readonly conflicts: Conflicts
  readonly follower: Follower
  /** Counts the times that changes were taken from the model. */
  count = 0
  private readonly handle: Handle = { weak: new WeakRef(this) }
  /** How to stop watching the model, and each model outside it that the draft is editing. */
  private readonly watched = new Map<TreeNode, () => void>()
  /** The model's commits that are still to be followed. */
  private unfollowed: readonly Touch[] = NONE

  constructor(
    private readonly store: DraftStore,
    private readonly validation: Validation,
  ) {
    this.conflicts = new Conflicts(store.root)
    this.follower = new Follower(store.root, this.conflicts)
  }

  /** Whether there is nothing to follow, no conflict and no slow check, which an edit might change. */
  get isIdle(): boolean {
    const { root, drafted } = this.store
    const { sites, overruled } = this.conflicts
    return (
      this.unfollowed.length + sites.size + overruled.length === 0 &&
      !drafted.hasChecks(root.tree.classes)
    )
  }

  pin(isPinned: boolean): void {
    this.handle.pinned = isPinned ? this : undefined
  }

  /** Watches the model and these others, and no more. */
  watchModel(others: TreeNode[] = []): void {
    const { model } = this.store.drafted
    const wanted = new Set(model && [model, ...others])
    for (const [node, stop] of this.watched) {
      if (wanted.delete(node)) continue
      stop()
      this.watched.delete(node)
    }
    for (const node of wanted) this.watched.set(node, watchWeakly(node, this.handle))
  }

  noteCommit(touch: Touch): void {
    const { store } = this
    store.changes++
    if (touch.node !== store.drafted.model) return enqueue(() => this.review(store.isDirty))
    const isAlone = this.unfollowed.length === 0 && observers.length === 0 && !store.hasPreview
    if (isAlone && this.isIndependentOf(touch) && this.follower.followLoneLeaf(touch))
      return store.announceValues()
    this.unfollowed = appended(this.unfollowed, touch)
    enqueue(this.catchUp)
  }

  /** Follows the model's commits, if there were any. */
  readonly catchUp = (): void => {
    const { unfollowed: touches, follower, store } = this
    if (touches.length === 0) return
    this.unfollowed = NONE
    this.count++
    const { structuralChanges } = follower
    const follow = (): void => touches.forEach((touch) => follower.follow(touch))
    const meetsRules =
      store.root.isMarked && touches.some((touch) => store.drafted.reachesRules(touch))
    const isIndependent = touches.every((touch) => this.isIndependentOf(touch))
    store.update(meetsRules ? () => this.followWithinRules(follow) : follow)
    if (isIndependent && structuralChanges === follower.structuralChanges) store.announceValues()
    else this.review(this.validation.checks.isPending || store.isDirty)
  }

  /** Leaves nothing of the model's untaken that a commit would write over. */
  prepareCommit(): void {
    const { store } = this
    if (!isInTransaction()) this.catchUp()
    // Of what an open batch has written to the model, no commit has told yet.
    else if (store.drafted.model) store.update(this.mergeAll)
    markChangedInPlace(store.root.tree)
    // Where a conflicting edit has been taken back, the model's change stands.
    if (this.conflicts.list().length > 0) store.update(() => this.followWithinRules(this.mergeAll))
    this.review(false)
  }

  readonly mergeAll = (): void => this.follower.merge({ branch: this.store.root })

  /** Follows the edited models that the model does not hold, whose commits it does not hear, and validates. */
  review(asksChecks: boolean): void {
    const { store } = this
    const detached = detachedBranches(store.root, store.drafted.model)
    if (detached.size > 0)
      store.update(() => detached.forEach((_, branch) => this.follower.followDetached(branch)))
    this.watchModel([...detached.values()])
    this.validation.refresh(asksChecks)
  }

  /** Whether no rule, slow check or server's answer can be about what a commit has changed. */
  private isIndependentOf(touch: Touch): boolean {
    const { root, drafted } = this.store
    if (this.validation.hasAnswers) return false
    return !root.isMarked || !(drafted.reachesRules(touch) || drafted.hasChecks(root.tree.classes))
  }

  /** Those of the model's changes that bring a new kind of issue are held back, as conflicts. */
  private followWithinRules(follow: () => void): void {
    const { root, drafted } = this.store
    const kindOfIssue = ({ code, source, property }: Issue): string =>
      `${code} ${source} ${property}`
    const kindsAfter = (step: () => void): string[] =>
      rehearse(() => {
        step()
        return drafted.tryOut(root).issues.map(kindOfIssue)
      })
    const known = new Set(this.validation.issues.map(kindOfIssue))
    const isHarmless = (step: () => void): boolean =>
      kindsAfter(step).every((kind) => known.has(kind))
    if (isHarmless(follow)) return follow()

    const merging = new SiteMerge({ branch: root })
    // What is wrong even with all of their changes held back is no reason to hold any.
    for (const kind of kindsAfter(() => merging.apply(merging.run(() => 'open')))) known.add(kind)
    this.follower.apply(merging, merging.runWithinRules(isHarmless))
  }
}

/** Outside the class, so that the watcher's closure holds no `this`. */
function watchWeakly(node: TreeNode, handle: Handle): () => void {
  const unwatch = watch(node, (touch) => {
    const sync = handle.pinned ?? handle.weak.deref()
    if (sync) sync.noteCommit(touch)
    else unwatch()
  })
  return unwatch
}
