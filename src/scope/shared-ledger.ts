import {
  depthsAbove,
  keyIdOf,
  keyOf,
  onRollback,
  readers,
  type Definition,
  type KeyId,
  type ModelNode,
} from '../internal.js'
import { Ledger } from '../records/ledger.js'
import type { Family } from '../records/registry.js'
import { WeakValues } from '../records/weak-values.js'
import { Revision } from '../state/revision.js'
import { forEachPointer, repoint } from './holders.js'
import { handleOf, membershipOf, setMembership } from './membership.js'
import { Pointer } from './pointer.js'

/** The inside of a scope: its live instances, and the pointers that its references share. */
export class SharedLedger extends Ledger {
  private readonly pointers = new Map<Family | undefined, WeakValues<KeyId, Pointer>>()
  /** For each key that a signal or a framework has asked for. No other costs a write. */
  private readonly lookups = new Map<Family, Map<KeyId, Revision>>()
  /** The models that were removed, for as long as a history may put back a reference to them. */
  readonly removed = new WeakMap<Pointer, ModelNode | undefined>()

  /** `kept` is held weakly, so that a model which outlives its scope does not keep all the others. */
  constructor(
    definitions: Definition[],
    private readonly kept: WeakRef<Set<object>>,
  ) {
    super(definitions, true)
  }

  /** Makes a model that has no record the live one for its key. Its edits count from now on. */
  enterNew(node: ModelNode): void {
    this.dispatch(node, { type: 'entered', stored: this.copy(node) })
  }

  /** Like `find`, for an answer that signals and frameworks follow. */
  lookUp(family: Family, key: unknown): ModelNode | undefined {
    const { definition } = family
    if (readers.length > 0) {
      const [byId, id] = [
        this.lookups.get(family) ?? new Map<KeyId, Revision>(),
        idOf(definition, key),
      ]
      const revision = byId.get(id) ?? new Revision(definition)
      this.lookups.set(family, byId.set(id, revision))
      revision.read()
    }
    return this.find(definition, key)
  }

  isLive(node: ModelNode, key = keyOf(node)): boolean {
    return key !== undefined && this.find(node.definition, key) === node
  }

  /** Holds something strongly, or lets go of it, as part of the open transaction. Says whether that was a change. */
  keep(held: object, isKept = true): boolean {
    const kept = this.kept.deref()
    if (!kept || kept.has(held) === isKept) return false
    const set = (has: boolean): unknown => (has ? kept.add(held) : kept.delete(held))
    set(isKept)
    onRollback(() => set(!isKept))
    return true
  }

  rememberRemoved(pointer: Pointer, node: ModelNode | undefined): void {
    const before = this.removed.get(pointer)
    if (before === node) return
    this.removed.set(pointer, node)
    onRollback(() => this.removed.set(pointer, before))
  }

  /** The one pointer for a key of a listed class. */
  pointerTo(definition: Definition, key: unknown): Pointer {
    const known = this.findPointer(definition, key)
    if (known) return known
    const pointer = new Pointer(definition, key, this.find(definition, key))
    this.pointersOf(definition).set(idOf(definition, key), pointer)
    return pointer
  }

  findPointer(definition: Definition, key: unknown): Pointer | undefined {
    return this.pointersOf(definition).get(idOf(definition, key))
  }

  /** References follow every change to which instance is live. */
  protected override replace(
    family: Family,
    id: KeyId,
    previous: ModelNode | undefined,
    live: ModelNode | undefined,
  ): void {
    const pointer = this.pointers.get(family)?.get(id)
    pointer?.pointAt(live)
    super.replace(family, id, previous, live)
    this.lookups.get(family)?.get(id)?.write('count', this.tick())
    if (pointer && live) this.rememberRemoved(pointer, undefined)
    if (previous) setMembership(previous, { outsideAs: live ? 'copy' : 'removed' })
    // The pointer keeps whichever instance takes the place of one that was kept.
    if (previous && this.keep(previous, false))
      this.keep(this.pointerTo(previous.definition, keyOf(previous)))
    if (live) this.welcome(live)
    if (previous && (live ?? !this.hasRepository(family.definition))) this.outdateOwners(previous)
  }

  /** The references to the old key go on to the new one, as those to a model with no key do. */
  protected override rekey(family: Family, oldId: KeyId, node: ModelNode): void {
    const pointers = this.pointersOf(family.definition)
    const pointer = pointers.get(oldId)
    if (pointer) {
      pointers.delete(oldId)
      onRollback(() => pointers.set(oldId, pointer))
      setMembership(node, { pointer })
    }
    super.replace(family, oldId, node, undefined)
    this.lookups.get(family)?.get(oldId)?.write('count', this.tick())
  }

  protected override place(family: Family, id: KeyId, live: ModelNode | undefined): void {
    if (live) family.instances.set(id, live, handleOf(live))
    else family.instances.delete(id)
    // A pointer that was first asked for later in a transaction outlasts its rollback.
    this.pointers.get(family)?.get(id)?.fallBackTo(live)
  }

  /** Their records may be unchanged, and still have to bring them the instance that is live now. */
  private outdateOwners(previous: ModelNode): void {
    for (const owner of depthsAbove(previous).keys())
      if (owner !== previous && this.isEntity(owner))
        this.dispatch(owner, { type: 'amended', receipt: undefined })
  }

  /** The references that were made to the model itself now go through the pointer for its key. */
  private welcome(node: ModelNode): void {
    const { ledger, outsideAs, pointer: own } = membershipOf(node)
    if (ledger !== this || outsideAs) setMembership(node, { ledger: this, outsideAs: undefined })
    if (!own) return
    const key = keyOf(node)
    const [shared, was] = [this.pointerTo(node.definition, key), own.standIn()]
    own.pointAt(node, key)
    for (const holder of own.holders())
      forEachPointer(
        holder,
        (pointer, at) => pointer.follows(own) && repoint(holder, at, shared, was),
      )
  }

  private pointersOf(definition: Definition): WeakValues<KeyId, Pointer> {
    const family = this.familyOf(definition)
    let pointers = this.pointers.get(family)
    if (!pointers) this.pointers.set(family, (pointers = new WeakValues()))
    return pointers
  }
}

function idOf({ keyField }: Definition, key: unknown): KeyId {
  return keyIdOf(key, keyField) ?? ''
}

/** What a reference to this very model stores. */
export function pointerFor(node: ModelNode): Pointer {
  const membership = membershipOf(node)
  const key = keyOf(node)
  if (membership.ledger?.isLive(node, key)) return membership.ledger.pointerTo(node.definition, key)
  return (membership.pointer ??= new Pointer(node.definition, key, node))
}
