import type { Bound } from './control-names.js'
import { isChoice, isInput, isSelect, type Control } from './controls.js'
import type { DraftState } from '../drafts/draft-state.js'

/** A control as a binding left it, so that the next one does not take that for the user's change. */
interface LeftBehind {
  readonly state: string
  /** A hidden input's attribute changes with its value, so the original has to be kept. */
  readonly pristine: Control
  /** The model or class for which the user has typed into the control, with nothing committed since. */
  readonly typedFor: unknown
}

const leftBehind = new WeakMap<Control, LeftBehind>()

/** Finds what a form held before it was bound: the values in its HTML, and what the user has changed. */
export class Seeds {
  private readonly pristine = new WeakMap<Control, Control>()

  constructor(private readonly state: DraftState) {}

  /** Whether the control is seen for the first time. */
  meet(control: Control): boolean {
    if (this.pristine.has(control)) return false
    const left = leftBehind.get(control)
    this.pristine.set(
      control,
      control.type === 'hidden' && left?.state === stateOfControl(control)
        ? left.pristine
        : toPristine(control),
    )
    return true
  }

  isChangedByUser(control: Control): boolean {
    const left = leftBehind.get(control)
    if (
      control.type === 'hidden' ||
      (control.type === 'radio' && !(control as HTMLInputElement).checked)
    )
      return false // A radio is an input.
    const before = left?.state ?? stateOfControl(this.pristine.get(control) ?? control)
    return stateOfControl(control) !== before || left?.typedFor === this.subject
  }

  /** A stand-in that holds what the HTML gives a control, if it gives anything. */
  inHTML({ control, peers, hidden, isMultiple, isItem }: Bound): Control | undefined {
    const pristine = this.pristine.get(control)
    if (!pristine || control.matches(':disabled')) return undefined
    if (isItem && pristine.value === '') return undefined
    const isGiven = (peer: Control): boolean => hasExplicitValue(this.pristine.get(peer) ?? peer)
    // The boxes of a group, and a box and its hidden input, say one thing together.
    const isImplied =
      control.type === 'checkbox'
        ? hidden.length > 0 || (isMultiple && peers.some(isGiven))
        : control.type === 'radio' && hidden.length > 0 && !peers.some(isGiven)
    return isImplied || isGiven(control) ? pristine : undefined
  }

  leave(control: Control, isTypedIn: boolean): void {
    const pristine = this.pristine.get(control) ?? control
    leftBehind.set(control, {
      state: stateOfControl(control),
      pristine,
      typedFor: isTypedIn && this.subject,
    })
  }

  private get subject(): unknown {
    return this.state.drafted.model ?? this.state.drafted.definition
  }
}

/** The browser knows best what an untouched control holds: a slider is at its middle, a select at its first. */
function toPristine(control: Control): Control {
  const copy = control.cloneNode(true) as Control // A clone is of the same kind.
  const form = control.ownerDocument.createElement('form')
  copy.removeAttribute('form')
  copy.removeAttribute('name')
  copy.removeAttribute('id')
  form.append(copy)
  form.reset()
  return copy
}

function hasExplicitValue(control: Control): boolean {
  if (isSelect(control)) return [...control.options].some(({ defaultSelected }) => defaultSelected)
  if (!isInput(control)) return control.defaultValue !== ''
  return isChoice(control)
    ? control.defaultChecked
    : control.type !== 'file' && control.hasAttribute('value')
}

function stateOfControl(control: Control): string {
  if (isSelect(control)) return [...control.options].map(({ selected }) => selected).join()
  return isInput(control) && isChoice(control) ? String(control.checked) : control.value
}
