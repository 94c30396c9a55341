import type { SmartModelError } from '../errors/error.js'
import {
  admitProperty,
  COPY,
  fieldNamed,
  fillAsCopy,
  findModel,
  findUndeclared,
  forEachChild,
  identityOf,
  instantiate,
  isEqual,
  nodeOf,
  NOT_GIVEN,
  onRollback,
  peekAll,
  readField,
  REFUSED,
  unlink,
  type Admission,
  type Definition,
  type Field,
  type KeyId,
  type ModelNode,
  type Policy,
  type TreeNode,
} from '../internal.js'
import { saysSame } from '../merge/compare.js'
import { refusalOf } from '../merge/trials.js'
import { toVersion, type Stamp } from '../records/order.js'
import { cloneData, isSameData, isWithin } from '../records/raw-data.js'
import { Reader } from '../records/reader.js'
import type { Heard, StoredState } from '../records/stored-state.js'
import { getOwn, NONE, setOwn, type Data } from '../utils/values.js'
import { describeModel } from './keys.js'
import { findMembership } from './membership.js'
import { EarlierCopies, type Mention, type Survey, type Totals } from './mentions.js'
import type { SharedLedger } from './shared-ledger.js'

/** One payload from a store, which may take many admissions. */
export interface Payload {
  readonly ledger: SharedLedger
  /** What was given to `hydrate`. A repository hands in its records one by one. */
  readonly hydrated?:
    { definition: Definition; data: unknown; policy: Policy | undefined } | undefined
  readonly survey: Survey
  totals?: Totals
  /** Set during a survey, when nothing must join the scope. */
  readonly found?: Mention[]
  /** What its copies have said of each entity so far. Most payloads say the same each time. */
  readonly said: Map<ModelNode, Data>
  /** While a model is being made, any other admission is a hook's own business. */
  isBusy?: boolean
}

/** Believes what a store's data says of entities, for one admission. */
export class MentionMerger {
  /** The live entity that data is being admitted for. */
  private subject: { readonly id: KeyId | undefined } | undefined
  private copies: EarlierCopies | undefined
  private reader: Reader | undefined

  constructor(
    private readonly ledger: SharedLedger,
    private readonly admission: Admission,
    private readonly payload: Payload | undefined,
  ) {
    if (payload && ledger.owner) this.copies = new EarlierCopies(ledger.owner, payload.survey)
  }

  get isMerging(): boolean {
    return this.subject !== undefined
  }

  /** Enters a model that has just been made from the data. */
  enter(node: ModelNode, data: Data, isCopy: boolean): void {
    const { definition } = node
    const heard = this.heardIn(definition, data, this.stampOf(definition, data))
    this.ledger.enter(node, data, heard, true)
    if (isCopy) this.noteSaid(node, data)
  }

  /** Merges data into a live model. Gives the one that is live afterwards, unless the data is refused. */
  merge(
    live: ModelNode,
    definition: Definition,
    data: Data,
    isCopy: boolean,
  ): ModelNode | undefined {
    const { ledger, admission } = this
    const copies = isCopy ? this.copies : undefined
    const spot = copies && { definition, within: identityOf(live), path: admission.path }
    const isUnchanged = spot && copies.isUnchanged(spot, data)
    const cleared = spot && !isUnchanged ? this.clearedAt(spot, data) : NONE
    const said = isCopy ? this.payload?.said.get(live) : undefined
    const isRepeat = isUnchanged || (said && cleared.length === 0 && isWithin(data, said))
    // A union has to know how well the data suits this member.
    if (isRepeat && !admission.isProbing) return live

    const [state, stamp] = [ledger.peek(live), this.stampOf(live.definition, data)]
    const isInDoubt = ledger.isInDoubt(state, stamp)
    const hasSay = (key: string): boolean => isInDoubt || ledger.hasSay(state, key, stamp)
    const { subject, copies: outer } = this
    this.subject = { id: identityOf(live) }
    if (!isCopy && state.payloads && this.payload) {
      const owner = { ...state.payloads, definition }
      this.copies = new EarlierCopies(owner, this.payload.survey, admission.path.length)
    }
    const values = admitMentioned(live, data, admission, hasSay)
    this.subject = subject
    this.copies = outer
    if (!values) return undefined
    for (const key of cleared) if (hasSay(key)) setOwn(values, key, undefined)

    let node: ModelNode | undefined = live
    if (isInDoubt && !isRepeat)
      ledger.doubtCopy(live, this.read().copyValues(live.definition, values, data))
    if (!isRepeat && (!isInDoubt || this.isHarmless(state))) {
      node = live.extras?.isFrozen
        ? this.succeed(live, values, data)
        : this.refresh(live, values, data, stamp, said && contradicts(data, said))
    }
    for (const value of Object.values(values)) discard(nodeOf(value))
    if (node && isCopy && !isRepeat) this.noteSaid(node, { ...said, ...data })
    return node
  }

  /** Hears of each model that is made inside a live entity's data, where a field that it lacks says nothing. */
  noteBuilt(node: ModelNode, data: Data): void {
    const { admission, subject } = this
    const { definition } = node
    const cleared = this.copies
      ? this.clearedAt({ definition, within: subject?.id, path: admission.path }, data)
      : NONE
    for (const field of definition.fieldList) {
      const isAbsent = readField(definition, field, data, admission.route) === NOT_GIVEN
      if (isAbsent && !cleared.includes(field.key)) this.read().noteAbsent(node, field.key)
    }
  }

