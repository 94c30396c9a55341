import { collectTouches, fillFromData, instantiate, scoping, writesSince } from '../internal.js'
import { finishCopy } from './copying.js'
import { intakeOf } from './payloads.js'
import { settleWrites } from './joining.js'
import { announceChanges } from './holders.js'

/** Plugs scopes and references into the core. A program that uses neither never gets here. */
export function plugIn(): void {
  if (scoping.make) return
  scoping.make = (definition, data, admission) => {
    const intake = intakeOf(admission)
    return intake
      ? intake.make(definition, data)
      : instantiate(definition, data, admission, fillFromData)
  }
  scoping.copied = finishCopy
  scoping.settle = (touches) => {
    let hasEcho = false
    for (const { entries } of touches) {
      settleWrites(entries)
      hasEcho ||= entries.some(({ isEcho }) => isEcho)
    }
    announceChanges()
    // What becomes of a target is no change to its holders, so their rules have no say in it.
    return hasEcho ? collectTouches(writesSince(0).filter(({ isEcho }) => !isEcho)) : touches
  }
}
