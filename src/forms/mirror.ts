import { ModelNode } from '../model/model-node.js'
import { APP } from '../tree/admission.js'
import { edit } from '../tree/edit.js'
import { ListNode } from '../tree/list.js'
import { nodeOf, type TreeNode } from '../tree/node.js'
import { isEqual } from '../tree/plain.js'
import { RecordNode } from '../tree/record.js'
import { getOwn, isArray, isNullish, isPlainObject, type Data } from '../tree/values.js'
import { baseOf, definitionFor, keyIn, originalOf, setBase } from './bases.js'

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
  setBase(node, after)
  for (const key of Object.keys({ ...node.target, ...after })) {
    const value = getOwn(node.target, key)
    const was = before && getOwn(before, key)
    const now = getOwn(after, key)
    const child = nodeOf(value)
    if (child instanceof RecordNode && isPlainObject(now) && !before) {
      follow(child, undefined, now)
    } else if (child instanceof RecordNode && isPlainObject(now) && isPlainObject(was)) {
      // Edits are about one entity, so the user's choice of another stays, and the model's ends them.
      if (baseOf(value) === was || !areTwoEntities(was, child.target))
        follow(
          child,
          originalOf(was) !== originalOf(now) && areTwoEntities(was, now) ? undefined : was,
          now,
        )
    } else if (child instanceof ListNode && isArray(now) && (!before || isArray(was))) {
      followList(child, isArray(was) ? was : undefined, now)
    } else if (!before || (isUnedited(value, was) && !isEqual(was, now))) {
      if (Object.hasOwn(after, key)) node.write(key, now)
      else node.remove(key)
    }
  }
}

function areTwoEntities(base: Data, other: Data): boolean {
  const keys = [keyIn(base), keyIn(other, base)]
  return !keys.includes(undefined) && !isUnedited(keys[1], keys[0])
}

function followList(list: ListNode, before: unknown[] | undefined, after: unknown[]): void {
  setBase(list, after)
  const isRearranged =
    before &&
    (before.length !== list.size ||
      list.target.some(
        (item, index) => baseOf(item) !== before[index] && !isUnedited(item, before[index]),
      ))
  const successors = findSuccessors(before ?? list.target.map(baseOf), after)
  const kept = new Map<unknown, unknown>()

  for (const item of list.target) {
    const node = nodeOf(item)
    const was = baseOf(item)
    const now = successors.get(was)
    if (!(node instanceof RecordNode) || !isPlainObject(was) || !now) continue
    follow(node, before && was, now)
    kept.set(now, item)
  }
  if (isRearranged) return

  edit(list, APP, (admission) =>
    list.refill(after, admission, (base) => kept.get(base) ?? list.item.admit(base, admission)),
  )
}

/** A row is known by its instance. After a put has made new ones: by its key, its contents, or its place. */
function findSuccessors(before: unknown[], after: unknown[]): Map<unknown, Data> {
  const successors = new Map<unknown, Data>()
  const unclaimed = new Set(after.filter(isPlainObject))
  const claim = (find: (was: Data, index: number) => unknown): void =>
    before.forEach((was, index) => {
      if (!isPlainObject(was) || successors.has(was) || unclaimed.size === 0) return
      const now = find(was, index)
      if (isPlainObject(now) && definitionFor(now) === definitionFor(was) && unclaimed.delete(now))
        successors.set(was, now)
    })

  for (const nameOf of [originalOf, (base: Data) => keyIn(base)]) {
    const byName = new Map([...unclaimed].map((now) => [nameOf(now), now]))
    byName.delete(undefined)
    claim((was) => byName.get(nameOf(was)))
  }
  claim((was) => {
    for (const now of unclaimed) if (isEqual(now, was)) return now
    return undefined
  })
  claim((was, index) => keyIn(was) === undefined && after[index])
  return successors
}
