import { readers, type Definition, type KeyId } from '../internal.js'
import { Revision } from '../state/revision.js'

/** Lets signals and frameworks follow which instance a scope has for a key, and no other key. */
export class Lookups {
  /** Only the keys that a tracker has asked for cost a write. */
  private readonly revisions = new Map<KeyId, Revision>()
  private changes = 0

  constructor(private readonly family: Definition) {}

  noteRead(id: KeyId): void {
    if (readers.length === 0) return
    const revision = this.revisions.get(id) ?? new Revision(this.family)
    this.revisions.set(id, revision)
    revision.read()
  }

  noteChange(id: KeyId): void {
    this.revisions.get(id)?.write('count', ++this.changes)
  }
}
