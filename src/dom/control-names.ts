import { findDefinition, nodeOf, peekAll, splitName, type Field } from '../internal.js'
import { addToGroup, isIndex } from '../utils/values.js'
import { choicesOf, fieldWithin, isListField, resolvePath } from '../validation/paths.js'
import { isChoice, nameOf, typeOf, type Control } from './controls.js'
import type { BindOptions } from './options.js'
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

const FOREIGN: Name = { keys: [''], field: undefined, isList: false }

/** Reads the names of controls as paths in a draft. */
export class ControlNames {
  private readonly parsed = new Map<string, Name>()
  /** The names that were made for the rows of templates. */
  private readonly made = new Map<string, Name>()
  /** A list's last control is still an item when the others have gone. */
  private readonly items = new WeakSet<Control>()
  /** For each list, the row that each number in the names stands for. */
  private readonly rows = new Map<string, Map<string, number>>()
  private lastNames = ''

  constructor(
    private readonly state: DraftState,
    private readonly options: Pick<BindOptions, 'prefix' | 'names' | 'source'>,
  ) {}

  parse(name: string): Name {
    const known = this.made.get(name) ?? this.parsed.get(name)
    if (known) return known
    const keys = this.split(name)
    if (keys && this.mayHaveGaps(name)) this.closeGaps(keys)
    const found = keys && !this.namesListMember(keys) ? this.describe(keys) : FOREIGN
    this.parsed.set(name, found)
    return found
  }

  /** For an element that is not posted, and so may have a plain path in place of a control's name. */
  keysOf(name: string): string[] {
    const parsed = this.parse(name)
    const { keys } = parsed === FOREIGN ? { keys: name.split('.') } : parsed
    return keys.filter(Boolean)
  }

  /** A name for a path, which a server will read as it does the other controls' names. */
  make(keys: string[]): string {
    const { prefix, names } = this.options
    const spelt = keys.map((key, depth) => {
      const field = this.fieldAt(keys.slice(0, depth + 1))
      return names === 'json' && field?.key === key ? field.json.name : key
    })
    const name = prefix ? `${prefix}[${spelt.join('][')}]` : spelt.join('.').replace(/\.$/, '[]')
    if (!this.made.has(name)) this.made.set(name, this.describe(keys))
    return name
  }

  /** The keys of a name in a template, which starts from the row. */
  keysWithin(row: string[], name: string): string[] {
    return this.toFieldKeys([...row, ...(name ? splitName(name) : [])], row.length)
  }

  /** Controls that name nothing in the model, such as a CSRF token, are the page's own. */
  isBound(name: string): boolean {
    const { root, drafted } = this.state
    const [key = ''] = this.parse(name).keys
    return (
      key !== '' && (drafted.definition.fields.has(key) || Object.hasOwn(peekAll(root.node), key))
    )
  }

  fieldAt(keys: string[]): Field | undefined {
    return resolvePath(this.state.drafted.definition, keys).field
  }

  bind(controls: Control[]): Bound[] {
    this.numberRows(controls.map(nameOf))
    const byName = new Map<string, Control[]>()
    for (const control of controls)
      if (this.isBound(nameOf(control))) addToGroup(byName, nameOf(control), control)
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
    const isMultiple =
      isList &&
      (['checkbox', 'select-multiple', 'file'].includes(typeOf(control)) ||
        control.matches('[type=email][multiple]'))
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

  /** The keys that a name stands for, unless `prefix` or `names` rules it out. */
  private split(name: string): string[] | undefined {
    const { prefix, names } = this.options
    const rest = prefix ? withoutPrefix(name, prefix) : name
    const path = rest && typeof names === 'function' ? names(rest) : rest
    if (!path) return undefined
    const { definition } = this.state.drafted
    return this.toFieldKeys(
      typeof path === 'string' ? splitName(path, definition) : path.map(String),
    )
  }

  /** Replaces the JSON names from `start` on, if the `names` option allows for them. */
  private toFieldKeys(keys: string[], start = 0): string[] {
    const { definition } = this.state.drafted
    const { names } = this.options
    if (names !== 'json') return names ? resolvePath(definition, keys).keys : keys
    const found = keys.slice(0, start)
    for (const key of keys.slice(start)) {
      const outer = this.fieldAt(found)
      const holders = outer ? choicesOf(outer).map(({ type }) => findDefinition(type.Class)) : []
      const fields = (found.length > 0 ? holders : [definition]).map((it) =>
        it?.jsonFields.get(key),
      )
      found.push(fields.find(Boolean)?.key ?? key)
    }
    return found
  }

  private describe(keys: string[]): Name {
    const isOpen = keys.at(-1) === ''
    const field = this.fieldAt(isOpen ? keys.slice(0, -1) : keys)
    return { keys, field, isList: isOpen || isListField(field) }
  }

  /** Whether a name goes into a list by anything but a row, as Django's `lines-TOTAL_FORMS` does. */
  private namesListMember(keys: string[]): boolean {
    return keys.some((key, depth) => {
      const outer = key !== '' && !isIndex(key) && this.fieldAt(keys.slice(0, depth))
      return outer && isListField(outer) && choicesOf(outer).every(isListField)
    })
  }

  private mayHaveGaps(name: string): boolean {
    return name.includes('[') || this.options.source === 'form'
  }

  /** Rows are numbered as they stand in the page if that is the source, and else by their names. */
  private numberRows(names: string[]): void {
    const isByPage = this.options.source === 'form'
    if (isByPage && this.lastNames !== names.join()) {
      this.lastNames = names.join()
      this.parsed.clear()
      this.rows.clear()
    }
    const unread = names.filter(
      (name) => this.mayHaveGaps(name) && !this.parsed.has(name) && !this.made.has(name),
    )
    if (!isByPage) unread.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    for (const name of unread) this.parse(name)
  }

  /** Pages that count rows from 1, or number new ones by the clock, expect a list with no holes. */
  private closeGaps(keys: string[]): void {
    keys.forEach((key, depth) => {
      const outer = keys.slice(0, depth)
      if (!isIndex(key) || !isListField(this.fieldAt(outer))) return
      const rows = this.rows.get(outer.join('.')) ?? new Map<string, number>()
      const row = rows.get(key) ?? this.nextRow(outer, Number(key), [...rows.values()])
      this.rows.set(outer.join('.'), rows.set(key, row))
      keys[depth] = String(row)
    })
  }

  private nextRow(list: string[], named: number, taken: number[]): number {
    if (this.options.source === 'form') return taken.length
    const length = nodeOf(this.state.valueAt(list))?.size ?? 0
    if (named < length && !taken.includes(named)) return named
    return taken.reduce((next, other) => Math.max(next, other + 1), length)
  }
}

/** `order[lines][0]`, `order.lines[0]` and `order-lines[0]` are all `lines[0]` within `order`. */
function withoutPrefix(name: string, prefix: string): string | undefined {
  const rest = name.startsWith(prefix) ? name.slice(prefix.length) : ''
  return /^[-.[]/.test(rest) ? rest.replace(/^\[([^\]]*)\]|^./, '$1') : undefined
}
