import type { Definition } from '../internal.js'
import { keyText } from '../records/registry.js'
import type { Data } from '../utils/values.js'

/** All that one payload says of an entity, wherever it comes. */
export interface Sighting {
  readonly data: Data
  count: number
  /** Whether to try the whole before the object at hand, once one of the two has been refused. */
  isBetter?: boolean
}

/** What a payload says of each entity. */
export class Sightings {
  private readonly byClass = new Map<Definition, Map<string, Sighting>>()

  add(family: Definition, key: unknown, data: Data): void {
    const byKey = this.byClass.get(family) ?? new Map<string, Sighting>()
    const earlier = byKey.get(keyText(key))
    this.byClass.set(
      family,
      byKey.set(keyText(key), {
        data: { ...earlier?.data, ...data },
        count: (earlier?.count ?? 0) + 1,
      }),
    )
  }

  /** Only an entity that comes more than once has more to say than the object at hand. */
  find(family: Definition, key: unknown): Sighting | undefined {
    const sighting = this.byClass.get(family)?.get(keyText(key))
    return sighting && sighting.count > 1 ? sighting : undefined
  }
}
