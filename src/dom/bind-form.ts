import type { DraftState } from '../drafts/draft-state.js'
import { createDraft, stateOf, type Draft } from '../drafts/draft.js'
import { misuse } from '../errors/error.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import { isObject } from '../utils/values.js'
import { BoundControls } from './bound-controls.js'
import { ControlNames } from './control-names.js'
import { resetControl } from './controls.js'
import { ErrorDisplay } from './error-display.js'
import { afterListeners, closest, listenTo, memberOf, observeControls } from './form-element.js'
import { checkOptions, type BindOptions } from './options.js'
import { showOutputs } from './outputs.js'
import { Submission } from './submission.js'
import { TemplateRows } from './template-rows.js'

/** `HTMLFormElement`, named so that a program without DOM types can still import the package. */
type FormElement = typeof globalThis extends { HTMLFormElement: { prototype: infer Form } }
  ? Form
  : never

/** Binds a form's controls to a draft by name, both ways. A submit commits. Returns the unbinder. */
export function bindForm<M extends AnyModel>(
  form: FormElement,
  subject: M | AbstractModelClass<M> | Draft<M>,
  options?: BindOptions<M>,
): () => void
export function bindForm(
  form: HTMLFormElement,
  subject: unknown,
  options: BindOptions = {},
): () => void {
  if (!isObject(form) || memberOf(form, 'localName') !== 'form')
    throw misuse('bindForm needs a form element')
  checkOptions(options)
  const draft = stateOf(subject) ? (subject as Draft) : createDraft(subject) // Only a draft has a state.
  return new Binding(form, draft, stateOf(draft)!, options).bind(draft !== subject) // And every draft has one.
}

const RELEASES = ['mouseup', 'dragend', 'keydown']

class Binding {
  private readonly display: ErrorDisplay
  private readonly controls: BoundControls
  private readonly names: ControlNames
  private readonly rows: TemplateRows
  private readonly submission: Submission
  private generation: number
  private commits: number
  private isPressed = false
  private isBound = true

  constructor(
    private readonly form: HTMLFormElement,
    private readonly draft: Draft,
    private readonly state: DraftState,
    options: BindOptions,
  ) {
    const names = (this.names = new ControlNames(state, options))
    this.rows = new TemplateRows(form, draft, state, names)
    this.controls = new BoundControls(form, state, names, this.rows, options)
    this.display = new ErrorDisplay(form, names)
    this.submission = new Submission(form, draft, state, this.controls, options, {
      render: () => this.render(),
      focusFirstError: () => this.display.focusFirst(),
    })
    this.commits = state.commits
    this.generation = state.generation
  }

  bind(ownsDraft: boolean): () => void {
    const { form, controls, rows } = this
    const handlers = Object.entries<(event: Event) => void>({
      input: (event) => controls.takeFrom(event),
      change: (event) => controls.takeFrom(event),
      compositionstart: ({ target }) => (controls.composing = target),
      compositionend: (event) => {
        controls.composing = null
        controls.takeFrom(event)
        this.render()
      },
      focusin: ({ target }) => {
        const bound = controls.find(target)
        if (bound) controls.focus.hold(bound)
      },
      focusout: (event) => this.leave(event),
      mousedown: (event) => this.holdErrors(event),
      click: (event) => rows.press(event as MouseEvent), // By its name.
    })
    controls.start()
    const stops = [
      // Chromium fires `change` and `focusout` at a control as its row is removed.
      ...handlers.map(([type, handler]) =>
        listenTo(form, type, (event) => rows.isDrawing || handler(event)),
      ),
      listenTo(form, 'reset', (event) => afterListeners(event, () => this.reset(event)), true),
      this.submission.listen(),
      observeControls(form, () => {
        if (this.isBound) controls.takeScripted()
        this.render()
      }),
      this.draft.subscribe(() => this.render()),
    ]
    this.render()
    // What was half typed under an earlier binding cannot be shown again, so its error has to be.
    for (const { keys } of controls.all())
      if (Number.isNaN(this.state.valueAt(keys))) this.state.leave(keys)

    return () => {
      if (!this.isBound) return
      this.isBound = false
      for (const stop of stops) stop()
      controls.stop(ownsDraft)
      rows.clear()
      this.display.show(new Map(), [])
    }
  }

  private reset(event: Event): void {
    if (event.defaultPrevented || !this.isBound) return
    event.preventDefault()
    this.controls.others().forEach(resetControl)
    this.draft.reset()
  }

  private leave({ target }: Event): void {
    const bound = this.controls.find(target)
    if (!bound || this.controls.focus.isMoving) return
    this.controls.takeChanged([bound])
    this.state.leave(bound.keys)
  }

  /** An error that appears on blur may move the button that is being pressed, and lose the click. */
  private holdErrors({ target }: Event): void {
    // The list that a select opens swallows the `mouseup`.
    if (this.isPressed || closest(target, 'select')) return
    this.isPressed = true
    const page = memberOf(this.form, 'ownerDocument')
    const release = (): void => {
      for (const type of RELEASES) page.removeEventListener(type, release, true)
      this.isPressed = false
      this.render()
    }
    for (const type of RELEASES) page.addEventListener(type, release, true)
  }

  private render(): void {
    const { state, controls } = this
    const isAfresh = state.generation !== this.generation
    if (!this.isBound || (isAfresh && this.submission.isPosting)) return
    this.rows.draw()
    if (isAfresh) this.startAfresh()
    controls.show()
    showOutputs(this.form, this.draft, this.names)
    if (!this.isPressed) this.display.show(state.shownErrors, controls.all())
  }

  private startAfresh(): void {
    const { state, controls } = this
    const isCommit = state.commits !== this.commits
    this.generation = state.generation
    this.commits = state.commits
    controls.forgetShown()
    if (!isCommit) controls.noteReset()
    else if (!this.submission.isSaving) controls.noteCommit()
  }
}
