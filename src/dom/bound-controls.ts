import type { DraftState } from '../drafts/draft-state.js'
import { isWithin } from '../drafts/paths.js'
import { enqueue, isEqual, toPlain, transact } from '../internal.js'
import { isArray } from '../utils/values.js'
import type { Bound, ControlNames } from './control-names.js'
import { needsAnswer, withItems, writeFrom } from './control-values.js'
import {
  choicesIn,
  isDisabled,
  isNeverBlank,
  isTyped,
  nameOf,
  stateOfControl,
  typeOf,
  writeControl,
  type Control,
} from './controls.js'
import { DisabledEdits } from './disabled-edits.js'
import { FocusedRow } from './focused-row.js'
import { findControls } from './form-element.js'
import { ItemControls } from './item-controls.js'
import type { BindOptions } from './options.js'
import { PageRows } from './page-rows.js'
import { Seeds } from './seeds.js'
import type { TemplateRows } from './template-rows.js'

/** What a control last gave or was given. */
interface Shown {
  readonly path: string
  readonly value: unknown
  readonly choices: string[]
  readonly state: unknown
  readonly isFromUser: boolean
}

/** Carries values between a form's controls and a draft. */
export class BoundControls {
  readonly focus: FocusedRow
  readonly disabledEdits: DisabledEdits
  composing: EventTarget | null = null
  private isStopped = false
  private readonly seeds: Seeds
  /** While its record stands a control is left alone, with its caret and any click that is under way. */
  private shown = new WeakMap<Control, Shown>()
  private readonly items: ItemControls
  /** Only with `source: 'form'`. */
  private readonly pageRows: PageRows | undefined

  constructor(
    private readonly form: HTMLFormElement,
    private readonly state: DraftState,
    private readonly names: ControlNames,
    private readonly rows: TemplateRows,
    options: BindOptions,
  ) {
    this.disabledEdits = new DisabledEdits(state, this)
    this.pageRows = options.source && new PageRows(state)
    this.items = new ItemControls(state)
    this.seeds = new Seeds(state, Boolean(options.source))
    this.focus = new FocusedRow(state, this)
  }

  all(named = this.byName()): Bound[] {
    return named.flatMap((bound) => this.focus.adjust(bound) ?? [])
  }

  find(target: EventTarget | null): Bound | undefined {
    this.followPage()
    return this.all().find(({ control }) => control === target)
  }

  /** Takes what the form holds before anything is shown in it. */
  start(): void {
    const declared = this.byName().filter(({ control, field }) => this.seeds.meet(control) && field)
    const touched = [...this.state.touched.byPath().keys()]
    const changed = declared.filter(({ control }) => this.seeds.isChangedByUser(control))
    transact(() => {
      this.followPage()
      this.seeds.write(
        declared.filter(({ path }) => !touched.some((edited) => isWithin(path, edited))),
      )
      for (const bound of changed) this.take(bound)
    })
    for (const bound of this.byName()) this.focus.hold(bound)
  }

  /** `keepsTyping` is for a draft that ends with the binding: the next one takes up what was typed. */
  stop(keepsTyping: boolean): void {
    this.disabledEdits.restore()
    this.isStopped = true
    for (const { control } of this.byName())
      this.seeds.leave(control, keepsTyping && Boolean(this.shown.get(control)?.isFromUser))
  }

  /** Writes the draft's values into the controls that do not show them yet. */
  show(): void {
    if (this.isStopped) return
    const named = this.byName()
    this.followPage(named)
    this.items.follow(named, !this.pageRows)
    this.seeds.write(named.filter((bound) => this.meet(bound)))
    this.seeds.answerRequired(named.filter((bound) => !this.isCurrent(bound)))
    const heir = this.focus.review(named)
    for (const bound of this.all(named)) this.showIn(bound)
    // An input method cannot take what it has begun to another control.
    if (!heir || this.composing) return
    this.focus.moveTo(heir)
    for (const bound of this.all(named)) this.showIn(bound)
  }

  /** After a reset or a commit, every control shows the draft's value anew. */
  forgetShown(): void {
    this.shown = new WeakMap()
  }

  noteCommit(): void {
    this.pageRows?.noteCommit()
    for (const { control } of this.byName()) this.seeds.expire(control)
  }

  /** A reset brings back the values in the HTML, as the browser's own does. */
  noteReset(): void {
    const named = this.byName()
    this.pageRows?.noteReset()
    this.disabledEdits.withheld.clear()
    transact(() => {
      this.followPage(named)
      this.seeds.write(named.filter((bound) => bound.field && !this.rows.owns(bound.control)))
    })
  }

  takeFrom({ type, target }: Event): void {
    const bound = this.find(target)
    if (!bound || target === this.composing) return
    // Chromium fires `change` as a control is removed, which would bring its row back.
    const isEcho =
      type === 'change' &&
      isTyped(bound.control) &&
      isEqual(this.shown.get(bound.control)?.state, stateOfControl(bound.control))
    if (!isEcho) this.take(bound)
  }

