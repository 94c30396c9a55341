import type { Key } from '../errors/issue.js'
import {
  clearAt,
  fieldOf,
  holdersOf,
  ListNode,
  nodeOf,
  peek,
  peekAll,
  type Field,
  type ModelNode,
  type TreeNode,
} from '../internal.js'
import { getOwn, isArray } from '../utils/values.js'
import type { Dispute } from './conflicts.js'
import {
  copyIn,
  copyNode,
  DISPUTED,
  isPart,
  standFor,
  tokenOf,
  type BaseList,
  type CopyOptions,
  type Part,
} from './copies.js'
import { Layout } from './layout.js'
import type { MergeOptions } from './merge.js'
import { entityIdOf } from './shapes.js'
import { editValid, writeValid } from './trials.js'

/** As little of a model as decides one conflict, so that resolving many takes linear time. */
export interface Site extends Dispute {
  readonly node: TreeNode
  readonly field: Field
  /** The conflict's path from here. */
  readonly path: readonly Key[]
  read(): unknown
  write(merged: unknown): void
  /** The whole base, with this in the site's place. */
  toBase(base: unknown): unknown
}

/** A node on the way to a conflict, which all three versions have in the same place. */
interface Holder extends Pick<Site, 'node' | 'field' | 'path' | 'toBase'> {
  readonly base: Part
  readonly theirs: Part
}

export function siteOf(
  node: ModelNode,
  dispute: Dispute,
  path: readonly Key[],
  options: MergeOptions,
  copying: CopyOptions,
): Site {
  const [base, theirs] = [dispute.base as Part, dispute.theirs as Part] // A model's copies are objects.
  const root: Holder = {
    node,
    field: node.definition.whole,
    base,
    theirs,
    path,
    toBase: (next) => next,
  }
  let [last, lastObject] = [root, root]
  for (let inner; (inner = holderIn(last)); last = inner)
    if (!isArray(inner.base)) lastObject = inner
  return (
    removedRowSite(last, root, copying) ??
    keySite(lastObject, options, copying) ?? {
      ...root,
      read: () => copyNode(node, copying),
      write: (merged) => writeValid(node, merged),
    }
  )
}

function holderIn(holder: Holder): Holder | undefined {
  const [key = '', ...path] = holder.path
  const node = path.length > 0 ? nodeOf(peek(holder.node, key)) : undefined
  // A model that is immutable or held twice may have to be replaced, which only its holder can do.
  if (!node || node.extras?.isFrozen || holdersOf(node).length > 1) return undefined
  const [from, to] = [keyFor(node, holder.base, key), keyFor(node, holder.theirs, key)]
  const [base, theirs] = [getOwn(holder.base, from), getOwn(holder.theirs, to)]
  if (!isPart(base) || !isPart(theirs) || tokenOf(base) !== node || tokenOf(theirs) !== node)
    return undefined
  const toBase = (next: unknown): unknown => holder.toBase(withValue(holder.base, from, next))
  return { node, field: fieldOf(holder.node.slotAt(key)), base, theirs, path, toBase }
}

/** Where a copy has what the model has at `key`. A row may have moved, or be gone: -1. */
function keyFor(node: TreeNode | undefined, part: Part, key: Key): Key {
  if (!isArray(part) || tokenOf(getOwn(part, key)) === node) return key
  return part.findIndex((row) => tokenOf(row) === node)
}

function withValue(part: Part, key: Key, value: unknown): Part {
  const next = isArray(part)
    ? Object.assign(part.with(Number(key), value), { [DISPUTED]: (part as BaseList)[DISPUTED] })
    : { ...part, [key]: value }
  return standFor(next, part)
}

/** One key of an object, unless it holds keyed rows, which may have moved in or out. */
function keySite(holder: Holder, options: MergeOptions, copying: CopyOptions): Site | undefined {
  const { node } = holder
  const [key = '', ...path] = holder.path
  const field = fieldOf(node.slotAt(key))
  const [base, theirs] = [getOwn(holder.base, key), getOwn(holder.theirs, key)]
  const read = (): unknown => copyIn(field, peek(node, key), copying)
  const hasKeyedRows = (value: unknown): boolean => entitiesIn(value, field).length > 0
  if (options.isTheirs?.(field) || [base, theirs, read()].some(hasKeyedRows)) return undefined
  const write = (merged: unknown): void =>
    writeValid(node, { [key]: merged }, { keys: [String(key)] })
  const toBase = (next: unknown): unknown => holder.toBase(withValue(holder.base, key, next))
  return { node, field, base, theirs, path, read, write, toBase }
}

function entitiesIn(copy: unknown, field: Field): string[] {
  return [...new Layout(copy, copy, field).rows.keys()]
}

/** Their copy of a model stays the same while its conflicts are resolved. */
const layouts = new WeakMap<Part, Layout>()

/** A keyed row of which they have nothing left in any list, as a list by itself. */
function removedRowSite(holder: Holder, root: Holder, copying: CopyOptions): Site | undefined {
  const {
    node,
    field,
    base,
    path: [index = '', deeper],
  } = holder
  if (
    !(node instanceof ListNode) ||
    !isArray(base) ||
    (base as BaseList)[DISPUTED] ||
    deeper !== undefined
  )
    return undefined
  const row = peek(node, index)
  const from = Number(keyFor(nodeOf(row), base, index))
  if (!nodeOf(row) || entityIdOf(base[from], fieldOf(node.item)) === undefined) return undefined
  const indexNow = (): number => peekAll(node).indexOf(row)
  const read = (): unknown[] => (indexNow() < 0 ? [] : [copyIn(node.item, row, copying)])
  const theirs = layouts.get(root.theirs) ?? new Layout(root.theirs, root.theirs, root.field)
  layouts.set(root.theirs, theirs)
  if (entitiesIn([base[from], ...read()], field).some((id) => theirs.rows.has(id))) return undefined
  return {
    node,
    field,
    base: [base[from]],
    theirs: [],
    path: [0],
    read,
    write: () => editValid(node, (admission) => clearAt(node, indexNow(), admission)),
    toBase: () => holder.toBase(standFor(base.toSpliced(from, 1), base)),
  }
}
