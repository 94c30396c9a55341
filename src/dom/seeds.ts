import type { DraftState } from '../drafts/draft-state.js'
import { isEqual } from '../internal.js'
import { getOwn } from '../utils/values.js'
import type { Bound } from './control-names.js'
import { needsAnswer, writeFrom } from './control-values.js'
import {
  isCheckable,
  isCustom,
  isDisabled,
  isNeverBlank,
  isSelect,
  isTyped,
  stateOfControl,
  textFor,
  typeOf,
  type Control,
} from './controls.js'

/** A control as a binding left it, so that the next one does not take that for the user's change. */
interface LeftBehind {
  readonly state: unknown
  /** A hidden input's attribute changes with its value, so the original has to be kept. */
  readonly pristine: Control
  /** The model or class for which the user has typed into the control, with nothing committed since. */
  readonly typedFor: unknown
}

/** How much of a control's HTML goes into the draft: nothing, a value that it states, or a blank too. */
type Seeding = 'none' | 'stated' | 'all'

const leftBehind = new WeakMap<Control, LeftBehind>()

/** Reads what a form held before it was bound: the values in its HTML, and what the user has changed. */
export class Seeds {
  private readonly known = new WeakMap<
    Control,
    { readonly pristine: Control; seeding: Seeding; wasEnabled: boolean }
  >()

  constructor(
    private readonly state: DraftState,
    private readonly isSource: boolean,
  ) {}

  /** Whether the control is seen enabled for the first time. */
  meet(
    control: Control,
    seeding: Seeding = this.state.drafted.model && !this.isSource ? 'none' : 'stated',
  ): boolean {
    let known = this.known.get(control)
    if (!known) {
      const left = leftBehind.get(control)
      const isAsLeft = control.type === 'hidden' && left?.state === control.value
      known = {
        pristine: isAsLeft ? left.pristine : toPristine(control),
        seeding,
        wasEnabled: false,
      }
      this.known.set(control, known)
    }
    return !known.wasEnabled && (known.wasEnabled = !isDisabled(control))
  }

  isUnread(control: Control): boolean {
    return this.known.get(control)?.seeding !== 'none'
  }

  /** The values in the HTML are the starting point of a new model. One that exists has its own. */
  write(controls: Bound[]): void {
    const { state } = this
    this.seed(controls, (bound) => {
      const { keys, field, hidden } = bound
      const control =
        getOwn(state.startingValues, keys[0] ?? '') === undefined && this.inHTML(bound)
      if (!control) return
      // Reading it again would only lose what it cannot show, such as a time's seconds.
      const isKnown =
        isTyped(control) && control.value === textFor(control, state.valueAt(keys), field)
      // An empty hidden input is only there so that the name is sent.
      if (!(isKnown && this.isSource))
        writeFrom(state, { ...bound, control }, hidden.filter(Boolean))
    })
  }

  /** A select, slider or colour shows a value of its own, which answers a required field. */
  answerRequired(controls: Bound[]): void {
    const open = controls.filter((it) => isNeverBlank(it.control) && needsAnswer(this.state, it))
    this.seed(open, (bound) => {
      const control = toPristine(bound.control)
      if (control.value !== '') writeFrom(this.state, { ...bound, control })
    })
  }

  /** After a commit the model is newer than the HTML, unless that has never been read. */
  expire(control: Control): void {
    const known = this.known.get(control)
    if (known?.wasEnabled) known.seeding = 'none'
  }

  isChangedByUser(control: Control): boolean {
    const left = leftBehind.get(control)
    const now = stateOfControl(control)
    if (control.type === 'hidden' || (control.type === 'radio' && !now)) return false
    // Nothing tells what an untouched custom element holds.
    const untouched = isCustom(control) ? now : stateOfControl(this.pristineOf(control))
    return !isEqual(now, left ? left.state : untouched) || left?.typedFor === this.subject
  }

  /** A stand-in that holds what the HTML gives a control, if it gives anything. */
  private inHTML({ control, peers, hidden, isMultiple, isItem }: Bound): Control | undefined {
    const { pristine, seeding = 'none' } = this.known.get(control) ?? {}
    if (!pristine || seeding === 'none' || isDisabled(control)) return undefined
    const isGiven = (peer: Control): boolean => hasExplicitValue(this.pristineOf(peer))
    if (control.type === 'radio') {
      const isImplied = (seeding === 'all' || hidden.length > 0) && !peers.some(isGiven)
      return isImplied || isGiven(control) ? pristine : undefined
    }
    if (seeding === 'all') return pristine
    if (isItem && pristine.value === '') return undefined
    // The boxes of a group, and a box and its hidden input, say one thing together.
    const isImplied =
      isCheckable(control) && (hidden.length > 0 || (isMultiple && peers.some(isGiven)))
    return isImplied || isGiven(control) ? pristine : undefined
  }

  leave(control: Control, isTypedIn: boolean): void {
    leftBehind.set(control, {
      state: stateOfControl(control),
      pristine: this.pristineOf(control),
      typedFor: isTypedIn && this.subject,
    })
  }

  private seed(controls: Bound[], write: (bound: Bound) => void): void {
    if (controls.length > 0) this.state.seed(() => controls.forEach(write))
  }

  private pristineOf(control: Control): Control {
    return this.known.get(control)?.pristine ?? control
  }

  private get subject(): unknown {
    return this.state.drafted.model ?? this.state.drafted.definition
  }
}

/** The browser knows best what an untouched control holds: a slider is at its middle, a select at its first. */
function toPristine(control: Control): Control {
  const copy = isCustom(control) ? toInput(control) : (control.cloneNode(true) as Control) // A clone is of the same kind.
  const form = control.ownerDocument.createElement('form')
  copy.removeAttribute('form')
  copy.removeAttribute('name')
  copy.removeAttribute('id')
  form.append(copy)
  form.reset()
  return copy
}

/** An input with a custom element's attributes, since a clone of that may not work outside the page. */
function toInput(custom: Control): Control {
  const input = custom.ownerDocument.createElement('input')
  if (isCheckable(custom)) input.type = typeOf(custom)
  for (const { name, value } of custom.attributes)
    if (name === 'value' || name === 'checked') input.setAttribute(name, value)
  return input
}

function hasExplicitValue(control: Control): boolean {
  if (isSelect(control)) return [...control.options].some(({ defaultSelected }) => defaultSelected)
  if (isCheckable(control)) return control.defaultChecked
  if (control.type === 'textarea') return control.defaultValue !== ''
  return control.type !== 'file' && control.hasAttribute('value')
}
