import { toIdentity } from '../model/identity.js'
import { ModelNode } from '../model/model-node.js'
import { nodeOf, type TreeNode } from '../tree/node.js'
import { copyLeaf, isEqual } from '../tree/plain.js'
import { getOwn, isArray, isObject, isPlainObject, setOwn, type Data } from '../tree/values.js'
import type { Codec } from './codec.js'

/* A picture is a plain copy of as much of a stored value as goes to the store. */

/** The live node that each part of a picture stands for. */
const subjects = new WeakMap<object, TreeNode>()

/** `twins` names the live node for each node of a value that came from the store. */
export function pictureOf(value: unknown, codec: Codec, twins?: Map<TreeNode, TreeNode>): unknown {
  const node = nodeOf(value)
  if (!node) return copyLeaf(value)
  if (isArray(node.target)) return node.target.map((item) => pictureOf(item, codec, twins))

  const picture: Data = {}
  for (const [key, item] of Object.entries(node.target)) {
    if (!(node instanceof ModelNode) || codec.writes(node.slotAt(key)))
      setOwn(picture, key, pictureOf(item, codec, twins))
  }
  subjects.set(picture, twins?.get(node) ?? node)
  return picture
}

export function keyInPicture(picture: unknown): unknown {
  const subject = subjectOf(picture)
  const keyField = subject instanceof ModelNode ? subject.definition.keyField : undefined
  return keyField && isPlainObject(picture) ? toIdentity(picture[keyField.key]) : undefined
}

/** For each row of `base`, its index among the user's rows, if they have kept it. */
export function findInMine(base: unknown[], mine: unknown[]): (number | undefined)[] {
  return pair(base, mine, [subjectOf, keyInPicture], [isEqual])
}

/** For each row of `base`, its index among the store's rows, if it is still there. */
export function findInTheirs(base: unknown[], theirs: unknown[]): (number | undefined)[] {
  const pairs = pair(base, theirs, [keyInPicture], [isEqual, onlyAdds])
  if (base.length !== theirs.length) return pairs
  // What is left has been edited, and is known by its place.
  const claimed = new Set(pairs)
  return pairs.map((to, from) =>
    to === undefined && !claimed.has(from) && keyInPicture(base[from]) === undefined ? from : to,
  )
}

/** Pairs rows by each kind of name in turn, and then the rest by each test in turn. */
function pair(
  before: unknown[],
  after: unknown[],
  namings: ((picture: unknown) => unknown)[],
  tests: ((was: unknown, now: unknown) => boolean)[],
): (number | undefined)[] {
  const pairs = before.map((): number | undefined => undefined)
  const unclaimed = new Set(after.keys())
  const claim = (find: (was: unknown, from: number) => number | undefined): void =>
    before.forEach((was, from) => {
      const to = pairs[from] === undefined ? find(was, from) : undefined
      if (to !== undefined && unclaimed.delete(to)) pairs[from] = to
    })

  for (const nameOf of namings) {
    const byName = new Map([...unclaimed].map((to) => [nameOf(after[to]), to]))
    byName.delete(undefined)
    claim((was) => byName.get(nameOf(was)))
  }
  for (const test of tests) {
    // Of rows that look alike, the one in the same place is the likeliest.
    claim((was, from) => (unclaimed.has(from) && test(was, after[from]) ? from : undefined))
    claim((was) => {
      if (keyInPicture(was) !== undefined) return undefined
      for (const to of unclaimed) if (test(was, after[to])) return to
      return undefined
    })
  }
  return pairs
}

function subjectOf(picture: unknown): TreeNode | undefined {
  return isObject(picture) ? subjects.get(picture) : undefined
}

/** Whether the store has done no more to a row than to fill it in, as with an id. */
function onlyAdds(was: unknown, now: unknown): boolean {
  return (
    isPlainObject(was) &&
    isPlainObject(now) &&
    Object.entries(was).every(
      ([key, value]) => (value ?? undefined) === undefined || isEqual(value, getOwn(now, key)),
    )
  )
}
