import {
  depthsAbove,
  enqueue,
  identityOf,
  isEqual,
  ModelNode,
  rehearse,
  type TreeNode,
} from '../internal.js'
import { copyNode, isPart, mapPart, standFor, type Part } from '../merge/copies.js'
import { merge } from '../merge/merge.js'
import { mergeWithinRules } from '../merge/rules.js'
import { refusalOf, writeValid } from '../merge/trials.js'
import { transactExactly } from '../state/exact.js'
import type { Data } from '../utils/values.js'
import type { Branch, Lineage } from './branches.js'
import type { DraftState } from './draft-state.js'
import { detachedBranches } from './edits.js'
import { linkToBase, Refill } from './refill.js'
import type { PathMap } from './tracked-paths.js'

/** A branch's part of the typed values, and what it stood for. */
interface SavedBranch {
  readonly branch: Branch
  readonly part: Part
  readonly lineage: Lineage
  readonly base: unknown
}

/** A draft and its model as they were just before a commit, so that the commit can be taken back. */
export class Checkpoint {
  /** The models that the commit may write to, and a copy of each model in them from before and after it. */
  private readonly roots: ModelNode[]
  private readonly before: Map<TreeNode, Part>
  private after = new Map<TreeNode, Part>()
  private readonly isNew: boolean
  private readonly commits: number
  private key: unknown = undefined
  /** The values as they were typed, before any transform. */
  private typed: Part | undefined
  private readonly base: Part
  private readonly branches: SavedBranch[]
  private readonly touched: PathMap<true>['entries']
  private readonly startingValues: Data

  constructor(private readonly state: DraftState) {
    const { root, drafted, touched, startingValues } = state
    const { model } = drafted
    this.roots = model ? [model, ...detachedBranches(root, model).values()] : []
    this.before = copiesIn(this.roots)
    this.isNew = !model
    this.commits = state.commits
    const snapshots = new Map<Part, Part>()
    this.base = snapshotOf(root.lineage.base, snapshots) as Part // The root always has a base.

    const refill = new Refill()
    this.typed = refill.copyWhole(root)
    this.branches = [...refill.copies].map(([branch, part]) => ({
      branch,
      part,
      lineage: branch.lineage,
      base: snapshotOf(branch.isPrimary && branch.lineage.base, snapshots),
    }))
    this.touched = [...touched.entries]
    this.startingValues = startingValues
  }

  /** To be called inside the commit's transaction: what listeners write is no part of it. */
  noteWritten(): void {
    this.after = copiesIn(this.roots)
    this.key = identityOf(this.state.drafted.model)
  }

  /** The models in which the commit has changed something. */
  written(): ModelNode[] {
    return [...this.before].flatMap(([node, before]) =>
      node instanceof ModelNode && !isEqual(before, this.after.get(node)) ? node : [],
    )
  }

  forgetEdits(): void {
    this.typed = undefined
  }

  /** Takes the commit out of the model, and puts what was typed before and since back in the draft. */
  restore(): void {
    const { state, typed } = this
    const { root, drafted } = state
    // A new model that has since got its key from a store, or another commit, is there to stay.
    const isKept = identityOf(drafted.model) !== this.key || state.commits > this.commits + 1
    if (this.isNew && isKept) return
    const refill = new Refill()
    const values = typed && this.withLaterEdits(typed, refill.copyWhole(root))

    const restoreDraft = (): void => {
      if (this.isNew) drafted.model = undefined
      if (!values) return state.reset()
      state.update(() => {
        // The old base is behind the model, so its versions must not be trusted until the merge.
        root.tree.isInBatch = true
        for (const { branch, lineage, base } of this.branches) {
          branch.join(lineage)
          if (isPart(base)) linkToBase(branch, base, Boolean(lineage.isBlank))
        }
        refill.branch(root, values, this.base, this.isNew)
        root.tree.isInBatch = false
        state.sync.conflicts.clear()
        if (!this.isNew) state.sync.mergeAll()
      })
      state.touched.entries = this.touched.concat(state.touched.entries)
      state.startingValues = this.startingValues
      state.validation.visited.add([[[], true]])
      state.changes++
      state.sync.review(false)
    }
    // First in the queue, so that the draft does not follow the model back.
    transactExactly(
      () => this.restoreModels(),
      () => enqueue(restoreDraft),
      // As the store's doing, it leaves a history nothing of the commit to undo or redo.
      'store',
    )
  }

  /** A model that is outside the drafted one by now may be shared, and must not keep a refused value either. */
  private restoreModels(): void {
    const [model] = this.roots
    if (!model) return
    for (const node of new Set([model, ...this.after.keys()])) {
      const isOwn = node === model || !depthsAbove(node).has(model)
      const [before, after] = [this.before.get(node), this.after.get(node)]
      if (node instanceof ModelNode && isOwn && before && !isEqual(before, after))
        takeBack(node, before, after)
    }
  }

  private withLaterEdits(typed: Part, now: Part): Part {
    const { root, drafted } = this.state
    // The commit has given instances to what the user had added.
    for (const { branch, part, lineage } of this.branches)
      if (branch.lineage !== lineage && branch.lineage.base) standFor(part, branch.lineage.base)
    const sides = { base: root.lineage.base, mine: now, theirs: typed }
    return merge(sides, drafted.definition.whole).merged as Part // Two objects merge into one.
  }
}

function copiesIn(roots: ModelNode[]): Map<TreeNode, Part> {
  const copies = new Map<TreeNode, Part>()
  for (const root of roots) copyNode(root, { onPart: (part, node) => copies.set(node, part) })
  return copies
}

/** What others have written since stands, and so does whatever a rule needs to go with it. */
function takeBack(node: ModelNode, before: Part, after: Part | undefined): void {
  const { whole } = node.definition
  const sides = { base: after, mine: copyNode(node, {}), theirs: before }
  const write = (copy: unknown): void => writeValid(node, copy)
  const isValid = (copy: unknown): boolean => !refusalOf(() => rehearse(() => write(copy)))
  if (refusalOf(() => write(merge(sides, whole).merged)))
    write(mergeWithinRules(sides, whole, {}, isValid).merged)
}

/** A draft changes its base in place, so one that is to be kept has to be copied. */
function snapshotOf(value: unknown, made: Map<Part, Part>): unknown {
  if (!isPart(value)) return value
  if (!made.has(value))
    made.set(
      value,
      standFor(
        mapPart(value, (inner) => snapshotOf(inner, made)),
        value,
      ),
    )
  return made.get(value)
}
