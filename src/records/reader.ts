import type { Key } from '../errors/issue.js'
import {
  ModelNode,
  modelOf,
  NOT_GIVEN,
  peek,
  readField,
  RECORD,
  SKIP_NOTHING,
  takesUndeclared,
  type Definition,
  type Field,
  type Policy,
  type TreeNode,
} from '../internal.js'
import { Digits } from '../utils/digits.js'
import {
  addToGroup,
  getOwn,
  isArray,
  isObject,
  isPlainObject,
  mapValues,
  type Data,
} from '../utils/values.js'
import {
  copiedClassOf,
  copyIn,
  copyNode,
  detach,
  isPart,
  keysIn,
  setClass,
  type CopyOptions,
  type Part,
} from '../merge/copies.js'
import { captureLeaf } from '../merge/foreign-values.js'
import type { Registry } from './registry.js'
import { DROPPED, setSpellings, setUnsaid } from '../merge/remarks.js'
import { fieldsIn, shapeOf } from '../merge/shapes.js'

export interface ReaderOptions {
  /** Whether an absent field says nothing, as opposed to saying that it is unset. */
  isSummary?: boolean
  /** Whether to copy the entities that the reading adds in full, as they may be rows that were waiting for their keys. */
  opensNewEntities?: boolean
}

/** Turns what has been admitted from a store's record into a copy that can be merged. */
export class Reader {
  /** The policy to admit the record under. */
  readonly policy: Policy = { ...SKIP_NOTHING, onAbsent: (node, key) => this.noteAbsent(node, key) }
  private readonly absent = new Map<TreeNode, string[]>()
  /** How to copy a live instance of each class. A payload may bring thousands. */
  private readonly liveOptions = new Map<Definition, CopyOptions>()
  private readonly startedAt: number

  constructor(
    private readonly registry: Registry,
    private readonly options: ReaderOptions = {},
  ) {
    this.startedAt = registry.tick()
  }

  noteAbsent(node: TreeNode, key: string): void {
    addToGroup(this.absent, node, key)
  }

  /** A copy of a model that was made from `payload`: the live one for its key, or else one to be thrown away. */
  copy(model: object, payload: unknown): Data {
    const node = modelOf(model)
    const { definition } = node
    const live =
      definition.keyField && this.registry.find(definition, peek(node, definition.keyField.key))
    if (live === undefined || live === node) return this.copyLive(node, payload)
    const part = copyNode(node, this.copyOptions(definition, true))
    noteSpellings(part, payload, definition.whole)
    return part as Data // A model's copy is no list.
  }

  /** The same for a model that is, or is about to be, the live one. */
  copyLive(node: ModelNode, payload: unknown): Data {
    const { definition } = node
    let options = this.liveOptions.get(definition)
    if (!options) this.liveOptions.set(definition, (options = this.copyOptions(definition, false)))
    const part = copyNode(node, options)
    noteSpellings(part, payload, definition.whole)
    return part as Data // A model's copy is no list.
  }

  /** The same from some of a model's values. It says nothing of the others. */
  copyValues(definition: Definition, values: Data, payload: unknown): Data {
    const options = this.copyOptions(definition, true)
    const part = mapValues(values, (value, key) =>
      copyIn(definition.fields.get(key) ?? definition.undeclared, value, options),
    )
    setUnsaid(setClass(part, definition), (key) => !Object.hasOwn(values, key))
    noteSpellings(part, payload, definition.whole)
    return part
  }

  private copyOptions(root: Definition, isThrowaway: boolean): CopyOptions {
    const { registry, startedAt } = this
    const { isSummary = false, opensNewEntities } = this.options
    const { reads, writes } = registry.formatOf(root)

    const reuse = (node: TreeNode): object | undefined => {
      const known = registry.isShared ? registry.knownOf(node) : undefined
      return known && (opensNewEntities && known.since > startedAt ? known.stored : node.proxy)
    }
    const onPart = (part: Part, node: TreeNode): void => {
      if (!(node instanceof ModelNode)) return
      const absent = this.absent.get(node) ?? []
      const { fields } = node.definition
      setUnsaid(part, (key) => {
        const field = fields.get(key)
        if (!field) return isSummary && !Object.hasOwn(part, key)
        // An absent default is not an erased one, and its factory would give a new value each time.
        const mayBeLeftOut = isSummary || field.options.default !== undefined || !writes(field)
        return !reads(field) || (mayBeLeftOut && absent.includes(key))
      })
    }
    return { leaf: captureLeaf, reuse, isThrowaway, ...(isThrowaway && { onPart }) }
  }
}

/** Remembers what was sent for each value that a model would write differently. */
function noteSpellings(part: Part, sent: unknown, field: Field | undefined): void {
  const isAlike = isArray(part) ? isArray(sent) && sent.length === part.length : isPlainObject(sent)
  if (!isAlike || !isPart(sent)) return
  const definition = copiedClassOf(part)
  let spellings: Map<Key, unknown> | undefined

  for (const key of keysIn(part)) {
    const value = getOwn(part, key)
    // Most values are held just as they were sent, under their own names.
    if (!definition?.hasJSONOptions && value === getOwn(sent, key)) continue
    const declared = definition?.fields.get(String(key))
    const inner = declared ?? fieldsIn(part, field)(key)
    const spelling =
      definition && declared && !isArray(sent)
        ? readField(definition, declared, sent, RECORD)
        : getOwn(sent, key)
    if (spelling === value || spelling === undefined || spelling === NOT_GIVEN) continue

    const { isConverted, hasFallback } = shapeOf(inner)
    if (isPart(value) && !isConverted) noteSpellings(value, spelling, inner)
    // An instance is no spelling: a driver has made it, and may not take it back.
    const isText = !isObject(spelling) || spelling instanceof Digits
    if (isText || (isPart(spelling) && (isConverted || hasFallback)))
      (spellings ??= new Map()).set(key, detach(spelling))
  }
  const dropped = definition && droppedFrom(sent, definition)
  if (dropped) (spellings ??= new Map()).set(DROPPED, detach(dropped))
  if (spellings) setSpellings(part, spellings)
}

/** The undeclared keys of `sent` that a strict model, or a subset of one, does not take. */
export function droppedFrom(sent: Part, definition: Definition): Data | undefined {
  const { settings, leftOut, fields, jsonFields } = definition
  if (!settings.strict && leftOut.size === 0) return undefined
  const dropped = Object.entries(sent).filter(
    ([name]) => !jsonFields.has(name) && !fields.has(name) && !takesUndeclared(definition, name),
  )
  return dropped.length > 0 ? Object.fromEntries(dropped) : undefined
}
