import type { Key } from '../errors/issue.js'
import { isEqual, type Field } from '../internal.js'
import { getOwn, isArray, setOwn } from '../utils/values.js'
import { keysOf, saysSame } from '../merge/compare.js'
import { isOmitted, isPart, standFor, type Part } from '../merge/copies.js'
import { sourcesOf } from '../merge/pairing.js'
import { fieldsIn, isVersionOf, itemOf } from '../merge/shapes.js'
import { setSpellings, spellingsIn } from './spellings.js'

/* A store sends data, not instances. Aligning works out which of the things that it sent before each part is. */

/**
 * `later` as a version of `earlier`: its parts stand for the instances of those that they pair with,
 * and what it does not say is as it was.
 */
function align(later: unknown, earlier: unknown, field: Field | undefined): unknown {
  if (later === earlier || !isPart(later) || !isPart(earlier)) return later
  return isVersionOf(later, earlier, field) ? alignParts(later, earlier, field) : later
}

/** The same for two parts that are known to be versions of one thing. */
export function alignParts(later: Part, earlier: Part, field: Field | undefined): Part {
  const spellings = new Map(spellingsIn(later))

  const alignAt = (key: Key, was: Key | undefined, inner: Field | undefined): unknown => {
    const value = getOwn(later, key)
    if (was === undefined) return value
    const [before, spelling] = [getOwn(earlier, was), spellingsIn(earlier)?.get(was)]
    // What is sent as before means what it did, though a fallback or a converter might now give something else.
    const isRepeated = spelling !== undefined && isEqual(spelling, spellings.get(key) ?? value)
    if (isRepeated || isOmitted(later, key)) {
      if (spelling !== undefined) spellings.set(key, spelling)
      return before
    }
    const aligned = align(value, before, inner)
    // What was sent of a summary is not the whole of it.
    if (spellings.has(key) && !saysSame(aligned, value, inner)) spellings.delete(key)
    return aligned
  }

  let result: Part = {}
  if (isArray(later) && isArray(earlier)) {
    const sources = sourcesOf(earlier, later, field)
    result = later.map((_, index) => alignAt(index, sources.get(index), itemOf(field)))
  } else {
    const fieldAt = fieldsIn(later, field)
    for (const key of keysOf(later, earlier)) {
      const value = alignAt(key, key, fieldAt(key))
      if (value !== undefined || Object.hasOwn(later, key)) setOwn(result, key, value)
    }
  }
  setSpellings(result, spellings)
  return standFor(result, earlier)
}
