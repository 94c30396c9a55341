import { SmartModel } from '../internal.js'
import { pascalCase } from '../field-types/naming.js'

/** `pet.v1/new-pet` becomes `PetV1NewPet`. */
export function toPascalCase(name: string): string {
  return pascalCase(name.replace(/[^\p{ID_Continue}]+/gu, ' '))
}

/** The first of `name`, `name2`, `name3` … that is free. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  let free = name
  for (let count = 2; isTaken(free); count++) free = `${name}${count}`
  return free
}

/** The field names for these JSON names, after those that a parent class has given. */
export function nameFields(
  properties: string[],
  camelCase?: boolean,
  inherited?: ReadonlyMap<string, string>,
): Map<string, string> {
  const names = new Map(inherited)
  const taken = new Set(names.values())
  for (const property of properties) {
    if (names.has(property)) continue
    const wanted = camelCase ? toCamelCase(property) : property
    const name = freeName(
      isReserved(wanted) ? `${wanted.replace(/^~/, '')}_` : wanted,
      // A payload may use a field's own name, so that must not be another property's.
      (name) => taken.has(name) || (name !== property && properties.includes(name)),
    )
    names.set(property, name)
    taken.add(name)
  }
  return names
}

/** `@type` and `$ref` stay as they are, and so does the `_` of `_id`. */
function toCamelCase(name: string): string {
  if (!/^[\p{L}_]/u.test(name)) return name
  return toPascalCase(name).replace(/\p{L}/u, (letter) => letter.toLowerCase())
}

/** Methods, hooks, and the marks by which the library tells its own types from a schema. */
function isReserved(name: string): boolean {
  return name in SmartModel.prototype || /^(?:\$on[A-Z]|~|$)/.test(name)
}
