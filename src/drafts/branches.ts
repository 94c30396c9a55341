import type { Key } from '../errors/issue.js'
import {
  ANYTHING,
  attach,
  createField,
  enqueue,
  entryFor,
  entryForRange,
  fieldOf,
  ListNode,
  ModelNode,
  nodeOf,
  onRollback,
  overwrite,
  peek,
  peekAll,
  record,
  RecordNode,
  REFUSED,
  setUntilRollback,
  writeMark,
  type Admission,
  type Definition,
  type Field,
  type RangeEntry,
  type TreeNode,
} from '../internal.js'
import type { Part } from '../merge/copies.js'
import { getOwn, isArray, isNullish, isPlainObject } from '../utils/values.js'

/*
 * A draft's values are a tree of their own. Each object or list in it, a branch, knows which part of
 * the model it stands for and where it may differ from that, so no work has to search for the edits.
 */

/** What a branch stands for. A branch that is moved is copied, and the copies share this. */
export interface Lineage {
  /** The model's object or list. What the user has added has none. */
  source?: TreeNode | undefined
  /** The base of the next merge: a copy of the source, which differs from it only at conflicts. */
  base?: Part | undefined
  /** The version of the source that the base has reached, or `NaN` where that is not known. */
  version: number
  /** Whether the branch stands in for something unset. Its source, if any, holds the defaults. */
  isBlank?: boolean
  /** What `keyOf` gives. */
  rowKey?: string | undefined
  /** Oldest first. */
  branches: Branch[]
}

/** Something that the user wrote: a key of an object, one row of a list, or the list as a whole. */
export interface Write {
  readonly branch: Branch
  readonly key: Key | undefined
  readonly before?: unknown
  /** A starting value from a form's HTML, which touches nothing. */
  isSeed?: boolean
}

/** Follows one row of a list. A row that is no branch is known by its index alone. */
export interface Cursor {
  index: number | undefined
  readonly row: Branch | undefined
}

export class ValuesTree {
  /** Takes anything. What is copied in from the same tree keeps its lineage. */
  readonly field: Field
  readonly root: Branch
  /** The user's writes that the draft has not yet dealt with. */
  writes: Write[] = []
  /** Whether the model may hold changes that are not committed, and so are still to be heard of. */
  isInBatch = false
  hasCursors = false
  /** Set by the draft, to hear of each model instance that is put in. */
  onInstance: ((node: TreeNode) => void) | undefined = undefined
  /** The branches that have been given a Date or bytes, which can change with no write to tell of it. */
  readonly withMutables = new Set<Branch>()
  /** The classes of the models that the values have stood for. */
  readonly classes = new Set<Definition>()

  constructor({ undeclared }: Definition) {
    this.field = createField(undeclared.site, {
      ...ANYTHING,
      admit: (value, admission) => this.admit(value, admission),
    })
    this.root = new Branch(this, false)
  }

  private admit(value: unknown, admission: Admission): unknown {
    const node = nodeOf(value)
    const data = node ? peekAll(node) : value
    if (node?.isOwner()) this.onInstance?.(node)
    if (node?.isOwner() || !(isArray(data) || isPlainObject(data)))
      return ANYTHING.admit(value, admission, this.field)

    const branch = new Branch(this, isArray(data))
    const keys = isArray(data) ? data.keys() : Object.keys(data)
    admission.enter(this.field, data, isArray(keys) ? keys.length : (data as unknown[]).length) // Only a list has no array of keys.
    let isRefused = false
    for (const key of keys) {
      admission.key = key
      if (!(key in data)) admission.countHole(this.field)
      const item = this.field.admit(Reflect.get(data, key), admission)
      isRefused ||= item === REFUSED
      branch.put(key, item)
    }
    admission.leave()
    const original = branchOf(value)
    if (original?.tree === this) branch.inherit(original)
    return isRefused ? REFUSED : branch.node.proxy
  }
}

