import { misuse } from '../errors/error.js'
import type { Key } from '../errors/issue.js'
import {
  enqueue,
  lineageOf,
  ListNode,
  nodeOf,
  peekAll,
  setUntilRollback,
  watch,
  type Touch,
} from '../internal.js'
import { copyNode, detach } from '../merge/copies.js'
import type { Side } from '../merge/rows.js'
import { isPlainObject, type Data } from '../utils/values.js'
import { adoptWrites } from './added-data.js'
import { defaultsOf } from './blanks.js'
import { branchOf, type Write } from './branches.js'
import { DraftStore } from './draft-store.js'
import { markChangedInPlace } from './edits.js'
import { InstanceWrites } from './instance-writes.js'
import { ModelSync } from './model-sync.js'
import { readPath, writePath } from './paths.js'
import { Refill } from './refill.js'
import { moveCursors, PathMap, predictMove } from './tracked-paths.js'
import { isPlainTyping } from './typing.js'
import { Validation } from './validation.js'

/** Options for `draft`. */
export interface DraftOptions<Values = object> {
  /** How long typing must pause before the slow checks run, in milliseconds. 300 by default. */
  debounce?: number
  /** The groups of slow checks to run, besides those that have none. */
  groups?: readonly string[]
  /** What to start from, as if it had been typed. Until the first commit, `reset` brings it back. */
  values?: Values | undefined
}

/** Takes the user's edits of a draft, and keeps its validation and its sync with the model in step. */
export class DraftState extends DraftStore {
  readonly touched = new PathMap<true>(this.root)
  readonly validation: Validation
  readonly sync: ModelSync
  startingValues: Data
  readonly instances = new InstanceWrites(this, (keys) => {
    this.touched.add([[keys, true]])
    this.sync.review(true)
  })

  constructor(modelOrClass: unknown, { debounce = 300, groups, values = {} }: DraftOptions) {
    super(modelOrClass)
    if (!isPlainObject(values))
      throw misuse("a draft's `values` must be a plain object", this.drafted.definition.name)
    this.startingValues = detach(values) as Data // The copy of an object.
    this.validation = new Validation(this, this.instances, debounce, groups)
    this.sync = new ModelSync(this, this.validation)
    this.dropEdits()
    watch(this.root.node, (touch) => this.noteChange(touch))
    watch(this.revision, () => this.listeners.notify())
    this.sync.watchModel()
    this.writeStartingValues()
  }

  get errors(): ReadonlyMap<string, string> {
    return this.validation.errors()
  }

  get shownErrors(): ReadonlyMap<string, string> {
    return this.validation.shownErrors()
  }

  subscribe(listener: () => void): () => void {
    const stop = this.listeners.add(listener)
    this.sync.pin(true)
    return () => {
      stop()
      this.sync.pin(!this.listeners.isEmpty)
    }
  }

  valueAt(keys: readonly string[]): unknown {
    const typed = this.instances.typedAt(keys)
    return typed ? typed.value : readPath(this.root.node.proxy, keys)
  }

  /** Only as a part of an `update`. */
  writeAt(keys: readonly string[], value: unknown): void {
    writePath(this.drafted.definition, this.root, keys, value, (node, given) =>
      this.instances.write(node, keys, given),
    )
  }

  /** Writes starting values, which are edits but not the user's. */
  seed(work: () => void): void {
    const { tree } = this.root
    this.update(() => {
      const { length } = tree.writes
      work()
      for (const write of tree.writes.slice(length)) write.isSeed = true
    })
  }

  move(keys: readonly string[], from: number, to: number): void {
    const list = nodeOf(this.valueAt(keys))
    const refuse = (reason: string): Error =>
      misuse(`cannot move a row of ${keys.join('.')}: ${reason}`, this.drafted.definition.name)
    if (!(list instanceof ListNode)) throw refuse('it is not a list')
    for (const index of [from, to])
      if (!Number.isInteger(index) || index < 0 || index >= list.size)
        throw refuse(`it has no row ${String(index)}`)
    const rows = [...peekAll(list)]
    rows.splice(to, 0, ...rows.splice(from, 1))
    this.update(() => {
      predictMove(branchOf(list.proxy), from, to)
      list.reorder(rows)
      // Among equal texts nothing is written, and the errors move all the same.
      enqueue(() => this.announce())
    })
  }

  /** Shows the errors in and below a place that the user has left. `[]` is the whole form. */
  leave(keys: readonly Key[]): void {
    if (keys.length > 0) this.touched.add([[keys, true]])
    this.validation.visited.add([[keys, true]])
    this.announce()
  }

  resolve(path: readonly Key[], side: Side): void {
    this.update(() => {
      this.sync.conflicts.resolve(path, side, this.drafted.definition)
      enqueue(() => this.sync.review(true))
    })
  }

  reset(): void {
    this.dropEdits()
    this.writeStartingValues()
  }

  private dropEdits(): void {
    const { root, sync } = this
    const { model, definition } = this.drafted
    this.validation.clear()
    this.touched.clear()
    this.generation++
    this.changes++
    this.update(() => {
      setUntilRollback(root.tree, { writes: [] })
      sync.conflicts.clear()
      markChangedInPlace(root.tree)
      if (model && root.lineage.source === model) {
        sync.follower.dropEdits()
      } else {
        const start = model ? copyNode(model, {}) : defaultsOf(definition)
        new Refill(true).branch(root, start, start, !model)
      }
      enqueue(() => {
        sync.catchUp()
        sync.review(false)
      })
    })
  }

  private writeStartingValues(): void {
    this.seed(() => {
      for (const [key, value] of Object.entries(this.startingValues))
        if (value !== undefined) this.writeAt([key], value)
    })
  }

  /** Whether the user or the model made a change, answers about the old values no longer hold. */
  private noteChange(touch: Touch): void {
    const { tree } = this.root
    this.changes++
    const { hasAnswers } = this.validation
    if (tree.hasCursors) moveCursors(touch)
    this.validation.serverErrors.dropChanged(touch)
    this.instances.typed.dropChanged(touch)
    if (tree.writes.length === 0 && !this.instances.areChangedBy(touch)) return
    const writes = tree.writes.splice(0).filter(({ branch }) => branch.isAttached)
    const edited = writes.filter(({ isSeed }) => !isSeed).map(keysOf)
    const [keys] = edited
    const isRepeat = writes.length === 1 && keys !== undefined && this.touched.has(keys)
    if (!isRepeat) this.touched.add(edited.map((keys) => [keys, true]))
    enqueue(() => {
      const isQuiet =
        isRepeat && !hasAnswers && this.sync.isIdle && !this.instances.areChangedBy(touch)
      if (isQuiet && writes.every((write) => isPlainTyping(write, this.drafted)))
        return this.announceValues()
      this.update(() => adoptWrites(writes, this.drafted))
      this.changes++
      this.sync.catchUp()
      this.sync.review(true)
    })
  }
}

function keysOf({ branch, key }: Write): Key[] {
  return [...lineageOf(branch.node).path, ...(key === undefined ? [] : [key])]
}
