import { misuse, SmartModelError } from '../errors/error.js'
import { depthsAbove, ModelNode } from '../internal.js'
import { afterCommit } from './branches.js'
import { Checkpoint } from './checkpoint.js'
import type { PlacedConflict } from './conflicts.js'
import type { DraftState } from './draft-state.js'

type Outcome = Promise<object | undefined>
type Save = (model: object) => unknown

/** Commits a draft, and saves what it has committed. */
export class Submission {
  private committing: Outcome | undefined = undefined
  private submitting: Outcome | undefined = undefined
  /** The way back from the commit that is being saved. */
  private checkpoint: Checkpoint | undefined = undefined

  constructor(private readonly state: DraftState) {}

  get isSubmitting(): boolean {
    return this.submitting !== undefined
  }

  async commit(): Outcome {
    const { validation, sync } = this.state
    validation.serverErrors.clear()
    sync.prepareCommit()
    if (validation.issues.length > 0 || validation.checks.isEmpty) return this.write()
    // A second call while the first is waiting joins it, so a double click makes one model.
    return (this.committing ??= this.checkAndWrite())
  }

  submit(save: Save = () => {}): Outcome {
    if (typeof save !== 'function')
      throw misuse('submit needs the function that saves the model, as in () => submit(save)')
    const { submitting } = this
    if (submitting) {
      // A double click has nothing new to save. An edit that was made during the save has.
      const again = (): Outcome => this.submit(save)
      return this.checkpoint && this.state.isDirty ? submitting.then(again, again) : submitting
    }
    // Set before any listener runs, since one of them may submit too.
    let start: (outcome: Outcome) => void = () => {}
    const outcome: Outcome = (this.submitting = new Promise((resolve) => (start = resolve)))
    start(this.commitAndSave(save))
    return outcome
  }

  /** The edits that a reset drops must not come back when a save fails. */
  reset(): void {
    this.checkpoint?.forgetEdits()
    this.state.reset()
  }

  private async commitAndSave(save: Save): Outcome {
    const { state } = this
    try {
      state.leave([])
      const model = await this.commit()
      if (model) await save(model)
      return model
    } catch (error) {
      this.takeBack()
      if (!(error instanceof SmartModelError)) throw error
      state.validation.setServerErrors(error)
      return undefined
    } finally {
      this.submitting = this.checkpoint = undefined
      state.announce()
    }
  }

  /** The edits are the draft's again, and so is any conflict that the save has found with them. */
  private takeBack(): void {
    const { checkpoint, state } = this
    checkpoint?.restore()
    if (!checkpoint || !state.drafted.model) return
    // The record that was saved may hold the drafted model, or be one of those in it.
    for (const node of new Set([
      ...depthsAbove(state.drafted.model).keys(),
      ...checkpoint.written(),
    ]))
      if (node instanceof ModelNode) node.extras?.stored?.registry.yieldUnedited(node)
  }

  private async checkAndWrite(): Outcome {
    const { state } = this
    const { generation, validation, sync } = state
    const seen = sync.conflicts.list()
    const isWanted = (): boolean =>
      validation.issues.length === 0 && generation === state.generation
    let checked: number | undefined
    try {
      while (checked !== state.changes && isWanted()) {
        const isFirst = checked === undefined
        checked = state.changes
        await Promise.all(validation.checks.ask(() => true, isFirst))
      }
    } finally {
      this.committing = undefined
    }
    return isWanted() ? this.write(sync.conflicts.since(seen)) : undefined
  }

  private write(unseen: PlacedConflict[] = []): object | undefined {
    const { state } = this
    const { drafted, sync } = state
    if (state.errors.size > 0) return undefined
    const checkpoint = this.isSubmitting && !this.checkpoint ? new Checkpoint(state) : undefined
    drafted.write(state.root, () => {
      sync.watchModel()
      checkpoint?.noteWritten()
      // First in the queue, so that the model's listeners find the draft clean.
      afterCommit(() => {
        this.checkpoint ??= checkpoint
        state.startingValues = {}
        state.commits++
        state.reset()
        sync.catchUp()
        sync.conflicts.overruled = unseen
      })
    })
    return drafted.model?.proxy
  }
}
