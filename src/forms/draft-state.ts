import type { Issue } from '../errors/issue.js'

import type { ModelNode } from '../model/model-node.js'

import { changesIn } from '../tree/changes.js'
import { enqueue } from '../tree/queue.js'
import { RecordNode } from '../tree/record.js'
import { watch, type Touch } from '../tree/touch.js'
import { isInTransaction, transact } from '../tree/transaction.js'
import type { Data } from '../tree/values.js'
import { mayHaveChecks } from '../validation/checks.js'
import { editedKeys, follow } from './mirror.js'
import { isWithin } from './paths.js'
import { SlowChecks } from './slow-checks.js'
import { DraftSubject } from './subject.js'

/** Options for `draft`. */
export interface DraftOptions {
  /** How long typing must pause before the slow checks run, in milliseconds. 300 by default. */
  debounce?: number
  /** The groups of slow checks to run, besides those that have none. */
  groups?: readonly string[]
}

type Errors = Map<string, string>

/** The workings of a draft. */
export class DraftState {
  readonly subject: DraftSubject
  readonly values: RecordNode
  /** Its `revision` rises with every change. Being a node, it can be watched and tracked. */
  readonly status: RecordNode
  readonly touched = new Set<string>()
  serverErrors: Errors = new Map()
  /** Counts resets and commits, after which a form starts afresh. */
  generation = 0
  /** The model holds its drafts weakly, unless they are kept here for their listeners' sake. */
  readonly self: { weak: WeakRef<DraftState>; kept: Set<object> } = {
    weak: new WeakRef(this),
    kept: new Set(),
  }

  private base: Data
  private ownErrors: Errors = new Map()
  private checkErrors: Errors = new Map()
  private readonly checks: SlowChecks
  private readonly debounce: number
  private edits = 0
  private isFollowing = false
  private committing: Promise<object | undefined> | undefined = undefined

  constructor(modelOrClass: unknown, { debounce = 300, groups }: DraftOptions) {
    this.subject = new DraftSubject(modelOrClass)
    this.checks = new SlowChecks(groups)
    this.debounce = debounce
    const { untyped } = this.subject.definition.undeclared
    this.values = new RecordNode(untyped)
    this.status = new RecordNode(untyped)
    this.base = this.subject.readBase()
    this.reset()
    watch(this.values, (touch) => this.isFollowing || this.noteEdit(touch))
    if (this.subject.model) followModel(this.subject.model, this.self)
  }

  get errors(): Errors {
    return new Map([...this.serverErrors, ...this.checkErrors, ...this.ownErrors])
  }

  get isDirty(): boolean {
    return editedKeys(this.values, this.base).length > 0
  }

  get isPending(): boolean {
    return this.checks.isPending
  }

  announce(): void {
    this.status.write('revision', this.status.version + 1)
  }

  reset(): void {
    this.checks.cancel()
    this.touched.clear()
    this.serverErrors = new Map()
    this.checkErrors = new Map()
    this.generation++
    this.edits++
    this.moveBase(undefined)
  }

  followModel(): void {
    this.moveBase(this.base)
  }

  /** A second call while the first is waiting joins it, so a double click makes one model. */
  commit(): Promise<object | undefined> {
    return (this.committing ??= this.checkAndWrite().finally(() => (this.committing = undefined)))
  }

  private moveBase(before: Data | undefined): void {
    const after = this.subject.readBase()
    transact(() => {
      follow(this.values, before, after)
      this.base = after
      this.isFollowing = true
      enqueue(() => {
        this.isFollowing = false
        this.validate()
      })
    })
    // The watcher sees this commit before any job runs. By then the flag has done its work.
    if (!isInTransaction()) this.isFollowing = false
  }

  private noteEdit(touch: Touch): void {
    this.edits++
    for (const { type, path } of changesIn(touch)) {
      // Adding or removing an item moves the ones after it, so it is an edit of the whole list.
      const isShift = typeof path.at(-1) === 'number' && type !== 'replace'
      const edited = (isShift ? path.slice(0, -1) : path).join('.')
      this.touched.add(edited)
      for (const errors of [this.serverErrors, this.checkErrors]) {
        for (const other of errors.keys())
          if (isWithin(other, edited) || isWithin(edited, other)) errors.delete(other)
      }
    }
    // A check that throws here is run again by `commit`, which has a caller to reject.
    if (this.hasChecks())
      this.checks.schedule(this.debounce, () => void this.runChecks().catch(() => {}))
    enqueue(() => this.validate())
  }

  private validate(): void {
    this.ownErrors = toErrors(this.subject.tryOut(this.values, this.base, 'issues').issues)
    this.announce()
  }

  private hasChecks(): boolean {
    return mayHaveChecks(this.subject.definition, this.subject.model)
  }

  /** Resolves to whether the answer is about the values as they are now. */
  private async runChecks(): Promise<boolean> {
    const { edits } = this
    const running = this.checks.run(this.subject.tryOut(this.values, this.base, 'candidate'))
    try {
      this.announce()
      const issues = await running
      if (issues) this.checkErrors = toErrors(issues)
      return edits === this.edits
    } finally {
      this.announce()
    }
  }

  private async checkAndWrite(): Promise<object | undefined> {
    const { generation } = this
    this.serverErrors = new Map()
    this.validate()
    let isChecked = !this.hasChecks()
    while (!isChecked && this.ownErrors.size === 0 && generation === this.generation)
      isChecked = await this.runChecks()
    if (!isChecked || generation !== this.generation || this.errors.size > 0) return undefined

    const isNew = !this.subject.model
    this.subject.write(this.values, this.base, (model) => {
      if (isNew) followModel(model, this.self)
      // First in the queue, so that the model's listeners find the draft clean.
      enqueue(() => this.reset())
    })
    return this.subject.model?.proxy
  }
}

/** Outside the class, so that the watcher's closure holds no `this`. */
function followModel(model: ModelNode, self: DraftState['self']): void {
  const unwatch = watch(model, () => {
    const state = self.weak.deref()
    if (state) enqueue(() => state.followModel())
    else unwatch()
  })
}

/** The first sentence for each path. */
export function toErrors(issues: readonly Pick<Issue, 'path' | 'text'>[]): Errors {
  const errors: Errors = new Map()
  for (const { path, text } of issues)
    if (!errors.has(path.join('.'))) errors.set(path.join('.'), text)
  return errors
}
