import { isEqual } from '../tree/plain.js'
import { getOwn, isArray, isPlainObject, type Data } from '../tree/values.js'

/**
 * Brings a store's changes (`base` to `theirs`) into a value that the user may have edited
 * meanwhile (`base` to `mine`). Where both changed one thing, the user's edit stands.
 */
export function mergeThreeWay(base: unknown, mine: unknown, theirs: unknown): unknown {
  if (isEqual(base, mine)) return theirs
  if (isPlainObject(base) && isPlainObject(mine) && isPlainObject(theirs)) {
    const keys = Object.keys({ ...mine, ...theirs })
    const merged = keys.map(
      (key) =>
        [key, mergeThreeWay(getOwn(base, key), getOwn(mine, key), getOwn(theirs, key))] as const,
    )
    return Object.fromEntries(merged.filter(([, value]) => value !== undefined))
  }
  return isArray(base) && isArray(mine) && isArray(theirs) ? mergeLists(base, mine, theirs) : mine
}

/** An edited list keeps the user's items, and takes only what the store added to them, such as ids. */
function mergeLists(base: unknown[], mine: unknown[], theirs: unknown[]): unknown[] {
  const unclaimed = new Set(base.keys())
  const claim = (index: number | undefined): number | undefined =>
    index !== undefined && unclaimed.delete(index) ? index : undefined
  const findEqual = (item: unknown): number | undefined => {
    for (const index of unclaimed) if (isEqual(base[index], item)) return index
    return undefined
  }

  // Untouched items are known by their contents, and then edited ones by their place.
  const origins = mine
    .map((item) => claim(findEqual(item)))
    .map((origin, index) => origin ?? claim(index))
  return mine.map((item, index) => {
    const origin = origins[index] ?? -1
    const [before, after] = [base[origin], theirs[origin]]
    return isPlainObject(before) && isPlainObject(after) && onlyAdds(before, after)
      ? mergeThreeWay(before, item, after)
      : item
  })
}

function onlyAdds(before: Data, after: Data): boolean {
  return Object.entries(before).every(
    ([key, value]) => value === null || isEqual(value, getOwn(after, key)),
  )
}
