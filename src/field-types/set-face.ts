import { valueToJSON } from '../model/json.js'
import type { TreeNode } from '../tree/contracts.js'
import type { ListNode } from '../tree/list.js'
import { NODE, nodeOf } from '../tree/node.js'
import { Reference, shown } from '../tree/reference.js'
import { EVERYTHING, reportRead } from '../tree/tracking.js'
import { makeEntryPoints } from '../utils/stacks.js'

/** What the methods of a set come down to. */
export interface EditableSet extends ListNode {
  readonly members: ReadonlyMap<unknown, unknown>
  includes(value: unknown): boolean
  add(value: unknown): void
  delete(value: unknown): boolean
}

type Face = Set<unknown>

/** These methods are only handed out by sets. */
const nodeBehind = (face: Face): EditableSet => nodeOf(face) as EditableSet

function read(face: Face): EditableSet {
  const node = nodeBehind(face)
  reportRead(node, EVERYTHING)
  return node
}

/** Live, as the engine's is. A rollback puts members in again, and they must not come round twice. */
function* iterate({ members }: EditableSet): Generator<unknown> {
  const seen = new Set<unknown>()
  for (const item of members.values()) {
    if (item instanceof Reference) item.track()
    if (seen.size < seen.add(item).size) yield shown(item)
  }
}

function values(this: Face): Generator<unknown> {
  return iterate(read(this))
}

const methods: ThisType<Face> & Record<string | symbol, unknown> = {
  add(value: unknown) {
    nodeBehind(this).add(value)
    return this
  },
  delete(value: unknown) {
    return nodeBehind(this).delete(value)
  },
  clear() {
    nodeBehind(this).splice(0, Infinity, [])
  },
  has(value: unknown) {
    return read(this).includes(value)
  },
  forEach(visit: (value: unknown, key: unknown, set: Face) => void, self?: unknown) {
    for (const item of this) visit.call(self, item, item, this)
  },
  *entries() {
    for (const item of this) yield [item, item]
  },
  toJSON() {
    const { members, item } = read(this)
    return [...members.values()].map((stored) => valueToJSON(stored, item))
  },
  values,
  keys: values,
  [Symbol.iterator]: values,
}

let descriptors: PropertyDescriptorMap | undefined

function describeFace(): PropertyDescriptorMap {
  makeEntryPoints(methods, ['add', 'delete', 'clear'])
  const described: PropertyDescriptorMap = {
    size: {
      configurable: true,
      get(this: Face) {
        return read(this).members.size
      },
    },
  }
  for (const name of [...Reflect.ownKeys(Set.prototype), 'toJSON']) {
    if (name in described || name === Symbol.toStringTag) continue
    // `union` and whatever else the engine has only read, and do so from a copy.
    function onCopy(this: Face, ...args: unknown[]): unknown {
      return Reflect.apply(Reflect.get(Set.prototype, name) as () => unknown, new Set(this), args) // The rest are methods.
    }
    described[name] = { configurable: true, value: methods[name] ?? onCopy }
  }
  return described
}

/** A real Set with methods of its own. A subclass or a Proxy would fail users' strict equality tests. */
export function createSetFace(node: TreeNode): object {
  const face = Object.defineProperty(new Set(), NODE, { value: node })
  return Object.defineProperties(face, (descriptors ??= describeFace()))
}
