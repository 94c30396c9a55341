import { runaway } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import { NONE } from '../utils/values.js'
import { createAdmission, REFUSED } from './admission.js'
import type { Admission, Touch, TreeNode } from './contracts.js'
import { entryFor } from './entries.js'
import { isRange, journal, record } from './journal.js'
import { keyInSoleParent, soleParentOf } from './links.js'
import { scoping } from './reference.js'
import { APP, type Route } from './routes.js'
import { collectTouches } from './touch.js'

const MAX_ROUNDS = 100

/** Checks the rules around every change once more, now that the transaction has done its work. */
export function settle(): Touch[] {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const length = journal.length
    const touches = collectTouches()
    const broken = findBrokenRules(scoping.settle?.(touches) ?? touches, APP)[0]
    if (!broken && journal.length === length) return touches
    if (broken) skipOrThrow(broken)
    // A fallback or `$onError` may have written, and those writes are checked in turn.
  }
  throw runaway('rules')
}

/**
 * A round of `settle` for a transaction's only write, under sole parents, where it needs no touches.
 * Returns true if that is still the only write, and valid.
 */
export function settleAlone(written: TreeNode, writtenKey: Key): boolean {
  let broken: Admission | undefined
  let key = writtenKey
  for (let node: TreeNode | undefined = written; node;) {
    if (node.needsRecheck) {
      const admission = createAdmission(node, APP)
      if (node !== written) recheckSlot(node, key, admission)
      if (node.isOwner())
        node.checkRules(admission, (fields) => fields?.includes(String(key)) ?? true)
      if (admission.issues.length > 0) broken ??= admission
    }
    const parent = soleParentOf(node)
    if (parent?.needsRecheck) key = keyInSoleParent(node, parent)
    node = parent
  }
  if (broken) skipOrThrow(broken)
  return !broken && journal.length === 1
}

/** An admission, holding the issues, for each touched node that is no longer valid. */
export function findBrokenRules(touches: readonly Touch[], route: Route): readonly Admission[] {
  let broken: Admission[] | undefined
  for (const touch of touches) {
    const { node, below } = touch
    if (!node.needsRecheck) continue
    const admission = createAdmission(node, route)
    for (const { key } of below) recheckSlot(node, key, admission)
    if (node.isOwner())
      node.checkRules(admission, (fields) => fields?.some((key) => reaches(touch, key)) ?? true)
    if (admission.issues.length > 0) (broken ??= []).push(admission)
  }
  return broken ?? NONE
}

/** Whether anything changed at or below a key. */
function reaches({ entries, below }: Touch, key: string): boolean {
  return (
    entries.some((entry) => !isRange(entry) && entry.key === key) ||
    below.some((child) => child.key === key)
  )
}

function recheckSlot(node: TreeNode, key: Key, admission: Admission): void {
  const slot = node.slotAt(key)
  if (!slot.needsRecheck) return
  admission.key = key
  const value = node.target[key]
  const checked = slot.recheck(value, admission)
  if (checked !== value && checked !== REFUSED) record(entryFor(node, key, checked))
}

/** A broken rule takes back the whole transaction, silently where the settings say so. */
function skipOrThrow(broken: Admission): void {
  if (!broken.skipSince({ issues: 0, journal: 0 })) throw broken.toError()
}
