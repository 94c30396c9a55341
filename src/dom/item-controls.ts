import { isArray } from '../utils/values.js'
import type { Bound } from './control-names.js'
import type { Control } from './controls.js'
import type { DraftState } from '../drafts/draft-state.js'

/** Keeps a list in step with the repeated controls that are its items, as the page adds and removes those. */
export class ItemControls {
  private items: Bound[] = []
  /** The controls that have stood for an item, as opposed to spare ones at the end. */
  private readonly filled = new WeakSet<Control>()

  constructor(private readonly state: DraftState) {}

  /** `dropsRemoved` is false where `PageRows` sees to that. */
  follow(controls: Bound[], dropsRemoved: boolean): void {
    const items = controls.filter(({ isItem }) => isItem)
    const { state, items: earlier } = this
    this.items = dropsRemoved ? items : []
    const present = new Map(items.map((item) => [item.control, item]))
    for (const { control, keys, peers } of earlier)
      if (control === peers[0]) this.dropRemoved(keys.slice(0, -1), peers, present)

    for (const { control, keys } of items) {
      // A lone control has written the list as text, and has now been joined by another.
      const text = state.valueAt(keys.slice(0, -1))
      if (typeof text === 'string') state.update(() => state.writeAt(keys.slice(0, -1), [text]))
      if (state.valueAt(keys) !== undefined) this.filled.add(control)
    }
  }

  private dropRemoved(
    keys: string[],
    peers: readonly Control[],
    present: ReadonlyMap<Control, Bound>,
  ): void {
    const { state } = this
    const remaining = peers.flatMap((peer) => present.get(peer) ?? [])
    // If all are gone the page is hiding them, and if others have come it is drawing them anew.
    if (remaining.length === peers.length || remaining[0]?.peers.length !== remaining.length) return
    const list = state.valueAt(keys)
    // A list that is shorter already has had the item removed by the page.
    if (!isArray(list) || peers.slice(list.length).some((peer) => this.filled.has(peer))) return
    const kept = list.filter((_, index) => !peers[index] || present.has(peers[index]))
    state.update(() => state.writeAt(keys, kept))
  }
}
