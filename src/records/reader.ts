import {
  ModelNode,
  SKIP_NOTHING,
  type Definition,
  type Policy,
  type TreeNode,
} from '../internal.js'
import { copyIn, setClass, setOmitted, type CopyOptions, type Part } from '../merge/copies.js'
import { captureLeaf } from '../merge/foreign-values.js'
import { addToGroup, mapValues, type Data } from '../utils/values.js'
import type { Registry } from './registry.js'
import { noteSpellings } from './spellings.js'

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

  /** A copy of some values of a model, which were admitted from `payload`. It says nothing of the others. */
  copyValues(definition: Definition, values: Data, payload: unknown): Data {
    const options = this.copyOptions(definition)
    const part = mapValues(values, (value, key) =>
      copyIn(definition.fields.get(key) ?? definition.undeclared, value, options),
    )
    setOmitted(setClass(part, definition), (key) => !Object.hasOwn(values, key))
    noteSpellings(part, payload, definition.whole)
    return part
  }

  private copyOptions(root: Definition): CopyOptions {
    const { registry, startedAt } = this
    const { isSummary = false, opensNewEntities } = this.options
    const { reads, writes } = registry.formatOf(root)

    const reuse = (node: TreeNode): object | undefined => {
      if (!registry.isEntity(node)) return undefined
      const isOpened = opensNewEntities && registry.peek(node).since > startedAt
      return isOpened ? registry.stateOf(node)?.stored : node.proxy
    }
    const onPart = (part: Part, node: TreeNode): void => {
      if (!(node instanceof ModelNode)) return
      const absent = this.absent.get(node) ?? []
      const { fields } = node.definition
      setOmitted(part, (key) => {
        const field = fields.get(key)
        if (!field) return isSummary && !Object.hasOwn(part, key)
        // An absent default is not an erased one, and its factory would give a new value each time.
        const mayBeLeftOut = isSummary || field.options.default !== undefined || !writes(field)
        return !reads(field) || (mayBeLeftOut && absent.includes(key))
      })
    }
    return { leaf: captureLeaf, reuse, isThrowaway: true, onPart }
  }
}
