import { isEqual, isInTransaction, readers, transact, untracked } from '../internal.js'
import { Listeners } from '../state/listeners.js'
import { Revision } from '../state/revision.js'
import { ValuesTree, type Branch } from './branches.js'
import { DraftedModel } from './drafted-model.js'
import { hasEdits } from './edits.js'

/** What the parts of a draft share: its values, what they stand for, and who is told of a change. */
export class DraftStore {
  readonly drafted: DraftedModel
  readonly root: Branch
  /** Its version rises with every change. It is raised when more than the values may have changed. */
  readonly revision: Revision
  /** Counts resets and commits, after which a form starts afresh. */
  generation = 0
  /** Counts commits alone. */
  commits = 0
  /** Counts the commits to the values and to the model. */
  changes = 0
  /** Whether someone has read the preview, which changes with every value. */
  hasPreview = false
  protected readonly listeners = new Listeners()
  private announcements = 0

  constructor(modelOrClass: unknown) {
    this.drafted = new DraftedModel(modelOrClass)
    this.root = new ValuesTree(this.drafted.definition).root
    this.revision = new Revision(this.drafted.definition)
  }

  get isDirty(): boolean {
    return hasEdits(this.root)
  }

  /** Changes the values, all or nothing. */
  update(work: () => void): void {
    this.root.tree.isInBatch = isInTransaction()
    transact(() => untracked(work))
  }

  /** Tells the listeners, and whoever tracks the draft, that anything about it may have changed. */
  announce(): void {
    this.announcements++
    this.revision.raise()
  }

  /** Tells the listeners of new values, where the errors and the rest are known to stand. */
  announceValues(): void {
    if (this.hasPreview) return this.revision.raise()
    this.revision.version++
    this.listeners.notify()
  }

  /** Makes whoever tracks reads depend on the next announcement. */
  track(): void {
    if (readers.length > 0) this.revision.read()
  }

  /** Works a value out once for each announcement. While it stays equal, it stays the same object. */
  derived<T>(compute: () => T): () => T {
    let known: { announcements: number; value: T } | undefined
    return () => {
      this.track()
      const { announcements } = this
      if (known?.announcements === announcements) return known.value
      const value = untracked(compute)
      known = { announcements, value: known && isEqual(known.value, value) ? known.value : value }
      return known.value
    }
  }
}
