import { nodeOf, peek, SmartModel, type ModelNode, type TreeNode } from '../internal.js'
import { standFor, type Part } from '../merge/copies.js'
import { merge } from '../merge/merge.js'
import { copyEntities } from '../records/entities.js'
import { mergeInto, type Change } from '../records/merge-into.js'
import { yieldUnedited } from '../records/open-conflicts.js'
import type { Registry } from '../records/registry.js'
import { getOwn, isPlainObject, setOwn, type Data } from '../utils/values.js'

/** Copies of a model and of the entities in it. */
type Copies = Map<ModelNode, Part>

/** A change that shows already, and has yet to be saved. */
export interface Update {
  readonly number: number
  readonly before: Copies
  readonly after: Copies
  /** What it means each model to have, whether or not that was a change. */
  readonly patches: ReadonlyMap<TreeNode, object>
}

/** The updates of one model that have not ended, oldest first. */
export class Updates {
  private readonly open = new Set<Update>()
  private count = 0

  constructor(
    private readonly registry: Registry,
    private readonly node: ModelNode,
  ) {}

  /** Makes the change. A listener's `failure` leaves it made, so it still has to be saved. */
  begin(change: unknown): { update: Update; failure: { error: unknown } | undefined } {
    const { node } = this
    const model = node.proxy as unknown as { $patch(patch: unknown): unknown } // A model's proxy is a model.
    const [before, { version }] = [this.copy(), node]
    let failure: { error: unknown } | undefined
    try {
      SmartModel.batch((): unknown =>
        typeof change === 'function'
          ? Reflect.apply(change, undefined, [model])
          : void model.$patch(change),
      )
    } catch (error) {
      if (node.version === version) throw error
      failure = { error }
    }
    const after = this.copy()
    // A function that has changed nothing may have repeated any earlier update.
    const isRepeat = typeof change === 'function' && node.version === version
    const patches = isRepeat ? new Map(after) : new Map(patchesIn(node, change))
    const update = { number: ++this.count, before, after, patches }
    this.open.add(update)
    return { update, failure }
  }

  /** Gives a function that takes back every update made from now on, for a rehearsal. It says whether there was one. */
  fromNowOn(): () => boolean {
    const { count } = this
    return () => {
      const later = this.after(count).reverse()
      for (const update of later) mergeInto(this.registry, inverseOf(update))
      if (later.length > 0) yieldUnedited(this.registry, this.node)
      return later.length > 0
    }
  }

  /** One that is not saved is taken back, but for what has been written over it since. */
  end(update: Update, isSaved: boolean): void {
    this.open.delete(update)
    if (isSaved) return
    const later = this.after(update.number)
    const inverse = inverseOf(update)
    const own = inverse.map((change) => sparing(later, change))
    mergeInto(this.registry, own)
    yieldUnedited(this.registry, this.node)
    // If one of these fails too, it must not bring this change back.
    for (const { before, after } of later) {
      mergeCopies(before, inverse)
      mergeCopies(after, own)
    }
  }

  private after(number: number): Update[] {
    return [...this.open].filter((update) => update.number > number)
  }

  private copy(): Copies {
    const own = this.registry.copy(this.node)
    return copyEntities(this.registry, this.node, own).set(this.node, own)
  }
}

/** A patch, and those inside it, each with the node that it is for. */
function patchesIn(node: TreeNode | undefined, patch: unknown): [TreeNode, Data][] {
  if (!node || !isPlainObject(patch)) return []
  const inner = Object.keys(patch).flatMap((key) => patchesIn(nodeOf(peek(node, key)), patch[key]))
  return [[node, patch], ...inner]
}

/** A later update that sets a field to the same value has changed nothing, and still means to. */
function sparing(later: Update[], change: Change): Change {
  const spare = (before: unknown, after: unknown, patch: unknown): unknown => {
    if (!isPlainObject(patch)) return after
    if (!isPlainObject(after)) return before
    if (!isPlainObject(before)) return after
    const kept = standFor({ ...before }, before)
    for (const [key, value] of Object.entries(patch))
      setOwn(kept, key, spare(getOwn(before, key), getOwn(after, key), value))
    return kept
  }
  let { theirs } = change
  for (const { patches } of later)
    theirs = spare(theirs, change.base, patches.get(change.node) ?? {})
  return { ...change, theirs }
}

function inverseOf({ before, after }: Update): Change[] {
  return [...before].flatMap(([node, theirs]) => {
    const base = after.get(node)
    return base ? { node, base, theirs, options: {} } : []
  })
}

function mergeCopies(copies: Copies, changes: Change[]): void {
  for (const { node, base, theirs } of changes) {
    const mine = copies.get(node)
    // Objects merge into an object.
    if (mine) copies.set(node, merge({ base, mine, theirs }, node.definition.whole).merged as Part)
  }
}
