import { isIndex, isNullish } from '../utils/values.js'
import type { Bound } from './control-names.js'
import type { Control } from './controls.js'
import type { DraftState } from '../drafts/draft-state.js'
import { Place } from '../drafts/places.js'

interface Held {
  readonly control: Control
  /** The control's name when it was last looked at. */
  name: string
  readonly place: Place
  /** Whether its row has moved since the user came to it. */
  hasMoved: boolean
}

/**
 * Keeps typing in its row when the rows move. The focused control stays with its row, whatever its
 * name says, until the focus can be handed to the control that now has the row's name.
 */
export class FocusedRow {
  /** Whether the focus is being handed on, which is no sign that the user has left a field. */
  isMoving = false
  private held: Held | undefined = undefined
  private followings = 0

  constructor(
    private readonly state: DraftState,
    private readonly controls: { byName(): Bound[]; show(): void },
  ) {}

  hold({ control, keys }: Bound, hasMoved = false): void {
    if (hasFocus(control))
      this.held = keys.some(isIndex)
        ? { control, name: control.name, place: new Place(this.state.root, keys), hasMoved }
        : undefined
  }

  /** The focused control as it stands for its own row, or nothing while that is away. */
  adjust(bound: Bound): Bound | undefined {
    const { held } = this
    if (held?.control !== bound.control || (!held.hasMoved && held.name !== bound.control.name))
      return bound
    const keys = held.place.keys?.map(String)
    return keys && { ...bound, keys, path: keys.join('.') }
  }

  /** Looks at the rows after a change. Returns the control that the focus should go to, if any. */
  review(all: Bound[]): Bound | undefined {
    const {
      held,
      state: { followings },
    } = this
    const isByModel = followings !== this.followings
    this.followings = followings
    if (held?.hasMoved && !hasFocus(held.control))
      return void queueMicrotask(() => this.recover(held))
    const own =
      held && hasFocus(held.control)
        ? all.find(({ control }) => control === held.control)
        : undefined
    if (!held || !own) return (this.held = undefined)

    const { path } = held.place
    const isRenamed = held.name !== own.control.name
    if (path === own.path) return void (held.name = own.control.name)
    const heir = findHeir(held, all)
    // The page has given the control another job, or has itself put another row in this one's place.
    if (isRenamed ? !(held.hasMoved && heir) : path === undefined && !isByModel && !held.hasMoved)
      return void this.hold(own)

    Object.assign(held, { name: own.control.name, hasMoved: true })
    if (path === undefined) queueMicrotask(() => this.letGo(held))
    return heir
  }

  moveTo(heir: Bound): void {
    // A select has neither a selection nor a way to set one.
    const { selectionStart, selectionEnd } = this.held?.control as Partial<HTMLInputElement>
    this.isMoving = true
    heir.control.focus()
    this.isMoving = false
    if (!hasFocus(heir.control)) return
    if (!isNullish(selectionStart) && 'setSelectionRange' in heir.control)
      heir.control.setSelectionRange(selectionStart, selectionEnd ?? null)
    this.hold(heir, true)
  }

  /** A page that draws its rows anew takes the focus from a control that it moves or replaces. */
  private recover(held: Held): void {
    const { control, name } = held
    if (held !== this.held || hasFocus(control)) return
    const { activeElement, body } = control.ownerDocument
    const isRedrawn = activeElement === body && (name !== control.name || !control.isConnected)
    const heir = isRedrawn && findHeir(held, this.controls.byName())
    if (heir) this.moveTo(heir)
    if (held === this.held) this.held = undefined
    this.controls.show()
  }

  /** A row that is back at once was only being moved. */
  private letGo(held: Held): void {
    if (held !== this.held || held.place.keys) return
    held.control.blur()
    this.held = undefined
    this.controls.show()
  }
}

function hasFocus(control: Control): boolean {
  return (control.getRootNode() as Partial<Document>).activeElement === control // A detached root has none.
}

/** The control whose name is now that of the held one's place. */
function findHeir(
  { control: { type, value }, place: { path } }: Held,
  all: Bound[],
): Bound | undefined {
  const isOneOfMany = type === 'checkbox' || type === 'radio'
  return all.find(
    (other) =>
      other.path === path &&
      other.control.type === type &&
      (!isOneOfMany || other.control.value === value),
  )
}
