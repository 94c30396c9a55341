import { findModel, onRollback, Reference, type ModelNode } from '../internal.js'
import type { Part } from '../merge/copies.js'
import { DUMPED } from '../records/order.js'
import type { Registry } from '../records/registry.js'
import { FirstEvent, stampAt } from '../records/stored-state.js'
import { WeakValues } from '../records/weak-values.js'
import { restoring } from '../scope/nearby-targets.js'
import { toJSONData } from '../stores/codec.js'
import { randomUUID } from '../stores/local-store.js'
import type { Data } from '../utils/values.js'

/* A new model has no key that lasts, so dumps give it a tag. Those of all repositories then restore one instance. */

interface Tagged {
  readonly id: string
  readonly node: ModelNode
  /** For each repository that has dumped it, the one that stands for that here. Any other is of another page. */
  readonly readers: Map<string, string>
  /** What a reference's dump has made it with, until its own dump is restored. */
  embedded?: Part | undefined
}

const byId = /* @__PURE__ */ new WeakValues<string, Tagged>()
const byNode = /* @__PURE__ */ new WeakMap<ModelNode, Tagged>()

/** The new models in the dumps of one repository. A tag is the model's id, and then that of the repository. */
export class NewModels {
  private id: string | undefined

  constructor(private readonly registry: Registry) {}

  tag(node: ModelNode): string {
    const { id, readers } = byNode.get(node) ?? add(randomUUID(), node)
    readers.set((this.id ??= randomUUID()), this.id)
    return `${id} ${this.id}`
  }

  /** What to write for a reference, if its key would not find its target again. */
  embed = (value: unknown): Data | undefined => {
    const node = value instanceof Reference && findModel(value.model)
    if (!node) return undefined
    const key = value.toPlain()
    const isInScope = this.registry.isShared && this.registry.find(node.definition, key) === node
    if (key !== value && (isInScope || !isNew(node))) return undefined
    return { ...(toJSONData(node.proxy) as Data), $new: this.tag(node) } // A model's JSON is an object.
  }

  /** The model that has a tag on this page. `make` is called if there is none yet. */
  find(tag: string, make: () => ModelNode | undefined): Tagged | undefined {
    const [[id = '', writer = ''], reader] = [tag.split(' '), (this.id ??= randomUUID())]
    const known = (): Tagged | undefined => {
      const tagged = byId.get(id)
      return (tagged?.readers.get(writer) ?? reader) === reader ? tagged : undefined
    }
    const made = !known() && make()
    if (made) onRollback(() => byId.delete(id))
    // One that refers to itself has been made meanwhile.
    const tagged = known() ?? (made ? add(id, made) : undefined)
    tagged?.readers.set(writer, reader)
    return tagged
  }

  /** A scope takes a keyed copy in a dump for a stored entity. Makes it new, and gives the values that it came with. */
  renew(node: ModelNode): Part | undefined {
    const state = this.registry.stateOf(node)
    const key = node.definition.keyField?.key ?? ''
    if (!state || state.receipt || stampAt(state, key).askedAt !== DUMPED) return undefined
    this.registry.dispatch(node, { type: 'entered', stored: state.stored })
    return state.stored
  }

  /** While `work` runs, references take what `embed` has written. */
  whileRestoring<T>(work: () => T): T {
    restoring.findTarget = ({ $new: tag, ...data }, make) => {
      let made: ModelNode | undefined
      if (typeof tag !== 'string') return make(data)
      const tagged = this.find(tag, () => (made = make(data)))
      if (made && tagged?.node === made)
        tagged.embedded = this.registry.stateOf(made) ? this.renew(made) : this.registry.copy(made)
      return tagged?.node
    }
    try {
      return work()
    } finally {
      restoring.findTarget = undefined
    }
  }
}

function add(id: string, node: ModelNode): Tagged {
  const tagged = { id, node, readers: new Map<string, string>() }
  byId.set(id, tagged)
  byNode.set(node, tagged)
  return tagged
}

/** Whether it waits for a record, in whichever repository. */
function isNew(node: ModelNode): boolean {
  const state = node.extras?.stored
  if (state?.node !== node) return byNode.has(node)
  return !(state instanceof FirstEvent) && ['new', 'unknown'].includes(state.presence)
}