  /** Keeps the copies that a hydrated record embeds, to know them when they come again. */
  keepCopies(node: ModelNode, data: Data): void {
    const { latest, whole } = this.ledger.peek(node).payloads ?? {}
    const payloads = { latest: { ...latest, ...cloneData(data, node.name) }, whole }
    this.ledger.dispatch(node, { type: 'amended', payloads })
  }

  /** It is this input that is at fault, and the path has to lead through it. */
  refuse(live: ModelNode, { issues }: SmartModelError): undefined {
    for (const { code, message, params, text } of issues) {
      const detail = `does not suit ${describeModel(live)}: ${message}`
      this.admission.report(live.definition.whole, { code, detail, params, wording: text })
    }
  }

  /** What is hydrated counts as asked for now. If it is an echo of a write, it can harm only a later edit. */
  private isHarmless({ node, sending }: StoredState): boolean {
    const isNow = this.payload?.hydrated ?? !this.payload
    return (
      Boolean(isNow && sending) && saysSame(this.ledger.copy(node), sending, node.definition.whole)
    )
  }

  private refresh(
    live: ModelNode,
    values: Data,
    data: Data,
    stamp: Stamp,
    canWait?: boolean,
  ): ModelNode | undefined {
    const { definition } = live
    const theirs = this.read().copyValues(definition, values, data)
    const fields = this.ledger.needsFieldStamps(definition, stamp) ? Object.keys(values) : undefined
    const error = refusalOf(() =>
      this.ledger.take(live, { theirs, heard: { stamp, fields }, canWait }),
    )
    return error ? this.refuse(live, error) : live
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
    this.enter(node, data, false)
    return node
  }

  /** The fields that the same record's copy had before, and that it now lacks though the answer is whole. */
  private clearedAt(spot: Omit<Mention, 'data' | 'family' | 'key'>, data: Data): readonly string[] {
    const earlier = this.ledger.answer.isWhole ? this.copies?.wholeCopiesAt(spot) : undefined
    const { definition } = spot
    return (earlier ?? NONE).flatMap(Object.keys).flatMap((name) => {
      const field = fieldNamed(definition, name, this.admission.route)
      if (!field) return getOwn(data, name) === undefined ? name : []
      // As in a model's own record, an absent default is not an erased one.
      const mayBeUnset = !field.options.required && field.options.default === undefined
      const isAbsent = readField(definition, field, data, this.admission.route) === NOT_GIVEN
      return mayBeUnset && isAbsent ? field.key : []
    })
  }

  private stampOf(definition: Definition, data: Data): Stamp {
    const { admission } = this
    const field = definition.versionField
    const given = field ? readField(definition, field, data, admission.route) : NOT_GIVEN
    if (!field || given === NOT_GIVEN) return this.ledger.stamp(undefined)
    const mark = admission.mark()
    const version = field.admit(given, admission)
    admission.rewind(mark)
    return this.ledger.stamp(version === REFUSED ? undefined : toVersion(version))
  }

  private heardIn(definition: Definition, data: Data, stamp: Stamp): Heard {
    if (!this.ledger.needsFieldStamps(definition, stamp)) return { stamp }
    const keyOf = (name: string): string =>
      fieldNamed(definition, name, this.admission.route)?.key ?? name
    return { stamp, fields: Object.keys(data).map(keyOf) }
  }

  private noteSaid(node: ModelNode, data: Data): void {
    const said = this.payload?.said
    const before = said?.get(node)
    said?.set(node, data)
    if (said) onRollback(() => (before ? said.set(node, before) : said.delete(node)))
  }

  private read(): Reader {
    return (this.reader ??= new Reader(this.ledger, { isSummary: true }))
  }
}

function contradicts(data: Data, said: Data): boolean {
  return Object.keys(data).some(
    (key) => Object.hasOwn(said, key) && !isSameData(data[key], said[key]),
  )
}

/** The stored values for what `data` mentions, and no others: it may be a mere summary. */
function admitMentioned(
  live: ModelNode,
  data: Data,
  admission: Admission,
  hasSay: (key: string) => boolean,
): Data | undefined {
  const { definition } = live
  const { route } = admission
  const { length } = admission.issues
  const keys = Object.keys(data)
  const values: Data = {}
  const take = (field: Field | undefined, key: string, given: unknown): void => {
    if (!field || given === undefined || given === NOT_GIVEN) return
    if (!admission.hasRoom || !hasSay(key)) return
    const mark = admission.mark()
    admission.key = key
    const value = admitProperty(live, field, key, given, admission)
    if (value === REFUSED) admission.skipSince(mark)
    else setOwn(values, key, value)
  }

  admission.enter(definition.whole, data, keys.length, live)
  for (const field of definition.fieldList)
    take(field, field.key, readField(definition, field, data, route))
  const others = keys.filter((key) => !fieldNamed(definition, key, route))
  for (const key of others) take(findUndeclared(live, key, admission), key, data[key])
  admission.leave()

  // What could not be a new model of this class, and has keys that it lacks, may suit another member of a union.
  const isLacking = (field: Field): boolean =>
    Boolean(field.options.required) && readField(definition, field, data, route) === NOT_GIVEN
  if (others.length > 0 && definition.fieldList.some(isLacking)) admission.concessions++
  return admission.issues.length === length ? values : undefined
}

/** Frees the live models inside a value that was admitted only to be read. */
function discard(node: TreeNode | undefined): void {
  if (!node || findMembership(node)?.ledger) return
  forEachChild(node, (child) => (child.parent === node ? discard(child) : unlink(child, node)))
}
