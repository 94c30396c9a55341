import type { Admission } from '../tree/contracts.js'
import type { ListNode } from '../tree/list.js'
import { nodeOf } from '../tree/node.js'
import { addToGroup, type Data } from '../utils/values.js'
import type { Definition } from './definition.js'
import { canMerge, identityIn, identityOf } from './identity.js'
import { findModel, type ModelNode } from './model-node.js'

/** Members of a variant may share a class and a key, so a key has several models: the last one first. */
type ByKey = Map<Definition, Map<unknown, ModelNode[]>>

/** The items of a list that is being refilled, and which of them each new value is about. */
export class HeldItems {
  private readonly models: (ModelNode | undefined)[]
  /** What is passed as itself must not be updated from another item's data. */
  private readonly passed: Set<unknown> | undefined
  /** How many models have been claimed in their own order. Most refetches never need `byKey`. */
  private inOrder = 0
  private byKey: ByKey | undefined = undefined

  constructor(
    private readonly list: ListNode,
    values: unknown[],
  ) {
    this.models = list.target.map(findModel)
    this.passed = values.some(nodeOf) ? new Set(values) : undefined
  }

  /** The item at an index, unless it has a key and so goes wherever its key does. */
  knownByPlace(index: number, given: unknown): unknown {
    const item = this.list.target[index]
    const isTaken = given !== item && this.passed?.has(item)
    return isTaken || identityOf(this.models[index]) !== undefined ? undefined : item
  }

  /** The model with the data's key. Each is given out once, so a key that comes twice makes two items. */
  claim(data: Data, admission: Admission): ModelNode | undefined {
    const next = this.byKey ? undefined : this.models[this.inOrder]
    const identity = this.keyToClaim(next)
    // A model that has other places too may be in this list twice.
    if (
      next?.parent &&
      identity !== undefined &&
      identity === identityIn(data, next.definition, admission) &&
      canMerge(this.list.item, next, data, admission)
    ) {
      this.inOrder++
      return next
    }

    for (const [definition, models] of (this.byKey ??= this.indexRest())) {
      const group = models.get(identityIn(data, definition, admission)) ?? []
      const index = group.findLastIndex((model) => canMerge(this.list.item, model, data, admission))
      if (index >= 0) return group.splice(index, 1)[0]
    }
    return undefined
  }

  private indexRest(): ByKey {
    const byKey: ByKey = new Map()
    for (const model of [...new Set(this.models.slice(this.inOrder))].reverse()) {
      const identity = this.keyToClaim(model)
      if (!model || identity === undefined) continue
      const models = byKey.get(model.definition) ?? new Map<unknown, ModelNode[]>()
      addToGroup(models, identity, model)
      byKey.set(model.definition, models)
    }
    return byKey
  }

  private keyToClaim(model: ModelNode | undefined): unknown {
    return this.passed?.has(model?.proxy) ? undefined : identityOf(model)
  }
}
