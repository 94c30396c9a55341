import { assertRulesSince, isInTransaction, transact } from '../internal.js'

/** A transaction whose broken rules always throw, where `exceptions` would have it vanish quietly. */
export function transactExactly(work: () => void, onAccepted?: () => void, origin?: unknown): void {
  // Inside a batch, the rules wait for that batch's end.
  const isOutermost = !isInTransaction()
  transact(() => {
    work()
    if (isOutermost) assertRulesSince(0)
    onAccepted?.()
  }, origin)
}
