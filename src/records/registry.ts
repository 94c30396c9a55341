import type { Key } from '../errors/issue.js'
import {
  isInTransaction,
  isWritten,
  onRollback,
  type Definition,
  type Field,
  type ModelNode,
  type TreeNode,
} from '../internal.js'
import { Revision } from '../state/revision.js'
import { getOwn, isNullish, isObject, NONE } from '../utils/values.js'
import type { Dispute } from '../merge/conflicts.js'
import { copyNode, detach, type Part } from '../merge/copies.js'
import { textOf } from '../merge/fingerprints.js'
import { captureLeaf } from '../merge/foreign-values.js'
import type { MergeOptions } from '../merge/merge.js'
import { WeakValues } from './weak-values.js'

/** What is known of the store's side of one model. */
export interface Known {
  /** What the store last said. */
  readonly stored: Part
  /** What the next merge starts from: `stored`, but for the older value at each open conflict. */
  readonly base: Part
  /** The conflicts in which a save has put my value over theirs, unseen. */
  readonly overwritten: readonly Dispute[]
  /** `unsure` where the record may be gone, or is not what `stored` says. */
  readonly status: 'unsaved' | 'saved' | 'unsure'
  /** When the model was entered, by the registry's clock. */
  readonly since: number
  /** When it was last saved or refreshed, and in a scope when the store last said something new of it. */
  readonly mergedAt?: number | undefined
  readonly changedAt?: number | undefined
}

/** Which fields go to a store, and which may come from there. */
export interface Format {
  writes(this: void, field: Field): boolean
  reads(this: void, field: Field): boolean
}

export const JSON_FORMAT: Format = {
  writes: isWritten,
  reads: (field) => isWritten(field) || field.json.read !== false,
}

/** Where a registry keeps what it knows of each model. */
export interface KnownByNode {
  get(node: TreeNode): Known | undefined
  set(node: TreeNode, known: Known | undefined): unknown
}

/** A listed class, with its subclasses. */
export interface Family {
  readonly definition: Definition
  readonly instances: WeakValues<Key, ModelNode>
  format: Format
}

/** One live instance for each class and key, with what is known of its record. A rollback undoes any change. */
export class Registry {
  private clock = 0
  /** Rises with every change, so that whatever reads from here can be observed. */
  private readonly revision: Revision | undefined
  private readonly families = new Map<Definition, Family | undefined>()
  private isObserved = false

  /** Where it `isShared`, a listed model inside another is an entity: it is merged with its own record. */
  constructor(
    private readonly classes: readonly Definition[],
    readonly isShared = false,
    private readonly known: KnownByNode = new WeakMap(),
  ) {
    this.revision = classes[0] && new Revision(classes[0])
  }

  /** A time that is later than every earlier one. */
  tick(): number {
    return ++this.clock
  }

  /** The most general listed class that this one is, or is a subclass of. */
  familyOf(definition: Definition): Definition | undefined {
    return this.family(definition)?.definition
  }

  formatOf(definition: Definition): Format {
    return this.family(definition)?.format ?? JSON_FORMAT
  }

  hasRepository(definition: Definition): boolean {
    return this.formatOf(definition) !== JSON_FORMAT
  }

  setFormat(definition: Definition, format: Format): void {
    const family = this.family(definition)
    if (family) family.format = format
  }

  /** How a model is compared and merged: a field that is never saved is not the user's to edit. */
  optionsFor({ definition }: ModelNode): MergeOptions {
    const { writes } = this.formatOf(definition)
    return { isTheirs: (field) => !writes(field) }
  }

  find(definition: Definition, key: unknown): ModelNode | undefined {
    return isNullish(key) ? undefined : this.family(definition)?.instances.get(keyId(key))
  }

  knownOf(node: TreeNode): Known | undefined {
    return this.known.get(node)
  }

  isEntity(node: TreeNode): node is ModelNode {
    return this.isShared && this.known.get(node) !== undefined
  }

  /** Makes this the live instance for its key. Without `stored`, its edits are counted from now on. */
  enter(node: ModelNode, stored?: Part, mergedAt?: number): void {
    const base = stored ?? this.copy(node)
    const since = this.known.get(node)?.since ?? this.tick()
    const status = stored ? 'saved' : 'unsaved'
    this.update(node, { stored: base, base, overwritten: NONE, status, since, mergedAt }, true)
  }

  forget(node: ModelNode): void {
    this.update(node, undefined)
  }

  /** A model's values as they are now. The entities in it stay themselves. */
  copy(node: ModelNode, onPart?: (part: Part) => void): Part {
    const reuse = (inner: TreeNode): object | undefined =>
      this.isEntity(inner) ? inner.proxy : undefined
    return copyNode(node, { leaf: captureLeaf, reuse, ...(onPart && { onPart }) })
  }

  /** A model that has been replaced as the live instance only takes its key back if `claimsKey`. */
  update(node: ModelNode, known: Known | undefined, claimsKey = false): void {
    const family = this.family(node.definition)
    const before = this.known.get(node)
    const oldKey = keyOf(node, before)
    const key = keyOf(node, known)
    if (oldKey !== key && oldKey !== undefined && family?.instances.get(oldKey) === node)
      this.replace(family, oldKey, node, undefined)
    if (family && key !== undefined && (oldKey !== key || claimsKey))
      this.replace(family, key, family.instances.get(key), node)
    this.known.set(node, known)
    if (isInTransaction()) onRollback(() => this.known.set(node, before))
    if (this.isObserved) this.revision?.raise()
  }

  /** Like `knownOf`, for an answer that signals and frameworks follow. */
  observe(node: TreeNode): Known | undefined {
    this.isObserved = true
    this.revision?.read()
    return this.known.get(node)
  }

  /** Changes which instance is live for a key, as part of the open transaction. */
  protected replace(
    family: Family,
    key: Key,
    previous: ModelNode | undefined,
    live: ModelNode | undefined,
  ): void {
    if (live === previous) return
    this.place(family, key, live)
    if (isInTransaction()) onRollback(() => this.place(family, key, previous))
  }

  /** The bare change, which a rollback makes too. */
  protected place({ instances }: Family, key: Key, live: ModelNode | undefined): void {
    if (live) instances.set(key, live)
    else instances.delete(key)
  }

  protected family(definition: Definition): Family | undefined {
    const found = this.families.get(definition)
    return (found ?? this.families.has(definition)) ? found : this.addFamily(definition)
  }

  private addFamily(definition: Definition): Family | undefined {
    const parent = this.classes.find(({ Class }) => definition.Class.prototype instanceof Class)
    const own = this.classes.includes(definition)
      ? { definition, instances: new WeakValues<Key, ModelNode>(), format: JSON_FORMAT }
      : undefined
    const family = parent ? this.family(parent) : own
    this.families.set(definition, family)
    return family
  }
}

/** A key as text, so that `7` and `'7'` from a URL are the same. */
export function keyText(key: unknown): string {
  if (!isObject(key)) return String(key)
  return key instanceof Date ? key.toISOString() : textOf(detach(key))
}

/** The same for a Map, which finds a whole number far sooner than it finds text. */
export function keyId(key: unknown): Key {
  if (typeof key === 'number' && Number.isSafeInteger(key)) return key
  const text = keyText(key)
  const number = Number(text)
  return Number.isSafeInteger(number) && String(number) === text ? number : text
}

function keyOf({ definition: { keyField } }: ModelNode, known: Known | undefined): Key | undefined {
  const key = known && keyField && getOwn(known.stored, keyField.key)
  return isNullish(key) ? undefined : keyId(key)
}
