import type { Bound, ControlNames } from './control-names.js'
import { isDisabled, type Control } from './controls.js'
import { findErrorSlots } from './form-element.js'
import { enclosingPaths, isWithin } from '../drafts/paths.js'

let lastId = 0

/** Shows errors in a form's `[data-error-for]` elements, and marks the controls they are about. */
export class ErrorDisplay {
  /** The id that each marked control was given in `aria-describedby`, so that only it is taken out. */
  private readonly marked = new Map<Control, string | undefined>()
  private invalid: Control[] = []

  constructor(
    private readonly form: HTMLFormElement,
    private readonly names: ControlNames,
  ) {}

  show(errors: ReadonlyMap<string, string>, controls: Bound[]): void {
    const slots = findErrorSlots(this.form)
    const slotByPath = new Map(
      slots.map((slot) => [this.names.keysOf(slot.dataset.errorFor ?? '').join('.'), slot]),
    )
    const names = new Set(controls.map(({ path }) => path))
    const texts = new Map<HTMLElement | undefined, string>()
    const slotByControl = new Map<string, HTMLElement | undefined>()

    for (const [path, text] of errors) {
      // An error goes to its own element, or else to the nearest one around it.
      const ways = enclosingPaths(path).reverse()
      const slot = ways.map((way) => slotByPath.get(way)).find(Boolean)
      if (!texts.has(slot)) texts.set(slot, text)
      const name = ways.find((way) => names.has(way))
      if (name !== undefined) slotByControl.set(name, slot)
      else if (path !== '') {
        // A list or nested model has no control of its own, only those inside it.
        for (const inner of names)
          if (isWithin(inner, path) && !slotByControl.has(inner)) slotByControl.set(inner, slot)
      }
    }

    for (const slot of slots) {
      const text = texts.get(slot) ?? ''
      if (slot.textContent !== text) slot.textContent = text
    }
    const invalid = controls.filter(({ path }) => slotByControl.has(path))
    this.invalid = invalid.map(({ control }) => control)
    const stillInvalid = new Set(this.invalid)
    for (const control of this.marked.keys()) if (!stillInvalid.has(control)) this.unmark(control)
    for (const { control, path } of invalid) this.mark(control, slotByControl.get(path))
  }

  focusFirst(): void {
    this.invalid.find((control) => control.type !== 'hidden' && !isDisabled(control))?.focus()
  }

  private mark(control: Control, slot: HTMLElement | undefined): void {
    const id = slot && (slot.id ||= `smart-model-error-${++lastId}`)
    if (this.marked.has(control) && (!id || describers(control).includes(id))) return
    this.unmark(control)
    const isOurs = id !== undefined && !describers(control).includes(id)
    control.setAttribute('aria-invalid', 'true')
    if (isOurs) control.setAttribute('aria-describedby', [...describers(control), id].join(' '))
    this.marked.set(control, isOurs ? id : undefined)
  }

  private unmark(control: Control): void {
    const others = describers(control).filter((id) => id !== this.marked.get(control))
    control.removeAttribute('aria-invalid')
    if (others.length > 0) control.setAttribute('aria-describedby', others.join(' '))
    else control.removeAttribute('aria-describedby')
    this.marked.delete(control)
  }
}

function describers(control: Control): string[] {
  return control.getAttribute('aria-describedby')?.split(' ').filter(Boolean) ?? []
}