  /** Takes the changes that fire no event: a script's, an autofill, or a date that is only begun. */
  takeChanged(controls: Bound[]): void {
    const changed = controls.filter(({ control, path }) => {
      const last = this.shown.get(control)
      return last?.path === path && !isEqual(last.state, stateOfControl(control))
    })
    // The radio that is checked has the last word.
    const isChecked = ({ control }: Bound): number => Number(stateOfControl(control) === true)
    changed.sort((a, b) => isChecked(a) - isChecked(b))
    transact(() => changed.forEach((bound) => this.take(bound)))
  }

  /** Date pickers and editors fill hidden inputs, and a page may fill a control as it enables it. */
  takeScripted(): void {
    this.followPage()
    this.takeChanged(
      this.all().filter(({ control }) => isTyped(control) && control !== this.composing),
    )
  }

  /** Makes the draft say what the browser would send. */
  prepareSubmit(): void {
    this.show()
    this.takeChanged(this.all())
    const isAnswer = ({ control }: Bound): boolean =>
      typeOf(control) === 'checkbox' || (isNeverBlank(control) && control.value !== '')
    for (const bound of this.all())
      if (isAnswer(bound) && needsAnswer(this.state, bound)) this.take(bound)
  }

  /** Takes the name and value of the button that was pressed. Returns the function that takes them back. */
  takeSubmitter({ name = '', value = '' }: Partial<HTMLButtonElement>): () => void {
    if (!this.names.isBound(name)) return () => {}
    const { state } = this
    const keys = this.names.parse(name).keys.filter(Boolean)
    const before = state.valueAt(keys)
    // The other controls of a list's name are sent too.
    const isItem = isArray(before) && this.byName().some(({ control }) => nameOf(control) === name)
    const after = isItem ? withItems(before, [value]) : value
    state.seed(() => state.writeAt(keys, after))
    return () =>
      isEqual(toPlain(state.valueAt(keys)), after) && state.seed(() => state.writeAt(keys, before))
  }

  /** The controls for what their names say, though the focused one's row may have moved. */
  byName(): Bound[] {
    return this.names.bind(findControls(this.form))
  }

  /** The page's own controls. */
  others(): Control[] {
    return findControls(this.form).filter((control) => !this.names.isBound(nameOf(control)))
  }

  private followPage(named?: Bound[]): void {
    this.pageRows?.follow(
      (named ?? this.byName()).filter((bound) => !this.rows.owns(bound.control)),
    )
  }

  private isCurrent({ control, keys, path }: Bound): boolean {
    const last = this.shown.get(control)
    return (
      last?.path === path &&
      isEqual(last.value, this.state.valueAt(keys)) &&
      isEqual(last.choices, choicesIn(control))
    )
  }

  private showIn(bound: Bound): void {
    const { control, keys, path } = bound
    const isLeftAlone = control === this.composing || this.disabledEdits.withheld.has(control)
    if (isLeftAlone || this.isCurrent(bound)) return
    const value = this.state.valueAt(keys)
    // A disabled control sends nothing, so a new model has nothing to show in place of its text.
    const isForShow =
      value === undefined &&
      !this.shown.has(control) &&
      this.seeds.isUnread(control) &&
      isDisabled(control)
    if (!isForShow) writeControl(bound, value)
    this.noteShown(control, path, value, false)
  }

  /** Whether a control has just come or been enabled, and its HTML should be read. */
  private meet({ control, field, keys }: Bound): boolean {
    const { state, rows } = this
    const isFromPage = Boolean(this.pageRows) && !rows.owns(control)
    const seeding = isFromPage ? 'all' : !state.drafted.model || rows.isAdding ? 'stated' : 'none'
    if (!this.seeds.meet(control, seeding) || !field) return false
    const value = state.valueAt(keys)
    return isFromPage || value === undefined || (isArray(value) && value.length === 0)
  }

  private take(bound: Bound): void {
    const { control, path, peers, isItem } = bound
    // Choosing one radio unchecks the others, with no event for them.
    for (const peer of isItem ? [] : peers) this.shown.delete(peer)
    for (const peer of peers) this.disabledEdits.withheld.delete(peer)
    this.state.update(() => {
      this.noteShown(control, path, writeFrom(this.state, bound), true)
      // After the commit, which would take an item that it adds for one that pushes this one on.
      enqueue(() => this.focus.hold(bound))
    })
  }

  private noteShown(control: Control, path: string, value: unknown, isFromUser: boolean): void {
    this.shown.set(control, {
      path,
      state: stateOfControl(control),
      value: toPlain(value),
      choices: choicesIn(control),
      isFromUser,
    })
  }
}
