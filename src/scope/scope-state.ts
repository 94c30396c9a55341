import { misuse, type SmartModelError } from '../errors/error.js'
import {
  hydrate,
  isResponse,
  keyOf,
  modelOf,
  onRollback,
  readJSON,
  rehearse,
  transact,
  type Definition,
  type HydrateOptions,
  type ModelNode,
  type Policy,
} from '../internal.js'
import type { Departure } from '../records/stored-state.js'
import { isArray, isObject } from '../utils/values.js'
import { substitute } from './amend.js'
import { deliver, during } from './payloads.js'
import { absorb, refuseSecond } from './joining.js'
import { describeModel, keyFieldOf } from './keys.js'
import { removeModel } from './removal.js'
import { plugIn } from './plug-in.js'
import { SharedLedger } from './shared-ledger.js'
import { homeOf, setMembership, membershipOf, type ScopeMembership } from './membership.js'

const states = new WeakMap<object, ScopeState>()

/** The workings of a scope, which its repositories share. Only this holds models strongly. */
export class ScopeState {
  readonly ledger: SharedLedger
  private readonly kept = new Set<object>()

  constructor(scope: object, definitions: Definition[]) {
    plugIn()
    definitions.forEach(keyFieldOf)
    this.ledger = new SharedLedger(definitions, new WeakRef(this.kept))
    states.set(scope, this)
  }

  /** Runs `work` as one commit from a store. What it makes from plain data joins the scope. */
  run<T>(work: () => T): T {
    return deliver(this.ledger, work)
  }

  hydrate(
    definition: Definition,
    payload: unknown,
    options?: HydrateOptions,
    policy?: Policy,
  ): unknown {
    if (isResponse(payload)) {
      return readJSON(payload, definition.name).then((body) =>
        this.hydrate(definition, body, options, { isFromText: 'text' in payload }),
      )
    }
    const { ledger } = this
    const { onError, expect } = isObject(options) ? options : {}
    const read = (): [unknown, [SmartModelError, number][]] => {
      const errors: [SmartModelError, number][] = []
      const collect =
        onError && ((error: SmartModelError, index: number) => errors.push([error, index]))
      const made = hydrate(definition, payload, { expect, onError: collect }, policy)
      this.keep(isArray(made) ? made : [made])
      return [made, errors]
    }
    const work = (): unknown => {
      const [made, errors] = ledger.deliver({ askedAt: ledger.tick() }, read)
      // What the program does meanwhile is no part of the payload.
      during(undefined, () => errors.forEach((failure) => onError?.(...failure)))
      return made
    }
    return deliver(ledger, work, { definition, data: payload, policy })
  }

  add(node: ModelNode): void {
    transact(() => this.keep([node.proxy]))
  }

  /** Makes a model that a repository has loaded or saved part of the scope, which holds it weakly. */
  join(node: ModelNode, isFresh = false): void {
    const membership = membershipOf(node)
    // What the scope has just made has nothing from outside in it, and nothing to roll back to.
    if (isFresh && membership.ledger === this.ledger && !node.extras?.isFrozen)
      return void (membership.isRoot = true)
    transact(() => {
      setMembership(node, { ledger: this.ledger, outsideAs: undefined, isRoot: true })
      absorb(this.ledger, node)
    }, 'store')
  }

  checkRemovable(node: ModelNode): void {
    rehearse(() => removeModel(this.ledger, node, 'trial'))
  }

  substitute(other: ModelNode, node: ModelNode): void {
    substitute(this.ledger, other, node)
  }

  depart(node: ModelNode, presence: Departure): void {
    transact(() => removeModel(this.ledger, node, presence), 'store')
  }

  remove(node: ModelNode): void {
    const { ledger } = this
    const home = homeOf(node)
    const isMember =
      ledger.isLive(node) || keyOf(node) === undefined || !ledger.familyOf(node.definition)
    if (home?.ledger === ledger && home.outsideAs === 'removed') return
    if (home?.ledger !== ledger || home.outsideAs || !isMember)
      throw misuse(
        `cannot remove ${describeModel(node)}: this instance is not in the scope`,
        node.name,
      )
    transact(() => removeModel(ledger, node, 'evicted'))
  }

  private keep(models: unknown[]): void {
    const { ledger, kept } = this
    const added: ModelNode[] = []
    // Only a model that a repository or a reference has brought is a root without being kept.
    const roots = new Set<ModelNode>()
    // One step of rollback does for all, since there may be thousands.
    onRollback(() => {
      for (const node of added) {
        kept.delete(node)
        membershipOf(node).isRoot = roots.has(node)
      }
    })
    for (const model of models) {
      const node = modelOf(model)
      const membership = membershipOf(node)
      if (membership.ledger !== ledger || membership.outsideAs) this.takeIn(node, membership)
      if (kept.size === kept.add(node).size) continue
      added.push(node)
      if (membership.isRoot) roots.add(node)
      membership.isRoot = true
    }
  }

  private takeIn(node: ModelNode, { ledger, outsideAs }: ScopeMembership): void {
    if (ledger && !outsideAs)
      throw misuse(`${describeModel(node)} is in another scope: add a $copy of it`, node.name)
    setMembership(node, { ledger: this.ledger, outsideAs: undefined })
    absorb(this.ledger, node, refuseSecond)
  }
}

export function stateOf(scope: unknown): ScopeState {
  const state = isObject(scope) ? states.get(scope) : undefined
  if (!state) throw misuse('expected a scope from createScope')
  return state
}
