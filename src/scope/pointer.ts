import { formatParam } from '../errors/messages.js'
import {
  copyLeaf,
  entryFor,
  keyIdOf,
  onRollback,
  readers,
  record,
  RecordNode,
  Reference,
  reportRead,
  valueToJSON,
  type Definition,
  type KeyId,
  type ModelNode,
  type TreeNode,
} from '../internal.js'
import { keyFieldOf } from './keys.js'
import { readThroughReferences } from './reading.js'
import { handleOf } from './membership.js'

/** For each pointer that the open transaction has changed, a stand-in that is as it was before. */
export const changedPointers = new Map<Pointer, Pointer>()

/** What a `refTo` field stores. In a scope, all the references to one key share a single pointer. */
export class Pointer extends Reference {
  // Private to the engine too, so that printing or cloning a holder does not go on into its targets.
  #node: ModelNode | undefined
  readonly #definition: Definition
  /** Every node that has held it, some of which may have let go since. */
  #holders: WeakRef<TreeNode>[] = []
  #sweepAt = 256
  /** Written whenever the pointer changes, for those who track reads. */
  #revision: RecordNode | undefined;
  /** What consoles show. Chromium's reads it only as an own value, never from a getter. */
  [Symbol.toStringTag] = ''

  constructor(
    definition: Definition,
    /** The target's key as of the last commit, or `undefined` while it has none. */
    public key: unknown,
    node?: ModelNode,
  ) {
    super()
    this.#definition = definition
    this.#node = node
    this.#setKey(key)
  }

  get node(): ModelNode | undefined {
    return this.#node
  }

  get model(): object | undefined {
    return this.node?.proxy
  }

  get id(): KeyId | undefined {
    return keyIdOf(this.key, this.#definition.keyField)
  }

  get definition(): Definition {
    return this.#definition
  }

  toPlain(): unknown {
    this.track()
    return copyLeaf(this.key) ?? this
  }

  toJSON(): unknown {
    this.track()
    return valueToJSON(this.key, keyFieldOf(this.#definition))
  }

  track(): void {
    if (readers.length > 0)
      reportRead((this.#revision ??= new RecordNode(this.#definition.undeclared)), 'mark')
  }

  heldBy(node: TreeNode): undefined {
    readThroughReferences(node)
    // A sweep at each doubling keeps both time and memory linear.
    if (this.#holders.push(handleOf(node)) >= this.#sweepAt) this.holders()
  }

  /** The nodes that may hold it, each once. */
  holders(): TreeNode[] {
    const nodes = [...new Set(this.#holders)].flatMap((handle) => handle.deref() ?? [])
    this.#holders = nodes.map(handleOf)
    this.#sweepAt = 256 + 2 * nodes.length
    return nodes
  }

  /** Whether it has its target by way of `pointer`. */
  follows(pointer: Pointer): boolean {
    return this === pointer
  }

  /** As it was before the pointers in `changed` were. */
  before(changed: ReadonlyMap<Pointer, Pointer>): Pointer {
    return changed.get(this) ?? this
  }

  /** A pointer that stays as this one is now. */
  standIn(): Pointer {
    return new Pointer(this.#definition, this.key, this.#node)
  }

  /** Changes the target as part of a rollback. */
  fallBackTo(node: ModelNode | undefined): void {
    this.#node = node
  }

  /** Changes the target or the key, as part of the open transaction. */
  pointAt(node: ModelNode | undefined, key = this.key): void {
    const was = this.standIn()
    const isFirst = !changedPointers.has(this)
    if (isFirst) changedPointers.set(this, was)
    onRollback(() => {
      if (isFirst) changedPointers.delete(this)
      this.#node = was.#node
      this.#setKey(was.key)
    })
    this.#node = node
    this.#setKey(key)
    record(
      entryFor((this.#revision ??= new RecordNode(this.#definition.undeclared)), 'mark', Symbol()),
    )
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this[Symbol.toStringTag]}]`
  }

  #setKey(key: unknown): void {
    this.key = key
    const shown = key === undefined ? '(no key yet)' : `#${formatParam(key)}`
    this[Symbol.toStringTag] = `${this.#definition.name} ${shown}`
  }
}

/** A bare key in a union of references. It reads as the instance that has it, unless those of two members do. */
export class UnionPointer extends Pointer {
  readonly #members: Pointer[]

  constructor(members: Pointer[]) {
    const [{ definition, key }] = members as [Pointer] // A union has members.
    super(definition, key)
    this.#members = members
  }

  get members(): readonly Pointer[] {
    return this.#members
  }

  override get node(): ModelNode | undefined {
    const [found, other] = new Set(this.#members.flatMap(({ node }) => node ?? []))
    return other ? undefined : found
  }

  override track(): void {
    for (const member of this.#members) member.track()
  }

  override heldBy(node: TreeNode): undefined {
    for (const member of this.#members) member.heldBy(node)
  }

  override follows(pointer: Pointer): boolean {
    return this.#members.includes(pointer) && this.node === pointer.node
  }

  override before(changed: ReadonlyMap<Pointer, Pointer>): Pointer {
    return new UnionPointer(this.#members.map((member) => member.before(changed)))
  }
}
