import { APP, edit, ModelNode, peek, peekAll, toPlain, type Field } from '../internal.js'
import { copyNode, isPart } from '../merge/copies.js'
import { definitionIn, fieldsIn, keyIn } from '../merge/shapes.js'
import { isArray } from '../utils/values.js'
import { branchOf, type Branch, type Write } from './branches.js'
import type { DraftedModel } from './drafted-model.js'
import { branchFor, Refill } from './refill.js'
import { toGiven } from './to-given.js'

/*
 * An object that the user puts in the values may be a new version of something in the model, an
 * entity that a scope already has, or something new, which is then shown with its defaults.
 */

export function adoptWrites(writes: Write[], drafted: DraftedModel): void {
  const lists = new Set<Branch>()
  for (const { branch, key, before } of writes) {
    if (branch.isList) lists.add(branch)
    else adoptKey(branch, String(key), branchOf(before), drafted)
  }
  for (const list of lists) adoptRows(list, drafted)
}

function adoptRows(list: Branch, drafted: DraftedModel): void {
  const { base } = list.lineage
  if (!list.changedRows.some((row) => !row.lineage.base)) return
  if (isArray(base))
    new Refill().matchNewRows(
      list,
      base.filter(isPart).filter((row) => !branchFor(row)),
    )
  complete(list, fieldOfBranch(list, drafted), drafted)
}

function adoptKey(
  holder: Branch,
  key: string,
  old: Branch | undefined,
  drafted: DraftedModel,
): void {
  // The key may be a variant's tag, which says whose defaults apply.
  if (!holder.lineage.source) fillDefaults(holder, fieldOfBranch(holder, drafted))
  const child = branchOf(peek(holder.node, key))
  const refill = new Refill()
  const copy = child && refill.copyKey(holder, key)
  if (!child || !isPart(copy)) return

  const field = fieldOfBranch(child, drafted)
  const blank = old?.lineage.isBlank && old.isList === child.isList && old.lineage.base
  if (blank && !child.lineage.base) {
    if (!linkToEntity(child, field, drafted))
      refill.branch(child, isArray(copy) ? copy : { ...blank, ...copy }, blank)
  } else if (holder.lineage.base) {
    refill.key(holder, key, copy)
  }
  complete(child, field, drafted)
}

/** Goes through what is new in and below a branch. */
function complete(branch: Branch, field: Field | undefined, drafted: DraftedModel): void {
  const { source, base } = branch.lineage
  if (base && !branch.isMarked) return
  if (!source && (base || !linkToEntity(branch, field, drafted))) fillDefaults(branch, field)
  const fieldAt = fieldsOf(branch, field)
  for (const [key, value] of Object.entries(peekAll(branch.node))) {
    const child = branchOf(value)
    if (child) complete(child, fieldAt(key), drafted)
  }
}

/** Data that names a live entity edits that, so that a commit writes only where the two differ. */
function linkToEntity(branch: Branch, field: Field | undefined, drafted: DraftedModel): boolean {
  const entity =
    field &&
    keyIn(peekAll(branch.node), field) !== undefined &&
    drafted.findEntity(field, () => toGiven(branch.node.proxy, field))
  if (!entity) return false
  const refill = new Refill()
  const base = copyNode(entity, {})
  refill.branch(branch, { ...base, ...refill.copyWhole(branch) }, base)
  return true
}

/** Defaults are shown as the schema gives them, since a commit transforms them like anything typed. */
function fillDefaults(branch: Branch, place: Field | undefined): void {
  const values = peekAll(branch.node)
  for (const field of definitionIn(values, place)?.fieldList ?? []) {
    const { key } = field
    if (Object.hasOwn(values, key)) continue
    const value = defaultOf(field)
    const blank = value === undefined && new Refill().blank(branch, key, field)
    if (blank) branch.put(key, blank.node.proxy)
    else if (value !== undefined)
      edit(branch.node, APP, (admission) =>
        branch.put(key, branch.tree.field.admit(value, admission)),
      )
  }
}

function defaultOf({ options: { default: given }, type }: Field): unknown {
  try {
    const isFactory = typeof given === 'function' && type.Class !== Function
    const value = isFactory ? (given as () => unknown)() : toPlain(given) // `typeof` says only `Function`.
    return value instanceof Set && type.item ? [...value] : value
  } catch {
    // The trial of the edits calls the factory again, and reports what it throws.
    return undefined
  }
}

export function fieldOfBranch(branch: Branch, drafted: DraftedModel): Field | undefined {
  const { parent } = branch
  if (!parent) return drafted.definition.whole
  return fieldsOf(parent, fieldOfBranch(parent, drafted))(branch.node.key ?? '')
}

function fieldsOf(branch: Branch, field: Field | undefined): ReturnType<typeof fieldsIn> {
  const { source } = branch.lineage
  const byValues = fieldsIn(peekAll(branch.node), field)
  // The source knows a subclass or a union's member, and the values know a variant's tag.
  return (key) =>
    (source instanceof ModelNode && source.definition.fields.get(String(key))) || byValues(key)
}
