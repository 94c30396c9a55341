import type { Key } from '../errors/issue.js'
import { keyIdOf, type Definition, type KeyId } from '../internal.js'
import type { Owner } from '../records/ledger.js'
import { isSameData } from '../records/raw-data.js'
import { addToGroup, NONE, type Data } from '../utils/values.js'

/** One object in a payload that stands for a model. */
export interface Mention {
  readonly definition: Definition
  /** Only an entity has these. */
  readonly family: Definition | undefined
  readonly key: unknown
  /** The id of the innermost entity at or above it. */
  readonly within: KeyId | undefined
  readonly path: Key[]
  readonly data: Data
}

/** Finds every mention in a payload, and changes nothing. */
export type Survey = (definition: Definition, payload: unknown) => Mention[]

/** All that one payload says of an entity, wherever it comes. */
export interface Total {
  readonly data: Data
  readonly count: number
  /** Whether to try the whole before the object at hand, once one of the two has been refused. */
  isBetter?: boolean
}

/** What a payload says of each entity. */
export class Totals {
  private readonly byClass = new Map<Definition, Map<unknown, Total>>()

  constructor(mentions: Mention[]) {
    for (const { family, key, data } of mentions) {
      if (!family || key === undefined) continue
      const byId = this.byClass.get(family) ?? new Map<unknown, Total>()
      const id = keyIdOf(key, family.keyField)
      const { data: earlier, count = 0 } = byId.get(id) ?? {}
      this.byClass.set(family, byId.set(id, { data: { ...earlier, ...data }, count: count + 1 }))
    }
  }

  /** Only an entity that comes more than once has more to say than the object at hand. */
  find(family: Definition, key: unknown): Total | undefined {
    const total = this.byClass.get(family)?.get(keyIdOf(key, family.keyField))
    return total && total.count > 1 ? total : undefined
  }
}

type Spot = Pick<Mention, 'definition' | 'within' | 'path'>

/** The copies that one record had before. A copy is known by its entity, and by its field in whichever row. */
export class EarlierCopies {
  private readonly surveyed = new Map<Data, Map<string, Mention[]>>()

  /** The record is `depth` levels down in its payload. */
  constructor(
    private readonly owner: Owner,
    private readonly survey: Survey,
    private readonly depth = 0,
  ) {}

  isUnchanged(spot: Spot, data: Data): boolean {
    return this.copiesAt(this.owner.latest, spot).some((copy) => isSameData(data, copy))
  }

  /** The copies in the last answer that the store gave in full. */
  wholeCopiesAt(spot: Spot): Data[] {
    return this.owner.whole ? this.copiesAt(this.owner.whole, spot) : []
  }

  private copiesAt(payload: Data, spot: Spot): Data[] {
    let byName = this.surveyed.get(payload)
    if (!byName) {
      this.surveyed.set(payload, (byName = new Map<string, Mention[]>()))
      for (const mention of this.survey(this.owner.definition, payload))
        addToGroup(byName, nameOf(mention, 0), mention)
    }
    const mentions = byName.get(nameOf(spot, this.depth)) ?? NONE
    return mentions
      .filter(({ definition }) => definition === spot.definition)
      .map(({ data }) => data)
  }
}

function nameOf({ within, path }: Spot, depth: number): string {
  return JSON.stringify([within, ...path.slice(depth).filter((key) => typeof key === 'string')])
}
