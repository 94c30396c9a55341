import { misuse } from '../errors/error.js'
import {
  hydrate,
  isResponse,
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
import { JUST_NOW } from '../records/ledger.js'
import { isArray, isObject } from '../utils/values.js'
import { deliver, during, surveyPayload } from './delivery.js'
import { absorb, refuseSecond } from './joining.js'
import { describeModel, keyFieldOf, keyOf } from './keys.js'
import { removeModel } from './removal.js'
import { plugIn } from './seam.js'
import { SharedLedger } from './shared-ledger.js'
import { homeOf, setStanding, standingOf, type Standing } from './standing.js'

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
    const work = (): unknown => {
      const made = hydrate(
        definition,
        payload,
        {
          expect,
          // What the program does meanwhile is no part of the payload.
          onError: onError && ((error, index) => during(undefined, () => onError(error, index))),
        },
        policy,
      )
      this.keep(isArray(made) ? made : [made])
      return made
    }
    return ledger.asOf(JUST_NOW, () =>
      deliver(ledger, work, () => surveyPayload(ledger, definition, payload, policy)),
    )
  }

  add(node: ModelNode): void {
    transact(() => this.keep([node.proxy]))
  }

  /** Makes a model that a repository has loaded or saved part of the scope, which holds it weakly. */
  join(node: ModelNode): void {
    transact(() => {
      setStanding(node, { ledger: this.ledger, exile: undefined, isRoot: true })
      absorb(this.ledger, node)
    }, 'store')
  }

  checkRemovable(node: ModelNode): void {
    rehearse(() => removeModel(this.ledger, node, 'trial'))
  }

  remove(node: ModelNode, origin?: unknown): void {
    const { ledger } = this
    if (origin === 'store') return transact(() => removeModel(ledger, node, 'store'), origin)
    const home = homeOf(node)
    const isMember =
      ledger.isLive(node) || keyOf(node) === undefined || !ledger.familyOf(node.definition)
    if (home?.ledger === ledger && home.exile === 'removed') return
    if (home?.ledger !== ledger || home.exile || !isMember)
      throw misuse(
        `cannot remove ${describeModel(node)}: this instance is not in the scope`,
        node.name,
      )
    transact(() => removeModel(ledger, node, 'program'))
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
        standingOf(node).isRoot = roots.has(node)
      }
    })
    for (const model of models) {
      const node = modelOf(model)
      const standing = standingOf(node)
      if (standing.ledger !== ledger || standing.exile) this.takeIn(node, standing)
      if (kept.size === kept.add(node).size) continue
      added.push(node)
      if (standing.isRoot) roots.add(node)
      standing.isRoot = true
    }
  }

  private takeIn(node: ModelNode, { ledger, exile }: Standing): void {
    if (ledger && !exile)
      throw misuse(`${describeModel(node)} is in another scope: add a $copy of it`, node.name)
    setStanding(node, { ledger: this.ledger, exile: undefined })
    absorb(this.ledger, node, refuseSecond)
  }
}

export function stateOf(scope: unknown): ScopeState {
  const state = isObject(scope) ? states.get(scope) : undefined
  if (!state) throw misuse('expected a scope from createScope')
  return state
}
