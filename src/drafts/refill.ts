import type { Key } from '../errors/issue.js'
import {
  ABSENT,
  copyLeaf,
  fieldOf,
  isEqual,
  ListNode,
  ModelNode,
  nodeOf,
  onRollback,
  peek,
  peekAll,
  setUntilRollback,
  type Field,
  type TreeNode,
} from '../internal.js'
import { copyOf, instanceOf, isPart, standFor, tokenOf, type Part } from '../merge/copies.js'
import { Matcher } from '../merge/matcher.js'
import { isSameKind, keyIn } from '../merge/shapes.js'
import { commonEnds } from '../utils/arrays.js'
import { addToGroup, getOwn, isArray, isNullish, setOwn, type Data } from '../utils/values.js'
import { blankFor } from './blanks.js'
import { Branch, branchOf, primaryOf, type Lineage } from './branches.js'
import { editedKeys, hasEdits, isMutable, standsFor } from './edits.js'

/** The lineage that each part of a base belongs to. */
const lineages = new WeakMap<object, Lineage>()

/** The branch that stands for a part of the base, wherever the user has moved it. */
export function branchFor(base: unknown): Branch | undefined {
  return primaryOf(lineages.get(base as object)) // A WeakMap has nothing for a leaf.
}

export function fieldAt({ lineage: { source } }: Branch, key: Key): Field | undefined {
  return source && fieldOf(source.slotAt(key))
}

/**
 * Takes plain copies of a draft's values for a merge, and makes the values say what comes out of it.
 * Branches are kept where they can be, are linked to their new base, and are marked afresh.
 */
export class Refill {
  readonly copies = new Map<Branch, Part>()
  /** For what stood for an instance that the model has replaced, the token of the new one. */
  private readonly successors = new Map<unknown, unknown>()
  /** The bases of the branches that neither side has changed, which all three copies can share. */
  private readonly unchanged = new Map<TreeNode, Part>()
  private isInBlank = false
  /** Whether the copies are whole, and so every branch is marked afresh. */
  private isWhole = false

  constructor(private readonly dropsEdits = false) {}

  copy(value: unknown): unknown {
    const branch = branchOf(value)
    if (!branch) return value
    const { base, isBlank, source, version } = branch.lineage
    if (
      base &&
      version === source?.version &&
      !this.isWhole &&
      !isBlank &&
      !branch.isMarked &&
      !branch.tree.isInBatch &&
      branch.isPrimary
    ) {
      this.unchanged.set(source, base)
      return base
    }
    let part: Part = {}
    if (this.isWhole && isBlank) Object.assign(part, base)
    if (branch.isList) part = editsFirst(branch).map((row) => this.copy(row))
    // The defaults in a blank are nobody's edit, and must not clash with what the model is given.
    else
      for (const key of isBlank ? editedKeys(branch) : Object.keys(peekAll(branch.node)))
        setOwn(part, key, this.copyKey(branch, key))
    this.copies.set(branch, part)
    return base && !isBlank && branch.isPrimary ? standFor(part, base) : part
  }

  /** A copy to keep: it has the defaults of blanks, and shares no base that may be changed in place. */
  copyWhole(branch: Branch): Part {
    this.isWhole = true
    return this.copy(branch.node.proxy) as Part // The copy of a branch.
  }

  copyKey(holder: Branch, key: string): unknown {
    const value = peek(holder.node, key)
    const child = branchOf(value)
    if (!child?.lineage.isBlank || hasEdits(child)) return this.copy(value)
    return holder.baseAt(key) === null ? null : undefined
  }

  /** A copy of what the model holds, to be taken after that of the values. */
  copyStored(stored: unknown): unknown {
    const reuse = (node: TreeNode): Part | undefined => {
      const base = this.unchanged.get(node)
      // A model may hold an instance twice, but a base belongs to one branch.
      this.unchanged.delete(node)
      return base
    }
    return copyOf(stored, { reuse })
  }

  /** Hears which of their parts a merge has paired with which of mine. */
  noteMatches(matches: ReadonlyMap<object, object>): void {
    this.successors.clear()
    for (const [theirs, mine] of matches) this.successors.set(tokenOf(mine), tokenOf(theirs))
  }

