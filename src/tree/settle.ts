import { runaway } from '../errors/error.js'
import { Admission, APP, REFUSED, type Source } from './admission.js'
import { entryFor } from './entries.js'
import { journal, record } from './journal.js'
import { collectTouches, type Touch } from './touch.js'

const MAX_ROUNDS = 100

/** Checks the rules around every change once more, now that the transaction has done its work. */
export function settle(): Touch[] {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const length = journal.length
    const touches = collectTouches()
    const broken = findBrokenRules(touches, APP)[0]
    if (!broken && journal.length === length) return touches
    if (broken && !broken.skipSince({ issues: 0, journal: 0 })) throw broken.toError()
    // A fallback or `$onError` may have written, and those writes are checked in turn.
  }
  throw runaway('rules')
}

/** An admission, holding the issues, for each touched node that is no longer valid. */
export function findBrokenRules(touches: Touch[], source: Source): Admission[] {
  const broken: Admission[] = []
  for (const { node, below } of touches) {
    let admission: Admission | undefined
    for (const { key } of below) {
      const slot = node.slotAt(key)
      if (!slot.needsRecheck) continue
      admission ??= new Admission(node, source)
      admission.key = key
      const value = node.target[key]
      const checked = slot.recheck(value, admission)
      if (checked !== value && checked !== REFUSED) record(entryFor(node, key, checked))
    }
    if (node.isOwner() && node.hasRules)
      node.checkRules((admission ??= new Admission(node, source)))
    if (admission?.issues.length) broken.push(admission)
  }
  return broken
}
