import { typeFault } from '../errors/issue.js'
import type { Field } from '../schema/field.js'
import { BRAND, refuseType } from '../schema/value-type.js'
import type { Admission, Source } from '../tree/admission.js'
import { nodeOf } from '../tree/node.js'
import { contentsOf } from '../tree/plain.js'
import { getOwn, isArray, isPlainObject, type Data } from '../tree/values.js'
import type { Definition } from './definition.js'

/** Stands for a field that the payload does not mention, as opposed to one that it unsets. */
export const NOT_GIVEN = Symbol()

/** The data in whatever was passed for a whole model, or `undefined` once that has been refused. */
export function openPayload(
  payload: unknown,
  { whole }: Definition,
  admission: Admission,
): Data | undefined {
  if (isPlainObject(payload)) return payload
  const node = nodeOf(payload)
  if (node?.isOwner()) {
    admission.source = { ...admission.source, isJSON: false }
    return contentsOf(node)
  }

  const tag = Object.prototype.toString.call(payload).slice(8, -1)
  if (tag === 'FormData' || tag === 'URLSearchParams') {
    admission.source = { ...admission.source, isForm: true }
    return fromForm(payload as Iterable<[string, unknown]>) // Both list their entries.
  }
  // An instance of the app's own class is read like a plain object.
  if (tag === 'Object' && !(BRAND in (payload as Data))) return { ...(payload as Data) }
  if (tag === 'Object') refuseType(whole, payload, admission)
  else admission.report(whole, typeFault('an object', payload))
  return undefined
}

export function isReadable(field: Field, source: Source): boolean {
  return !source.isJSON || Boolean(source.isStored) || field.json.read !== false
}

/** What the payload gives for a field: under its JSON name, else under its own. */
export function readField(
  definition: Definition,
  field: Field,
  data: Data,
  source: Source,
): unknown {
  if (!isReadable(field, source)) return NOT_GIVEN
  for (const name of source.isJSON ? [field.json.name, field.key] : [field.key]) {
    if (Object.hasOwn(data, name) && fieldNamed(definition, name, source) === field)
      return data[name]
  }
  return NOT_GIVEN
}

export function fieldNamed(
  definition: Definition,
  name: string,
  source: Source,
): Field | undefined {
  return (source.isJSON ? definition.jsonFields : definition.fields).get(name)
}

/** Nests `author.name` and gathers repeated keys. Groups have no prototype for a key to reach. */
function fromForm(entries: Iterable<[string, unknown]>): Data {
  const createGroup = (): Data => Object.create(null) as Data // `create` returns `any`.
  const root = createGroup()
  for (const [name, value] of entries) {
    // A file input that was left alone sends an empty, nameless file.
    if (typeof value === 'object' && isEmptyFile(value)) continue
    const keys = name.split('.')
    const last = keys.pop() ?? ''
    let group = root
    for (const key of keys) {
      const known = getOwn(group, key)
      const inner = isPlainObject(known) ? known : createGroup()
      if (inner !== known) addTo(group, key, inner)
      group = inner
    }
    addTo(group, last, value)
  }
  return root
}

function addTo(group: Data, key: string, value: unknown): void {
  const known = group[key]
  if (isArray(known)) known.push(value)
  else group[key] = known === undefined ? value : [known, value]
}

function isEmptyFile(value: unknown): boolean {
  const { name, size } = value as Partial<File> // The only objects in a form are files.
  return !name && size === 0
}
