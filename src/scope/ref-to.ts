import { kindOf, typeFault } from '../errors/issue.js'
import { toType } from '../field-types/define-type.js'
import type { Reference, ReferenceTarget } from '../inference/references.js'
import {
  BUILDING,
  createField,
  failAt,
  findDefinition,
  findModel,
  instantiate,
  isComputed,
  modelOf,
  nodeOf,
  RECORD,
  REFUSED,
  type Admission,
  type Definition,
  type Field,
  type ModelNode,
  type Site,
} from '../internal.js'
import { isArray, isNullish, isObject, isPlainObject, type Data } from '../utils/values.js'
import { intakeOf } from './payloads.js'
import { resolve } from './joining.js'
import { isReferenceType, keyFieldOf, mentionedKey, type ReferenceType } from './keys.js'
import { Pointer, UnionPointer } from './pointer.js'
import { plugIn } from './plug-in.js'
import { pointerFor } from './shared-ledger.js'
import { homeOf, membershipOf } from './membership.js'
import { findNearby, noteEmbedded, restoring } from './nearby-targets.js'

/**
 * Points at a keyed model without owning it. It takes an instance, a key or an embedded object,
 * reads as the instance, or as `undefined` while that is unknown, and is written out as the key.
 * Pass a function for a class that is defined later.
 */
export function refTo<const Target extends ReferenceTarget>(
  target: Target,
): Reference<NoInfer<Target>> {
  plugIn()
  return toType((site) => {
    const isLazy = isComputed(target)
    let found: { definition: Definition; key: Field } | undefined
    const find = (): NonNullable<typeof found> =>
      (found ??= compileTarget(isLazy ? Reflect.apply(target, undefined, []) : target, site))

    let union: readonly Field[] = []
    const type: ReferenceType = {
      // Lists and unions ask for the name at `create`, when a lazy target may not exist yet.
      name: `a reference${isLazy ? '' : ` to ${find().definition.name}`}`,
      isLeaf: true,
      get keyField() {
        return keyFieldOf(find().definition)
      },
      get referent() {
        return find().definition
      },
      holds: (value) => value instanceof Pointer && suits(value, find().definition),
      coerce: (value) => (isObject(value) ? value : (find().key.type.coerce?.(value) ?? value)),
      admitKey: (value, admission) => admitPointer(value, find().definition, find().key, admission),
      joinUnion(members) {
        const references = members.filter(({ type }) => isReferenceType(type))
        if (references.length > 1) union = references
      },
      admit(value, admission, field) {
        const { definition, key } = find()
        const pointer = admitPointer(value, definition, key, admission)
        if (pointer === REFUSED) return pointer
        if (pointer && union.length > 0 && isBareKey(value))
          return inEveryMember(value, union, admission)
        if (type.holds(pointer)) return pointer
        return admission.report(
          field,
          typeFault(`${definition.name} or its key`, pointer?.model ?? value),
        )
      },
    }
    return createField(site, type)
  })
}

/** The target, and its key field as a bare type: what is wrong with a key is the reference's issue. */
function compileTarget(Class: unknown, site: Site): { definition: Definition; key: Field } {
  const definition =
    findDefinition(Class) ?? failAt(site, `refTo needs a model class, got ${kindOf(Class)}`)
  const {
    type,
    options,
    constraints,
    site: { coerce },
  } = definition.keyField ??
  failAt(site, `refTo needs ${definition.name} to have a field with \`key: true\``)
  const { transform, json } = options
  return {
    definition,
    key: createField({ ...site, coerce }, type, { transform, ...(json && { json }) }, constraints),
  }
}

/** While the target is unknown, it may yet turn out to be of a subclass. */
function suits({ model, definition }: Pointer, { Class }: Definition): boolean {
  if (model) return model instanceof Class
  const other = definition.Class
  return other === Class || other.prototype instanceof Class || Class.prototype instanceof other
}

/** `undefined` stands for a value that is of no use at all. */
type Admitted = Pointer | typeof REFUSED | undefined

function admitPointer(
  value: unknown,
  definition: Definition,
  keyField: Field,
  admission: Admission,
): Admitted {
  const intake = intakeOf(admission)
  if (value instanceof Pointer) return intake ? resolve(intake.ledger, value) : value
  if (value instanceof definition.Class && nodeOf(value))
    return admitInstance(modelOf(value), admission)
  if (isPlainObject(value)) return admitEmbedded(value, definition, admission)
  // A clone that has only a model's prototype is plain data, as it is for a field that owns.
  if (value instanceof definition.Class) return admitEmbedded({ ...value }, definition, admission)
  if (isNullish(value) || value === '' || nodeOf(value) || isArray(value)) return undefined

  const key = keyField.admit(value, admission)
  if (key === REFUSED) return REFUSED
  const home = intake ?? (admission.node && homeOf(admission.node))
  const ledger = home?.ledger?.familyOf(definition) && home.ledger
  // A copy's references into itself come before the scope's instances.
  const near = intake && ledger ? undefined : findNearby(admission, definition, key)
  const pointer = near ?? ledger?.pointerTo(definition, key) ?? new Pointer(definition, key)
  if (intake && !pointer.node) intake.ledger.rememberRemoved(pointer, undefined)
  return pointer
}

function isBareKey(value: unknown): boolean {
  return !(value instanceof Pointer) && !nodeOf(value) && !isPlainObject(value)
}

/** A key does not say whose it is, so it is looked up in each member of the union that could have it. */
function inEveryMember(key: unknown, union: readonly Field[], admission: Admission): unknown {
  const members = union.flatMap(({ type }) => {
    const mark = admission.mark()
    const pointer = isReferenceType(type) && type.admitKey(key, admission)
    if (pointer instanceof Pointer) return pointer
    admission.rewind(mark)
    return []
  })
  return members.length > 1 ? new UnionPointer(members) : members[0]
}

function admitEmbedded(data: Data, definition: Definition, admission: Admission): Admitted {
  const intake = intakeOf(admission)
  const make = (own: Data): ModelNode | undefined =>
    findModel(intake ? intake.makeTarget(definition, own) : instantiate(definition, own, admission))
  const node = restoring.findTarget ? restoring.findTarget(data, make) : make(data)
  if (!node) return REFUSED
  node.key ??= ''
  // An entity that is still being made has no place in the scope yet, but its key has.
  return intake && node.version === BUILDING
    ? intake.ledger.pointerTo(definition, mentionedKey(data, definition, admission))
    : admitInstance(node, admission)
}

function admitInstance(node: ModelNode, admission: Admission): Pointer {
  const intake = intakeOf(admission)
  const pointer = pointerFor(node)
  if (pointer === membershipOf(node).pointer) {
    // That the old value has the same key is no reason to keep it in the place of this instance.
    if (intake ?? pointer !== findNearby(admission, node.definition, pointer.key))
      admission.adoptions++
    const isRecord = admission.route === RECORD || admission.route === RECORD.asWritten
    if (isRecord || restoring.findTarget) noteEmbedded(pointer)
  }
  return intake ? resolve(intake.ledger, pointer) : pointer
}
