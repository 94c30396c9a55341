import type { Key } from '../errors/issue.js'
import { appended, isSame, NONE } from '../utils/values.js'
import type { Change, Entry, Touch, TreeNode } from './contracts.js'
import { ABSENT, byOrder, isRange } from './journal.js'
import { shown } from './reference.js'

export type { Change }

/** Everything that changed in and below a node, in the order of writing. */
export function changesIn(touch: Touch): Change[] {
  const writes = writesIn(touch, NONE, NONE)
  let changes: Change[] = []
  for (const { entry, keys } of writes.length > 1 ? [...writes].sort(byEntry) : writes) {
    if (!isRange(entry)) {
      const value = entry.after === ABSENT ? undefined : entry.after
      const oldValue = entry.before === ABSENT ? undefined : entry.before
      const type = value === undefined ? 'remove' : oldValue === undefined ? 'add' : 'replace'
      changes = appended(changes, toChange(type, pathTo(keys, entry.key), value, oldValue))
      continue
    }
    const { index, before, after } = entry
    for (let offset = 0; offset < Math.max(before.length, after.length); offset++) {
      const type = offset >= before.length ? 'add' : offset >= after.length ? 'remove' : 'replace'
      if (type === 'replace' && isSame(after[offset], before[offset])) continue
      changes = appended(
        changes,
        toChange(type, pathTo(keys, index + offset), after[offset], before[offset]),
      )
    }
  }
  return changes
}

/** What a node holds in the property that one of its latest changes is under. */
export function valueUnder({ target }: TreeNode, { path, value }: Change): unknown {
  return path.length === 1 ? value : target[path[0] ?? '']
}

/** A write, and the keys that lead to its node. */
interface Write {
  readonly entry: Entry
  readonly keys: readonly Key[]
}

const byEntry = (a: Write, b: Write): number => byOrder(a.entry, b.entry)

function writesIn(
  { entries, below }: Touch,
  keys: readonly Key[],
  found: readonly Write[],
): readonly Write[] {
  for (const entry of entries) found = appended(found, { entry, keys })
  for (const { key, touch } of below) found = writesIn(touch, pathTo(keys, key), found)
  return found
}

/** A spread is slow, and most paths have one key. */
function pathTo(keys: readonly Key[], last: Key): Key[] {
  return keys.length === 0 ? [last] : [...keys, last]
}

function toChange(type: Change['type'], path: Key[], value: unknown, oldValue: unknown): Change {
  return { type, path, value: shown(value), oldValue: shown(oldValue) }
}
