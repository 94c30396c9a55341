import type { Key } from '../errors/issue.js'
import { isEqual, ListNode, nodeOf, setUntilRollback, type Definition } from '../internal.js'
import { checkChoice, idOf, noConflictAt } from '../merge/conflicts.js'
import type { Conflict } from '../merge/merge.js'
import type { Side } from '../merge/rows.js'
import { primaryOf, type Branch, type Lineage } from './branches.js'
import { SiteMerge, type Site } from './merging.js'
import { readPath, writePath } from './paths.js'
import { TrackedPath } from './tracked-paths.js'

export interface PlacedConflict extends Conflict {
  readonly place: TrackedPath
}

/** A draft's open conflicts. */
export class Conflicts {
  /** Those that arose while a commit was waiting. It has written my side, but nobody has chosen that. */
  overruled: PlacedConflict[] = []
  /** Where merges have left conflicts. Merging there again finds them as they are now. */
  sites = new Map<Lineage, Set<string | undefined>>()

  constructor(private readonly root: Branch) {}

  add(sites: Site[]): void {
    for (const {
      branch: { lineage },
      key,
    } of sites)
      this.sites.set(lineage, (this.sites.get(lineage) ?? new Set()).add(key))
  }

  clear(): void {
    setUntilRollback<Conflicts>(this, { sites: new Map(), overruled: [] })
  }

  list(): Conflict[] {
    const overruled = this.overruled.flatMap(({ place: { keys }, mine, theirs }) =>
      keys ? [{ path: keys, mine, theirs }] : [],
    )
    const found = [...overruled, ...this.merges().flatMap((merging) => merging.conflicts())]
    // One site may lie within another.
    return [...new Map(found.map((conflict) => [idOf(conflict.path), conflict])).values()]
  }

  /** The conflicts that are new since an earlier list was made. */
  since(earlier: Conflict[]): PlacedConflict[] {
    return this.list()
      .filter(
        ({ path, theirs }) =>
          !earlier.some(
            (other) => idOf(other.path) === idOf(path) && isEqual(other.theirs, theirs),
          ),
      )
      .map((conflict) => ({ ...conflict, place: new TrackedPath(this.root, conflict.path) }))
  }

  resolve(path: readonly Key[], side: Side, definition: Definition): void {
    checkChoice(path, side)
    const isAsked = (other: readonly Key[] | undefined): boolean =>
      other !== undefined && idOf(other) === idOf(path)
    const merging = this.merges().find((site) =>
      site.conflicts().some((conflict) => isAsked(conflict.path)),
    )
    const overruled = this.overruled.find(({ place }) => isAsked(place.keys))
    if (!merging && !overruled) throw noConflictAt(path)

    setUntilRollback<Conflicts>(this, {
      overruled: this.overruled.filter((other) => other !== overruled),
    })
    if (merging) return this.add(merging.apply(merging.run((at) => (isAsked(at) ? side : 'open'))))
    if (side === 'mine') return
    const keys = path.map(String)
    const holder = nodeOf(readPath(this.root.node.proxy, keys.slice(0, -1)))
    if (holder instanceof ListNode && overruled?.theirs === undefined)
      holder.splice(Number(keys.at(-1)), 1, [])
    else writePath(definition, this.root, keys, overruled?.theirs)
  }

  private merges(): SiteMerge[] {
    return [...this.sites].flatMap(([lineage, keys]) => {
      const branch = primaryOf(lineage)
      return branch?.isMarked ? [...keys].map((key) => new SiteMerge({ branch, key })) : []
    })
  }
}
