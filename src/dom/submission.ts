import type { DraftState } from '../drafts/draft-state.js'
import type { Draft } from '../drafts/draft.js'
import { failure, SmartModelError } from '../errors/error.js'
import type { AnyModel } from '../inference/model.js'
import type { BoundControls } from './bound-controls.js'
import { nameOf, type Control } from './controls.js'
import { closest, listenTo, memberOf } from './form-element.js'
import type { BindOptions } from './options.js'

const NOTHING_BOUND = 'bindForm: no control names a field. See the prefix and names options.'
const HTMX_REQUEST = /^(?:data-)?hx-(?:get|post|put|patch|delete)$/

/** Turns a form's submit events into commits, one at a time, and holds back those that must not be sent. */
export class Submission {
  /** Whether the browser or htmx has yet to read the controls, which must keep what was typed. */
  isPosting = false
  /** Whether the latest commit may still be taken back. */
  isSaving = false
  private isRunning = false
  private isResending = false
  private isStopped = false
  private wasNoValidate = false
  /** A submit that came while another was running. */
  private waiting: SubmitEvent | undefined = undefined
  private readonly heldBack = new WeakSet<Event>()

  constructor(
    private readonly form: HTMLFormElement,
    private readonly draft: Draft,
    private readonly state: DraftState,
    private readonly controls: BoundControls,
    private readonly options: BindOptions,
    private readonly view: { render(): void; focusFirstError(): void },
  ) {}

  /** Returns the function that stops it. */
  listen(): () => void {
    const { form } = this
    // htmx has to be headed off. Otherwise the page's earlier listeners go first: they may fill controls.
    const stops = [true, false].map((isCapturing) => {
      const handler = (event: Event): unknown =>
        this.isSentElsewhere === isCapturing && this.handle(event as SubmitEvent) // By its name.
      return listenTo(form, 'submit', handler, isCapturing)
    })
    // The browser's own bubbles would stop the submit before the model's errors could show.
    this.wasNoValidate = memberOf(form, 'noValidate')
    memberOf(form, 'toggleAttribute')('novalidate', true)
    return () => {
      this.isStopped = true
      for (const stop of stops) stop()
      memberOf(form, 'toggleAttribute')('novalidate', this.wasNoValidate)
    }
  }

  private get isSentElsewhere(): boolean {
    const { form } = this
    return (
      this.options.submit === 'native' ||
      memberOf(form, 'getAttributeNames')().some((name) => HTMX_REQUEST.test(name)) ||
      Boolean(closest(form, '[hx-boost=true], [data-hx-boost=true]'))
    )
  }

  /** With `save`, htmx would only send the form a second time. */
  private get isPosted(): boolean {
    return this.isSentElsewhere && !this.options.save
  }

  private handle(event: SubmitEvent): void {
    if (this.bypassesDraft(event)) return
    if (!this.options.submit) event.preventDefault()
    if (this.isResending) return
    const { generation } = this.state
    // The browser's check still holds for the page's own controls, and shows its message.
    const isValid = (control: Control): boolean => control.reportValidity?.() !== false
    const isAllowed = !this.isPosted || this.wasNoValidate || this.controls.others().every(isValid)
    if (isAllowed) void this.submit(event)
    // Without slow checks, a valid form has been committed by now.
    if (!this.isSentElsewhere || (this.isPosting && generation !== this.state.generation)) return
    event.preventDefault()
    event.stopImmediatePropagation()
    this.heldBack.add(event)
  }

  /** A Cancel button, or one that posts the form unchecked. */
  private bypassesDraft(event: SubmitEvent): boolean {
    const isDialogForm = memberOf(this.form, 'method') === 'dialog'
    if (this.closesDialog(event) && !isDialogForm) return true
    const isUnchecked = Boolean(event.submitter?.hasAttribute('formnovalidate'))
    return isUnchecked && (this.closesDialog(event) || this.isPosted)
  }

  private closesDialog({ submitter }: SubmitEvent): boolean {
    const method = submitter?.getAttribute('formmethod') ?? memberOf(this.form, 'method')
    return method.toLowerCase() === 'dialog'
  }

  private async submit(event: SubmitEvent): Promise<void> {
    this.waiting = this.isRunning ? event : undefined
    if (this.isRunning) return
    const { draft, controls } = this
    const { generation } = this.state
    this.isRunning = true
    let next: SubmitEvent | undefined
    try {
      const isCommitted = await this.save(event)
      // A submit that came meanwhile counts if it has something new; a double click has not.
      const { waiting } = this
      const isNew = draft.dirty || isOtherButton(waiting, event)
      const isDropped = generation !== this.state.generation && !draft.dirty
      if (isCommitted ? isNew : this.state.errors.size === 0 && !isDropped) next = waiting
    } finally {
      this.isRunning = this.isPosting = false
      controls.disabledEdits.restore()
      this.view.render()
    }
    if (this.isStopped) return
    return next ? this.submit(next) : this.view.focusFirstError()
  }

  /** Resolves to whether the draft was committed. */
  private async save(event: SubmitEvent): Promise<boolean> {
    const { form, draft, controls, options } = this
    let model: AnyModel | undefined
    try {
      controls.prepareSubmit()
      controls.disabledEdits.withhold()
      if (controls.all().length === 0) console.warn(NOTHING_BOUND)
      const takeBack = controls.takeSubmitter(event.submitter ?? {})
      this.isPosting = this.isPosted
      this.state.leave([])
      try {
        model = await (options.save ? this.commitAndSave(options.save) : draft.commit())
      } finally {
        // The next submit may be by another button.
        if (!model) takeBack()
      }
      if (!model) return false
      if (this.isPosting) await this.post(event)
      if (!this.isStopped) await options.onSubmit?.(model, draft)
      const dialog =
        this.closesDialog(event) && !options.submit && closest<HTMLDialogElement>(form, 'dialog')
      if (dialog) dialog.close(event.submitter?.getAttribute('value') ?? undefined)
    } catch (error) {
      if (!(error instanceof SmartModelError)) throw error
      draft.setErrors(error)
    }
    return Boolean(model)
  }

  private async commitAndSave(
    save: NonNullable<BindOptions['save']>,
  ): Promise<AnyModel | undefined> {
    const { draft } = this
    this.isSaving = true
    try {
      const model = await draft.submit((committed) => save(committed, draft))
      if (model) this.controls.noteCommit()
      return model
    } catch (cause) {
      // Such as `fetch` throws when it is offline. Nothing else would tell the user.
      draft.setErrors(
        failure({ code: 'save', detail: 'failed', wording: 'The data could not be saved' }),
      )
      throw cause
    } finally {
      this.isSaving = false
    }
  }

  private async post(event: SubmitEvent): Promise<void> {
    // Until its event is over, a form has not been read, and ignores another submit.
    await new Promise((resolve) => setTimeout(resolve))
    if (this.heldBack.has(event) && !this.isStopped) {
      const { submitter } = event
      this.isResending = true
      memberOf(this.form, 'requestSubmit')(submitter?.isConnected ? submitter : undefined)
      this.isResending = false
    }
    this.isPosting = false
    this.view.render()
  }
}

function isOtherButton(later: SubmitEvent | undefined, earlier: SubmitEvent): boolean {
  const button = later?.submitter
  return Boolean(button && button !== earlier.submitter && nameOf(button))
}