  /** Makes a branch say what `part` does, as a version of `base`. */
  branch(branch: Branch, part: Part, base: Part | undefined, isBlank = false): Branch {
    const earlier = branch.lineage.base
    if (base) linkToBase(branch, base, isBlank)
    if (isArray(part)) {
      this.list(branch, part, isArray(earlier) ? earlier : [])
      return branch
    }
    const { isInBlank } = this
    this.isInBlank ||= Boolean(branch.lineage.isBlank) && branch !== branch.tree.root
    const { source } = branch.lineage
    const declared = source instanceof ModelNode ? source.definition.fields.keys() : []
    const keys = [
      ...Object.keys(part),
      ...declared,
      ...Object.keys(peekAll(branch.node)),
      ...Object.keys(base ?? {}),
    ]
    for (const key of new Set(keys))
      this.key(branch, key, Object.hasOwn(part, key) ? part[key] : ABSENT)
    this.isInBlank = isInBlank
    return branch
  }

  /** Makes one key say `value`, which may be `ABSENT`. The holder's base must be up to date. */
  key(holder: Branch, key: string, value: unknown): void {
    const values = peekAll(holder.node)
    const old = Object.hasOwn(values, key) ? values[key] : ABSENT
    const stored = holder.storedAt(key)
    const isUnset = (value === ABSENT || isNullish(value)) && isNullish(stored)
    const child = isPart(value)
      ? this.child(holder, key, value)
      : isUnset
        ? this.blank(holder, key)
        : undefined
    const shown = child?.node.proxy ?? this.leaf(holder, value)
    if (child || nodeOf(old) || nodeOf(shown) ? old !== shown : !isEqual(old, shown))
      holder.put(key, shown)

    const isThere =
      holder.lineage.source !== undefined && Object.hasOwn(peekAll(holder.lineage.source), key)
    holder.setMark(
      key,
      child
        ? !standsFor(child, stored) || child.isMarked
        : !isExactly(shown, isThere ? stored : ABSENT),
    )
  }

  /** Replaces a run of rows. Gives those of `bases` for which there is no row. */
  rows(list: Branch, index: number, count: number, rows: unknown[], bases: unknown[]): Set<Part> {
    const leaving = list.rows.slice(index, index + count).map(branchOf)
    const branches = new Map<unknown, Branch[]>()
    for (const row of leaving)
      if (row)
        addToGroup(
          branches,
          tokenOf(this.copies.get(row) ?? (row.isPrimary && row.lineage.base)),
          row,
        )
    const unused = new Set(bases.filter(isPart))
    const basesByToken = new Map<unknown, Part[]>()
    for (const base of unused) addToGroup(basesByToken, tokenOf(base), base)

    const items = rows.map((row, offset) => {
      if (!isPart(row)) return this.leaf(list, row)
      const base = basesByToken.get(this.tokenAfter(row))?.shift()
      if (base) unused.delete(base)
      // After a commit, a row that the user added has an instance.
      const old = leaving[offset]
      const added = this.dropsEdits && !(old?.lineage.source && old.isPrimary) ? old : undefined
      const branch = branches.get(tokenOf(row))?.shift() ?? added
      return this.reuse(list, branch, row, base).node.proxy
    })
    list.putRows(index, count, items)
    return unused
  }

  /** A row that the user has spread into a new object is known by its key or its contents. */
  matchNewRows(list: Branch, bases: Part[]): void {
    const added = list.rows
      .map(branchOf)
      .filter((row): row is Branch => row !== undefined && !row.lineage.base)
    if (added.length === 0 || bases.length === 0) return
    const copies = added.map((row) => this.copy(row.node.proxy) as Part) // The copy of a branch.
    const matcher = new Matcher(bases, copies, fieldAt(list, 0))
    matcher.byKey()
    matcher.byContents('inOrder')
    matcher.pairs.forEach((to, from) => {
      const [row, copy] = [added[to ?? -1], copies[to ?? -1]]
      if (row && copy && isArray(copy) === isArray(bases[from]))
        list.setMark(row, this.branch(row, copy, bases[from]).isMarked)
    })
  }

  /** `earlier` is the list's base as it was before. */
  list(list: Branch, rows: unknown[], earlier: unknown[]): void {
    const { base, source } = list.lineage
    const unused = this.rows(list, 0, Infinity, rows, isArray(base) ? base : [])
    if (unused.size > 0) {
      // A row that the user has moved to another list goes on following the model from there.
      const moved = new Map(earlier.map((row) => [tokenOf(row), branchFor(row)]))
      for (const row of unused) {
        const branch = moved.get(tokenOf(row))
        if (branch && !lineages.has(row))
          this.branch(branch, this.copy(branch.node.proxy) as Part, row) // The copy of a branch.
      }
      this.matchNewRows(
        list,
        [...unused].filter((row) => !branchFor(row)),
      )
    }
    markRows(list, source instanceof ListNode ? peekAll(source) : [])
  }

