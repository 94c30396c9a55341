import type { Definition } from '../model/definition.js'
import { nodeOf } from '../tree/node.js'
import { getOwn, isIndex, isObject } from '../tree/values.js'
import { isListField, resolvePath } from '../validation/paths.js'

export function isWithin(path: string, outer: string): boolean {
  return outer === '' || path === outer || path.startsWith(`${outer}.`)
}

export function readPath(values: unknown, keys: readonly string[]): unknown {
  return keys.reduce((value, key) => getOwn(nodeOf(value)?.target ?? {}, key), values)
}

/** Writes into a draft's values, making the objects and lists on the way. Never reaches a prototype. */
export function writePath(
  root: Definition,
  values: unknown,
  keys: readonly string[],
  value: unknown,
): void {
  keys.forEach((key, depth) => {
    const holder = nodeOf(readPath(values, keys.slice(0, depth)))
    const next = keys[depth + 1]
    if (next === undefined) return holder?.write(key, value)
    if (!holder || isObject(getOwn(holder.target, key))) return
    const { field } = resolvePath(root, keys.slice(0, depth + 1).join('.'))
    holder.write(key, isIndex(next) && (!field || isListField(field)) ? [] : {})
  })
}
