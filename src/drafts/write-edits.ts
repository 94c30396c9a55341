import {
  admitItems,
  assign,
  canMerge,
  copyLeaf,
  fieldOf,
  findModel,
  identityOf,
  ABSENT,
  putAt,
  writesSince,
  isEqual,
  keyInParent,
  ListNode,
  ModelNode,
  modelOf,
  nodeOf,
  peek,
  peekAll,
  RecordNode,
  REFUSED,
  type Admission,
  type Field,
  type TreeNode,
} from '../internal.js'
import { textOf } from '../merge/fingerprints.js'
import { addToGroup, getOwn, isArray } from '../utils/values.js'
import { branchOf, type Branch } from './branches.js'
import {
  differs,
  editedKeys,
  forEachMarked,
  hasEdits,
  isSameAsTyped,
  markedRows,
  standsFor,
} from './edits.js'
import { isLeftOver, toGiven } from './to-given.js'

/** Writes what differs between a draft's values and the model that they stand for. */
export function writeEdits(root: Branch, admission: Admission): void {
  new EditWriter(root, admission).edit(root)
}

/** Puts a whole new list of rows through the hooks and the transform of the field that holds it. */
type AssignRows = (rows: unknown[]) => void

class EditWriter {
  /** The branches that have been written to each node. An instance that is held twice has two. */
  private readonly written = new Map<TreeNode, Branch[]>()

  /** For each second copy of a row, a clone from before the first copy's edits, and the keys in which it differs. */
  private readonly duplicates = new Map<Branch, { clone: unknown; keys: string[] }>()

  constructor(
    root: Branch,
    private readonly admission: Admission,
  ) {
    forEachMarked(root, (branch) => {
      const { source, isBlank } = branch.lineage
      if (source instanceof ModelNode && !isBlank && !branch.isPrimary)
        this.duplicates.set(branch, { clone: source.clone(admission), keys: keysToRewrite(branch) })
    })
  }

  /** Makes a branch's source say what the branch does. */
  edit(branch: Branch, field?: Field, assignRows?: AssignRows): void {
    const { source } = branch.lineage
    if (source) addToGroup(this.written, source, branch)
    if (source instanceof ListNode) this.list(branch, source, assignRows)
    else if (source instanceof ModelNode || source instanceof RecordNode)
      this.object(branch, source, field)
  }

  private object(branch: Branch, live: ModelNode | RecordNode, place: Field | undefined): void {
    const { admission } = this
    const values = peekAll(branch.node)
    admission.enter(live.slotAt(''), branch.node, 0, live)
    for (const key of editedKeys(branch)) {
      if (isLeftOver(key, values, place)) continue
      const child = branchOf(getOwn(values, key))
      const field = fieldOf(live.slotAt(key))
      admission.key = key

      const isInPlace =
        child &&
        !child.lineage.isBlank &&
        (standsFor(child, peek(live, key)) || isSwappedOut(child, branch, key))
      const isRival = (other: Branch): boolean =>
        Boolean(other.marks?.has(key)) && !(isInPlace && isEditedInPlace(other, key))
      if (this.clashes(branch, field, isRival)) continue
      if (!Object.hasOwn(values, key)) {
        putAt(live, key, ABSENT, admission)
      } else if (isInPlace && this.canEdit(child, field)) {
        this.edit(child, field, this.assignerFor(live, field, key))
      } else {
        putAt(live, key, this.given(values[key], field), admission)
      }
    }
    admission.leave()
  }

  /** Reports an edit that would undo one made to the same instance in another of its places. */
  private clashes(branch: Branch, field: Field, isRival: (other: Branch) => boolean): boolean {
    const { source } = branch.lineage
    const isClash =
      source && this.written.get(source)?.some((other) => other !== branch && isRival(other))
    if (isClash)
      this.admission.report(field, {
        code: 'conflict',
        detail: 'has been edited differently in another place that holds the same instance',
        wording: '{label} has been edited differently in another place',
      })
    return Boolean(isClash)
  }

  private assignerFor(
    live: ModelNode | RecordNode,
    field: Field,
    key: string,
  ): AssignRows | undefined {
    const { transform, fallback, readonly } = field.options
    if (
      live instanceof RecordNode ||
      !(live.definition.interceptsWrites || transform || readonly || fallback !== undefined)
    )
      return undefined
    return (rows) =>
      assign(live, key, rows, this.admission, (given) => {
        const list = nodeOf(peek(live, key))
        return list instanceof ListNode && isArray(given)
          ? list.refill(given, this.admission, this.admitterFor(list, peekAll(list)))
          : undefined
      })
  }

  /** False where the source has to be replaced instead. */
  private canEdit(branch: Branch, field: Field): boolean {
    const { source } = branch.lineage
    return (
      !(source instanceof ModelNode) ||
      (!source.extras?.isFrozen && canMerge(field, source, peekAll(branch.node), this.admission))
    )
  }

