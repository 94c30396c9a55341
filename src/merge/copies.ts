import type { Key } from '../errors/issue.js'
import {
  contentsOf,
  copyLeaf,
  ModelNode,
  nodeOf,
  setUntilRollback,
  type Definition,
  type Slot,
  type TreeNode,
} from '../internal.js'
import {
  getOwn,
  isArray,
  isObject,
  isPlainObject,
  mapValues,
  setOwn,
  type Data,
} from '../utils/values.js'
import { ForeignValue } from './foreign-values.js'
import { hiddenSlot } from './hidden-slots.js'

/* A copy is plain data. Each object or list in it, a part, may remember the instance that it stands for. */

/** An object or a list in a copy. */
export type Part = Data | unknown[]

/** What several parts share when they are versions of one thing. */
interface Identity {
  /** Unset while the thing has no instance in a live tree. */
  node: TreeNode | undefined
  readonly definition: Definition | undefined
}

const identities = /* @__PURE__ */ hiddenSlot<Identity>()

/** For a partial copy, the keys that it leaves out. */
const omissions = /* @__PURE__ */ hiddenSlot<(key: string) => boolean>()

/** In a list of a base that has a conflict, what the next merge must know of that. */
export const DISPUTED = Symbol()

export interface BaseList extends Array<unknown> {
  [DISPUTED]?: ListDispute | undefined
}

export interface ListDispute {
  /** My rows that were contested or new when the conflict arose. A row that I add later is no part of it. */
  readonly rows?: ReadonlySet<unknown>
  /** Whether a rule lets the list have their choice of rows or mine, but not both. */
  readonly isEitherOr?: boolean
  /** By entity id, for each row whose move is in conflict, the location that it started from. */
  readonly origins?: ReadonlyMap<string, string>
}

export interface CopyOptions {
  /** What to put in for the node, such as a copy that is up to date, so that copies can share branches. */
  reuse?: (node: TreeNode) => object | undefined
  /** Whether the value was made only to be read, so that the copy remembers its classes but not its instances. */
  isThrowaway?: boolean
  /** Stands in for `copyLeaf`. */
  leaf?: (value: unknown, slot: Slot) => unknown
  /** Hears of each part that is made. */
  onPart?: (part: Part, node: TreeNode) => void
}

export function isPart(value: unknown): value is Part {
  return isArray(value) || isPlainObject(value)
}

/** A deep plain copy of a stored value. */
export function copyOf(value: unknown, options: CopyOptions = {}): unknown {
  const node = nodeOf(value)
  return node ? (options.reuse?.(node) ?? copyNode(node, options)) : copyLeaf(value)
}

export function copyNode(node: TreeNode, options: CopyOptions): Part {
  const contents = contentsOf(node)
  const definition = node instanceof ModelNode ? node.definition : undefined
  let part: Part
  if (isArray(contents)) {
    part = contents.map((item) => copyIn(node.slotAt(0), item, options))
  } else {
    part = { ...contents }
    for (const key of Object.keys(part)) {
      const value = part[key]
      if (isObject(value)) setOwn(part, key, copyIn(node.slotAt(key), value, options))
    }
  }
  identities.set(part, { node: options.isThrowaway ? undefined : node, definition })
  options.onPart?.(part, node)
  return part
}

/** A copy of the value that a slot holds. */
export function copyIn(slot: Slot, value: unknown, options: CopyOptions): unknown {
  if (!isObject(value)) return value
  return options.leaf && !nodeOf(value) ? options.leaf(value, slot) : copyOf(value, options)
}

/** A deep copy of plain data that shares nothing with it and stands for no instance. */
export function detach(data: unknown): unknown {
  if (isPart(data)) return mapPart(data, detach)
  return data instanceof ForeignValue ? data.value : copyLeaf(data)
}

/** A list's indexes, or an object's keys. */
export function keysIn(part: Part): Key[] {
  return isArray(part) ? [...part.keys()] : Object.keys(part)
}

/** A plain object or list with the part's keys and the converted values. */
export function mapPart(part: Part, convert: (value: unknown, key: Key) => unknown): Part {
  if (!isArray(part)) return mapValues(part, convert)
  const list = part.map(convert)
  return DISPUTED in part ? Object.assign(list, { [DISPUTED]: part[DISPUTED] }) : list
}

/** The original in place of a part that has just its values, so that what is unchanged is shared. */
export function orSame<T extends Part>(part: T, original: T): T {
  const keys = keysIn(part)
  const isSame = (key: Key): boolean => Object.is(getOwn(part, key), getOwn(original, key))
  return keys.length === keysIn(original).length && keys.every(isSame) ? original : part
}

/** Makes `part` stand for the same thing as `other`. */
export function standFor<T extends object>(part: T, other: object): T {
  identities.set(part, identityFor(other))
  return part
}

/** Makes `part` a copy of a model of this class that has no instance. */
export function setClass(part: Data, definition: Definition): Data {
  identities.set(part, { node: undefined, definition })
  return part
}

/** Gives the thing that `part` stands for an instance, unless the open transaction is rolled back. */
export function setInstance(part: object, node: TreeNode): void {
  const identity = identityFor(part)
  if (identity.node !== node) setUntilRollback(identity, { node })
}

/** Whether a part says nothing of a key, so that what it has there is a default at most. */
export function isOmitted(part: object, key: Key): boolean {
  return omissions.get(part)?.(String(key)) ?? false
}

export function setOmitted(part: object, omits: (key: string) => boolean): void {
  omissions.set(part, omits)
}

export function instanceOf(part: unknown): TreeNode | undefined {
  return isObject(part) ? identities.get(part)?.node : undefined
}

/** The class of the model that the part was copied from. */
export function copiedClassOf(part: object): Definition | undefined {
  return identities.get(part)?.definition
}

/** Something that is the same for all parts that stand for one thing. Among leaves, only a model has one. */
export function tokenOf(part: unknown): object | undefined {
  if (!isPart(part)) return nodeOf(part)
  const identity = identities.get(part)
  return identity?.node ?? identity ?? part
}

export function isSameInstance(a: unknown, b: unknown): boolean {
  const token = tokenOf(a)
  return token !== undefined && token === tokenOf(b)
}

function identityFor(part: object): Identity {
  return identities.get(part) ?? identities.set(part, { node: undefined, definition: undefined })
}
