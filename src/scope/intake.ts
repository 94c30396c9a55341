import {
  COPY,
  CYCLE,
  depthsAbove,
  fillAsCopy,
  fillFromData,
  findModel,
  instantiate,
  isEqual,
  mergeModel,
  nodeOf,
  NOT_GIVEN,
  onRollback,
  peekAll,
  readField,
  REFUSED,
  STORED,
  type Admission,
  type Definition,
  type ModelNode,
} from '../internal.js'
import { Reader } from '../records/reader.js'
import { refusalOf } from '../merge/trials.js'
import type { Data } from '../utils/values.js'
import { describeModel, keyGivenIn, keyOf } from './keys.js'
import { admitMentioned, discard } from './refresh.js'
import type { SharedLedger } from './shared-ledger.js'
import type { Sightings } from './sightings.js'
import { setStanding, standingOf } from './standing.js'

/** An entity that the input is making, or is being merged into. */
interface Visit {
  readonly family: Definition
  readonly key: unknown
  node: ModelNode | undefined
  /** While it is being made: what the input says of it meanwhile, to be merged once it is whole. */
  readonly later?: Data[]
}

/** The arrival of one payload from a store, in however many admissions. */
export interface Delivery {
  readonly ledger: SharedLedger
  /** Looks through the whole payload, for an entity that cannot be made from its first mention alone. */
  survey?: () => Sightings
  sightings?: Sightings
  /** Set while that look is under way, and nothing must join the scope. */
  readonly found?: [family: Definition, key: unknown, data: Data][]
  /** What was last merged into each nested entity. Most payloads say the same of it each time. */
  readonly merged: Map<ModelNode, Data>
  /** While a model is being made, any other admission is a hook's own business. */
  isBusy?: boolean
}

/** What one admission brings into a scope. */
export class Intake {
  private readonly visits: Visit[] = []
  private readonly entered: ModelNode[] = []
  /** Where the visits inside the innermost reference begin, if the input is inside one. */
  private boundary: number | undefined = undefined
  private reader: Reader | undefined = undefined
  private depth = 0
  private merges = 0

  constructor(
    readonly ledger: SharedLedger,
    private readonly admission: Admission,
    private readonly delivery?: Delivery,
  ) {}

  /** The model for plain data: the live one if its key is known, or else a new one. */
  make(definition: Definition, data: Data): unknown {
    const { delivery } = this
    if (this.depth++ === 0 && delivery) delivery.isBusy = true
    try {
      const family = this.ledger.familyOf(definition)
      return family ? this.makeEntity(definition, family, data) : this.build(definition, data)
    } finally {
      if (--this.depth === 0 && delivery) delivery.isBusy = false
    }
  }

  /** Like `make`, for the object that is embedded in a reference. Nothing around it will own it. */
  makeTarget(definition: Definition, data: Data): unknown {
    const outer = this.boundary
    this.boundary = this.visits.length
    const made = this.make(definition, data)
    this.boundary = outer
    const node = nodeOf(made)
    if (node && !standingOf(node).isRoot) setStanding(node, { isRoot: true })
    return made
  }

  /** Hears of each new model before it is filled. */
  begin(node: ModelNode): void {
    const visit = this.visits.at(-1)
    if (!visit || visit.node) return
    visit.node = node
    // As one that was made elsewhere, it points weakly at its holders and keeps none alive.
    node.key = ''
    standingOf(node).ledger = this.ledger
  }

  /** Whether the data is what a store said, as opposed to the program's own edit. */
  private get isFromStore(): boolean {
    const { route } = this.admission
    return this.boundary !== undefined || (this.delivery !== undefined && route !== STORED)
  }

  private makeEntity(definition: Definition, family: Definition, data: Data): unknown {
    const { admission, ledger, delivery } = this
    const key = keyGivenIn(data, definition, admission)
    if (delivery?.found) {
      const { found } = delivery
      if (key !== undefined) {
        found.push([family, key, data])
        onRollback(() => found.pop())
      }
      return this.build(definition, data)
    }

    const open = key === undefined ? undefined : this.findUnfinished(family, key)
    const live = open?.node ?? (key === undefined ? undefined : ledger.find(family, key))
    if (!live) return this.create(definition, family, key, data)
    if (!(live.proxy instanceof definition.Class)) {
      const detail = `cannot be of the class ${definition.Class.name}: its key is that of a ${live.definition.Class.name}`
      return admission.report(definition.whole, { code: 'key', detail })
    }

    // What the merge writes has to stand even where the holder stays as it is.
    admission.adoptions++
    if (open?.later) {
      const { later } = open
      later.push(data)
      onRollback(() => later.pop())
    }
    const node = open ? live : this.update(live, family, data)
    return node ? this.own(node) : REFUSED
  }

  private findUnfinished(family: Definition, key: unknown): Visit | undefined {
    for (const visit of this.visits)
      if (visit.later && visit.family === family && isEqual(visit.key, key)) return visit
    return undefined
  }