  private list(list: Branch, live: ListNode, assignRows: AssignRows | undefined): void {
    const { admission } = this
    const { rows } = list
    const field = fieldOf(live.item)
    const isRival = (other: Branch): boolean => list.isRearranged || other.isRearranged
    if (this.clashes(list, field, isRival)) return
    // A hook may have changed the model's rows meanwhile, and then none is known to be in its place.
    const isDisturbed = list.isRearranged && writesSince(0).some(({ node }) => node === live)
    let { head, tail } = isDisturbed ? { head: 0, tail: 0 } : list
    const edited = markedRows(list)
      .filter(hasEdits)
      .map((row) => ({ row, index: Number(keyInParent(row.node, list.node, row.node)) }))
      .sort((a, b) => a.index - b.index)
    for (const { row, index } of edited) {
      if (!this.canEdit(row, field))
        [head, tail] = [Math.min(head, index), Math.min(tail, rows.length - index - 1)]
    }

    admission.enter(field, list.node, 0, live)
    for (const { row, index } of edited) {
      admission.key = index
      if (index < head || index >= rows.length - tail) this.edit(row, field)
    }
    const stored = peekAll(live)
    const leaving = stored.slice(head, stored.length - tail)
    const items = this.items(rows.slice(head, rows.length - tail), head, leaving, live)
    const isChanged =
      items.length !== leaving.length || items.some((item, offset) => item !== leaving[offset])
    if (isChanged && !assignRows) {
      const mark = admission.mark()
      const admitted = admitItems(field, items, admission, head, this.admitterFor(live, leaving))
      if (admitted === REFUSED || !live.replace(head, leaving.length, admitted, admission))
        admission.skipSince(mark)
    }
    admission.leave()
    if (isChanged)
      assignRows?.([...stored.slice(0, head), ...items, ...stored.slice(stored.length - tail)])
  }

  /** What a list should hold for a run of rows: the model's own item wherever there is one. */
  private items(
    rows: unknown[],
    firstIndex: number,
    leaving: unknown[],
    live: ListNode,
  ): unknown[] {
    const field = fieldOf(live.item)
    const leaves = new Map<string, unknown[]>()
    for (const item of leaving) if (!nodeOf(item)) addToGroup(leaves, textOf(copyLeaf(item)), item)
    return rows.map((row, offset) => {
      this.admission.key = firstIndex + offset
      const branch = branchOf(row)
      if (!branch) {
        const alike = nodeOf(row) ? undefined : leaves.get(textOf(row))
        const index = alike?.findIndex((item) => isSameAsTyped(row, copyLeaf(item))) ?? -1
        return index < 0 ? row : alike?.splice(index, 1)[0]
      }
      const { source } = branch.lineage
      if (source?.parent !== live || source.isOwner() || !branch.isPrimary)
        return this.given(row, field)
      this.edit(branch)
      return source.proxy
    })
  }

  /** Items that the list holds already stay as they are: no transform runs on them again. */
  private admitterFor(list: ListNode, held: readonly unknown[]): (item: unknown) => unknown {
    const places = new Map<unknown, number[]>()
    held.forEach((item, index) => addToGroup(places, item, index))
    return (item) =>
      places.get(item)?.pop() === undefined ? list.item.admit(item, this.admission) : item
  }

  /** A value for a place in which the model has another. What was moved there stays its instance. */
  private given(value: unknown, field: Field): unknown {
    return toGiven(value, field, (branch, place) => {
      const { source } = branch.lineage
      if (!(source instanceof ModelNode) || !place.type.holds(source.proxy)) return undefined
      const duplicate = this.duplicates.get(branch)
      const keys = duplicate?.keys ?? editedKeys(branch)
      const model = branch.isPrimary
        ? source.proxy
        : (duplicate?.clone ?? source.clone(this.admission))
      if (keys.length === 0) return model
      // A duplicate may differ in a readonly field, which only a new model takes.
      const isLocked = duplicate && keys.some((key) => source.isReadonly(key))
      if (isLocked || !this.canEdit(branch, place)) return undefined
      this.below(branchOf(value), branch, place, () =>
        duplicate ? this.editClone(branch, modelOf(model), keys) : this.edit(branch, place),
      )
      return model
    })
  }

  private editClone(branch: Branch, clone: ModelNode, keys: string[]): void {
    const { admission } = this
    admission.enter(clone.slotAt(''), branch.node, 0, clone)
    for (const key of keys) {
      admission.key = key
      putAt(clone, key, this.given(peek(branch.node, key), clone.slotAt(key)), admission)
    }
    admission.leave()
  }

  /** Runs `work` with the admission at an inner branch, so that its issues have their whole path. */
  private below(top: Branch | undefined, branch: Branch, field: Field, work: () => void): void {
    const { parent, node } = branch
    if (branch === top || !parent) return work()
    this.below(top, parent, field, () => {
      this.admission.enter(field, parent.node, 0)
      this.admission.key = keyInParent(node, parent.node, node)
      work()
      this.admission.leave()
    })
  }
}

/** A duplicate does not follow its source, so it may differ in more keys than it was edited in. */
function keysToRewrite(duplicate: Branch): string[] {
  if (!hasEdits(duplicate)) return []
  return Object.keys({ ...duplicate.lineage.base, ...peekAll(duplicate.node) }).filter((key) => {
    const [value, stored] = [peek(duplicate.node, key), duplicate.storedAt(key)]
    return !isEqual(value, stored) && differs(value, stored)
  })
}

function isEditedInPlace(holder: Branch, key: string): boolean {
  const child = branchOf(peek(holder.node, key))
  return child !== undefined && standsFor(child, holder.storedAt(key))
}

/**
 * Whether the model has put another entity where the draft is editing one, and nobody has chosen
 * between them. The edits then go to their own entity, and the model's choice is left alone.
 */
function isSwappedOut(child: Branch, holder: Branch, key: string): boolean {
  const { source, base } = child.lineage
  const [mine, theirs] = [source?.proxy, holder.storedAt(key)].map((model) =>
    identityOf(findModel(model)),
  )
  return (
    mine !== undefined &&
    theirs !== undefined &&
    mine !== theirs &&
    base === holder.baseAt(key) &&
    hasEdits(child)
  )
}
