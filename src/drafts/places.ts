import type { Key } from '../errors/issue.js'
import {
  changesIn,
  isRange,
  keyInParent,
  nodeOf,
  peek,
  type RangeEntry,
  type Touch,
} from '../internal.js'
import { isIndex } from '../utils/values.js'
import { branchOf, type Branch, type Cursor } from './branches.js'
import { isWithin } from './paths.js'

/** A path that follows its rows as they move. */
export class Place {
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

/** Something to say about each of several places, such as an error. */
export class Notes<T> {
  private notes: [Place, T][] = []

  constructor(private readonly root: Branch) {}

  get isEmpty(): boolean {
    return this.notes.length === 0
  }

  /** A place that has a note keeps that one. */
  add(notes: [keys: readonly Key[], note: T][]): void {
    const taken = new Set(this.byPath().keys())
    for (const [keys, note] of notes) {
      if (!taken.has(keys.join('.'))) this.notes.push([new Place(this.root, keys), note])
      taken.add(keys.join('.'))
    }
  }

  byPath(): Map<string, T> {
    return new Map(
      this.notes.flatMap(([{ path }, note]) => (path === undefined ? [] : [[path, note]])),
    )
  }

  /** Drops the notes at, in and around what a commit to the values has changed. */
  dropChanged(touch: Touch): void {
    for (const { type, path, value } of changesIn(touch)) {
      // Rows that come, go or move change their list, but not each other.
      const isOfRows =
        typeof path.at(-1) === 'number' && (type !== 'replace' || nodeOf(value) !== undefined)
      const changed = (isOfRows ? path.slice(0, -1) : path).join('.')
      this.notes = this.notes.filter(
        ([{ path: noted }]) =>
          noted === undefined ||
          !(isWithin(changed, noted) || (!isOfRows && isWithin(noted, changed))),
      )
    }
  }

  clear(): void {
    this.notes = []
  }
}

/** Keeps up with a commit to the values. */
export function moveCursors({ node, entries, below }: Touch): void {
  for (const cursor of branchOf(node.proxy)?.cursors ?? []) {
    for (const entry of entries)
      if (isRange(entry) && !cursor.row && cursor.index !== undefined)
        cursor.index = indexAfter(entry, cursor.index)
  }
  for (const { touch } of below) moveCursors(touch)
}

function cursorAt(list: Branch, index: number): Cursor {
  const row = branchOf(list.rows[index])
  list.tree.hasCursors = true
  const cursors = (list.cursors ??= [])
  const known = cursors.find((cursor) => cursor.row === row && (row ?? cursor.index === index))
  if (!known) cursors.push({ index, row })
  return known ?? cursorAt(list, index)
}

function indexIn(list: Branch, { index, row }: Cursor): number | undefined {
  if (!row || !list.isList) return row ? undefined : index
  const { branches, source } = row.lineage
  const heir = [row, ...branches].find((branch) => branch.parent === list)
  if (heir) return Number(keyInParent(heir.node, list.node, heir.node))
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
