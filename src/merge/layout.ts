import type { Key } from '../errors/issue.js'
import type { Field } from '../internal.js'
import { addToGroup, getOwn, isArray } from '../utils/values.js'
import { isPart, mapPart, orSame, standFor, tokenOf, type Part } from './copies.js'
import { fingerprintOf } from './fingerprints.js'
import { sourcesOf } from './pairing.js'
import { entityClassOf, entityIdOf, fieldsIn, itemOf, serialOf } from './shapes.js'

/* Which list each keyed row is in, anywhere in a copy. */

interface Position {
  readonly path: Key[]
  /** The path with the base's keys or indexes for rows, which is the same in every version. */
  readonly location: string
  /** The entity ids of the rows around it. */
  readonly holders: string[]
}

export interface PlacedList extends Position {
  readonly rows: unknown[]
  readonly item: Field | undefined
}

export interface PlacedRow {
  readonly row: unknown
  readonly index: number
  readonly list: PlacedList
}

/** The lists and the keyed rows of one version of a copy. */
export class Layout {
  /** By location. */
  readonly lists = new Map<string, PlacedList>()
  /** By entity id. */
  readonly rows = new Map<string, PlacedRow[]>()

  constructor(
    private readonly copy: unknown,
    private readonly base: unknown,
    private readonly field: Field | undefined,
    private readonly path: Key[] = [],
  ) {
    this.mapLists((list) => {
      this.lists.set(list.location, list)
      list.rows.forEach((row, index) => {
        const id = entityIdOf(row, list.item)
        if (id !== undefined) addToGroup(this.rows, id, { row, index, list })
      })
      return list.rows
    })
  }

  /** Whether it has the entity in the list that `place` is in. */
  has(id: string, place: PlacedRow | undefined): boolean {
    return Boolean(this.rows.get(id)?.some(({ list }) => list.location === place?.list.location))
  }

  /** The classes of which two different rows have one key. Their keys count within one list only. */
  classesWithLocalKeys(): unknown[] {
    const differ = (places: PlacedRow[]): boolean =>
      places.length > 1 && new Set(places.map(({ row }) => fingerprintOf(row))).size > 1
    const twins = [...this.rows.values()].filter(differ).flat()
    return twins.map(({ row, list }) => entityClassOf(row, list.item))
  }

  /** The copy with other rows in its lists. It shares all that is unchanged. */
  mapLists(convert: (list: PlacedList) => unknown[]): unknown {
    const visit = (part: Part, base: unknown, field: Field | undefined, at: Position): Part => {
      const fieldAt = fieldsIn(part, field)
      const visitInner = (): Part => {
        const sources = isArray(part) && sourcesOf(isArray(base) ? base : [], part, field)
        return mapPart(part, (inner, key) => {
          if (!isPart(inner)) return inner
          const from = sources ? sources.get(Number(key)) : key
          const id = sources ? entityIdOf(inner, fieldAt(key)) : undefined
          const earlier = isPart(base) && from !== undefined ? getOwn(base, from) : undefined
          const known = sources && from !== undefined ? entityIdOf(earlier, fieldAt(key)) : id
          const step = known ?? from ?? [serialOf(tokenOf(inner) ?? inner)]
          return visit(inner, earlier, fieldAt(key), {
            path: [...at.path, key],
            location: `${at.location}/${JSON.stringify(step)}`,
            holders: id === undefined ? at.holders : [...at.holders, id],
          })
        })
      }
      let next = Object.values(part).some(isPart) ? orSame(visitInner(), part) : part
      if (isArray(next)) next = convert({ ...at, rows: next, item: itemOf(field) })
      return next === part ? part : standFor(next, part)
    }
    const { copy, base, field, path } = this
    return isPart(copy) ? visit(copy, base, field, { path, location: '', holders: [] }) : copy
  }
}

/** Where the versions have one entity. The first has it. */
export type Places = [PlacedRow, ...(PlacedRow | undefined)[]]

/** The entities of the first version that no version has twice, and that can so be followed between lists. */
export function traceRows(first: Layout, ...others: Layout[]): Map<string, Places> {
  const layouts = [first, ...others]
  const withLocalKeys = new Set(layouts.flatMap((layout) => layout.classesWithLocalKeys()))
  const traced = new Map<string, Places>()
  for (const [id, [place]] of first.rows) {
    if (!place || withLocalKeys.has(entityClassOf(place.row, place.list.item))) continue
    if (layouts.every(({ rows }) => !rows.get(id)?.[1]))
      traced.set(id, [place, ...others.map(({ rows }) => rows.get(id)?.[0])])
  }
  return traced
}
