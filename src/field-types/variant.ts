import { typeFault } from '../errors/issue.js'
import type { ExpectedMembers, VariantOf } from '../inference/composites.js'
import type { Sketch } from '../inference/schema.js'
import { findDefinition, takesUndeclared, type Definition } from '../model/definition.js'
import { findModel } from '../model/model-node.js'
import { NOT_GIVEN, readField } from '../model/payload.js'
import { compileType } from '../schema/compile.js'
import type { Constraint, Field, ValueType } from '../schema/contracts.js'
import { createField } from '../schema/field.js'
import { failAt, refuseType } from '../schema/value-type.js'
import { REFUSED } from '../tree/admission.js'
import type { Admission } from '../tree/contracts.js'
import { getOwn, isPlainObject, type Data } from '../utils/values.js'
import { toType } from './define-type.js'

export interface VariantType extends ValueType {
  readonly tag: string
  readonly byTag: ReadonlyMap<string, Field>
}

/** A union of models, chosen between by the value of the field `tag`, which then cannot change. */
export function variant<const Tag extends string, const Members = unknown, const Draft = unknown>(
  tag: Tag,
  members: Members & Sketch<Draft> & NoInfer<ExpectedMembers<Draft>>,
): VariantOf<Tag, Members> {
  return toType((site) => {
    if (!isPlainObject(members)) return failAt(site, 'variant needs its members by tag')
    const byTag = new Map(
      Object.entries(members).map(([name, member]) => [name, compileType(member, site)]),
    )
    for (const member of byTag.values()) {
      const definition = findDefinition(member.type.Class)
      const isUsable = definition
        ? definition.fields.has(tag) || takesUndeclared(definition, tag)
        : 'members' in member.type
      if (!isUsable)
        failAt(site, `${member.type.name} is not a model that can hold the tag "${tag}"`)
    }

    /** The tag that each model came in with. Its class cannot tell, since members may share one. */
    const admittedAs = new WeakMap<object, unknown>()
    const nameIn = (data: Data, admission: Admission): string | undefined =>
      [...byTag].find(([name, member]) => isNamed(readTag(tag, member, data, admission), name))?.[0]

    const type: VariantType = {
      name: [...byTag.values()].map((member) => member.type.name).join(' or '),
      tag,
      byTag,
      members: [...byTag.values()],
      holds: (value) => admittedAs.has(findModel(value) ?? byTag),
      canMerge(stored, data, admission) {
        const name = nameIn(data, admission)
        return name === undefined
          ? !Object.hasOwn(data, tag)
          : isNamed(findModel(stored)?.target[tag], name)
      },
      admit(value, admission, field) {
        const data = findModel(value)?.target ?? value
        if (!findModel(value) && !isPlainObject(value)) return refuseType(field, value, admission)
        const name = nameIn(data as Data, admission) // A model's values, or a plain object.
        const stored = byTag.get(name ?? '')?.admit(value, admission)
        const model = findModel(stored)
        if (model) admittedAs.set(model, model.target[tag])
        return name === undefined
          ? refuseTag(type, data as Data, admission, field)
          : (model?.proxy ?? REFUSED)
      },
    }
    const keepsTag: Constraint = {
      code: 'tag',
      check(value) {
        const model = findModel(value)
        if (!model || admittedAs.get(model) === model.target[tag]) return undefined
        return typeFault(model.name, value, `"${tag}" cannot change in place: assign a new value`)
      },
    }
    return createField(site, type, {}, [keepsTag])
  })
}

export function isVariant(type: ValueType): type is VariantType {
  return 'byTag' in type
}

/** The definition behind a member, through any `lazy`. */
export function definitionBehind({ type }: Field): Definition | undefined {
  const [inner] = type.members ?? []
  return inner ? definitionBehind(inner) : findDefinition(type.Class)
}

/** Members are named by object keys, so a numeric or boolean tag goes by its text. */
function isNamed(tagValue: unknown, name: string): boolean {
  return ['string', 'number', 'boolean'].includes(typeof tagValue) && String(tagValue) === name
}

function readTag(tag: string, member: Field, data: Data, { route }: Admission): unknown {
  const definition = definitionBehind(member)
  const field = definition?.fields.get(tag)
  const given = definition && field ? readField(definition, field, data, route) : getOwn(data, tag)
  return given === NOT_GIVEN ? undefined : given
}

function refuseTag(
  { tag, byTag }: VariantType,
  data: Data,
  admission: Admission,
  field: Field,
): unknown {
  admission.enter(field, data, 0)
  admission.key = tag
  const tagField = createField({ ...field.site, key: tag, label: undefined }, field.type)
  admission.report(tagField, typeFault(`one of ${[...byTag.keys()].join(', ')}`, getOwn(data, tag)))
  admission.leave()
  return REFUSED
}
