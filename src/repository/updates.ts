import { SmartModel, type ModelNode } from '../internal.js'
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
  readonly patch: Data | undefined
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
    const patch = isPlainObject(change) ? change : undefined
    const update = { number: ++this.count, before, after: this.copy(), patch }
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
    const own = inverse.map((change) => this.sparing(later, change))
    mergeInto(this.registry, own)
    yieldUnedited(this.registry, this.node)
    // If one of these fails too, it must not bring this change back.
    for (const { before, after } of later) {
      mergeCopies(before, inverse)
      mergeCopies(after, own)
    }
  }

  /** A later patch that sets a field to the same value has changed nothing, and still means to. */
  private sparing(later: Update[], change: Change): Change {
    if (change.node !== this.node) return change
    const [after, before] = [change.base as Data, change.theirs as Data] // They are copies of a model.
    const theirs = standFor({ ...before }, before)
    for (const [key, value] of later.flatMap(({ patch }) => Object.entries(patch ?? {})))
      if (!isPlainObject(value)) setOwn(theirs, key, getOwn(after, key))
    return { ...change, theirs }
  }

  private after(number: number): Update[] {
    return [...this.open].filter((update) => update.number > number)
  }

  private copy(): Copies {
    const own = this.registry.copy(this.node)
    return copyEntities(this.registry, this.node, own).set(this.node, own)
  }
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
