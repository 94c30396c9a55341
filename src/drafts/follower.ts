import type { Key } from '../errors/issue.js'
import {
  ABSENT,
  copyLeaf,
  findModel,
  identityOf,
  isRange,
  nodeOf,
  onRollback,
  overwrite,
  peek,
  peekAll,
  setUntilRollback,
  type KeyEntry,
  type RangeEntry,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { copyOf, instanceOf, isPart, standFor } from '../merge/copies.js'
import type { MergeResult } from '../merge/merge.js'
import { isVersionOf } from '../merge/shapes.js'
import { isNullish, type Data } from '../utils/values.js'
import { branchOf, type Branch, type Lineage } from './branches.js'
import type { Conflicts } from './conflicts.js'
import { markedRows, standsFor } from './edits.js'
import { refillList, SiteMerge, spliceBase, type Site } from './merging.js'
import { branchFor, fieldAt, Refill, setBase } from './refill.js'

/** Brings a model's changes into a draft. Where the draft has no edit they are copied, and elsewhere merged. */
export class Follower {
  /** Rises with each change that did more than replace a leaf that nobody had edited. */
  structuralChanges = 0

  constructor(
    private readonly root: Branch,
    private readonly conflicts: Conflicts,
  ) {}

  follow(touch: Touch): void {
    if (this.mayMoveRows(touch)) this.merge({ branch: this.root })
    else this.followBranch(touch, this.root)
  }

  /** Whether a keyed row may have changed lists, here or in the model, which only a merge of everything sees. */
  private mayMoveRows(touch: Touch): boolean {
    const { root, conflicts } = this
    const changed = root.isMarked ? changesToKeyedRows(touch, root) : []
    const [only] = changed
    if (changed.length !== 1 || conflicts.sites.size > 0) return changed.length > 0
    return !only || only.isRearranged || !only.isList
  }

  private followBranch(touch: Touch, branch: Branch): void {
    if (branch.isList) return this.followList(touch, branch)
    for (const entry of touch.entries) if (!isRange(entry)) this.followKey(branch, entry.key)
    for (const { key, touch: below } of touch.below) {
      if (!this.followInto(below, branch, branch.baseAt(key), key))
        this.merge({ branch, key: String(key) })
    }
    if (branch.lineage.version < touch.node.version) advance(branch.lineage)
  }

  /**
   * The commonest commit sets one leaf that has no edit. While nobody tracks or watches the draft's
   * values, that can be copied without a transaction. Returns false for any other commit.
   */
  followLoneLeaf({ node, entries, below }: Touch, branch = this.root): boolean {
    const { lineage, node: own } = branch
    const isWatched =
      own.extras?.memos ?? (own.extras?.watchers?.size ?? 0) > (branch === this.root ? 1 : 0)
    if (isWatched || lineage.source !== node || entries.length + below.length !== 1) return false
    if (lineage.version + 1 !== node.version) return false
    const base = lineage.base as Data // What has a source has a base.
    const entry = entries[0]
    const step = below[0]
    if (step) {
      const child = childFor(step.touch.node, branch, step.key)
      const isPlain = child?.node.parent === own && (child.isList || !child.isMarked)
      if (!isPlain || !this.followLoneLeaf(step.touch, child)) return false
    } else {
      const { key, before, after } = entry as KeyEntry // A run of rows is no primitive.
      if (!isPrimitive(before) || !isPrimitive(after) || branch.marks?.has(key)) return false
      base[key] = after
      overwrite({ order: 0, node: own, key, before, after })
    }
    lineage.version++
    own.version++
    return true
  }

  /** Merges the changes of a source that the model does not hold, and so tells nothing of. */
  followDetached(branch: Branch): void {
    const { lineage } = branch
    const { source, base } = lineage
    if (!source || lineage.version === source.version) return
    for (const key of Object.keys({ ...base, ...peekAll(source) })) this.merge({ branch, key })
    setUntilRollback(lineage, { version: branch.tree.isInBatch ? NaN : source.version })
  }

  merge(site: Site): void {
    const merging = new SiteMerge(site)
    this.apply(merging, merging.run())
  }

  apply(merging: SiteMerge, result: MergeResult): void {
    this.structuralChanges++
    if (merging.isWhole) setUntilRollback(this.conflicts, { sites: new Map() })
    this.conflicts.add(merging.apply(result))
  }

  /** Makes the marked places say what the model does. */
  dropEdits(branch = this.root, refill = new Refill(true)): void {
    const { source } = branch.lineage
    if (branch.isList && branch.isRearranged) {
      const rows = copyOf(source?.proxy) as unknown[] // Edits are only dropped from what has a source.
      return refillList(branch, rows, rows, refill)
    }
    if (branch.isList) for (const row of markedRows(branch)) this.dropEdits(row, refill)
    for (const key of [...(branch.marks ?? [])]) {
      branch.setMark(key, false)
      if (typeof key !== 'string') continue
      const child = branchOf(peek(branch.node, key))
      const stored = branch.storedAt(key)
      if (
        child &&
        !isNullish(stored) &&
        standsFor(child, stored) &&
        child.lineage.base === branch.baseAt(key)
      ) {
        this.dropEdits(child, refill)
      } else {
        const copy = copyOf(stored)
        setBase(branch, key, copy)
        refill.key(branch, key, source && Object.hasOwn(peekAll(source), key) ? copy : ABSENT)
      }
    }
  }

  private followKey(branch: Branch, key: string): void {
    const stored = branch.storedAt(key)
    if (
      branch.marks?.has(key) ||
      isNullish(stored) ||
      nodeOf(stored) ||
      nodeOf(peek(branch.node, key))
    )
      return this.merge({ branch, key })
    setBase(branch, key, copyLeaf(stored))
    new Refill().key(branch, key, copyLeaf(stored))
  }

  private followList({ node, entries, below }: Touch, list: Branch): void {
    const { lineage } = list
    // A list that was copied since this commit has its changes already.
    const isBehind = lineage.version < node.version
    const isUpToDate = isBehind
      ? entries.every((entry) => isRange(entry) && this.replay(entry, list))
      : lineage.version === node.version
    if (!isUpToDate) return this.merge({ branch: list })
    const base = lineage.base as unknown[] // A list was found by its base.
    for (const { key, touch } of below) {
      const inPlace = base[Number(key)]
      const row =
        instanceOf(inPlace) === touch.node
          ? inPlace
          : base.find((other) => instanceOf(other) === touch.node)
      if (!this.followInto(touch, list, row, key)) return this.merge({ branch: list })
    }
    if (isBehind) advance(lineage)
  }

  /** Returns false where the user has removed what was changed, or made another thing of it. */
  private followInto(touch: Touch, holder: Branch, base: unknown, key: Key): boolean {
    const branch = branchFor(base)
    if (branch?.lineage.source !== touch.node) return false
    const mayBeAnother = branch.isMarked && !branch.isList && isPart(base)
    if (
      mayBeAnother &&
      touch.node.isOwner() &&
      !isVersionOf(standFor({ ...peekAll(branch.node) }, base), base, fieldAt(holder, key))
    )
      return false
    this.followBranch(touch, branch)
    return true
  }

  /** Makes the same change to the draft's rows, unless that could lose an edit, or a row that is being followed. */
  private replay({ index, before, after }: RangeEntry, list: Branch): boolean {
    const leaving = list.rows.slice(index, index + before.length)
    const isSafe = (row: unknown, offset: number): boolean => {
      const branch = branchOf(row)
      return (
        !branch ||
        (!branch.isMarked && !branch.isTracked && branch.lineage.source === nodeOf(before[offset]))
      )
    }
    if (list.isRearranged || index + before.length > list.rows.length || !leaving.every(isSafe))
      return false
    this.structuralChanges++
    const rows = after.map((row) => copyOf(row))
    spliceBase(list, index, before.length, rows)
    new Refill().rows(list, index, before.length, rows, rows)
    return true
  }
}

/** Looking a branch up costs as much as the rest of following a leaf, so the answer is kept. */
function childFor(source: TreeNode, holder: Branch, key: Key): Branch | undefined {
  const followed = (holder.followed ??= new Array<undefined>(
    holder.isList ? holder.rows.length : 1,
  ))
  const index = typeof key === 'number' ? key : 0
  const known = followed[index]
  if (known?.lineage.source === source && known.node.parent) return known
  return (followed[index] = branchFor(holder.baseAt(key)))
}

/** For each place at which a commit has put in or taken out keyed models, the draft's branch if it has one. */
function changesToKeyedRows(
  { entries, below }: Touch,
  branch: Branch | undefined,
): (Branch | undefined)[] {
  const isKeyed = (value: unknown): boolean => {
    const node = nodeOf(value)
    return (
      !!node &&
      (identityOf(findModel(value)) !== undefined || Object.values(peekAll(node)).some(isKeyed))
    )
  }
  const inner = below.flatMap(({ key, touch }) =>
    changesToKeyedRows(touch, branch && branchFor(branch.baseAt(key))),
  )
  return entries.some(({ before, after }) => [before, after].flat().some(isKeyed))
    ? [branch, ...inner]
    : inner
}

function advance(lineage: Lineage): void {
  lineage.version++
  onRollback(() => lineage.version--)
}

function isPrimitive(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
}
