import { isEqual, toPlain, transact } from '../internal.js'
import { isArray } from '../utils/values.js'
import { resolvePath } from '../validation/paths.js'
import { ControlNames, type Bound } from './control-names.js'
import {
  choicesIn,
  isTyped,
  readControl,
  resetControl,
  toText,
  writeControl,
  type Control,
} from './controls.js'
import type { DraftState } from '../drafts/draft-state.js'
import { differs } from '../drafts/edits.js'
import { FocusedRow } from './focused-row.js'
import { findControls } from './form-element.js'
import { ItemControls } from './item-controls.js'
import { isWithin } from '../drafts/paths.js'
import { Seeds } from './seeds.js'

/** What a control last gave or was given. */
interface Shown {
  readonly path: string
  readonly value: unknown
  readonly choices: string[]
  readonly text: string
  readonly isFromUser: boolean
}

/** Carries values between a form's controls and a draft. */
export class BoundControls {
  readonly names: ControlNames
  readonly focus: FocusedRow
  composing: EventTarget | null = null
  private isStopped = false
  private readonly seeds: Seeds
  /** While its record stands a control is left alone, with its caret and any click that is under way. */
  private shown = new WeakMap<Control, Shown>()
  private readonly items: ItemControls

  constructor(
    private readonly form: HTMLFormElement,
    private readonly state: DraftState,
  ) {
    this.names = new ControlNames(state)
    this.items = new ItemControls(state)
    this.seeds = new Seeds(state)
    this.focus = new FocusedRow(state, this)
  }

  all(named = this.byName()): Bound[] {
    return named.flatMap((bound) => this.focus.adjust(bound) ?? [])
  }

  find(target: EventTarget | null): Bound | undefined {
    return this.all().find(({ control }) => control === target)
  }

  /** Takes what the form holds before anything is shown in it. */
  start(): void {
    const declared = this.byName().filter(({ control, field }) => this.seeds.meet(control) && field)
    const touched = [...this.state.touched.byPath().keys()]
    const changed = declared.filter(({ control }) => this.seeds.isChangedByUser(control))
    transact(() => {
      this.seed(declared.filter(({ path }) => !touched.some((edited) => isWithin(path, edited))))
      for (const bound of changed) this.take(bound)
    })
    for (const bound of this.byName()) this.focus.hold(bound)
  }

  /** `keepsTyping` is for a draft that ends with the binding: the next one takes up what was typed. */
  stop(keepsTyping: boolean): void {
    this.isStopped = true
    for (const { control } of this.byName())
      this.seeds.leave(control, keepsTyping && Boolean(this.shown.get(control)?.isFromUser))
  }

  /** Writes the draft's values into the controls that do not show them yet. */
  show(): void {
    if (this.isStopped) return
    const named = this.byName()
    this.items.follow(named.filter(({ isItem }) => isItem))
    this.seed(
      named.filter(
        (bound) =>
          this.seeds.meet(bound.control) &&
          bound.field &&
          isUnanswered(this.state.valueAt(bound.keys)),
      ),
    )
    const heir = this.focus.review(named)
    for (const bound of this.all(named)) this.showIn(bound)
    // An input method cannot take what it has begun to another control.
    if (!heir || this.composing) return
    this.focus.moveTo(heir)
    for (const bound of this.all(named)) this.showIn(bound)
  }

  /** After a reset or a commit. A reset brings back the values in the HTML, as the browser's own does. */
  startAfresh(): void {
    this.shown = new WeakMap()
    this.seed(this.byName().filter(({ field }) => field))
  }

  takeFrom({ type, target }: Event): void {
    const bound = this.find(target)
    if (!bound || target === this.composing) return
    const { control } = bound
    // Chromium fires `change` as a control is removed, which would bring its row back.
    const isEcho =
      type === 'change' && isTyped(control) && this.shown.get(control)?.text === control.value
    if (!isEcho) this.take(bound)
  }

  /** A date that is only begun, or cleared from there, fires no `input`. */
  takeHalfTyped(bound: Bound): void {
    if (bound.control.validity.badInput || Number.isNaN(this.state.valueAt(bound.keys)))
      this.take(bound)
  }

  /** A script that fills a hidden input, as a date picker or an editor does, fires no event. */
  takeHidden(): void {
    for (const bound of this.all()) {
      const { control, path } = bound
      const last = control.type === 'hidden' ? this.shown.get(control) : undefined
      if (last?.path === path && last.text !== control.value) this.take(bound)
    }
  }

