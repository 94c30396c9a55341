import type { Key } from '../errors/issue.js'
import { DISPUTED, type BaseList, type Part } from './copies.js'
import { hiddenSlot } from './hidden-slots.js'

/* What a copy of a store's record knows beyond its values. Few parts need a remark. */

/** By key or index, what the store sent where that is not what the model holds. */
export type Spellings = ReadonlyMap<Key, unknown>

const spellings = /* @__PURE__ */ hiddenSlot<Spellings>()

export function spellingsIn(part: object): Spellings | undefined {
  return spellings.get(part)
}

export function setSpellings(part: object, given: Spellings): void {
  if (given.size > 0) spellings.set(part, given)
}

/** Among an object's spellings: the keys that its model has dropped, with their values. No key of its own is a number. */
export const DROPPED = -1

export { isOmitted as isUnsaid, setOmitted as setUnsaid } from './copies.js'

const amendments = new WeakMap<Part, Part>()

/** Says that `amended` stands for the same record as `stored`, less what has been removed elsewhere. */
export function setAmended(amended: Part, stored: Part): void {
  amendments.set(amended, unamended(stored))
}

export function unamended(stored: Part): Part {
  return amendments.get(stored) ?? stored
}

/** For the base of a list that is in conflict, my rows that were in dispute or new when that arose. */
export const rivals = {
  get: (base: BaseList) => base[DISPUTED],
  set: (base: BaseList, rows: BaseList[typeof DISPUTED]) => (base[DISPUTED] = rows),
}
