import type { Key } from '../errors/issue.js'
import { ABSENT, byOrder, isRange, type Entry, type KeyEntry } from './journal.js'
import type { Touch } from './touch.js'
import { addToGroup, isSame } from './values.js'

/** One value that a commit added, replaced or removed. */
export interface Change {
  type: 'add' | 'replace' | 'remove'
  /** From the model that was subscribed to. */
  path: Key[]
  /** The stored value, or `undefined` after a removal. */
  value: unknown
  oldValue: unknown
}

/** Everything that changed in and below a node, in the order of writing. `along` leaves out the branches off that path. */
export function changesIn(touch: Touch, along: readonly string[] = []): Change[] {
  const only = touch.entries[0]
  if (only && !isRange(only) && touch.entries.length === 1 && touch.below.length === 0)
    return [keyChange(only, [only.key])]

  const changes: Change[] = []
  const paths = new Map<Entry, Key[][]>()
  const visit = ({ entries: own, below }: Touch, path: Key[]): void => {
    for (const entry of own) addToGroup(paths, entry, path)
    const wanted = along[path.length]
    for (const { key, touch: child } of below)
      if (wanted === undefined || wanted === String(key)) visit(child, [...path, key])
  }
  visit(touch, [])
  for (const entry of [...paths.keys()].sort(byOrder)) {
    paths.get(entry)?.forEach((path) => describe(entry, path, changes))
  }
  return changes
}

function keyChange({ before, after }: KeyEntry, path: Key[]): Change {
  const value = after === ABSENT ? undefined : after
  const oldValue = before === ABSENT ? undefined : before
  const type = value === undefined ? 'remove' : oldValue === undefined ? 'add' : 'replace'
  return { type, path, value, oldValue }
}

function describe(entry: Entry, path: Key[], changes: Change[]): void {
  if (!isRange(entry)) return void changes.push(keyChange(entry, [...path, entry.key]))
  const { index, before, after } = entry
  for (let offset = 0; offset < Math.max(before.length, after.length); offset++) {
    const type = offset >= before.length ? 'add' : offset >= after.length ? 'remove' : 'replace'
    const [value, oldValue] = [after[offset], before[offset]]
    if (type === 'replace' && isSame(value, oldValue)) continue
    changes.push({ type, path: [...path, index + offset], value, oldValue })
  }
}
