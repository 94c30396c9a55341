import { nodeOf, peekAll, splitName, type Field } from '../internal.js'
import { addToGroup, isIndex } from '../utils/values.js'
import { fieldWithin, isListField, resolvePath } from '../validation/paths.js'
import { isChoice, type Control } from './controls.js'
import type { DraftState } from '../drafts/draft-state.js'

/** A control, and the value in the draft that it stands for. */
export interface Bound {
  readonly control: Control
  readonly keys: string[]
  readonly path: string
  readonly field: Field | undefined
  /** Whether the control chooses any number of a list's items. */
  readonly isMultiple: boolean
  /** Whether it is one of several of its name, each of which is one item of a list. */
  readonly isItem: boolean
  /** The controls of its name, itself included. */
  readonly peers: readonly Control[]
  /** What the hidden inputs of its name send, beside a choice or when nothing is chosen. */
  readonly hidden: readonly string[]
}

interface Name {
  /** `''` stands for `[]`. */
  readonly keys: string[]
  /** That of the list, if the name ends in `[]`. */
  readonly field: Field | undefined
  readonly isList: boolean
}

/** Reads the names of controls as paths in a draft. */
export class ControlNames {
  private readonly parsed = new Map<string, Name>()
  /** A list's last control is still an item when the others have gone. */
  private readonly items = new WeakSet<Control>()

  /** For each list, the row that each number in the names stands for. */
  private readonly rows = new Map<string, Map<string, number>>()

  constructor(private readonly state: DraftState) {}

  parse(name: string): Name {
    const known = this.parsed.get(name)
    if (known) return known
    const keys = splitName(name, this.state.drafted.definition)
    if (name.includes('[')) this.closeGaps(keys)
    const isOpen = keys.at(-1) === ''
    const field = this.fieldAt(isOpen ? keys.slice(0, -1) : keys)
    const found = { keys, field, isList: isOpen || isListField(field) }
    this.parsed.set(name, found)
    return found
  }

  /** Controls that name nothing in the model, such as a CSRF token, are the page's own. */
  isBound(name: string): boolean {
    const { root, drafted } = this.state
    const [key = ''] = this.parse(name).keys
    return (
      key !== '' && (drafted.definition.fields.has(key) || Object.hasOwn(peekAll(root.node), key))
    )
  }

  bind(controls: Control[]): Bound[] {
    // New rows are added in the order of their numbers.
    const unread = controls
      .map(({ name }) => name)
      .filter((name) => name.includes('[') && !this.parsed.has(name))
    unread.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    for (const name of unread) this.parse(name)
    const byName = new Map<string, Control[]>()
    for (const control of controls)
      if (this.isBound(control.name)) addToGroup(byName, control.name, control)
    const bound = new Map<Control, Bound>()
    for (const [name, group] of byName) {
      const peers = group.some(isChoice) ? group.filter(({ type }) => type !== 'hidden') : group
      const hidden = group.flatMap((control) =>
        peers !== group && control.type === 'hidden' ? control.value : [],
      )
      peers.forEach((control, index) =>
        bound.set(control, this.bindOne(control, name, index, peers, hidden)),
      )
    }
    return controls.flatMap((control) => bound.get(control) ?? [])
  }

  private bindOne(
    control: Control,
    name: string,
    index: number,
    peers: Control[],
    hidden: string[],
  ): Bound {
    const { keys: named, field, isList } = this.parse(name)
    const isOpen = named.at(-1) === ''
    const isMultiple = isList && ['checkbox', 'select-multiple', 'file'].includes(control.type)
    const isItem =
      isList &&
      !isMultiple &&
      control.type !== 'radio' &&
      (isOpen || peers.length > 1 || this.items.has(control))
    if (isItem) this.items.add(control)
    // In `items[][name]`, the second control of that name is for the second row.
    const keys = (isOpen ? named.slice(0, -1) : named).map((key) => key || String(index))
    if (isItem) keys.push(String(index))
    return {
      control,
      keys,
      path: keys.join('.'),
      field: isItem ? fieldWithin(field, '') : field,
      isMultiple,
      isItem,
      peers,
      hidden,
    }
  }

  /** Pages that count rows from 1, or number new ones by the clock, expect a list with no holes. */
  private closeGaps(keys: string[]): void {
    keys.forEach((key, depth) => {
      const outer = keys.slice(0, depth)
      if (!isIndex(key) || !isListField(this.fieldAt(outer))) return
      const rows = this.rows.get(outer.join('.')) ?? new Map<string, number>()
      const taken = [...rows.values()]
      const length = nodeOf(this.state.valueAt(outer))?.size ?? 0
      const isThere = Number(key) < length && !taken.includes(Number(key))
      const row =
        rows.get(key) ??
        (isThere ? Number(key) : taken.reduce((next, other) => Math.max(next, other + 1), length))
      this.rows.set(outer.join('.'), rows.set(key, row))
      keys[depth] = String(row)
    })
  }

  private fieldAt(keys: string[]): Field | undefined {
    return resolvePath(this.state.drafted.definition, keys).field
  }
}
