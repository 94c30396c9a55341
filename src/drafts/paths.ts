import { misuse } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import {
  nodeOf,
  peek,
  peekInside,
  splitName,
  type Definition,
  type Field,
  type TreeNode,
} from '../internal.js'
import { isSet } from '../merge/shapes.js'
import { isArray, isIndex, isNullish, isObject } from '../utils/values.js'
import { isListField, resolvePath } from '../validation/paths.js'
import { branchOf, type Branch } from './branches.js'
import { Refill } from './refill.js'

export function isWithin(path: string, outer: string): boolean {
  return outer === '' || path === outer || path.startsWith(`${outer}.`)
}

/** A path and those that it is within, from `''` down. */
export function enclosingPaths(path: string): string[] {
  const keys = path ? path.split('.') : []
  return ['', ...keys.map((_, index) => keys.slice(0, index + 1).join('.'))]
}

export function toKeys(path: string | readonly Key[], definition: Definition): string[] {
  const keys: unknown = typeof path === 'string' && path ? splitName(path, definition) : path
  if (isArray(keys) && keys.length > 0) return keys.map(String)
  throw misuse("a draft's value needs a path, such as 'tags.0' or ['tags', 0]")
}

export function readPath(values: unknown, keys: readonly string[]): unknown {
  return keys.reduce(peekInside, values)
}

/** Writes into a draft's values, making the objects and lists on the way. Never reaches a prototype. */
export function writePath(
  definition: Definition,
  root: Branch,
  keys: readonly string[],
  value: unknown,
  writeToInstance?: (node: TreeNode, value: unknown) => void,
): void {
  keys.forEach((key, depth) => {
    const outer = keys.slice(0, depth)
    // It is no branch inside a model instance that the user has put in.
    const node = nodeOf(readPath(root.node.proxy, outer))
    if (!node)
      throw misuse(
        `cannot write inside ${outer.join('.')}, which is not plain data: set it as a whole`,
        definition.name,
      )
    const fieldHere = (): Field | undefined => resolvePath(definition, [...outer, key]).field
    const next = keys[depth + 1]
    if (next === undefined) {
      const given = value instanceof Set && isSet(fieldHere()) ? [...value] : value
      if (writeToInstance && !branchOf(node.proxy)) return writeToInstance(node, given)
      return node.write(key, given)
    }
    if (isObject(peek(node, key))) return
    const [holder, field] = [branchOf(node.proxy), fieldHere()]
    const isUnset = holder && !holder.isList && isNullish(holder.storedAt(key))
    const blank = isUnset && new Refill().blank(holder, key, field)
    if (blank) holder.put(key, blank.node.proxy)
    else node.write(key, isIndex(next) && (!field || isListField(field)) ? [] : {})
  })
}
