import { findDefinition } from '../model/definition.js'
import { ModelNode } from '../model/model-node.js'
import type { Field } from '../schema/field.js'
import { APP } from '../tree/admission.js'
import { edit } from '../tree/edit.js'
import { ListNode } from '../tree/list.js'
import { forEachChild, nodeOf, type TreeNode } from '../tree/node.js'
import { copyLeaf, isEqual, mapContents } from '../tree/plain.js'
import { RecordNode } from '../tree/record.js'
import { getOwn, isArray, isNullish, isObject, isPlainObject, type Data } from '../tree/values.js'
import { buildPartial } from '../validation/partial.js'

/*
 * A draft compares its values with a base: a plain copy of the model as the draft last saw it.
 * What differs from the base has been edited. Two maps let a list item that the user has moved
 * find its own base, and through that the instance that it stands for.
 */
const bases = new WeakMap<TreeNode, object>()
const originals = new WeakMap<object, TreeNode>()

export const baseOf = (value: unknown): object | undefined => {
  const node = nodeOf(value)
  return node && bases.get(node)
}

export const originalOf = (base: unknown): TreeNode | undefined =>
  isObject(base) ? originals.get(base) : undefined

export function toBase(stored: unknown): unknown {
  const node = nodeOf(stored)
  if (!node) return copyLeaf(stored)
  const base = mapContents(node, toBase)
  originals.set(base, node)
  if (node instanceof ModelNode && !isArray(base)) {
    for (const field of node.definition.fieldList)
      base[field.key] ??= blankFor(field) ?? base[field.key]
  }
  return base
}

/** An unset list or nested model still needs somewhere for its controls to write. */
function blankFor({ type }: Field): unknown {
  if (type.item) return []
  if (type.entry) return {}
  const definition = findDefinition(type.Class)
  return definition && (toBase(buildPartial(definition, {}, APP).model?.proxy) ?? {})
}

/** Whether a value says what the base does, allowing for its having been typed as text. */
export function isUnedited(value: unknown, base: unknown): boolean {
  const node = nodeOf(value)
  if (node instanceof ModelNode) return node === originalOf(base)
  if (node instanceof ListNode) {
    return (
      isArray(base) &&
      base.length === node.size &&
      base.every((item, index) => isUnedited(node.target[index], item))
    )
  }
  if (node) return isPlainObject(base) && editedKeys(node, base).length === 0
  if (value === '' || isNullish(value)) return base === '' || isNullish(base)
  if (typeof value !== 'string' || typeof base === 'string') return isEqual(value, base)
  if (typeof base === 'number') return value.trim() !== '' && Number(value) === base
  if (base instanceof Date) return value === base.toJSON()?.replace('T00:00:00.000Z', '')
  return (
    (typeof base === 'boolean' || typeof base === 'bigint' || base instanceof URL) &&
    value === String(base)
  )
}

export function editedKeys({ target }: TreeNode, base: Data): string[] {
  return Object.keys({ ...base, ...target }).filter(
    (key) => !isUnedited(getOwn(target, key), getOwn(base, key)),
  )
}

/** Moves a draft's object from one base to the next. With no `before`, its edits are dropped. */
export function follow(node: TreeNode, before: Data | undefined, after: Data): void {
  bases.set(node, after)
  for (const key of Object.keys({ ...node.target, ...after })) {
    const [value, was, now] = [
      getOwn(node.target, key),
      before && getOwn(before, key),
      getOwn(after, key),
    ]
    const child = nodeOf(value)
    if (child instanceof RecordNode && isPlainObject(now) && (!before || isPlainObject(was))) {
      follow(child, isPlainObject(was) ? was : undefined, now)
    } else if (child instanceof ListNode && isArray(now) && (!before || isArray(was))) {
      followList(child, isArray(was) ? was : undefined, now)
    } else if (!before || (isUnedited(value, was) && !isEqual(was, now))) {
      if (Object.hasOwn(after, key)) node.write(key, now)
      else node.remove(key)
      remember(getOwn(node.target, key), now)
    }
  }
}

function followList(list: ListNode, before: unknown[] | undefined, after: unknown[]): void {
  const isRearranged =
    before &&
    (before.length !== list.size ||
      list.target.some(
        (item, index) => baseOf(item) !== before[index] && !isUnedited(item, before[index]),
      ))
  const latest = new Map(after.map((base) => [originalOf(base), base]))
  const kept = new Map<unknown, unknown>()

  for (const item of list.target) {
    const [node, was] = [nodeOf(item), baseOf(item)]
    const now = originalOf(was) && latest.get(originalOf(was))
    if (!(node instanceof RecordNode) || !isPlainObject(was) || !isPlainObject(now)) continue
    follow(node, before && was, now)
    kept.set(now, item)
  }
  if (isRearranged) return

  edit(list, APP, (admission) =>
    list.refill(after, admission, (base) => kept.get(base) ?? list.item.admit(base, admission)),
  )
  after.forEach((base, index) => kept.has(base) || remember(list.target[index], base))
}

function remember(value: unknown, base: unknown): void {
  const node = nodeOf(value)
  if (!node || !isObject(base)) return
  bases.set(node, base)
  forEachChild(node, (child, key) => remember(child.proxy, getOwn(base, key)))
}
