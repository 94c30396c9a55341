import { isIndex, isNullish } from '../utils/values.js'
import type { Bound } from './control-names.js'
import { isCheckable, nameOf, type Control } from './controls.js'
import { focusedNear } from './form-element.js'
import type { DraftState } from '../drafts/draft-state.js'
import { TrackedPath } from '../drafts/tracked-paths.js'

interface Held {
  readonly control: Control
  /** The control's name when it was last looked at. */
  name: string
  readonly place: TrackedPath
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
  private syncCount = 0

  constructor(
    private readonly state: DraftState,
    private readonly controls: { byName(): Bound[]; show(): void },
  ) {}

  hold({ control, keys }: Bound, hasMoved = false): void {
    if (hasFocus(control))
      this.held = keys.some(isIndex)
        ? {
            control,
            name: nameOf(control),
            place: new TrackedPath(this.state.root, keys),
            hasMoved,
          }
        : undefined
  }

  /** The focused control as it stands for its own row, or nothing while that is away. */
  adjust(bound: Bound): Bound | undefined {
    const { held } = this
    if (held?.control !== bound.control || (!held.hasMoved && held.name !== nameOf(bound.control)))
      return bound
    const keys = held.place.keys?.map(String)
    return keys && { ...bound, keys, path: keys.join('.') }
  }

  /** Looks at the rows after a change. Returns the control that the focus should go to, if any. */
  review(all: Bound[]): Bound | undefined {
    const { held } = this
    const { count } = this.state.sync
    const isByModel = count !== this.syncCount
    this.syncCount = count
    if (held?.hasMoved && !hasFocus(held.control))
      return void queueMicrotask(() => this.recover(held))
    const own =
      held && hasFocus(held.control)
        ? all.find(({ control }) => control === held.control)
        : undefined
    if (!held || !own) return (this.held = undefined)

    const { path } = held.place
    const isRenamed = held.name !== nameOf(own.control)
    if (path === own.path) return void (held.name = nameOf(own.control))
    const heir = findHeir(held, all)
    // The page has given the control another job, or has itself put another row in this one's place.
    if (isRenamed ? !(held.hasMoved && heir) : path === undefined && !isByModel && !held.hasMoved)
      return void this.hold(own)

    Object.assign(held, { name: nameOf(own.control), hasMoved: true })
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
    const isRedrawn = activeElement === body && (name !== nameOf(control) || !control.isConnected)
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
  return focusedNear(control) === control
}

/** The control whose name is now that of the held one's place. */
function findHeir({ control, place: { path } }: Held, all: Bound[]): Bound | undefined {
  return all.find(
    (other) =>
      other.path === path &&
      other.control.type === control.type &&
      (!isCheckable(control) || other.control.value === control.value),
  )
}
