import { enqueue, identityOf, rehearse, type ModelNode } from '../internal.js'
import { copyNode, isPart, mapPart, standFor, type Part } from '../merge/copies.js'
import { merge } from '../merge/merge.js'
import { mergeWithinRules } from '../merge/rules.js'
import { refusalOf, writeValid } from '../merge/trials.js'
import { transactExactly } from '../state/exact.js'
import type { Branch, Lineage } from './branches.js'
import type { DraftState } from './draft-state.js'
import { detachedBranches } from './edits.js'
import { Refill, tie } from './refill.js'

/** A model that a commit writes to, as it was before and after. */
interface Written {
  readonly node: ModelNode
  readonly before: Part
  after?: Part
}

/** A branch's part of the typed values, and what it stood for. */
interface SavedBranch {
  readonly branch: Branch
  readonly part: Part
  readonly lineage: Lineage
  readonly base: unknown
}

/** A draft and its model as they were just before a commit, so that the commit can be taken back. */
export class Checkpoint {
  private readonly written: Written[]
  private readonly isNew: boolean
  private readonly commits: number
  private key: unknown = undefined
  /** The values as they were typed, before any transform. */
  private typed: Part | undefined
  private readonly base: Part
  private readonly branches: SavedBranch[]
  private readonly restoreRest: () => void

  constructor(private readonly state: DraftState) {
    const { root, drafted, touched, startingValues } = state
    const { model } = drafted
    const nodes = model ? [model, ...detachedBranches(root, model).values()] : []
    this.written = nodes.map((node) => ({ node, before: copyNode(node, {}) }))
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
      base: snapshotOf(branch.isHeir && branch.lineage.base, snapshots),
    }))
    const restoreTouched = touched.save()
    this.restoreRest = () => {
      restoreTouched()
      state.startingValues = startingValues
    }
  }

  /** To be called inside the commit's transaction: what listeners write is no part of it. */
  noteWritten(): void {
    for (const written of this.written) written.after = copyNode(written.node, {})
    this.key = identityOf(this.state.drafted.model)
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
          if (isPart(base)) tie(branch, base, Boolean(lineage.isBlank))
        }
        refill.branch(root, values, this.base, this.isNew)
        root.tree.isInBatch = false
        state.sync.conflicts.clear()
        if (!this.isNew) state.sync.mergeAll()
      })
      this.restoreRest()
      state.validation.visited.add([[[], true]])
      state.changes++
      state.sync.review(false)
    }
    // First in the queue, so that the draft does not follow the model back.
    transactExactly(
      () => this.written.forEach(takeBack),
      () => enqueue(restoreDraft),
    )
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

/** What others have written since stands, and so does whatever a rule needs to go with it. */
function takeBack({ node, before, after }: Written): void {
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
