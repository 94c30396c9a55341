import type { SmartModelError } from '../errors/error.js'
import {
  CYCLE,
  depthsAbove,
  fillFromData,
  findModel,
  identityOf,
  instantiate,
  keyIdOf,
  mergeModel,
  nodeOf,
  onRollback,
  REFUSED,
  STORED,
  type Admission,
  type Definition,
  type KeyId,
  type ModelNode,
} from '../internal.js'
import type { Family } from '../records/registry.js'
import type { Data } from '../utils/values.js'
import { describeModel, mentionedKey } from './keys.js'
import { membershipOf, setMembership } from './membership.js'
import { MentionMerger, type Payload } from './mention-merger.js'
import { Totals, type Mention, type Total } from './mentions.js'
import type { SharedLedger } from './shared-ledger.js'

/** An entity that the input is making, or is being merged into. */
interface Visit {
  readonly family: Family
  readonly id: KeyId | undefined
  node: ModelNode | undefined
  /** While it is being made: what the input says of it meanwhile, to be merged once it is whole. */
  readonly later?: Data[]
}

/** What one admission brings into a scope: it finds or makes the one instance for each entity. */
export class Intake {
  private readonly visits: Visit[] = []
  private readonly merger: MentionMerger
  /** Where the visits inside the innermost reference begin, if the input is inside one. */
  private boundary: number | undefined = undefined
  /** During a survey, the id of the innermost entity. */
  private within: KeyId | undefined = undefined
  private depth = 0
  private mentions = 0

  constructor(
    readonly ledger: SharedLedger,
    private readonly admission: Admission,
    private readonly payload?: Payload,
  ) {
    this.merger = new MentionMerger(ledger, admission, payload)
  }

  /** The model for plain data: the live one if its key is known, or else a new one. */
  make(definition: Definition, data: Data): unknown {
    const { payload } = this
    if (this.depth++ === 0 && payload) payload.isBusy = true
    try {
      const family = this.ledger.familyOf(definition)
      if (payload?.found) return this.survey(definition, family, data, payload.found)
      if (!family) return this.build(definition, data)
      return payload?.hydrated && this.isOwnRecord
        ? this.makeRecord(definition, family, data)
        : this.makeEntity(definition, family, data)
    } finally {
      if (--this.depth === 0 && payload) payload.isBusy = false
    }
  }

  /** Like `make`, for the object that is embedded in a reference. Nothing around it will own it. */
  makeTarget(definition: Definition, data: Data): unknown {
    const outer = this.boundary
    this.boundary = this.visits.length
    const made = this.make(definition, data)
    this.boundary = outer
    const node = nodeOf(made)
    if (node && !membershipOf(node).isRoot) setMembership(node, { isRoot: true })
    return made
  }

  /** Hears of each new model before it is filled. */
  begin(node: ModelNode): void {
    const visit = this.visits.at(-1)
    if (!visit || visit.node) return
    visit.node = node
    // As one that was made elsewhere, it points weakly at its holders and keeps none alive.
    node.key = ''
    membershipOf(node).ledger = this.ledger
  }

  /** Whether the data is what a store said, as opposed to the program's own edit. */
  private get isFromStore(): boolean {
    const { route } = this.admission
    return this.boundary !== undefined || (this.payload !== undefined && route !== STORED)
  }

  /** Whether the data at hand is an entity's own record, as opposed to a copy inside another's. */
  private get isOwnRecord(): boolean {
    const { payload, admission } = this
    if (this.visits.length > 0 || !payload || admission.node) return false
    return payload.hydrated !== undefined || !admission.isInPayload
  }

  private survey(
    definition: Definition,
    family: Family | undefined,
    data: Data,
    found: Mention[],
  ): unknown {
    const { admission, within: outer } = this
    const key = family && mentionedKey(data, definition, admission)
    const within = (this.within = keyIdOf(key, definition.keyField) ?? outer)
    found.push({ definition, family: family?.definition, key, within, path: admission.path, data })
    onRollback(() => found.pop())
    const made = this.build(definition, data)
    this.within = outer
    return made
  }

  /** An entity at the top of what is hydrated. A repository does the same for its records. */
  private makeRecord(definition: Definition, family: Family, data: Data): unknown {
    const { admission, ledger, merger, mentions } = this
    const { delivery, doubtCount } = ledger
    let made: unknown
    if (delivery?.isCareful) {
      const mark = admission.mark()
      const read = (): unknown => (
        admission.rewind(mark),
        (made = this.makeEntity(definition, family, data))
      )
      const refuse = (error: SmartModelError): unknown => {
        const node = findModel(made)
        if (node) merger.refuse(node, error)
        return REFUSED
      }
      made = delivery.readRecord(read, refuse)
    } else made = this.makeEntity(definition, family, data)

    const owner =
      this.mentions > mentions + 1 && ledger.doubtCount === doubtCount && findModel(made)
    if (owner) merger.keepCopies(owner, data)
    return made
  }

