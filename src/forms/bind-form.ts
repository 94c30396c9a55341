import { misuse, SmartModelError } from '../errors/error.js'
import type { AnyModelClass, Infer } from '../model/types/classes.js'
import type { AnyModel } from '../model/types/model.js'
import { transact } from '../tree/transaction.js'
import { isSame } from '../tree/values.js'
import { resolvePath } from '../validation/paths.js'
import { findControls, isChoice, readControl, writeControl, type Control } from './controls.js'
import type { DraftState } from './draft-state.js'
import { createDraft, stateOf, type Draft } from './draft.js'
import { ErrorDisplay } from './error-display.js'
import { isWithin, readPath, writePath } from './paths.js'

/** Options for `bindForm`. */
export interface BindOptions<M extends AnyModel = AnyModel> {
  /** Called once a submit has committed. The issues of a `SmartModelError` from it are shown. */
  onSubmit?: (model: M, draft: Draft<M>) => unknown
}

/** Binds a form's controls to a draft by name, both ways. A submit commits. Returns the unbinder. */
export function bindForm<M extends AnyModel>(
  form: HTMLFormElement,
  modelOrDraft: M | Draft<M>,
  options?: BindOptions<M>,
): () => void
/** Binds a form to a draft of a new model. Returns the function that unbinds. */
export function bindForm<C extends AnyModelClass>(
  form: HTMLFormElement,
  Model: C,
  options?: BindOptions<Infer<C> & AnyModel>,
): () => void
export function bindForm(
  form: HTMLFormElement,
  subject: unknown,
  { onSubmit }: BindOptions = {},
): () => void {
  if (form?.localName !== 'form') throw misuse('bindForm needs a form element')
  const draft = stateOf(subject) ? (subject as Draft) : createDraft(subject) // Only a draft has a state.
  return new Binding(form, draft, stateOf(draft)!, onSubmit).bind() // And every draft has one.
}

const RELEASES = ['mouseup', 'dragend', 'keydown']

class Binding {
  private readonly display: ErrorDisplay
  /** What each control last gave or was given. While that stands, its text and caret are left alone. */
  private shown = new WeakMap<Control, { name: string; value: unknown }>()
  private readonly blurred = new Set<string>()
  private composing: EventTarget | null = null
  private generation: number
  private isPressed = false
  private isSubmitted = false
  private isSubmitting = false
  private isBound = true

  constructor(
    private readonly form: HTMLFormElement,
    private readonly draft: Draft,
    private readonly state: DraftState,
    private readonly onSubmit: BindOptions['onSubmit'],
  ) {
    this.display = new ErrorDisplay(form)
    this.generation = state.generation
  }

  bind(): () => void {
    const { form } = this
    const handlers = Object.entries<(event: Event) => void>({
      input: (event) => this.take(event),
      change: (event) => this.take(event),
      compositionstart: ({ target }) => (this.composing = target),
      compositionend: (event) => {
        this.composing = null
        this.take(event)
      },
      focusout: (event) => this.leave(event),
      mousedown: (event) => this.holdErrors(event),
      submit: (event) => {
        event.preventDefault()
        void this.submit()
      },
      reset: (event) => {
        event.preventDefault()
        this.draft.reset()
      },
    })
    for (const [type, handler] of handlers) form.addEventListener(type, handler)
    const observer = new MutationObserver(() => this.render())
    observer.observe(form, {
      subtree: true,
      childList: true,
      attributeFilter: ['name', 'data-error-for'],
    })
    const unsubscribe = this.draft.subscribe(() => this.render())
    // The browser's own bubbles would stop the submit before the model's errors could show.
    const { noValidate } = form
    form.noValidate = true
    this.render()

    return () => {
      if (!this.isBound) return
      this.isBound = false
      for (const [type, handler] of handlers) form.removeEventListener(type, handler)
      observer.disconnect()
      unsubscribe()
      form.noValidate = noValidate
      this.display.show(new Map(), [])
    }
  }

  /** Controls that name nothing in the model, such as a CSRF token, are the page's own. */
  private controls(): Control[] {
    const { values, subject } = this.state
    return findControls(this.form).filter(({ name }) => {
      const [key = ''] = name.split('.')
      return subject.definition.fields.has(key) || Object.hasOwn(values.target, key)
    })
  }

  private take({ target }: Event): void {
    const control = this.controls().find((candidate) => candidate === target)
    if (!control || control === this.composing) return
    const { values, subject } = this.state
    const { name } = control
    const keys = name.split('.')
    const value = readControl(
      control,
      resolvePath(subject.definition, name).field,
      readPath(values.proxy, keys),
    )
    this.shown.set(control, { name, value })
    transact(() => writePath(subject.definition, values.proxy, keys, value))
  }

  private leave(event: Event): void {
    const control = this.controls().find((candidate) => candidate === event.target)
    if (!control) return
    // A date that was only begun fires no `input`.
    if (control.validity.badInput) this.take(event)
    this.blurred.add(control.name)
    this.state.touched.add(control.name)
    this.state.announce()
  }

  /** An error that appears on blur may move the button that is being pressed, and lose the click. */
  private holdErrors({ target }: Event): void {
    // The list that a select opens swallows the `mouseup`.
    if (this.isPressed || (target as Element).closest('select')) return // Only elements are pressed.
    this.isPressed = true
    const release = (): void => {
      for (const type of RELEASES) this.form.ownerDocument.removeEventListener(type, release, true)
      this.isPressed = false
      if (this.isBound) this.render()
    }
    for (const type of RELEASES) this.form.ownerDocument.addEventListener(type, release, true)
  }

  private async submit(): Promise<void> {
    if (this.isSubmitting) return
    this.isSubmitting = this.isSubmitted = true
    try {
      const model = await this.draft.commit()
      if (model && this.isBound) await this.onSubmit?.(model, this.draft)
    } catch (error) {
      if (!(error instanceof SmartModelError)) throw error
      this.draft.setErrors(error)
    } finally {
      this.isSubmitting = false
    }
    const firstInvalid = this.isBound && this.render()
    if (firstInvalid) firstInvalid.focus()
  }

  private render(): Control | undefined {
    const { values, generation, serverErrors, errors } = this.state
    if (generation !== this.generation) this.startAfresh(generation)
    const controls = this.controls()

    for (const control of controls) {
      const { name } = control
      const value = readPath(values.proxy, name.split('.'))
      const last = this.shown.get(control)
      const isCurrent =
        !isChoice(control) &&
        last?.name === name &&
        isSame(last.value, value) &&
        control.type !== 'file'
      if (isCurrent || control === this.composing) continue
      writeControl(control, value)
      this.shown.set(control, { name, value })
    }

    if (this.isPressed) return undefined
    const isVisible = (path: string): boolean =>
      this.isSubmitted ||
      serverErrors.has(path) ||
      [...this.blurred].some((name) => isWithin(path, name))
    return this.display.show(new Map([...errors].filter(([path]) => isVisible(path))), controls)
  }

  private startAfresh(generation: number): void {
    this.generation = generation
    this.isSubmitted = false
    this.blurred.clear()
    this.shown = new WeakMap()
  }
}