export class Branch {
  readonly node: TreeNode
  lineage: Lineage = { version: NaN, branches: [this] }
  /** The keys, or in a list the rows, in or below which it may differ from its source. */
  marks: Set<string | Branch> | undefined = undefined
  /** How many rows at the start and at the end of a list are known to be its source's own. */
  head = Infinity
  tail = Infinity
  /** The cursors of a list's rows that are no branches. */
  cursors: Set<Cursor> | undefined = undefined
  /** Whether a tracked path leads through this row. */
  isTracked = false
  /** What `keyOf` gives while it is the second copy of a row. */
  ownKey: string | undefined = undefined
  /** The children that the model's commits have led to: a list's by index, an object's last one. */
  followed: (Branch | undefined)[] | undefined = undefined

  constructor(
    readonly tree: ValuesTree,
    readonly isList: boolean,
  ) {
    this.node = isList ? new BranchList(this) : new BranchRecord(this)
  }

  get parent(): Branch | undefined {
    const { parent } = this.node
    return parent && 'branch' in parent ? (parent as BranchRecord).branch : undefined // Either class has it.
  }

  get rows(): readonly unknown[] {
    return peekAll(this.node as ListNode) // Only asked of lists.
  }

  /** The branches among a list's rows that may not be its source's own. */
  get changedRows(): Branch[] {
    const { rows, head, tail } = this
    return rows.slice(head, rows.length - tail).flatMap((row) => branchOf(row) ?? [])
  }

  /** The field that its source is in, if that is a list or the model itself. */
  get field(): Field | undefined {
    const { source } = this.lineage
    if (source instanceof ModelNode) return source.definition.whole
    return source?.parent && fieldOf(source.parent.slotAt(source.key ?? ''))
  }

  get isAttached(): boolean {
    return this === this.tree.root || Boolean(this.parent?.isAttached)
  }

  /** Whether it stands for its source. Of several copies the oldest does, and the others are new. */
  get isPrimary(): boolean {
    return this.lineage.branches.length === 1 || primaryOf(this.lineage) === this
  }

  get isRearranged(): boolean {
    return this.head !== Infinity
  }

  get isMarked(): boolean {
    return Boolean(this.marks?.size) || this.isRearranged
  }

  /** What the source holds at a key. */
  storedAt(key: Key): unknown {
    const { source } = this.lineage
    return source && peek(source, key)
  }

  baseAt(key: Key): unknown {
    const { base } = this.lineage
    return base && getOwn(base, key)
  }

  setMark(place: string | Branch, isMarked: boolean): void {
    if (isMarked) (this.marks ??= new Set()).add(place)
    else if (this.marks?.delete(place)) onRollback(() => this.marks?.add(place))
  }

  /** Marks the way down to this branch. */
  markAbove(): void {
    const { parent } = this
    parent?.setMark(parent.isList ? this : String(this.node.key), true)
    parent?.markAbove()
  }

  /** Stores a value, or with `ABSENT` removes a key, as no edit of the user's. */
  put(key: Key, value: unknown): void {
    const { node } = this
    if (node.key !== undefined || this === this.tree.root) return record(entryFor(node, key, value))
    // Nobody has seen a branch that is still being filled.
    overwrite(entryFor(node, key, value))
    attach(value, node, key)
  }

  /** Replaces a run of rows, as no edit of the user's. */
  putRows(index: number, count: number, rows: unknown[]): void {
    if (this.node.key === undefined)
      return rows.forEach((row, offset) => this.put(index + offset, row))
    const entry = entryForRange(this.node as ListNode, index, count, rows) // Only asked of lists.
    if (entry) record(entry)
  }

  join(lineage: Lineage): void {
    if (this.lineage === lineage) return
    lineage.rowKey ??= this.isPrimary ? this.lineage.rowKey : this.ownKey
    setUntilRollback<Branch>(this, { lineage })
    const others = lineage.branches.filter((other) => other !== this)
    setUntilRollback(lineage, { branches: [...others, this] })
  }

