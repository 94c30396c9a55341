import { branchOf } from '../drafts/branches.js'
import type { DraftState } from '../drafts/draft-state.js'
import { differs } from '../drafts/edits.js'
import { toPlain } from '../internal.js'
import type { Bound } from './control-names.js'
import { isDisabled, type Control } from './controls.js'

/** Keeps the edits in disabled controls out of a submit, as a browser would, and then puts them back. */
export class DisabledEdits {
  /** The edits that are out of the draft just now. Their controls go on showing them. */
  readonly withheld = new Map<Control, unknown>()

  constructor(
    private readonly state: DraftState,
    private readonly controls: { all(): Bound[] },
  ) {}

  withhold(): void {
    const { state } = this
    const controls = this.controls.all()
    const enabled = controls.filter(({ control }) => !isDisabled(control))
    const sent = new Set(enabled.map((bound) => this.unitOf(bound).join('.')))
    const edits = controls.flatMap((bound) => {
      const keys = this.unitOf(bound)
      if (sent.has(keys.join('.'))) return []
      const [holder, key = ''] = [branchOf(state.valueAt(keys.slice(0, -1))), keys.at(-1)]
      const value = state.valueAt(keys)
      if (!holder || !differs(value, holder.storedAt(key))) return []
      this.withheld.set(bound.control, toPlain(value))
      return { keys, before: holder.baseAt(key) }
    })
    state.seed(() => edits.forEach(({ keys, before }) => state.writeAt(keys, before)))
  }

  restore(): void {
    const { state, withheld } = this
    state.seed(() => {
      for (const bound of this.controls.all())
        if (withheld.has(bound.control))
          state.writeAt(this.unitOf(bound), withheld.get(bound.control))
      withheld.clear()
    })
  }

  /** A list of plain values is left out as a whole or not at all, since its items have no identity. */
  private unitOf({ keys }: Bound): string[] {
    const outer = keys.slice(0, -1)
    return branchOf(this.state.valueAt(outer))?.isList ? outer : keys
  }
}
