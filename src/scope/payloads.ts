import {
  buildModel,
  RECORD,
  rehearse,
  transact,
  untracked,
  writeMark,
  writesSince,
  type Admission,
  type Definition,
  type Policy,
} from '../internal.js'
import { refusalOf } from '../merge/trials.js'
import { isArray } from '../utils/values.js'
import { Intake } from './intake.js'
import { settleWrites } from './joining.js'
import { homeOf } from './membership.js'
import type { Payload } from './mention-merger.js'
import type { Mention } from './mentions.js'
import type { SharedLedger } from './shared-ledger.js'

/** The payload that is being read. It cannot be an argument, since repositories open admissions of their own. */
let current: Payload | undefined

/** Runs `work` as one commit from a store. The models that it makes from plain data join the scope. */
export function deliver<T>(ledger: SharedLedger, work: () => T, hydrated?: Payload['hydrated']): T {
  const payload: Payload = {
    ledger,
    hydrated,
    said: new Map(),
    survey: (definition, data) => survey(ledger, definition, data, hydrated?.policy),
  }
  const deliverAll = (): T => {
    const mark = writeMark()
    const result = during(payload, work)
    settleWrites(writesSince(mark), true)
    return result
  }
  // A computed that hydrates must not run again after an edit: its old payload would take back a save.
  return transact(() => untracked(deliverAll), 'store')
}

export function during<T>(payload: Payload | undefined, work: () => T): T {
  const outer = current
  current = payload
  try {
    return work()
  } finally {
    current = outer
  }
}

/** Reads a payload as a record, which sets off no hook. What is bad is skipped: reading it in earnest reports that. */
function survey(
  ledger: SharedLedger,
  definition: Definition,
  data: unknown,
  policy?: Policy,
): Mention[] {
  const found: Mention[] = []
  const lenient = { ...policy, skips: () => true, isThrowaway: true }
  return during({ ledger, said: new Map(), survey: () => [], found }, () =>
    rehearse(() => {
      for (const row of isArray(data) ? data : [data])
        refusalOf(() => buildModel(definition, row, RECORD, lenient))
      return [...found]
    }),
  )
}

/** What an admission brings into a scope, if it writes to a model in one or is part of a payload. */
export function intakeOf(admission: Admission): Intake | undefined {
  if (admission.scope) return admission.scope as Intake // Nothing else is ever put there.
  const payload = current?.isBusy ? undefined : current
  const home = admission.node && homeOf(admission.node)
  const ledger = home ? !home.outsideAs && home.ledger : payload?.ledger
  if (!ledger || (admission.policy.isThrowaway && !payload?.found)) return undefined
  const own = payload?.ledger === ledger ? payload : undefined
  return (admission.scope = new Intake(ledger, admission, own))
}
