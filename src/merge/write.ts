import {
  admitRoot,
  clearAt,
  depthsAbove,
  fieldOf,
  holdersOf,
  instantiate,
  isEqual,
  ListNode,
  ModelNode,
  modelOf,
  nodeOf,
  peek,
  peekAll,
  putAt,
  RECORD,
  REFUSED,
  STORED,
  untypedIn,
  type Admission,
  type Definition,
  type Field,
  type Slot,
  type TreeNode,
} from '../internal.js'
import { isHeldTwiceUnder } from '../state/sharing.js'
import { getOwn, isArray } from '../utils/values.js'
import { keysOf, saysSame } from './compare.js'
import {
  copiedClassOf,
  copyNode,
  instanceOf,
  isPart,
  mapPart,
  setInstance,
  type Part,
} from './copies.js'
import { captureLeaf, ForeignValue } from './foreign-values.js'
import { fieldsIn } from './shapes.js'

export interface WriteOptions {
  /** Which of a model's fields to write. All by default. */
  includes?: ((field: Field) => boolean) | undefined
  /** Which of the node's own keys to write. All by default. */
  keys?: string[]
  /** The parts that are known to say just what their instances do. */
  current?: ReadonlySet<unknown>
}

/**
 * Makes a live model say what a copy says, and keeps the instances that the copy's parts stand for.
 * Parts that needed a new instance stand for that afterwards.
 */
export function writeCopy(
  node: TreeNode,
  copy: Part,
  admission: Admission,
  options: WriteOptions = {},
): void {
  const writer = new CopyWriter(node, admission, options)
  writer.fill(node, copy, options.keys)
  if (admission.issues.length === 0) writer.bind(copy, node.proxy)
}

/** A new model that says what a copy says. It shares no instance with any other. */
export function buildCopy(definition: Definition, copy: unknown): ModelNode {
  return modelOf(
    admitRoot(definition, STORED, (admission) =>
      new CopyWriter(undefined, admission, {}).valueFor(copy, undefined, definition.whole),
    ),
  )
}

class CopyWriter {
  constructor(
    private readonly root: TreeNode | undefined,
    private readonly admission: Admission,
    private readonly options: WriteOptions,
  ) {}

  fill(node: TreeNode, part: Part, keys?: string[]): void {
    if (this.options.current?.has(part)) return
    if (node instanceof ListNode && isArray(part)) return this.fillList(node, part)

    const { admission } = this
    admission.enter(node.slotAt(''), part, 0, node)
    for (const key of keys ?? keysOf(peekAll(node), part)) {
      const field = fieldOf(node.slotAt(key))
      if (node instanceof ModelNode && this.options.includes?.(field) === false) continue
      admission.key = key
      const held = peek(node, key)
      const value = this.valueFor(getOwn(part, key), held, field)
      if (value === held) continue
      if (value === undefined) clearAt(node, key, admission)
      else putAt(node, key, value, admission)
    }
    admission.leave()
  }

  /** What to store for a value of the copy, in a place that now has `held`. */
  valueFor(wanted: unknown, held: unknown, slot: Slot, rows?: ReadonlySet<unknown>): unknown {
    if (!isPart(wanted)) return this.leafFor(wanted, held, slot)
    const node = this.root && instanceOf(wanted)
    // A list or a plain object cannot move to another place.
    const isAtHand = node instanceof ModelNode || node?.proxy === held || rows?.has(node?.proxy)
    if (node && isAtHand) {
      if (this.mayEdit(node)) this.fill(node, wanted)
      if (this.mayEdit(node) || this.says(node, wanted)) return node.proxy
    }

    const { admission } = this
    admission.enter(slot, wanted, 0)
    const fieldAt = fieldsIn(wanted, fieldOf(slot))
    const data = mapPart(wanted, (value, key) => {
      admission.key = key
      return this.valueFor(value, undefined, fieldAt(key) ?? untypedIn(fieldOf(slot)))
    })
    admission.leave()

    const definition = copiedClassOf(wanted)
    const made = definition && !isArray(data) ? instantiate(definition, data, admission) : data
    if (made === REFUSED) throw admission.toError()
    return made
  }

  bind(part: unknown, value: unknown): void {
    const node = nodeOf(value)
    if (!node || !isPart(part) || this.options.current?.has(part)) return
    setInstance(part, node)
    for (const [key, inner] of Object.entries(part)) this.bind(inner, peek(node, key))
  }

  private fillList(list: ListNode, wanted: unknown[]): void {
    const held = peekAll(list)
    const rows = new Set(held)
    list.refill(wanted, this.admission, (row, index) => {
      const value = this.valueFor(row, held[index], list.item, rows)
      return rows.has(value) ? value : list.item.admit(value, this.admission)
    })
  }

  private leafFor(wanted: unknown, held: unknown, slot: Slot): unknown {
    if (!(wanted instanceof ForeignValue))
      return !nodeOf(held) && isEqual(held, wanted) ? held : wanted
    const intact = [held, wanted.value].find((value) => wanted.equals(captureLeaf(value, slot)))
    // It has been changed in place since, and only its JSON is left.
    return (
      intact ??
      this.admission.via(RECORD, () => slot.admit(JSON.parse(wanted.text), this.admission))
    )
  }

  /** False where others hold the instance too, and must not see it change. */
  private mayEdit(node: TreeNode): boolean {
    const { root } = this
    if (node.extras?.isFrozen || !root) return false
    if (!(node instanceof ModelNode) || node.parent === root) return true
    if (holdersOf(node).length > 0 && !depthsAbove(node).has(root)) return false
    return node.definition.keyField !== undefined || !isHeldTwiceUnder(node, root)
  }

  private says(node: TreeNode, part: Part): boolean {
    if (this.options.current?.has(part)) return true
    return saysSame(copyNode(node, { leaf: captureLeaf }), part, undefined)
  }
}
