import {
  assertRulesSince,
  edit,
  fieldOf,
  forEachChild,
  FORM,
  holdersOf,
  isInTransaction,
  lineageOf,
  nodeOf,
  putAt,
  SKIP_NOTHING,
  transact,
  writeMark,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { refusalOf } from '../merge/trials.js'
import { afterCommit, branchOf, type ValuesTree } from './branches.js'
import type { DraftStore } from './draft-store.js'
import { readPath } from './paths.js'
import { toGiven } from './to-given.js'
import { PathMap } from './tracked-paths.js'

/** What was typed, which the instance has coerced or else refused. */
interface Typed {
  readonly value: unknown
  readonly error: string | undefined
}

/** A model instance in the values holds no bad value and no text for a number, so the draft holds those for it. */
export class InstanceWrites {
  readonly typed: PathMap<Typed>

  private isUsed = false

  /** `onWritten` hears of each write that the draft has made to an instance, once that has committed. */
  constructor(
    private readonly store: DraftStore,
    private readonly onWritten: (keys: readonly string[]) => void,
  ) {
    this.typed = new PathMap(store.root)
    writers.set(store.root.tree, this)
    store.root.tree.onInstance = (node) => {
      this.isUsed = true
      interceptText(node)
    }
  }

  /** Whether a commit to the values has changed an instance in them. */
  areChangedBy({ node, below }: Touch): boolean {
    return this.isUsed && (node.isOwner() || below.some(({ touch }) => this.areChangedBy(touch)))
  }

  typedAt(keys: readonly string[]): Typed | undefined {
    return this.typed.isEmpty ? undefined : this.typed.byPath().get(keys.join('.'))
  }

  errors(): [path: string, text: string][] {
    return [...this.typed.byPath()].flatMap(([path, { error }]) => (error ? [[path, error]] : []))
  }

  write(node: TreeNode, keys: readonly string[], value: unknown): void {
    this.store.update(() => {
      const error = tryWrite(node, keys, value)
      // Afterwards, since the commit drops what was typed at each place that it changes.
      afterCommit(() => {
        this.typed.set(keys, error || typeof value === 'string' ? { value, error } : undefined)
        if (!error) this.retryRefused()
        this.onWritten(keys)
      })
    })
  }

  /** A rule may have refused one field only because of another. */
  private retryRefused(): void {
    for (const [path, { value, error }] of this.typed.byPath()) {
      const keys = path.split('.')
      const node = error && nodeOf(readPath(this.store.root.node.proxy, keys.slice(0, -1)))
      if (node && !tryWrite(node, keys, value)) this.typed.set(keys, undefined)
    }
  }
}

const writers = new WeakMap<ValuesTree, InstanceWrites>()

type SetTrap = (this: TreeNode, target: object, key: string | symbol, value: unknown) => boolean

/** `v-model` and its kin assign straight to a row, so an instance that may be one gets another `set` trap. */
function interceptText(node: TreeNode): void {
  Object.assign(node, { set: setInRow })
  forEachChild(node, interceptText)
}

const setInRow: SetTrap = function (target, key, value) {
  const isText = typeof value === 'string' && typeof key === 'string' && Object.hasOwn(target, key)
  const writer = isText && !isInTransaction() && writerOfRow(this)
  const { set } = Object.getPrototypeOf(this) as { set: SetTrap } // Every node is a Proxy's handler.
  if (!writer) return set.call(this, target, key, value)
  writer.write(this, [...lineageOf(this).path, key].map(String), value)
  return true
}

/** Only a row that a draft alone holds is the user's. Anyone else who writes a bad value expects a throw. */
function writerOfRow(node: TreeNode): InstanceWrites | undefined {
  const [holder, other] = holdersOf(node)
  if (!holder || other || node.extras?.stored) return undefined
  const branch = branchOf(holder.proxy)
  if (!branch) return writerOfRow(holder)
  return branch.isList && branch.isAttached ? writers.get(branch.tree) : undefined
}

/** Gives the sentence with which the value is refused, if it is. */
function tryWrite(node: TreeNode, keys: readonly string[], value: unknown): string | undefined {
  const key = keys.at(-1) ?? ''
  const given = toGiven(value, fieldOf(node.slotAt(key)))
  const mark = writeMark()
  return refusalOf(() =>
    transact(() => {
      edit(node, FORM, (admission) => putAt(node, key, given, admission), SKIP_NOTHING)
      assertRulesSince(mark)
    }),
  )?.text
}
