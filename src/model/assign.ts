import { verdictOf } from '../errors/error.js'
import type { Fault } from '../errors/issue.js'
import type { Field, InPlace } from '../schema/contracts.js'
import { accept, admitDefault, decode, usesDefault } from '../schema/steps.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission } from '../tree/contracts.js'
import { assertMutable, READONLY, fireAncestorHooks } from '../tree/edit.js'
import { entryFor } from '../tree/entries.js'
import { ABSENT, record } from '../tree/journal.js'
import { isEqual } from '../tree/plain.js'
import { withPlainNumbers } from '../utils/plain-numbers.js'
import { getOwn, isNullish, isObject, isSame } from '../utils/values.js'
import { takesUndeclared } from './definition.js'
import { resultOr, fireWriteHook, hasHooksOff, type Hook } from './hooks.js'
import type { ModelNode } from './model-node.js'

const UNDECLARED: Fault = { code: 'strict', detail: 'is not declared, and the model is strict' }
const LEFT_OUT: Fault = { code: 'strict', detail: 'was left out by pick or omit' }
const RESERVED: Fault = { code: 'readonly', detail: 'is readonly: it is a method or a computed' }
const DELETES_REQUIRED: Fault = { code: 'required', detail: 'is required: it cannot be deleted' }

/** Writes one property of an existing model. With `inPlace`, equal data leaves the old value be. */
export function assign(
  node: ModelNode,
  key: string,
  given: unknown,
  admission: Admission,
  inPlace?: InPlace,
): void {
  admission.key = key
  const field = node.definition.fields.get(key) ?? findUndeclared(node, key, admission)
  if (field) assignField(node, field, key, given, admission, inPlace)
}

export function assignField(
  node: ModelNode,
  field: Field,
  key: string,
  given: unknown,
  admission: Admission,
  inPlace?: InPlace,
): void {
  const { target, definition } = node
  const { route, adoptions } = admission
  admission.key = key
  assertMutable(node, field, admission)
  if (definition.interceptsWrites && hasHooksOff(node)) node.extras?.writtenByHooks?.add(key)

  // No field has the name of anything that the model inherits.
  const old = field === definition.undeclared ? getOwn(target, key) : target[key]
  const isLocked = field.isReadonly && route.guardsReadonly && !isNullish(old)
  if ((isLocked || isObject(old)) && !route.isJSON && old === given) return

  const mark = admission.mark()
  let value = admitProperty(node, field, key, given, admission, inPlace)
  if ((isLocked || inPlace) && value !== old) {
    const isUnchanged = admission.adoptions === adoptions && isEqual(value, old)
    if (isUnchanged || isLocked) {
      admission.rewind(mark)
      value = isUnchanged ? old : admission.report(field, READONLY)
    }
  }
  if (value === REFUSED) {
    admission.skipSince(mark)
    return
  }

  const isChange = !isSame(value, old) || (value === undefined && !Object.hasOwn(target, key))
  if (isChange) record(entryFor(node, key, value))
  if (route.isStored) return
  if (definition.interceptsWrites) {
    const { hooks, schema } = definition
    fireWriteHook(node, hooks.$onSet, key, value, old, schema)
    if (isChange && old !== undefined) fireWriteHook(node, hooks.$onUpdate, key, value, old, schema)
  }
  if (isChange) fireAncestorHooks(node)
}

export function remove(node: ModelNode, key: string, admission: Admission): void {
  const field = node.slotAt(key)
  admission.key = key
  assertMutable(node, field, admission)
  if (!Object.hasOwn(node.target, key)) return

  const { hooks, schema } = node.definition
  const { isStored, guardsReadonly } = admission.route
  const old = node.target[key]
  const tell = (hook: Hook | undefined, ...values: unknown[]): unknown =>
    isStored ? undefined : fireWriteHook(node, hook, key, ...values, schema)

  if (verdictOf(tell(hooks.$onBeforeDelete, old), '$onBeforeDelete', node.name) === false) return
  if (field.options.required) return refuse(field, DELETES_REQUIRED, admission)
  if (guardsReadonly && node.isReadonly(key)) return refuse(field, READONLY, admission)

  record(entryFor(node, key, ABSENT))
  tell(hooks.$onDelete, old)
  tell(hooks.$onUpdate, undefined, old)
  if (!isStored) fireAncestorHooks(node)
}

/** `Field.admit`, with the model's before-hooks in their place on the path. */
export function admitProperty(
  node: ModelNode,
  field: Field,
  key: string,
  given: unknown,
  admission: Admission,
  inPlace?: InPlace,
): unknown {
  return node.definition.interceptsWrites && !admission.route.isStored
    ? admitThroughHooks(node, field, key, given, admission, inPlace)
    : field.admit(given, admission, inPlace)
}

function admitThroughHooks(
  node: ModelNode,
  field: Field,
  key: string,
  given: unknown,
  admission: Admission,
  inPlace: InPlace | undefined,
): unknown {
  const intercept = (value: unknown): unknown =>
    withPlainNumbers(value, (shown) => runBeforeHooks(node, key, shown))
  const value = decode(field, given, admission)
  if (value === REFUSED) return REFUSED
  if (value === undefined && usesDefault(field, admission.route))
    return admitDefault(field, admission, intercept)
  const isWrite = value !== undefined || getOwn(node.target, key) !== undefined
  return accept(field, isWrite ? intercept(value) : value, admission, inPlace)
}

/** The field for a key that the schema does not declare, or `undefined` if the key is refused. */
export function findUndeclared(
  node: ModelNode,
  key: string,
  admission: Admission,
): Field | undefined {
  const { undeclared, settings, leftOut } = node.definition
  const { skips, reportsDrops } = admission.policy
  admission.key = key
  if (!settings.strict) {
    if (takesUndeclared(node.definition, key)) return undeclared
    // In a payload such a key is noise; assigned on its own it is a mistake.
    if (!admission.isInPayload)
      refuse(undeclared, leftOut.has(key) ? LEFT_OUT : RESERVED, admission)
  } else if (undeclared.throws('strict') || (!skips && !admission.isProbing)) {
    refuse(undeclared, UNDECLARED, admission)
  } else if (reportsDrops) {
    admission.note(undeclared, UNDECLARED)
  }
  if (settings.strict || leftOut.has(key)) admission.concessions++
  return undefined
}

function refuse(field: Field, fault: Fault, admission: Admission): void {
  const mark = admission.mark()
  admission.report(field, fault)
  admission.skipSince(mark)
}

function runBeforeHooks(node: ModelNode, key: string, given: unknown): unknown {
  const { hooks, schema } = node.definition
  const old = getOwn(node.target, key)
  const value = resultOr(fireWriteHook(node, hooks.$onBeforeSet, key, given, old, schema), given)
  if (!hooks.$onBeforeUpdate || old === undefined || isEqual(value, old)) return value
  return resultOr(fireWriteHook(node, hooks.$onBeforeUpdate, key, value, old, schema), value)
}
