import type { SmartModelError } from '../errors/error.js'
import { brokenRulesSince, transact, writeMark, type ModelNode } from '../internal.js'
import { refusalOf } from '../merge/trials.js'
import { isNearEdit, reconcile, type Unmerged } from './reconcile.js'
import type { Registry } from './registry.js'

/** Thrown to roll an attempt back. */
const BROKEN = new Error('A payload has broken a rule')

export interface MergeRequest {
  /** The new entities that the answer has in full. */
  readonly opened?: ReadonlySet<ModelNode> | undefined
  /** The payload has said something else of this entity already, and may do so a thousand times more. */
  readonly canWait?: boolean | undefined
  /** Throws if the record is not valid by itself, which is no clash with an edit. */
  readonly check?: (() => void) | undefined
}

/**
 * Merges one payload whole, and then checks the rules once. Only if one is broken is the payload read
 * again, record by record, so that a record is refused or has changes held back without the others.
 */
export class Delivery {
  /** Whether it is being read record by record. */
  isCareful = false
  private isBroken = false
  /** What waits for the end of the payload. */
  private readonly waiting: Unmerged = new Map()
  /** Set while a record that has broken a rule is read: its merges wait for its end. */
  private held: { readonly unmerged: Unmerged; readonly checks: (() => void)[] } | undefined

  constructor(private readonly registry: Registry) {}

  get isHolding(): boolean {
    return this.held !== undefined
  }

  /** `read` may run twice. Its first run is then rolled back. */
  readPayload<T>(read: () => T): T {
    const whole = this.attempt(() => {
      const result = read()
      this.mergePartially(this.waiting)
      return result
    })
    if (whole) return whole.result
    this.isCareful = true
    this.waiting.clear()
    const result = read()
    reconcile(this.registry, this.waiting, {})
    return result
  }

  /** Reads one record of the payload. `refuse` hears of a rule that it breaks with no edit of mine. */
  readRecord<T>(read: () => T, refuse: (error: SmartModelError) => T): T {
    if (!this.isCareful || this.held) return read()
    const whole = this.attempt(read)
    if (whole) return whole.result
    this.held = { unmerged: new Map(), checks: [] }
    const { unmerged, checks } = this.held
    try {
      const result = read()
      const error = refusalOf(() => mergeOrRefuse(this.registry, unmerged, checks))
      return error ? refuse(error) : result
    } finally {
      this.held = undefined
    }
  }

  /** Has a model take what the store has said of it. */
  merge(node: ModelNode, { opened, canWait, check }: MergeRequest): void {
    const { held, waiting } = this
    if (check) held?.checks.push(check)
    if (held) held.unmerged.set(node, opened ?? held.unmerged.get(node))
    else if (canWait) waiting.set(node, undefined)
    // At once, since a model that is made next may have a rule that reads this one.
    else this.mergePartially(new Map([[node, opened]]))
  }

  private mergePartially(unmerged: Unmerged): void {
    const onClash = (refusal: SmartModelError): never => {
      throw refusal
    }
    if (unmerged.size === 0) return
    if (refusalOf(() => reconcile(this.registry, unmerged, { isPartial: true, onClash })))
      this.isBroken = true
  }

  private attempt<T>(read: () => T): { result: T } | undefined {
    this.isBroken = false
    try {
      return transact(() => {
        const mark = writeMark()
        const result = read()
        if (this.isBroken || brokenRulesSince(mark).length > 0) throw BROKEN
        return { result }
      })
    } catch (error) {
      if (error === BROKEN) return undefined
      throw error
    }
  }
}

/** A broken rule is a conflict where I have an edit that it may be about. Otherwise the data is at fault. */
export function mergeOrRefuse(
  registry: Registry,
  unmerged: Unmerged,
  checks: (() => void)[] = [],
): void {
  reconcile(registry, unmerged, {
    onClash(refusal) {
      if (![...unmerged.keys()].some((node) => isNearEdit(registry, node))) throw refusal
      for (const check of checks) check()
    },
  })
}