  /** Takes what no event has told of. */
  takeBeforeSubmit(): void {
    this.takeHidden()
    for (const bound of this.all()) this.takeHalfTyped(bound)
    for (const bound of this.all()) {
      const { control, field, keys } = bound
      const isOpen =
        control.type === 'checkbox' &&
        field?.options.required &&
        this.state.valueAt(keys) === undefined
      if (isOpen && !this.isInUnsetObject(keys)) this.take(bound)
    }
  }

  /** Takes the name and value of the button that was pressed. Returns the function that takes them back. */
  takeSubmitter({ name = '', value = '' }: Partial<HTMLButtonElement>): () => void {
    if (!this.names.isBound(name)) return () => {}
    const { state } = this
    const keys = this.names.parse(name).keys.filter(Boolean)
    const before = state.valueAt(keys)
    // The other controls of a list's name are sent too.
    const isItem = isArray(before) && this.byName().some(({ control }) => control.name === name)
    const after = isItem ? withItems(before, [value]) : value
    state.seed(() => state.writeAt(keys, after))
    return () =>
      isEqual(toPlain(state.valueAt(keys)), after) && state.seed(() => state.writeAt(keys, before))
  }

  /** What the browser's reset would have done for the page's own controls. */
  resetOthers(): void {
    for (const control of findControls(this.form))
      if (!this.names.isBound(control.name)) resetControl(control)
  }

  /** The controls for what their names say, though the focused one's row may have moved. */
  byName(): Bound[] {
    return this.names.bind(findControls(this.form))
  }

  private showIn(bound: Bound): void {
    const { control, keys, path } = bound
    const value = this.state.valueAt(keys)
    const last = this.shown.get(control)
    const isCurrent =
      last?.path === path && isEqual(last.value, value) && isEqual(last.choices, choicesIn(control))
    if (isCurrent || control === this.composing) return
    // A disabled control sends nothing, so a new model has nothing to show in place of its text.
    const isForShow =
      value === undefined && !last && !this.state.drafted.model && control.matches(':disabled')
    if (!isForShow) writeControl(bound, value)
    this.noteShown(control, path, value, false)
  }

  /** The values in the HTML are the starting point of a new model. One that exists has its own. */
  private seed(controls: Bound[]): void {
    if (this.state.drafted.model || controls.length === 0) return
    this.state.seed(() => {
      for (const bound of controls) {
        const control = this.seeds.inHTML(bound)
        if (!control) continue
        const value = readControl({ ...bound, control }, this.state.valueAt(bound.keys))
        // An empty hidden input is only there so that the name is sent.
        const fixed = bound.hidden.filter(Boolean)
        this.writeFrom(bound, isArray(value) ? withItems(value, fixed) : value)
      }
    })
  }

  private take(bound: Bound): void {
    const { control, path, keys, peers, isItem } = bound
    const value = readControl(bound, this.state.valueAt(keys))
    // Choosing one radio unchecks the others, with no event for them.
    if (!isItem) for (const peer of peers) this.shown.delete(peer)
    this.noteShown(control, path, value, true)
    this.state.update(() => {
      this.writeFrom(bound, value)
      this.focus.hold(bound)
    })
  }

  private writeFrom({ keys, isItem }: Bound, value: unknown): void {
    // The controls before this one would be sent too, empty as they are.
    for (let index = 0; isItem && index < Number(keys.at(-1)); index++) {
      const earlier = [...keys.slice(0, -1), String(index)]
      if (this.state.valueAt(earlier) === undefined) this.state.writeAt(earlier, '')
    }
    this.state.writeAt(keys, value)
  }

  private isInUnsetObject(keys: string[]): boolean {
    return keys.slice(0, -1).some((_, depth) => {
      const outer = keys.slice(0, depth + 1)
      const value = this.state.valueAt(outer)
      const { field } = resolvePath(this.state.drafted.definition, outer)
      return !field?.options.required && !differs(value, undefined)
    })
  }

  private noteShown(control: Control, path: string, value: unknown, isFromUser: boolean): void {
    this.shown.set(control, {
      path,
      text: control.value,
      value: toPlain(value),
      choices: choicesIn(control),
      isFromUser,
    })
  }
}

function withItems(list: readonly unknown[], items: readonly string[]): unknown[] {
  return [...list, ...items.filter((item) => !list.some((other) => toText(other) === item))]
}

function isUnanswered(value: unknown): boolean {
  return value === undefined || (isArray(value) && value.length === 0)
}
