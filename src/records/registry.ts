import {
  extrasOf,
  isInTransaction,
  isWritten,
  keyIdOf,
  ModelNode,
  onRollback,
  readers,
  type Definition,
  type Field,
  type KeyId,
  type TreeNode,
} from '../internal.js'
import { copyNode, detach, type CopyOptions, type Part } from '../merge/copies.js'
import { captureLeaf } from '../merge/foreign-values.js'
import { Revision } from '../state/revision.js'
import { getOwn, type Data } from '../utils/values.js'
import { bindValues, copyValues } from './first-copy.js'
import { checkVersionField } from './order.js'
import { isWithin } from './raw-data.js'
import { noteSpellings } from './spellings.js'
import {
  FirstEvent,
  hasDeparted,
  reduce,
  unknownState,
  type Heard,
  type StateEvent,
  type StateKeeper,
  type StoredState,
  type Unfinished,
} from './stored-state.js'
import { WeakValues } from './weak-values.js'

/** Which fields go to a store, and which may come from there. */
export interface Format {
  writes(this: void, field: Field): boolean
  reads(this: void, field: Field): boolean
}

export const JSON_FORMAT: Format = {
  writes: isWritten,
  reads: (field) => isWritten(field) || field.json.read !== false,
}

/** A listed class, with its subclasses. */
export interface Family {
  readonly definition: Definition
  readonly instances: WeakValues<KeyId, ModelNode>
  /** The last instance for each key whose record has gone. */
  readonly departed: WeakValues<KeyId, ModelNode>
  format: Format
}

/** The parts of a state that `isDirty`, `status` and `conflicts` depend on. */
const OBSERVED = (state: StoredState): unknown[] => [
  state.presence,
  state.stored,
  state.base,
  state.overwritten,
  state.writes,
  state.hasFailed,
  state.sending,
  state.unconfirmed,
]

/** One live instance for each class and key, and the `StoredState` of each. A rollback undoes any change. */
export abstract class Registry implements StateKeeper {
  private clock = 0
  private readonly families = new Map<Definition, Family | undefined>()
  /** A state is kept on its node, as a WeakMap entry costs more than the model. These found that place taken. */
  private guests: WeakMap<ModelNode, StoredState> | undefined
  /** For each model whose state a signal or a framework has read. */
  private revisions: WeakMap<ModelNode, Revision> | undefined
  readonly copyOptions: CopyOptions = {
    leaf: captureLeaf,
    reuse: (inner) => (this.isEntity(inner) ? inner.proxy : undefined),
  }

  /** Where it `isShared`, a listed model inside another is an entity: it is merged with its own record. */
  constructor(
    private readonly classes: readonly Definition[],
    readonly isShared = false,
  ) {
    classes.forEach(checkVersionField)
  }

  abstract yieldUnedited(node: ModelNode): void

  /** A time that is later than every earlier one. */
  tick(): number {
    return ++this.clock
  }

  /** That of the most general listed class that this one is, or is a subclass of. */
  familyOf(definition: Definition): Family | undefined {
    const found = this.families.get(definition)
    return (found ?? this.families.has(definition)) ? found : this.addFamily(definition)
  }

  formatOf(definition: Definition): Format {
    return this.familyOf(definition)?.format ?? JSON_FORMAT
  }

  hasRepository(definition: Definition): boolean {
    return this.formatOf(definition) !== JSON_FORMAT
  }

  find(definition: Definition, key: unknown): ModelNode | undefined {
    const id = keyIdOf(key, definition.keyField)
    return id === undefined ? undefined : this.familyOf(definition)?.instances.get(id)
  }

  /** A model's state, for everything but the values in `stored` and `base`. */
  peek(node: ModelNode): StoredState {
    return this.findState(node) ?? unknownState(node, this, basisOf(node))
  }

  /** A model's state, if it has been entered or saved. */
  stateOf(node: ModelNode): StoredState | undefined {
    const state = this.findState(node)
    return state && state.presence !== 'unknown' ? finished(state) : undefined
  }

  /** Like `stateOf`, for an answer that signals and frameworks follow. */
  observe(node: ModelNode): StoredState | undefined {
    if (readers.length > 0) {
      const revision = this.revisions?.get(node) ?? new Revision(node.definition)
      ;(this.revisions ??= new WeakMap()).set(node, revision)
      revision.read()
    }
    return this.stateOf(node)
  }

  isEntity(node: TreeNode): node is ModelNode {
    if (!this.isShared || !(node instanceof ModelNode)) return false
    const held = node.extras?.stored
    if (held instanceof FirstEvent && held.node === node && held.registry === this) return true
    return (this.findState(node)?.presence ?? 'unknown') !== 'unknown'
  }

  /** A model's values as they are now. The entities in it stay themselves. */
  copy(node: ModelNode, onPart?: (part: Part) => void): Part {
    return copyNode(node, onPart ? { ...this.copyOptions, onPart } : this.copyOptions)
  }

