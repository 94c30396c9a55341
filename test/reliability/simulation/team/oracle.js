// What one client may show and may write, judged from what its user did and what it has been told.
import { cardOf, recordOf } from './boards.js'

/** A map from each register to a collection, which is made on first use. */
class ByRegister extends Map {
  at(register, make = () => new Set()) {
    if (!this.has(register)) this.set(register, make())
    return this.get(register)
  }
}

export const NOWHERE = 'nowhere'

/** A card that is not on its board has a place, and nothing else. */
const valueAt = (registers, name) =>
  registers.get(name) ?? (name.endsWith('.place') ? NOWHERE : undefined)

/** Each register that differs, as `[name, before, after]`. */
export function differences(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((name) => [name, valueAt(before, name), valueAt(after, name)])
    .filter(([, old, value]) => old !== value)
}

/** Every value that the server has had, in order. */
export class History extends ByRegister {
  note(before, after) {
    for (const [name, old, value] of differences(before, after))
      this.at(name, () => [old]).push(value)
  }

  hasHad(name, value) {
    return Boolean(this.get(name)?.includes(value))
  }

  isOlder(name, value, other) {
    const values = this.get(name)
    return values.lastIndexOf(value) < values.indexOf(other)
  }
}

export class Oracle {
  /** The registers that the client showed when it was last looked at. */
  view = new Map()
  /** The user's edits that the server has not got, oldest first. One that `isFirm` is known to be a change. */
  unsaved = new ByRegister()
  /** The unsaved edits of removed cards. A card that is an entity still has them if somebody puts it back. */
  removedEdits = new Map()
  /** What the client may take the server to have, so that writing it is no change. */
  bases = new ByRegister()
  /** What a write may do: store a `typed` value, overwrite a `seen` one, or anything to a `disputed` register. */
  rights = { typed: new Map(), seen: new Map(), disputed: new Set() }
  /** The answers and pushes that have come, as `{ says, askedAt, isEmbedded }`. */
  heard = []

  constructor(history, isVersioned) {
    Object.assign(this, { history, isVersioned })
  }

  grant(right, name, value) {
    const values = this.rights[right]
    values.set(name, new Set(values.get(name)).add(value))
  }

  editsOf(name) {
    return this.unsaved.at(name, () => [])
  }

  /** The user has changed the client's models into `view`. Gives those edits. */
  noteEdits(view) {
    const edits = differences(this.view, view).map(([name, old, value]) => {
      const edit = { name, value, isFirm: !this.bases.at(name).has(value) }
      // The edits to a card go with it.
      if (value !== undefined) this.editsOf(name).push(edit)
      else if (this.editsOf(name).splice(0).length > 0)
        this.removedEdits.set(name, { value: old, seen: this.rights.seen.get(name) })
      this.grant('typed', name, value)
      return edit
    })
    this.look(view)
    return edits
  }

  /** The user has chosen the store's values, in all of the records that are named and wherever `view` differs. */
  noteChoice(view, records = []) {
    for (const name of this.unsaved.keys())
      if (records.includes(recordOf(name))) this.unsaved.delete(name)
    for (const { name, value } of this.noteEdits(view)) {
      this.unsaved.delete(name)
      this.bases.at(name).add(value)
    }
  }

  /** An update has failed, so that the edit before it stands again, or else what the store had. */
  noteTakenBack(edit, view) {
    const { name } = edit
    this.unsaved.set(
      name,
      this.editsOf(name).filter((other) => other !== edit),
    )
    if (this.view.get(name) === edit.value) this.view.set(name, view.get(name))
  }

  /** The client's own write has made these changes. Its sender may have gone with a reload. */
  noteStored(changes, isSenderThere) {
    for (const [name, , value] of changes) {
      const edits = this.editsOf(name)
      edits.splice(0, edits.findIndex((edit) => edit.value === value) + 1)
      if (!isSenderThere) {
        this.bases.at(name).add(value)
        continue
      }
      this.bases.set(name, new Set([value]))
      // Even if its answer is lost, the client knows that it has sent something else.
      for (const later of edits) later.isFirm = later.value !== value
    }
  }

  noteHeard(message) {
    this.heard.push(message)
    for (const [name, value] of message.says) {
      this.bases.at(name).add(value)
      for (const edit of this.editsOf(name)) edit.isFirm &&= edit.value !== value
    }
    // A card that a board's lists lack is nowhere.
    for (const [name, edits] of this.unsaved)
      if (this.says(message, name, NOWHERE))
        for (const edit of edits) edit.isFirm &&= edit.value !== NOWHERE
  }

  /** Once a record is saved and nothing is out, what happened to it before gives no right. */
  noteSettled(record) {
    for (const right of Object.values(this.rights))
      for (const name of [...right.keys()]) if (recordOf(name) === record) right.delete(name)
    this.look(this.view)
  }

  /** Throws unless each unsaved edit still shows, and each other change is news from the server. */
  check(view) {
    for (const [name, edits] of this.unsaved) {
      const edit = edits.at(-1)
      if (!edit || valueAt(view, name) === edit.value) continue
      if (edit.isFirm)
        throw new Error(`lost from a model: ${name} is ${valueAt(view, name)}, not ${edit.value}`)
      this.unsaved.delete(name)
    }
    for (const [name, old, value] of differences(this.view, view)) {
      if (value === undefined && cardOf(name)) continue
      if (old === undefined && this.removedEdits.get(name)?.value === value) {
        this.rights.seen.set(name, this.removedEdits.get(name).seen)
        this.grant('typed', name, value)
        continue
      }
      if (!this.history.hasHad(name, value))
        throw new Error(`made up: ${name} is ${value}, after ${old}`)
      this.bases.at(name).add(value)
      if (this.history.isOlder(name, value, old) && !this.couldNotKnow(name, value, old))
        throw new Error(`went back: ${name} is ${value} again, after ${old}`)
    }
    this.look(view)
  }

  /** Without versions, a client cannot know that an answer is older than one that it asked for earlier. */
  couldNotKnow(name, older, newer) {
    const askedAt = (messages) => messages.map((message) => message.askedAt)
    const saying = (value) => this.heard.filter((message) => this.says(message, name, value))
    // An embedded copy that repeats what is known is no news, and so confirms nothing.
    const confirmed = askedAt(saying(newer).filter(({ isEmbedded }) => !isEmbedded))
    const knownAt = Math.max(Math.min(...askedAt(saying(newer))), ...confirmed)
    return !this.isVersioned && askedAt(saying(older)).some((time) => time > knownAt)
  }

  says({ says }, name, value) {
    const hasLists = says.has(`${recordOf(name)}.total`)
    return (hasLists ? valueAt(says, name) : says.get(name)) === value
  }

  look(view) {
    this.view = view
    for (const [name, value] of view) this.grant('seen', name, value)
  }
}

/** Throws unless a write stores only what its user typed, and only over what that user has seen. */
export function checkWrite(changes, { typed, seen, disputed }) {
  for (const [name, old, value] of changes) {
    if (disputed.has(name)) continue
    if (old !== undefined && old !== NOWHERE && !seen.get(name)?.has(old))
      throw new Error(`lost from the server: ${name} was ${old}, which the writer never saw`)
    if (value !== undefined && old !== undefined && !typed.get(name)?.has(value))
      throw new Error(`lost from the server: ${name} was ${old}, and nobody chose ${value}`)
  }
}
