import { misuse, SmartModelError } from '../errors/error.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import { isObject } from '../utils/values.js'
import { BoundControls } from './bound-controls.js'
import type { DraftState } from '../drafts/draft-state.js'
import { createDraft, stateOf, type Draft } from '../drafts/draft.js'
import { ErrorDisplay } from './error-display.js'
import { isInside, listenTo, memberOf, observeControls } from './form-element.js'
import { isWithin } from '../drafts/paths.js'
import { Notes } from '../drafts/places.js'

/** Options for `bindForm`. */
export interface BindOptions<M extends AnyModel = AnyModel> {
  /** Called once a submit has committed. The issues of a `SmartModelError` from it are shown. */
  onSubmit?: (model: M, draft: Draft<M>) => unknown
}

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
  { onSubmit }: BindOptions = {},
): () => void {
  if (!isObject(form) || memberOf(form, 'localName') !== 'form')
    throw misuse('bindForm needs a form element')
  const draft = stateOf(subject) ? (subject as Draft) : createDraft(subject) // Only a draft has a state.
  return new Binding(form, draft, stateOf(draft)!, onSubmit).bind(draft !== subject) // And every draft has one.
}

const RELEASES = ['mouseup', 'dragend', 'keydown']

class Binding {
  private readonly display: ErrorDisplay
  private readonly controls: BoundControls
  private readonly blurred: Notes<true>
  private generation: number
  private isPressed = false
  private isSubmitted = false
  private isSubmitting = false
  /** A submit that came while another was running. */
  private waiting: SubmitEvent | undefined = undefined
  private isBound = true

  constructor(
    private readonly form: HTMLFormElement,
    private readonly draft: Draft,
    private readonly state: DraftState,
    private readonly onSubmit: BindOptions['onSubmit'],
  ) {
    this.controls = new BoundControls(form, state)
    this.display = new ErrorDisplay(form, this.controls.names)
    this.blurred = new Notes(state.root)
    this.generation = state.generation
  }

  bind(ownsDraft: boolean): () => void {
    const { form, controls } = this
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
      submit: (event) => {
        event.preventDefault()
        void this.submit(event as SubmitEvent) // By its name.
      },
      reset: (event) => {
        event.preventDefault()
        controls.resetOthers()
        this.draft.reset()
      },
    })
    controls.start()
    const stops = [
      ...handlers.map(([type, handler]) => listenTo(form, type, handler)),
      observeControls(form, () => {
        controls.takeHidden()
        this.render()
      }),
      this.draft.subscribe(() => this.render()),
    ]
    // The browser's own bubbles would stop the submit before the model's errors could show.
    const skipValidation = (isSkipped: boolean): unknown =>
      memberOf(form, 'toggleAttribute')('novalidate', isSkipped)
    const wasSkipped = memberOf(form, 'noValidate')
    skipValidation(true)
    this.render()

    return () => {
      if (!this.isBound) return
      this.isBound = false
      for (const stop of stops) stop()
      controls.stop(ownsDraft)
      skipValidation(wasSkipped)
      this.display.show(new Map(), [])
    }
  }

  private leave({ target }: Event): void {
    const bound = this.controls.find(target)
    if (!bound || this.controls.focus.isMoving) return
    this.controls.takeHalfTyped(bound)
    for (const notes of [this.blurred, this.state.touched]) notes.add([[bound.keys, true]])
    this.state.announce()
  }

  /** An error that appears on blur may move the button that is being pressed, and lose the click. */
  private holdErrors({ target }: Event): void {
    // The list that a select opens swallows the `mouseup`.
    if (this.isPressed || isInside(target, 'select')) return
    this.isPressed = true
    const page = memberOf(this.form, 'ownerDocument')
    const release = (): void => {
      for (const type of RELEASES) page.removeEventListener(type, release, true)
      this.isPressed = false
      if (this.isBound) this.render()
    }
    for (const type of RELEASES) page.addEventListener(type, release, true)
  }

  private async submit(event: SubmitEvent): Promise<void> {
    this.waiting = this.isSubmitting ? event : undefined
    if (this.isSubmitting) return
    this.isSubmitting = this.isSubmitted = true
    let model: AnyModel | undefined
    try {
      this.controls.takeBeforeSubmit()
      const takeBack = this.controls.takeSubmitter(event.submitter ?? {})
      // The next submit may be by another button.
      model = await this.draft.commit().finally(() => this.draft.dirty && takeBack())
      if (model && this.isBound) await this.onSubmit?.(model, this.draft)
    } catch (error) {
      if (!(error instanceof SmartModelError)) throw error
      this.draft.setErrors(error)
    } finally {
      this.isSubmitting = false
    }
    if (!this.isBound) return
    // A submit that came meanwhile counts if it has something new; a double click has not.
    const { waiting } = this
    const isCorrected = this.state.errors.size === 0 && (this.isSubmitted || this.draft.dirty)
    if (waiting && (model ? this.draft.dirty || isOtherButton(waiting, event) : isCorrected))
      return this.submit(waiting)
    this.render()
    this.display.focusFirst()
  }

  private render(): void {
    if (this.state.generation !== this.generation) this.startAfresh(this.state.generation)
    this.controls.show()
    if (this.isPressed) return

    const fromServer = this.state.serverErrors.byPath()
    const blurred = [...this.blurred.byPath().keys()]
    const isVisible = (path: string): boolean =>
      this.isSubmitted || fromServer.has(path) || blurred.some((left) => isWithin(path, left))
    this.display.show(
      new Map([...this.state.errors].filter(([path]) => isVisible(path))),
      this.controls.all(),
    )
  }

  private startAfresh(generation: number): void {
    this.generation = generation
    this.isSubmitted = false
    this.blurred.clear()
    this.controls.startAfresh()
  }
}

function isOtherButton({ submitter }: SubmitEvent, earlier: SubmitEvent): boolean {
  return submitter !== earlier.submitter && Boolean(submitter?.getAttribute('name'))
}
