import type { Key } from '../errors/issue.js'
import { isRange, keyInParent, nodeOf, peek, type RangeEntry, type Touch } from '../internal.js'
import { isIndex } from '../utils/values.js'
import { afterCommit, branchOf, isReordering, type Branch, type Cursor } from './branches.js'
import { enclosingPaths } from './paths.js'

/** A path that follows its rows as they move. */
export class TrackedPath {
  private readonly steps: (Key | Cursor)[]

  constructor(
    private readonly root: Branch,
    keys: readonly Key[],
  ) {
    let holder: Branch | undefined = root
    this.steps = keys.map((key) => {
      const list =
        holder?.isList && isIndex(String(key)) && Number(key) < holder.rows.length
          ? holder
          : undefined
      holder = holder && branchOf(peek(holder.node, key))
      return list ? cursorAt(list, Number(key)) : key
    })
  }

  /** Where it is now, or `undefined` while one of its rows is away. */
  get keys(): Key[] | undefined {
    const keys: Key[] = []
    let holder: Branch | undefined = this.root
    for (const step of this.steps) {
      const key: Key | undefined = typeof step === 'object' ? holder && indexIn(holder, step) : step
      if (key === undefined) return undefined
      keys.push(key)
      holder = holder && branchOf(peek(holder.node, key))
    }
    return keys
  }

  get path(): string | undefined {
    return this.keys?.join('.')
  }
}

/** A map whose keys are tracked paths. */
export class PathMap<T> {
  entries: [TrackedPath, T][] = []

  constructor(private readonly root: Branch) {}

  get isEmpty(): boolean {
    return this.entries.length === 0
  }

  /** A path that has a value keeps that one. */
  add(added: [keys: readonly Key[], value: T][]): void {
    if (added.length === 0) return
    const taken = new Set(this.byPath().keys())
    for (const [keys, value] of added) {
      if (!taken.has(keys.join('.'))) this.entries.push([new TrackedPath(this.root, keys), value])
      taken.add(keys.join('.'))
    }
  }

  /** Searches from the end, where the field that is being typed in mostly is. */
  has(keys: readonly Key[]): boolean {
    const wanted = keys.join('.')
    return this.entries.findLastIndex(([{ path }]) => path === wanted) >= 0
  }

  /** Replaces the value at a path, or removes it. */
  set(keys: readonly Key[], value: T | undefined): void {
    this.entries = this.entries.filter(([{ path }]) => path !== keys.join('.'))
    if (value !== undefined) this.add([[keys, value]])
  }

  byPath(): Map<string, T> {
    return new Map(
      this.entries.flatMap(([{ path }, value]) => (path === undefined ? [] : [[path, value]])),
    )
  }

  /** Drops the entries at, in and around what a commit to the values has changed. */
  dropChanged(touch: Touch): void {
    if (this.isEmpty) return
    const [changed, replaced] = [new Set<string>(), new Set<string>()]
    forEachChange(touch, [], (keys, isReplaced) => {
      for (const path of enclosingPaths(keys.join('.'))) changed.add(path)
      if (isReplaced) replaced.add(keys.join('.'))
    })
    this.entries = this.entries.filter(
      ([{ path }]) =>
        path === undefined ||
        !(changed.has(path) || enclosingPaths(path).some((outer) => replaced.has(outer))),
    )
  }

  clear(): void {
    this.entries = []
  }
}

/** Rows that come, go or move change their list, but replace nothing in it. */
function forEachChange(
  { entries, below }: Touch,
  keys: Key[],
  visit: (keys: Key[], isReplaced: boolean) => void,
): void {
  for (const entry of entries) {
    visit(isRange(entry) ? keys : [...keys, entry.key], !isRange(entry))
    if (!isRange(entry) || entry.before.length !== entry.after.length || isReordering(entry))
      continue
    entry.after.forEach((row, offset) => {
      if (!nodeOf(row) && row !== entry.before[offset]) visit([...keys, entry.index + offset], true)
    })
  }
  for (const { key, touch } of below) forEachChange(touch, [...keys, key], visit)
}

/** Keeps up with a commit to the values. */
export function moveCursors({ node, entries, below }: Touch): void {
  for (const cursor of branchOf(node.proxy)?.cursors ?? []) {
    for (const entry of entries)
      if (isRange(entry) && cursor.index !== undefined)
        cursor.index = indexAfter(entry, cursor.index)
  }
  for (const { touch } of below) moveCursors(touch)
}

/** A commit does not say which of two equal texts has moved, so `move` does. */
export function predictMove(list: Branch | undefined, from: number, to: number): void {
  const shift = (index: number): number =>
    index === from ? to : index - Number(index > from) + Number(index - Number(index > from) >= to)
  const moved = [...(list?.cursors ?? [])].map((cursor) => ({ cursor, index: cursor.index }))
  afterCommit(() => {
    for (const { cursor, index } of moved) if (index !== undefined) cursor.index = shift(index)
  })
}

function cursorAt(list: Branch, index: number): Cursor {
  const row = branchOf(list.rows[index])
  if (row) {
    row.isTracked = true
    return { index, row }
  }
  list.tree.hasCursors = true
  const cursors = (list.cursors ??= new Set())
  const cursor = [...cursors].find((other) => other.index === index) ?? { index, row }
  cursors.add(cursor)
  return cursor
}

function indexIn(list: Branch, { index, row }: Cursor): number | undefined {
  if (!row || !list.isList) return row ? undefined : index
  const { branches, source } = row.lineage
  const primary = [row, ...branches].find((branch) => branch.parent === list)
  if (primary) return Number(keyInParent(primary.node, list.node, primary.node))
  // A row that was away has come back as a new branch.
  const found = source
    ? list.rows.findIndex((other) => branchOf(other)?.lineage.source === source)
    : -1
  return found < 0 ? undefined : found
}

function indexAfter(
  { index: start, before, after }: RangeEntry,
  index: number,
): number | undefined {
  const offset = index - start
  if (offset < 0) return index
  if (offset >= before.length) return index + after.length - before.length
  const moved = after[offset] === before[offset] ? offset : after.indexOf(before[offset])
  if (moved >= 0) return start + moved
  return before.length === after.length ? index : undefined
}