  private create(definition: Definition, family: Definition, key: unknown, data: Data): unknown {
    const { admission } = this
    const survey = key === undefined ? undefined : this.delivery?.survey
    // No merge can make up for a summary where it cannot write, or where hooks have to see it all.
    const needsWhole = Boolean(definition.settings.immutable) || definition.interceptsWrites
    const mark = admission.mark()
    let sighting = needsWhole || this.delivery?.sightings ? survey?.().find(family, key) : undefined
    const isWholeFirst = sighting?.isBetter ?? (needsWhole && sighting !== undefined)
    const made = this.enter(
      definition,
      family,
      key,
      isWholeFirst ? { ...sighting?.data, ...data } : data,
    )
    if (made !== REFUSED) return made
    sighting ??= survey?.().find(family, key)
    if (!sighting || sighting.isBetter !== undefined) return REFUSED
    sighting.isBetter = !isWholeFirst
    admission.rewind(mark)
    return this.enter(definition, family, key, isWholeFirst ? data : { ...sighting.data, ...data })
  }

  private enter(definition: Definition, family: Definition, key: unknown, data: Data): unknown {
    const { admission, ledger } = this
    const later: Data[] = []
    this.visits.push({ family, key, node: undefined, later })
    let node = findModel(this.build(definition, data))
    this.visits.pop()
    if (!node) return REFUSED
    // A default or a hook may have given it a key, or another key.
    const actual = keyOf(node)
    if (actual !== key && ledger.find(family, actual))
      return admission.report(definition.whole, {
        code: 'key',
        detail: `would be a second instance of ${describeModel(node)}`,
      })

    if (actual !== undefined && this.isFromStore && ledger.enterFlat(node, actual, data)) {
      this.entered.push(node)
      onRollback(this.withdrawLast)
    } else {
      const standing = standingOf(node)
      onRollback(() => (standing.ledger = undefined))
      if (actual === undefined) return node.proxy
      this.enterInFull(node, data)
    }
    this.noteMerged(node, data)
    for (const more of later) node &&= this.update(node, family, more)
    return node?.proxy ?? REFUSED
  }

  private enterInFull(node: ModelNode, data: Data): void {
    this.ledger.enter(node, this.isFromStore ? this.read().copyLive(node, data) : undefined)
  }

  /** A rollback goes backwards, so one function serves as the step for each of thousands. */
  private readonly withdrawLast = (): void => {
    const node = this.entered.pop()
    if (node) this.ledger.withdraw(node)
  }

  private build(definition: Definition, data: Data): unknown {
    const made = instantiate(definition, data, this.admission, fillFromData)
    const node = this.merges > 0 && findModel(made)
    if (!node) return made
    for (const field of definition.fieldList) {
      if (readField(definition, field, data, this.admission.route) === NOT_GIVEN)
        this.read().noteAbsent(node, field.key)
    }
    return made
  }

  /** Merges data into a live model. Gives the one that is live afterwards, unless the data is refused. */
  private update(live: ModelNode, family: Definition, data: Data): ModelNode | undefined {
    const { admission } = this
    const last = admission.isProbing ? undefined : this.delivery?.merged.get(live)
    if (last && isEqual(last, data)) return live

    const visit = { family, key: undefined, node: live }
    const isFrozen = live.extras?.isFrozen
    if (!this.isFromStore && !isFrozen) {
      const mode = admission.route.isStored ? 'refresh' : 'patch'
      return findModel(this.visiting(visit, () => mergeModel(live, data, mode, admission)))
    }

    this.merges++
    const values = this.visiting(visit, () => admitMentioned(live, data, admission))
    this.merges--
    if (!values) return undefined
    const node = isFrozen ? this.succeed(live, values, data) : this.refresh(live, values, data)
    for (const value of Object.values(values)) discard(nodeOf(value))
    if (node) this.noteMerged(node, data)
    return node
  }

  private refresh(live: ModelNode, values: Data, data: Data): ModelNode | undefined {
    const error = refusalOf(() =>
      this.ledger.refresh(live, this.read().copyValues(live.definition, values, data)),
    )
    // It is this input that is at fault, and the path has to lead through it.
    for (const { code, message, params, text } of error?.issues ?? []) {
      const detail = `does not suit ${describeModel(live)}: ${message}`
      this.admission.report(live.definition.whole, { code, detail, params, wording: text })
    }
    return error ? undefined : live
  }

  /** An immutable model cannot be refreshed, so changed data makes a new one in its place. */
  private succeed(live: ModelNode, values: Data, data: Data): ModelNode | undefined {
    const { admission } = this
    const stored = peekAll(live)
    if (Object.keys(values).every((key) => isEqual(values[key], stored[key]))) return live
    const node = findModel(
      admission.via(COPY, () =>
        instantiate(live.definition, { ...stored, ...values }, admission, fillAsCopy),
      ),
    )
    if (!node) return undefined
    node.key = ''
    this.enterInFull(node, data)
    return node
  }

  /** A live model as the value of the place that the input has reached. */
  private own(node: ModelNode): unknown {
    const { admission, boundary, visits } = this
    const { whole } = node.definition
    if (boundary === undefined) admission.adopt(whole, node)
    // What lies outside the reference does not own it, and so cannot make a cycle with it.
    else if (
      visits.slice(boundary).some((visit) => visit.node && depthsAbove(visit.node).has(node))
    )
      admission.abort(whole, CYCLE)
    return node.proxy
  }

  private noteMerged(node: ModelNode, data: Data): void {
    const merged = this.depth > 1 && this.delivery?.merged
    if (!merged) return void this.delivery?.merged.delete(node)
    merged.set(node, data)
    onRollback(() => merged.delete(node))
  }

  private visiting<T>(visit: Visit, work: () => T): T {
    this.visits.push(visit)
    const result = work()
    this.visits.pop()
    return result
  }

  private read(): Reader {
    return (this.reader ??= new Reader(this.ledger, { isSummary: true }))
  }
}