  private makeEntity(definition: Definition, family: Family, data: Data): unknown {
    const { admission } = this
    this.mentions++
    const key = mentionedKey(data, definition, admission)
    const id = keyIdOf(key, definition.keyField)
    const open = id === undefined ? undefined : this.findUnfinished(family, id)
    const live = open?.node ?? (id === undefined ? undefined : family.instances.get(id))
    if (!live) return this.create(definition, family, key, data)
    if (live.definition !== definition && !(live.proxy instanceof definition.Class)) {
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
    const node = open ? live : this.update(live, definition, family, data)
    return node ? this.own(node) : REFUSED
  }

  private findUnfinished(family: Family, id: KeyId): Visit | undefined {
    for (const visit of this.visits)
      if (visit.later && visit.family === family && visit.id === id) return visit
    return undefined
  }

  private create(definition: Definition, family: Family, key: unknown, data: Data): unknown {
    const { admission } = this
    const id = keyIdOf(key, definition.keyField)
    // No merge can make up for a summary where it cannot write, or where hooks have to see it all.
    const needsWhole = Boolean(definition.settings.immutable) || definition.interceptsWrites
    const mark = admission.mark()
    let total = needsWhole || this.payload?.totals ? this.totalOf(family, key) : undefined
    const isWholeFirst = total?.isBetter ?? (needsWhole && total !== undefined)
    const made = this.enter(
      definition,
      family,
      id,
      isWholeFirst ? { ...total?.data, ...data } : data,
    )
    if (made !== REFUSED) return made
    total ??= this.totalOf(family, key)
    if (!total || total.isBetter !== undefined) return REFUSED
    total.isBetter = !isWholeFirst
    admission.rewind(mark)
    return this.enter(definition, family, id, isWholeFirst ? data : { ...total.data, ...data })
  }

  /** Looks through the whole payload, for an entity that cannot be made from its first mention alone. */
  private totalOf(family: Family, key: unknown): Total | undefined {
    const { payload } = this
    if (!payload?.hydrated || key === undefined) return undefined
    payload.totals ??= new Totals(
      payload.survey(payload.hydrated.definition, payload.hydrated.data),
    )
    return payload.totals.find(family.definition, key)
  }

  private enter(
    definition: Definition,
    family: Family,
    id: KeyId | undefined,
    data: Data,
  ): unknown {
    const { admission, ledger, isOwnRecord } = this
    const later: Data[] = []
    this.visits.push({ family, id, node: undefined, later })
    let node = findModel(this.build(definition, data))
    this.visits.pop()
    if (!node) return REFUSED
    // A default or a hook may have given it a key, or another key.
    const actual = identityOf(node)
    if (actual !== undefined && actual !== id && family.instances.get(actual))
      return admission.report(definition.whole, {
        code: 'key',
        detail: `would be a second instance of ${describeModel(node)}`,
      })

    const membership = membershipOf(node)
    onRollback(() => (membership.ledger = undefined))
    // A repository enters its own records, with all that it knows of them.
    const isLeft = isOwnRecord && !this.payload?.hydrated && later.length === 0
    if (actual === undefined || isLeft) return node.proxy
    if (this.isFromStore) this.merger.enter(node, data, !isOwnRecord)
    else ledger.enterNew(node)
    for (const more of later) node &&= this.update(node, definition, family, more, true)
    return node?.proxy ?? REFUSED
  }

  private build(definition: Definition, data: Data): unknown {
    const made = instantiate(definition, data, this.admission, fillFromData)
    const node = this.merger.isMerging && findModel(made)
    if (node) this.merger.noteBuilt(node, data)
    return made
  }

  /** Merges data into a live model. Gives the one that is live afterwards, unless the data is refused. */
  private update(
    live: ModelNode,
    definition: Definition,
    family: Family,
    data: Data,
    isCopy = !this.isOwnRecord,
  ): ModelNode | undefined {
    const { admission } = this
    const isEdit = !this.isFromStore && !live.extras?.isFrozen
    this.visits.push({ family, id: undefined, node: live })
    const node = isEdit
      ? findModel(mergeModel(live, data, admission.route.isStored ? 'refresh' : 'patch', admission))
      : this.merger.merge(live, definition, data, isCopy)
    this.visits.pop()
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
}
