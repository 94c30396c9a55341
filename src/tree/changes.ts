import type { Key } from '../errors/issue.js'
import { appended, isSame } from '../utils/values.js'
import type { Change, Entry, Touch } from './contracts.js'
import { ABSENT, byOrder, isRange } from './journal.js'
import { shown } from './reference.js'

export type { Change }

/** Everything that changed in and below a node, in the order of writing. */
export function changesIn(touch: Touch): Change[] {
  return changesOnLine(touch, 0) ?? changesAnywhere(touch)
}

/** Most commits have one write, which needs no sorting. */
function changesOnLine({ entries, below }: Touch, depth: number): Change[] | undefined {
  if (entries.length + below.length > 1) return undefined
  const only = below[0]
  if (!only) return entries[0] && describe(entries[0], depth)
  const changes = changesOnLine(only.touch, depth + 1)
  if (changes) for (const { path } of changes) path[depth] = only.key
  return changes
}

function changesAnywhere(root: Touch): Change[] {
  const writes: { entry: Entry; keys: Key[] }[] = []
  const gather = ({ entries, below }: Touch, keys: Key[]): void => {
    for (const entry of entries) writes.push({ entry, keys })
    for (const { key, touch } of below) gather(touch, [...keys, key])
  }
  gather(root, [])

  const changes: Change[] = []
  for (const { entry, keys } of writes.sort((a, b) => byOrder(a.entry, b.entry))) {
    for (const change of describe(entry, keys.length)) {
      keys.forEach((key, depth) => (change.path[depth] = key))
      changes.push(change)
    }
  }
  return changes
}

/** Each path is made at its full length, for the caller to fill in above `depth`. */
function describe(entry: Entry, depth: number): Change[] {
  if (!isRange(entry)) {
    const value = entry.after === ABSENT ? undefined : entry.after
    const oldValue = entry.before === ABSENT ? undefined : entry.before
    const type = value === undefined ? 'remove' : oldValue === undefined ? 'add' : 'replace'
    return [toChange(type, entry.key, depth, value, oldValue)]
  }
  const { index, before, after } = entry
  let changes: Change[] = []
  for (let offset = 0; offset < Math.max(before.length, after.length); offset++) {
    const type = offset >= before.length ? 'add' : offset >= after.length ? 'remove' : 'replace'
    const value = type === 'remove' ? undefined : after[offset]
    const oldValue = type === 'add' ? undefined : before[offset]
    if (type === 'replace' && isSame(value, oldValue)) continue
    changes = appended(changes, toChange(type, index + offset, depth, value, oldValue))
  }
  return changes
}

function toChange(
  type: Change['type'],
  key: Key,
  depth: number,
  value: unknown,
  oldValue: unknown,
): Change {
  const path = new Array<Key>(depth + 1)
  path[depth] = key
  return { type, path, value: shown(value), oldValue: shown(oldValue) }
}
