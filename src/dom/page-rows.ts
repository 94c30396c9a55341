import type { DraftState } from '../drafts/draft-state.js'
import { peekInside } from '../internal.js'
import { addToGroup, isArray, isIndex } from '../utils/values.js'
import type { Bound } from './control-names.js'
import { nameOf, toText } from './controls.js'

/** A control with the name that it had when the page was looked at. A name with `[]` tells no rows apart. */
type Seen = Bound & { readonly name: string }

/** For `source: 'form'`: gives the draft's lists the rows that the page has, in the page's order. */
export class PageRows {
  private seen: Seen[] | undefined = undefined
  /** The page as it was when its rows were the model's. */
  private committed: Seen[] | undefined = undefined

  constructor(private readonly state: DraftState) {}

  follow(controls: Bound[]): void {
    const { seen } = this
    const isUnchanged =
      seen?.length === controls.length &&
      seen.every(
        ({ control, path }, at) => control === controls[at]?.control && path === controls[at].path,
      )
    const now = (this.seen = controls.map((bound) => ({
      ...bound,
      name: nameOf(bound.control).replace('[]', bound.path),
    })))
    this.committed ??= now
    if (!isUnchanged) this.state.update(() => this.arrange([], seen ?? now, now))
  }

  /** A reset gives the draft the model's rows again, but leaves the page with its own. */
  noteReset(): void {
    this.seen = this.committed
  }

  noteCommit(): void {
    this.committed = this.seen
  }

  /** `before` and `after` are the controls within the value at `keys`, which may have moved there. */
  private arrange(keys: string[], before: Seen[], after: Seen[]): void {
    const [old, now] = [groupByKey(before, keys.length), groupByKey(after, keys.length)]
    const list = this.state.valueAt(keys)
    const hasRows = isArray(list) && [...old.keys(), ...now.keys()].some(isIndex)
    const origins = hasRows ? this.arrangeList(list, keys.length, old, now) : undefined
    for (const key of origins ? now.keys() : new Set([...old.keys(), ...now.keys()])) {
      const origin = origins ? origins[Number(key)] : key
      this.arrange([...keys, key], old.get(origin ?? '') ?? [], now.get(key) ?? [])
    }
  }

  /** Returns the index that each of the page's rows had before, if it had one. */
  private arrangeList(
    list: unknown[],
    depth: number,
    old: Map<string, Seen[]>,
    now: Map<string, Seen[]>,
  ): (string | undefined)[] {
    const rows = [...now.values()]
    const origins = pairRows(list, depth, old, rows)
    // Controls that were there before without a row, such as a blank one at the end, still have none.
    const count = origins.findLastIndex((origin) => !(Number(origin) >= list.length)) + 1
    const arranged = rows.slice(0, count).map((row, index): unknown => {
      const isLeaf = row[0]?.keys.length === depth + 1
      return list[Number(origins[index])] ?? (isLeaf ? '' : {})
    })
    const isUnshown = (index: string): boolean => !old.has(index) && !origins.includes(index)
    arranged.push(...list.filter((_, index) => isUnshown(String(index))))
    if (arranged.length !== list.length || arranged.some((row, index) => row !== list[index]))
      list.splice(0, list.length, ...arranged)
    return origins
  }
}

/** A row is known by the key in its hidden input, or else by its elements, or else by its names. */
function pairRows(
  list: unknown[],
  depth: number,
  old: Map<string, Seen[]>,
  rows: Seen[][],
): (string | undefined)[] {
  const indexes = new Map<unknown, string[]>()
  for (const [index, row] of old)
    for (const { control, name } of row)
      for (const mark of [control, name]) addToGroup(indexes, mark, index)
  const taken = new Set<string>()
  const claim = (candidates: string[]): string | undefined => {
    const index = candidates.find((candidate) => !taken.has(candidate))
    if (index) taken.add(index)
    return index
  }

  const keys = rows.map((row) => row.find((seen) => isKeyInput(seen, depth)))
  const keyName = keys.find(Boolean)?.keys.at(-1) ?? ''
  const listed = list.map((row) => toText(peekInside(row, keyName)))
  const kept = rows.map((row, at) => {
    const key = keys[at]?.control.value
    if (key && listed.includes(key)) return claim([String(listed.indexOf(key))])
    return key ? undefined : claim(row.flatMap(({ control }) => indexes.get(control) ?? []))
  })
  return rows.map(
    (row, at) =>
      kept[at] ??
      (keys[at] ? undefined : claim(row.flatMap(({ name }) => indexes.get(name) ?? []))),
  )
}

function isKeyInput({ control, field, keys }: Seen, depth: number): boolean {
  const isKey = keys.length === depth + 2 && Boolean(field?.options.key)
  return isKey && control.type === 'hidden' && control.value !== ''
}

function groupByKey(controls: Seen[], depth: number): Map<string, Seen[]> {
  const groups = new Map<string, Seen[]>()
  for (const seen of controls) {
    const key = seen.keys[depth]
    if (key !== undefined) addToGroup(groups, key, seen)
  }
  return groups
}
