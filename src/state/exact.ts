import { skipsNothing, type Source } from '../tree/admission.js'
import { findBrokenRules } from '../tree/settle.js'
import { collectTouches } from '../tree/touch.js'
import { isInTransaction, transact } from '../tree/transaction.js'

/** Values that a model once held: checked, never altered, and never skipped. */
export const STORED: Source = { isStored: true, skips: skipsNothing }

/** A transaction whose broken rules always throw, where `exceptions` would have it vanish quietly. */
export function transactExactly(work: () => void, onAccepted?: () => void): void {
  // Inside a batch, the rules wait for that batch's end.
  const isOutermost = !isInTransaction()
  transact(() => {
    work()
    const [broken] = isOutermost ? findBrokenRules(collectTouches(), STORED) : []
    if (broken) throw broken.toError()
    onAccepted?.()
  })
}
