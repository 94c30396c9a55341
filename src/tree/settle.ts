import { runaway } from '../errors/error.js'
import { NONE } from '../utils/values.js'
import { createAdmission, REFUSED } from './admission.js'
import type { Admission, Touch } from './contracts.js'
import { entryFor } from './entries.js'
import { journal, record } from './journal.js'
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
    if (broken && !broken.skipSince({ issues: 0, journal: 0 })) throw broken.toError()
    // A fallback or `$onError` may have written, and those writes are checked in turn.
  }
  throw runaway('rules')
}

/** An admission, holding the issues, for each touched node that is no longer valid. */
export function findBrokenRules(touches: readonly Touch[], route: Route): readonly Admission[] {
  let broken: Admission[] | undefined
  for (const touch of touches) {
    const { node, below } = touch
    if (!node.needsRecheck) continue
    const admission = createAdmission(node, route)
    for (const { key } of below) {
      const slot = node.slotAt(key)
      if (!slot.needsRecheck) continue
      admission.key = key
      const value = node.target[key]
      const checked = slot.recheck(value, admission)
      if (checked !== value && checked !== REFUSED) record(entryFor(node, key, checked))
    }
    if (node.isOwner()) node.recheckRules(touch, admission)
    if (admission.issues.length > 0) (broken ??= []).push(admission)
  }
  return broken ?? NONE
}
