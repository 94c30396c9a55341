import {
  assertRulesSince,
  edit,
  enqueue,
  fieldOf,
  FORM,
  nodeOf,
  onRollback,
  putAt,
  SKIP_NOTHING,
  transact,
  writeMark,
  type Touch,
  type TreeNode,
} from '../internal.js'
import { refusalOf } from '../merge/trials.js'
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

  constructor(private readonly store: DraftStore) {
    this.typed = new PathMap(store.root)
  }

  typedAt(keys: readonly string[]): Typed | undefined {
    return this.typed.isEmpty ? undefined : this.typed.byPath().get(keys.join('.'))
  }

  errors(): [path: string, text: string][] {
    return [...this.typed.byPath()].flatMap(([path, { error }]) => (error ? [[path, error]] : []))
  }

  /** `onWritten` runs once the open transaction has committed. */
  write(node: TreeNode, keys: readonly string[], value: unknown, onWritten: () => void): void {
    const error = tryWrite(node, keys.at(-1) ?? '', value)
    let isKept = true
    onRollback(() => (isKept = false))
    // Afterwards, since the commit drops what was typed at each place that it changes.
    enqueue(() => {
      if (!isKept) return
      this.typed.set(keys, error || typeof value === 'string' ? { value, error } : undefined)
      if (!error) this.retryRefused()
      onWritten()
    })
  }

  /** A rule may have refused one field only because of another. */
  private retryRefused(): void {
    for (const [path, { value, error }] of this.typed.byPath()) {
      const keys = path.split('.')
      const node = error && nodeOf(readPath(this.store.root.node.proxy, keys.slice(0, -1)))
      if (node && !tryWrite(node, keys.at(-1) ?? '', value)) this.typed.set(keys, undefined)
    }
  }
}

/** Whether a commit to the values has changed a model instance in them. */
export function writesToInstance({ node, below }: Touch): boolean {
  return node.isOwner() || below.some(({ touch }) => writesToInstance(touch))
}

/** Gives the sentence with which the value is refused, if it is. */
function tryWrite(node: TreeNode, key: string, value: unknown): string | undefined {
  const given = toGiven(value, fieldOf(node.slotAt(key)))
  const mark = writeMark()
  return refusalOf(() =>
    transact(() => {
      edit(node, FORM, (admission) => putAt(node, key, given, admission), SKIP_NOTHING)
      assertRulesSince(mark)
    }),
  )?.text
}