  /** The blank for a key that the model has not set, if its field has one. */
  blank(
    holder: Branch,
    key: string,
    field = holder.lineage.source instanceof ModelNode ? fieldAt(holder, key) : undefined,
  ): Branch | undefined {
    const old = branchOf(peek(holder.node, key))
    if (old?.lineage.isBlank && !(old.isMarked && this.dropsEdits)) return old
    const blank = field?.role === 'field' && blankFor(field, this.isInBlank)
    return blank
      ? this.branch(
          old?.isList === isArray(blank) ? old : new Branch(holder.tree, isArray(blank)),
          blank,
          blank,
          true,
        )
      : undefined
  }

  private leaf(holder: Branch, value: unknown): unknown {
    if (isMutable(value)) holder.tree.withMutables.add(holder)
    return copyLeaf(value)
  }

  private child(holder: Branch, key: string, part: Part): Branch {
    const base = holder.baseAt(key)
    const field = fieldAt(holder, key)
    // An object that the user put in with another key is another entity, not an edit of this one.
    const isVersion =
      isPart(base) &&
      (this.tokenAfter(part) === tokenOf(base) ||
        (isSameKind(part, base, field) && keyIn(part, field) === keyIn(base, field)))
    return this.reuse(holder, branchOf(peek(holder.node, key)), part, isVersion ? base : undefined)
  }

  private reuse(
    holder: Branch,
    old: Branch | undefined,
    part: Part,
    base: Part | undefined,
  ): Branch {
    if (old && part === base && base === old.lineage.base && !old.isMarked) return old
    // What the user has added, or moved here from elsewhere, stays as it is.
    if (old && !base && !this.isWhole && this.copies.get(old) === part) return old
    return this.branch(
      old?.isList === isArray(part) ? old : new Branch(holder.tree, isArray(part)),
      part,
      base,
    )
  }

  private tokenAfter(part: Part): unknown {
    const token = tokenOf(part)
    return this.successors.get(token) ?? token
  }
}

/** Makes a branch stand for the instance that `base` was copied from. */
export function linkToBase(branch: Branch, base: Part, isBlank: boolean): void {
  const known = lineages.get(base)
  if (known) return branch.join(known)
  const source = instanceOf(base)
  if (source instanceof ModelNode) branch.tree.classes.add(source.definition)
  const linked = {
    source,
    base,
    isBlank,
    version: source && !branch.tree.isInBatch ? source.version : NaN,
  }
  if (!branch.lineage.base && branch.node.key === undefined) Object.assign(branch.lineage, linked)
  else if (branch.lineage.source === source && branch.isPrimary)
    setUntilRollback(branch.lineage, linked)
  else branch.join({ ...linked, branches: [] })
  lineages.set(base, branch.lineage)
  onRollback(() => lineages.delete(base))
}

/** Finds how far a list has its source's rows, and which rows have marks of their own. */
function markRows(list: Branch, stored: readonly unknown[]): void {
  const { rows } = list
  const isOwn = (index: number): boolean => {
    const row = branchOf(rows.at(index))
    return row
      ? row.lineage.source !== undefined && row.lineage.source === nodeOf(stored.at(index))
      : isExactly(rows.at(index), stored.at(index))
  }
  let [head, tail] = commonEnds(rows, stored, isOwn)
  if (head === rows.length && head === stored.length) head = tail = Infinity
  const marks = new Set(rows.flatMap((row) => branchOf(row) ?? []).filter((row) => row.isMarked))
  setUntilRollback<Branch>(list, { head, tail, marks })
}

function isExactly(leaf: unknown, stored: unknown): boolean {
  const nodes = [nodeOf(leaf), nodeOf(stored)]
  return nodes.some(Boolean) ? nodes[0] === nodes[1] : isEqual(leaf, copyLeaf(stored))
}

/**
 * A list's rows. While a model swaps two rows it holds one of them twice, and a merge keeps the
 * first of those, so that is where an edit to either must be.
 */
function editsFirst(list: Branch): unknown[] {
  const rows = [...list.rows]
  const firsts = new Map<unknown, number>()
  rows.forEach((row, index) => {
    const branch = branchOf(row)
    const source = branch?.isPrimary && branch.lineage.source
    const first = firsts.get(source)
    if (source && first === undefined) firsts.set(source, index)
    else if (first !== undefined && branch?.isMarked)
      [rows[first], rows[index]] = [row, rows[first]]
  })
  return rows
}

/** Brings one key of a branch's base up to date. */
export function setBase(holder: Branch, key: string, value: unknown): void {
  const base = holder.lineage.base as Data // Only an object that is linked to a base is followed.
  const before = getOwn(base, key)
  onRollback(() => setOwn(base, key, before))
  if (value === undefined) Reflect.deleteProperty(base, key)
  else setOwn(base, key, value)
}
