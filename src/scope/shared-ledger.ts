import type { Key } from '../errors/issue.js'
import { onRollback, type Definition, type ModelNode } from '../internal.js'
import { Ledger } from '../records/ledger.js'
import { keyId, type Family } from '../records/registry.js'
import { WeakValues } from '../records/weak-values.js'
import type { Data } from '../utils/values.js'
import { keyOf } from './keys.js'
import { Lookups } from './lookups.js'
import { firstValuesOf, NotesOnNodes } from './notes.js'
import { forEachPointer, repoint } from './places.js'
import { Pointer } from './pointer.js'
import { handleOf, setStanding, standingOf } from './standing.js'

/** The inside of a scope: its live instances, and the pointers that its references share. */
export class SharedLedger extends Ledger {
  private readonly notes: NotesOnNodes
  private readonly pointers = new Map<Definition, WeakValues<Key, Pointer>>()
  private readonly lookups = new Map<Definition, Lookups>()
  /** The models that were removed, for as long as a history may put back a reference to them. */
  readonly removed = new WeakMap<Pointer, ModelNode | undefined>()

  /** `kept` is held weakly, so that a model which outlives its scope does not keep all the others. */
  constructor(
    definitions: Definition[],
    private readonly kept: WeakRef<Set<object>>,
  ) {
    const notes = new NotesOnNodes()
    super(definitions, true, notes)
    this.notes = notes
  }

  /**
   * A cheap `enter` for the usual case: a flat model that has just been made from a store's data, and
   * that nothing is waiting for. Says whether it was one. On a rollback the caller has to `withdraw` it.
   */
  enterFlat(node: ModelNode, key: unknown, data: Data): boolean {
    const family = this.family(node.definition)
    const values = firstValuesOf(node, data, this.tick())
    if (!family || !values || standingOf(node).pointer || this.findPointer(node.definition, key))
      return false
    family.instances.set(keyId(key), node, handleOf(node))
    this.notes.set(node, values)
    this.lookups.get(family.definition)?.noteChange(keyId(key))
    return true
  }

  withdraw(node: ModelNode): void {
    const family = this.family(node.definition)
    if (family) this.place(family, keyId(keyOf(node)), undefined)
    this.notes.set(node, undefined)
    standingOf(node).ledger = undefined
  }

  /** Like `forget`, but for those who own the model it stays the entity that their records have. */
  retire(node: ModelNode): void {
    const [known, family] = [this.knownOf(node), this.family(node.definition)]
    if (known) this.update(node, { ...known, status: 'unsaved' })
    if (family && this.isLive(node)) this.replace(family, keyId(keyOf(node)), node, undefined)
  }

  /** Like `find`, for an answer that signals and frameworks follow. */
  lookUp(family: Definition, key: unknown): ModelNode | undefined {
    const lookups = this.lookups.get(family) ?? new Lookups(family)
    this.lookups.set(family, lookups)
    lookups.noteRead(keyId(key))
    return this.find(family, key)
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
    this.pointersOf(definition).set(keyId(key), pointer)
    return pointer
  }

  findPointer(definition: Definition, key: unknown): Pointer | undefined {
    return this.pointersOf(definition).get(keyId(key))
  }

  /** References follow every change to which instance is live. */
  protected override replace(
    family: Family,
    id: Key,
    previous: ModelNode | undefined,
    live: ModelNode | undefined,
  ): void {
    if (live === previous) return
    const pointer = this.pointers.get(family.definition)?.get(id)
    pointer?.pointAt(live)
    super.replace(family, id, previous, live)
    this.lookups.get(family.definition)?.noteChange(id)
    if (pointer && live) this.rememberRemoved(pointer, undefined)
    if (previous) setStanding(previous, { exile: live ? 'copy' : 'removed' })
    // The pointer keeps whichever instance takes the place of one that was kept.
    if (previous && this.keep(previous, false))
      this.keep(this.pointerTo(previous.definition, keyOf(previous)))
    if (live) this.welcome(live)
  }

  protected override place(
    { definition, instances }: Family,
    id: Key,
    live: ModelNode | undefined,
  ): void {
    if (live) instances.set(id, live, handleOf(live))
    else instances.delete(id)
    // A pointer that was first asked for later in a transaction outlasts its rollback.
    this.pointers.get(definition)?.get(id)?.fallBackTo(live)
  }

  /** The references that were made to the model itself now go through the pointer for its key. */
  private welcome(node: ModelNode): void {
    const { ledger, exile, pointer: own } = standingOf(node)
    if (ledger !== this || exile) setStanding(node, { ledger: this, exile: undefined })
    if (!own) return
    const key = keyOf(node)
    const [shared, was] = [this.pointerTo(node.definition, key), own.standIn()]
    own.pointAt(node, key)
    for (const holder of own.holders())
      forEachPointer(holder, (pointer, at) => pointer === own && repoint(holder, at, shared, was))
  }

  private pointersOf(definition: Definition): WeakValues<Key, Pointer> {
    const family = this.familyOf(definition) ?? definition
    let pointers = this.pointers.get(family)
    if (!pointers) this.pointers.set(family, (pointers = new WeakValues()))
    return pointers
  }
}

/** What a reference to this very model stores. */
export function pointerFor(node: ModelNode): Pointer {
  const standing = standingOf(node)
  const key = keyOf(node)
  if (standing.ledger?.isLive(node, key)) return standing.ledger.pointerTo(node.definition, key)
  return (standing.pointer ??= new Pointer(node.definition, key, node))
}
