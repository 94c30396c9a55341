import { Digits } from '../utils/digits.js'
import {
  getOwn,
  isArray,
  isDate,
  isObject,
  isPlainObject,
  isSame,
  mapValues,
  type Data,
} from '../utils/values.js'
import type { TreeNode } from './contracts.js'
import { nodeOf } from './node.js'
import { Reference } from './reference.js'
import { EVERYTHING, reportRead } from './tracking.js'

/** A node's stored values, for code that goes on to read all of them. */
export function contentsOf(node: TreeNode): Data {
  reportRead(node, EVERYTHING)
  return node.target
}

/** A plain array or object with the node's keys and the converted values. */
export function mapContents(
  node: TreeNode,
  convert: (value: unknown) => unknown,
): unknown[] | Data {
  const contents = contentsOf(node)
  return isArray(contents) ? contents.map((item) => convert(item)) : mapValues(contents, convert)
}

/** A deep copy of stored values. Instances of foreign classes are shared. */
export function toPlain(value: unknown): unknown {
  const node = nodeOf(value)
  return node ? mapContents(node, toPlain) : copyLeaf(value)
}

/** Dates and bytes can be changed in place, so whoever gets them gets their own. A subclass would be lost. */
export function copyLeaf(value: unknown): unknown {
  if (value instanceof Reference) return value.toPlain()
  if (isDate(value) && value.constructor.name === 'Date') return new Date(value.getTime())
  return value instanceof Uint8Array && value.constructor === Uint8Array ? value.slice() : value
}

/**
 * Deep equality of stored or plain values. An unset key counts as a missing one.
 * The order of a set's items counts unless `inAnyOrder`, since patches address them by position.
 */
export function isEqual(a: unknown, b: unknown, inAnyOrder = false): boolean {
  if (a === b) return true
  const left = comparable(a)
  const right = comparable(b)
  if (!left || !right) return left === right && isEqualLeaf(a, b)
  if (isArray(left) && isArray(right)) {
    if (left.length !== right.length) return false
    if (inAnyOrder && (a instanceof Set || b instanceof Set)) return hasSameMembers(left, right)
    return left.every((item, index) => isEqual(item, right[index], inAnyOrder))
  }
  const isSameKind = isPlainObject(left)
    ? isPlainObject(right)
    : left.constructor === right.constructor
  return (
    isSameKind &&
    Object.keys({ ...left, ...right }).every((key) =>
      isEqual(getOwn(left, key), getOwn(right, key), inAnyOrder),
    )
  )
}

function hasSameMembers(left: unknown[], right: unknown[]): boolean {
  const unmatched = new Set(right)
  return left.every((item) => {
    if (unmatched.delete(item)) return true
    for (const other of unmatched) if (isEqual(item, other, true)) return unmatched.delete(other)
    return false
  })
}

function isEqualLeaf(a: unknown, b: unknown): boolean {
  if (isSame(a, b)) return true
  if (a instanceof Reference || b instanceof Reference) return isSame(copyLeaf(a), copyLeaf(b))
  if (a instanceof Digits && b instanceof Digits) return a.text === b.text
  // A stored 19.90 is read back as 19.9.
  if (a instanceof Digits) return a.isExact && Number(a) === b
  if (b instanceof Digits) return isEqualLeaf(b, a)
  if (a instanceof URL && b instanceof URL) return a.href === b.href
  if (!(a instanceof Uint8Array && b instanceof Uint8Array)) return false
  return a.length === b.length && a.every((byte, index) => byte === b[index])
}

function comparable(value: unknown): object | undefined {
  if (!isObject(value)) return undefined
  const node = nodeOf(value)
  if (node) return contentsOf(node)
  return isArray(value) || isPlainObject(value) ? value : undefined
}