  inherit(original: Branch): void {
    const { lineage } = original
    // Once the transaction has written, a rollback may bring back the branches that have left.
    if (writeMark() === 0)
      lineage.branches = lineage.branches.filter(
        (other) => other === original || other.node.key === undefined || other.isAttached,
      )
    lineage.branches.push(this)
    this.lineage = lineage
    if (this.tree.withMutables.has(original)) this.tree.withMutables.add(this)
    this.isTracked = original.isTracked
    this.head = original.head
    this.tail = original.tail
    if (!original.marks) return
    const rows = this.isList && this.rows.flatMap((row) => branchOf(row) ?? [])
    this.marks = new Set(rows ? rows.filter((row) => row.isMarked) : original.marks)
  }

  noteWrite(key: Key | undefined, before?: unknown): void {
    if (!this.isAttached) return
    this.markAbove()
    this.tree.writes.push({ branch: this, key, before })
    onRollback(() => this.tree.writes.pop())
  }
}

class BranchRecord extends RecordNode {
  constructor(readonly branch: Branch) {
    super(branch.tree.field)
  }

  override store(key: string, admitted: unknown, admission: Admission): void {
    this.watchKey(key, () => super.store(key, admitted, admission))
  }

  override delete(key: string, admission: Admission): void {
    this.watchKey(key, () => super.delete(key, admission))
  }

  private watchKey(key: string, write: () => void): void {
    const { branch } = this
    const mark = writeMark()
    const before = peek(this, key)
    write()
    if (writeMark() === mark) return
    // A box that is ticked and unticked is no reason to make an unset object.
    const isTakenBack =
      branch.lineage.isBlank &&
      before === true &&
      peek(this, key) === false &&
      isNullish(branch.storedAt(key))
    branch.setMark(key, !isTakenBack)
    branch.noteWrite(key, before)
  }
}

class BranchList extends ListNode {
  constructor(readonly branch: Branch) {
    super(branch.tree.field, [])
  }

  override replace(index: number, count: number, items: unknown[], admission: Admission): boolean {
    const { branch, size } = this
    const entry = entryForRange(this, index, count, items)
    if (!entry) return true
    const { before, after } = entry
    branch.head = Math.min(branch.head, entry.index)
    branch.tail = Math.min(branch.tail, size - entry.index - before.length)
    // Adding, removing or moving a row moves others, so it is an edit of the whole list.
    if (before.length !== after.length || isReordering(entry)) branch.noteWrite(undefined)
    else
      before.forEach(
        (row, offset) => row !== after[offset] && branch.noteWrite(entry.index + offset),
      )
    return super.replace(index, count, items, admission)
  }
}

export function branchOf(value: unknown): Branch | undefined {
  const node = nodeOf(value)
  return node instanceof BranchRecord || node instanceof BranchList ? node.branch : undefined
}

/** The branch that now stands for a lineage's source, unless the user has removed them all. */
export function primaryOf(lineage: Lineage | undefined): Branch | undefined {
  if (!lineage) return undefined
  for (const branch of lineage.branches)
    if (branch.lineage === lineage && branch.isAttached) return branch
  return undefined
}

/** Whether a run of rows has only been put in another order. */
export function isReordering({ before, after }: RangeEntry): boolean {
  const counts = new Map<unknown, number>()
  for (const row of before) counts.set(row, (counts.get(row) ?? 0) + 1)
  for (const row of after) counts.set(row, (counts.get(row) ?? 0) - 1)
  return [...counts.values()].every((count) => count === 0)
}

/** Queues a job for the end of the open transaction, unless that is rolled back. */
export function afterCommit(job: () => void): void {
  let isKept = true
  onRollback(() => (isKept = false))
  enqueue(() => isKept && job())
}
