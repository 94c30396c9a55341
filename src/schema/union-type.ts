import { REFUSED } from '../tree/admission.js'
import type { Admission } from '../tree/contracts.js'
import { journal } from '../tree/journal.js'
import type { Route } from '../tree/routes.js'
import { isArray, isNullish, isObject, isPlainObject } from '../utils/values.js'
import { COMPILE, type Field, type ValueType } from './contracts.js'
import { isNullishMember, Mismatch, refuseType } from './value-type.js'

const NO_TUPLE = 'a list of several types is a union, not a tuple: use a list of one type'

export function unionType(members: Field[]): ValueType {
  for (const { type } of members) type.joinUnion?.(members)
  const others = members.filter((member) => !isNullishMember(member))
  const allowsNullish = others.length < members.length
  return {
    name: members.map(({ type }) => type.name).join(' or '),
    members,
    holds: (value) => members.some(({ type }) => type.holds(value)),
    coerce(value, isStored) {
      if (isStored) return value
      // For the field's transform to see. A list or model is coerced later, by its own fields.
      for (const { type } of others) {
        if ((type.item ?? type.members) || isArray(value)) break
        const coerced = type.coerce ? type.coerce(value) : value
        if (!(coerced instanceof Mismatch) && type.holds(coerced)) return coerced
      }
      return typeof value === 'string' && !value.trim() ? '' : value
    },
    admit(value, admission, field) {
      if (isNullish(value) && members.some(({ type }) => type.name === String(value))) return value
      // JSON has no `undefined`, and writes `null` for it in a list.
      if (value === null && admission.route.isJSON && allowsNullish) return undefined
      // `[Author, null]` has only one way to go, so that member's own issues say the most.
      if (allowsNullish && members.length === 2 && others[0] && !isNullish(value) && value !== '') {
        return others[0].admit(value, admission)
      }

      const admitted = admitAsBest(members, value, admission)
      if (admitted !== REFUSED) return admitted
      // A union that is itself on trial has no use for the reasons.
      const [akin, rival] = admission.isProbing ? [] : others.filter((it) => isOfKind(it, value))
      if (akin && !rival) return akin.admit(value, admission)
      const isTuple = !akin && isArray(value) && value.length === others.length
      return refuseType(field, value, admission, isTuple ? NO_TUPLE : undefined)
    },
  }
}

/** The first member that takes the value with the fewest concessions. */
function admitAsBest(members: Field[], value: unknown, admission: Admission): unknown {
  const { probeStart, concessions } = admission
  const mark = admission.mark()
  const noteCount = admission.notes?.length ?? 0
  let best: (() => unknown) | undefined
  let fewest = Infinity
  admission.probeStart = mark.issues

  for (const member of candidatesAmong(members, admission.route)) {
    admission.concessions = 0
    const admitted = member.admit(value, admission)
    const notes = admission.notes?.splice(noteCount) ?? []
    if (admitted !== REFUSED && admission.concessions < fewest) {
      fewest = admission.concessions
      // What it has written is rolled back for the next member, and then has to be done again.
      const isLost = fewest > 0 && journal.length > mark.journal
      best = () => {
        if (isLost) return member.admit(value, admission)
        admission.notes?.push(...notes)
        return admitted
      }
      if (fewest === 0) break
    }
    admission.rewind(mark)
  }

  const result = best ? best() : REFUSED
  admission.probeStart = probeStart
  admission.concessions = concessions + (best ? fewest : 0)
  return result
}

/** Stored text such as a BigInt's `'5'` belongs to the member that wrote it, not to one that coerces it. */
function candidatesAmong(members: Field[], { asWritten }: Route): Pick<Field, 'admit'>[] {
  if (!asWritten) return members
  const uncoerced = members.map((member): Pick<Field, 'admit'> => ({
    admit: (value, admission) => admission.via(asWritten, () => member.admit(value, admission)),
  }))
  return [...uncoerced, ...members]
}

/** Whether a member is for values of this kind: lists, objects, text, numbers and so on. */
function isOfKind({ type }: Field, value: unknown): boolean {
  if (type.members) return type.members.some((member) => isOfKind(member, value))
  if (type.isUnique && value instanceof Set) return true
  if (isArray(value)) return Boolean(type.item) || type.Class === Array
  const { Class } = type
  if (isPlainObject(value))
    return Boolean(type.entry) || Class === Object || COMPILE in Object(Class)
  if (isNullish(value) || value === '' || typeof Class !== 'function') return false
  return (isObject(value) || Class !== Object) && Object(value) instanceof Class
}