  /** Makes a model that has just been made from `payload` the live one for its key. */
  enter(node: ModelNode, payload: Data, heard: Heard, isBorrowed = false): void {
    const nodes = [node]
    const stored = copyValues(node, this.copyOptions, nodes)
    const isPlain = isBorrowed && isWithin(payload, stored as Data) // A model's copy is an object.
    const unfinished: Unfinished = [nodes, isPlain ? undefined : payload]
    const event = { type: 'entered', stored, heard, unfinished } as const
    const extras = extrasOf(node)
    if (extras.stored) this.dispatch(node, event)
    else {
      extras.stored = new FirstEvent(node, this, event, this.tick())
      onRollback(() => (extras.stored = undefined))
      this.claimKey(node, idIn(node, stored))
    }
    // Its owner may go on to change it, so its spellings are noted at once.
    if (isBorrowed && !isPlain) this.stateOf(node)
  }

  /** The only way in which a state changes. */
  dispatch(node: ModelNode, event: StateEvent): void {
    const before = this.peek(node)
    const after = reduce(before, event, this.tick())
    this.keepState(after)
    // A model that has been replaced as the live instance takes its key back only by these.
    const claimsKey = event.type === 'entered' || (event.type === 'saved' && event.own)
    if (claimsKey || after.base !== before.base || after.presence !== before.presence)
      this.followKey(before, after, Boolean(claimsKey))

    const revision = this.revisions?.get(node)
    const was = revision && OBSERVED(before)
    if (was && OBSERVED(after).some((part, index) => part !== was[index]))
      revision.write('count', this.clock)
  }

  /** Changes which instance is live for a key, as part of the open transaction. */
  protected replace(
    family: Family,
    id: KeyId,
    previous: ModelNode | undefined,
    live: ModelNode | undefined,
  ): void {
    this.place(family, id, live)
    if (isInTransaction()) onRollback(() => this.place(family, id, previous))
  }

  /** The bare change, which a rollback makes too. */
  protected place({ instances }: Family, id: KeyId, live: ModelNode | undefined): void {
    if (live) instances.set(id, live)
    else instances.delete(id)
  }

  /** Lets go of the key that a live model had, before the store gave it another. */
  protected rekey(family: Family, oldId: KeyId, node: ModelNode): void {
    this.replace(family, oldId, node, undefined)
  }

  private followKey(before: StoredState, after: StoredState, claimsKey: boolean): void {
    const { node } = after
    const family = this.familyOf(node.definition)
    if (!family) return
    const [oldId, id] = [liveIdIn(before), liveIdIn(after)]
    if (oldId !== id && oldId !== undefined && family.instances.get(oldId) === node) {
      if (id === undefined) this.replace(family, oldId, node, undefined)
      else this.rekey(family, oldId, node)
      if (hasDeparted(after)) family.departed.set(oldId, node)
    }
    if (oldId !== id || claimsKey) this.claimKey(node, id)
  }

  private claimKey(node: ModelNode, id: KeyId | undefined): void {
    const family = this.familyOf(node.definition)
    if (!family || id === undefined) return
    const previous = family.instances.get(id)
    if (previous !== node) this.replace(family, id, previous, node)
  }

  private findState(node: ModelNode): StoredState | undefined {
    const held = node.extras?.stored
    if (held?.node !== node || held.registry !== this) return this.guests?.get(node)
    return held instanceof FirstEvent ? held.state : held
  }

  private keepState(state: StoredState): void {
    const { node } = state
    const extras = extrasOf(node)
    const held = node.extras?.stored
    if (this.guests?.has(node) || (held?.node === node && held.registry !== this)) {
      const [guests, before] = [(this.guests ??= new WeakMap()), this.peek(node)]
      guests.set(node, state)
      if (isInTransaction()) onRollback(() => guests.set(node, before))
    } else {
      extras.stored = state
      if (isInTransaction()) onRollback(() => (extras.stored = held))
    }
  }

  private addFamily(definition: Definition): Family | undefined {
    const parent = this.classes.find(({ Class }) => definition.Class.prototype instanceof Class)
    let family = parent && this.familyOf(parent)
    if (!parent && this.classes.includes(definition))
      family = {
        definition,
        instances: new WeakValues(),
        departed: new WeakValues(),
        format: JSON_FORMAT,
      }
    this.families.set(definition, family)
    return family
  }
}

/** A state whose `stored` knows its instances and its spellings. */
export function finished(state: StoredState): StoredState {
  const [nodes, payload] = (state.unfinished?.splice(0) as Unfinished | undefined) ?? [] // It is a whole tuple.
  if (nodes) bindValues(state.stored, nodes.values())
  if (payload) noteSpellings(state.stored, payload, state.node.definition.whole)
  return state
}

/** For a `$copy`, the state that its original had when it was made. */
function basisOf(node: ModelNode): StoredState | undefined {
  const held = node.extras?.stored
  if (!held || held.node === node) return undefined
  const inherited = held instanceof FirstEvent ? held.state : held
  return inherited.presence === 'unknown' ? inherited.basis : inherited
}

/** The key under which a model with this state can be the live instance. `base` has it once the model does. */
function liveIdIn(state: StoredState): KeyId | undefined {
  return state.presence === 'unknown' || hasDeparted(state)
    ? undefined
    : idIn(state.node, state.base)
}

function idIn({ definition: { keyField } }: ModelNode, copy: Part): KeyId | undefined {
  return keyField && keyIdOf(detach(getOwn(copy, keyField.key)), keyField)
}
