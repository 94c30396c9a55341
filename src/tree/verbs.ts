import type { Admission, Entry } from './contracts.js'
import { isEntry, journal, onRollback } from './journal.js'
import { STORED, type Route } from './routes.js'
import { findBrokenRules } from './settle.js'
import { collectTouches } from './touch.js'
import { isInTransaction } from './transaction.js'

/* What the layers above the core ask of the open transaction, so that they need not see its journal. */

/** How far the open transaction has got. It is 0 until that has changed something. */
export function writeMark(): number {
  return journal.length
}

/** The open transaction's writes since a mark, in order. */
export function writesSince(mark: number): Entry[] {
  return journal.slice(mark).filter(isEntry)
}

/** An admission, holding the issues, for each node that the writes since a mark have made invalid. */
export function brokenRulesSince(mark: number, route: Route = STORED): readonly Admission[] {
  return findBrokenRules(collectTouches(journal.slice(mark)), route)
}

/** Throws at once, in a batch too, if the writes since a mark have broken a rule. */
export function assertRulesSince(mark: number): void {
  const [broken] = brokenRulesSince(mark)
  if (broken) throw broken.toError()
}

/** Sets properties of state that is in no node. If a transaction is open, its rollback sets them back. */
export function setUntilRollback<State extends object>(
  state: State,
  changes: Partial<State>,
): void {
  if (isInTransaction()) {
    const before = { ...changes }
    for (const key of Reflect.ownKeys(changes)) Reflect.set(before, key, Reflect.get(state, key))
    onRollback(() => Object.assign(state, before))
  }
  Object.assign(state, changes)
}
