import { failure } from '../errors/error.js'
import {
  clearAt,
  createAdmission,
  edit,
  entryFor,
  fieldOf,
  findDefinition,
  findModel,
  isWritten,
  ListNode,
  merge,
  ModelNode,
  nodeOf,
  PATCH,
  peek,
  putAt,
  record,
  RecordNode,
  STORED,
  takesUndeclared,
  untypedIn,
  type Field,
  type TreeNode,
} from '../internal.js'
import { getOwn, isIndex } from '../utils/values.js'
import { isOpaque, toJSONValue } from './pointer.js'
import { isHeldTwiceUnder } from './sharing.js'

/* Reads and writes a model's tree by the tokens of a pointer into its JSON form. */

/** A value in the JSON form, and the stored value behind it if it has one of its own. */
export interface Found {
  readonly json: unknown
  readonly stored?: unknown
}

type Write = { op: 'add' | 'replace'; value: Found } | { op: 'remove' }

interface Place {
  readonly node: TreeNode
  readonly key: string
  /** The tokens that go on inside a value whose JSON form a converter has shaped. */
  readonly rest: string[]
}

export function patchError(problem: string): Error {
  return failure({ code: 'patch', detail: problem })
}

export function read(root: ModelNode, tokens: string[]): Found {
  if (tokens.length === 0) return { json: toJSONValue(root.proxy, root.definition.whole) }
  const place = locate(root, tokens)
  const found = readAt(place)
  if (place.rest.length === 0) return found
  return { json: place.rest.reduce(readPlain, found.json) }
}

export function write(root: ModelNode, tokens: string[], change: Write): void {
  if (tokens.length > 0)
    return writeBelow(root, tokens, change, untypedIn(root.definition.undeclared))
  if (change.op === 'remove') throw patchError('the model itself cannot be removed')
  merge(root, change.value.json, 'refresh', PATCH)
}

function writeBelow(root: TreeNode, tokens: string[], change: Write, untyped: Field): void {
  const place = locate(root, tokens, (holder, key, child) => unshare(root, holder, key, child))
  if (place.rest.length === 0) return writeAt(place, change)

  // The JSON of a converted value is patched as untyped data, and then read back whole.
  const scratch = new RecordNode(untyped)
  scratch.write('value', readAt(place).json)
  writeBelow(scratch, ['value', ...place.rest], change, untyped)
  writeAt(place, { op: 'replace', value: readAt({ node: scratch, key: 'value', rest: [] }) })
}

/** In JSON, two places are two values. A write to one of them must leave the other as it is. */
function unshare(root: TreeNode, holder: TreeNode, key: string, child: TreeNode): TreeNode {
  if (!child.isOwner() || !isHeldTwiceUnder(child, root)) return child
  const admission = createAdmission(undefined, STORED)
  // Made for this place, the copy is its holder's own, and a scope can tell that nobody else has it.
  admission.key = key
  const copy = admission.conclude(() => child.clone(admission))
  record(entryFor(holder, key, copy))
  return nodeOf(copy) ?? child
}

function locate(
  root: TreeNode,
  tokens: string[],
  enter?: (holder: TreeNode, key: string, child: TreeNode) => TreeNode,
): Place {
  let node = root
  for (let index = 0; ; index++) {
    const key = keyFor(node, tokens[index] ?? '')
    if (index === tokens.length - 1) return { node, key, rest: [] }
    const value = peek(node, key)
    const child = nodeOf(value)
    if (child && !isOpaque(value, node.slotAt(key))) node = enter?.(node, key, child) ?? child
    else if (isOpaque(value, node.slotAt(key))) return { node, key, rest: tokens.slice(index + 1) }
    else throw patchError('the path leads nowhere')
  }
}

function keyFor(node: TreeNode, token: string): string {
  if (node instanceof ListNode) {
    const index = token === '-' ? node.size : isIndex(token) ? Number(token) : Infinity
    if (index > node.size) throw patchError('the path has no such index')
    return String(index)
  }
  if (!(node instanceof ModelNode)) return token

  const field = node.definition.jsonFields.get(token)
  const isData = field
    ? isWritten(field) && field.json.name === token
    : takesUndeclared(node.definition, token)
  if (!isData) throw patchError('the path is not in the JSON form of the model')
  return field?.key ?? token
}

function readAt({ node, key }: Place): Found {
  const stored = peek(node, key)
  const json = toJSONValue(stored, node.slotAt(key))
  if (node instanceof ListNode && Number(key) < node.size) return { json: json ?? null, stored }
  if (json === undefined) throw patchError('the path leads nowhere')
  return { json, stored }
}

function readPlain(data: unknown, token: string): unknown {
  const isKey = typeof data === 'object' && data && (!Array.isArray(data) || isIndex(token))
  const value = isKey ? getOwn(data, token) : undefined
  if (value === undefined) throw patchError('the path leads nowhere')
  return value
}

function writeAt({ node, key }: Place, change: Write): void {
  const exists = node instanceof ListNode ? Number(key) < node.size : peek(node, key) !== undefined
  if (change.op !== 'add' && !exists) throw patchError('the path leads nowhere')

  edit(node, PATCH, (admission) => {
    if (change.op === 'remove') return clearAt(node, key, admission)
    const given = toGiven(change.value, fieldOf(node.slotAt(key)))
    putAt(node, key, given, admission, change.op === 'add')
  })
}

/** A model that moves stays the same instance, with its listeners and the fields that JSON omits. */
function toGiven({ json, stored }: Found, field: Field): unknown {
  const keepsInstance =
    findModel(stored) &&
    field.type.holds(stored) &&
    field.layersFor(stored).some(({ type }) => findDefinition(type.Class)) &&
    !field.json.read
  return keepsInstance ? stored : json
}
