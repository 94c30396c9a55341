import { failure } from '../errors/error.js'
import { escapeToken, parsePointer } from '../state/pointer.js'
import { getOwn, isObject, isPlainObject } from '../utils/values.js'
import { toPascalCase } from './names.js'

/** Reads a file that a `$ref` names, if there is one. Throws an Error if it is broken. */
export type Load = (url: URL) => { value: unknown; name: string } | undefined

export const MAX_DEPTH = 200

/** These hold data, in which an `$id` or an `$anchor` means nothing. */
const DATA_KEYWORDS = ['const', 'default', 'enum', 'example', 'examples']

let nodeCount = 0

/** A value in a document, and where it stands. There is one node for each place. */
export class SchemaNode {
  readonly id = nodeCount++
  /** The nearest node that has an address of its own, which `#/…` starts from. */
  readonly resource: SchemaNode
  readonly url: URL
  /** Where its file is, whatever an `$id` says. */
  readonly file: URL
  readonly depth: number
  /** Its name among the document's schemas, or else the name that a `$ref` knows it by. */
  name: string | undefined
  private readonly children = new Map<string, SchemaNode>()

  constructor(
    readonly value: unknown,
    readonly pointer: string,
    url: URL,
    parent?: SchemaNode,
  ) {
    const id = this.text('$id')
    const hasAddress = id !== undefined && !id.startsWith('#') && URL.canParse(id, url)
    this.url = hasAddress ? new URL(id.split('#')[0] ?? '', url) : url
    this.resource = parent && !hasAddress ? parent.resource : this
    this.file = parent?.file ?? url
    this.depth = parent ? parent.depth + 1 : 0
    if (this.depth > MAX_DEPTH) this.fail(`is nested more than ${MAX_DEPTH} levels deep`)
  }

  at(key: string): SchemaNode {
    const known = this.children.get(key)
    if (known) return known
    const value = isObject(this.value) ? getOwn(this.value, key) : undefined
    const child = new SchemaNode(value, `${this.pointer}/${escapeToken(key)}`, this.url, this)
    this.children.set(key, child)
    return child
  }

  entries(): [string, SchemaNode][] {
    return Object.keys(isObject(this.value) ? this.value : {}).map((key) => [key, this.at(key)])
  }

  text(key: string): string | undefined {
    const value = isObject(this.value) ? getOwn(this.value, key) : undefined
    return typeof value === 'string' ? value : undefined
  }

  fail(problem: string): never {
    const place = this.pointer === '#' ? 'the document' : this.pointer
    throw failure({ code: 'schema', detail: `${place} ${problem}` }, 'Contract')
  }
}

/** A JSON Schema or an OpenAPI document: its dialect, its named schemas, and its references. */
export class Contract {
  readonly root: SchemaNode
  readonly isOpenAPI: boolean
  /** Before JSON Schema 2019-09, whatever stands beside a `$ref` is ignored. */
  readonly ignoresRefSiblings: boolean
  readonly schemas = new Map<string, SchemaNode>()
  private readonly files = new Map<string, SchemaNode>()
  private addresses: Map<string, SchemaNode> | undefined

  constructor(
    value: unknown,
    url = new URL('contract:/document'),
    private readonly load?: Load,
  ) {
    const root = (this.root = new SchemaNode(value, '#', url))
    if (!isPlainObject(value))
      root.fail('must be a JSON Schema or an OpenAPI document, parsed into an object')
    const versionNode = root.at(root.at('swagger').value === undefined ? 'openapi' : 'swagger')
    // YAML reads `swagger: 2.0` as a number.
    const version = String(versionNode.value)
    this.isOpenAPI = versionNode.value !== undefined
    if (this.isOpenAPI && !/^[23](?:\.|$)/.test(version)) versionNode.fail('must be 2.0 or 3.x')
    this.ignoresRefSiblings = this.isOpenAPI
      ? !/^3\.[1-9]/.test(version)
      : /draft-0\d/.test(root.text('$schema') ?? '')
    this.files.set(url.href, root)

    const homes = [root.at('components').at('schemas'), root.at('definitions'), root.at('$defs')]
    for (const home of homes.filter((home) => home.value !== undefined)) {
      if (!isPlainObject(home.value)) home.fail('must be an object of schemas by name')
      for (const [name, node] of home.entries()) this.register(name, node)
    }
  }

  /** What a `$ref` points at, or `undefined` if that is in a document that is not at hand. */
  resolve(node: SchemaNode, ref = String(node.value)): SchemaNode | undefined {
    const [address = '', fragment = ''] = ref.split(/#(.*)/s)
    const resource = address ? this.find(address, node) : node.resource
    if (!resource) return undefined

    const tokens = parsePointer(decode(fragment))
    const target = tokens
      ? tokens.reduce((parent, token) => parent.at(token), resource)
      : this.findByAddress(`${resource.url.href}#${fragment}`)
    if (target?.value === undefined) return node.fail(`points at ${ref}, which does not exist`)
    target.name ??= tokens?.at(-1) ?? (fragment || (target.text('title') ?? nameOfFile(address)))
    return target
  }

  private register(name: string, node: SchemaNode): void {
    // A schema that is kept in a file of its own goes by the first name that it is listed under.
    const isInFile = node.entries().length === 1 && /^[^#]/.test(node.text('$ref') ?? '')
    const target = isInFile && this.load ? this.resolve(node.at('$ref')) : undefined
    const schema = target && this.schemas.get(target.name ?? '') !== target ? target : node
    schema.name = name
    this.schemas.set(name, schema)
  }

  private find(address: string, from: SchemaNode): SchemaNode | undefined {
    if (!URL.canParse(address, from.url)) return undefined
    // Schemas with web addresses as their `$id` are mostly kept side by side in one folder.
    const [url, file] = [new URL(address, from.url), new URL(address, from.file)]
    const known =
      this.files.get(url.href) ?? this.findByAddress(url.href) ?? this.files.get(file.href)
    if (known || !this.load || file.protocol !== 'file:' || file.host) return known
    try {
      const loaded = this.load(file)
      if (loaded) this.files.set(file.href, new SchemaNode(loaded.value, `${loaded.name}#`, file))
    } catch (error) {
      from.fail(`cannot be read: ${(error as Error).message}`)
    }
    this.addresses = undefined
    const isMissing = !this.files.has(file.href) && url.protocol === 'file:'
    return isMissing
      ? from.fail(`points at ${address}, which is no file`)
      : this.files.get(file.href)
  }

  /** By `$id` or `$anchor`. Few documents use them, so they are only listed when one is asked for. */
  private findByAddress(address: string): SchemaNode | undefined {
    if (this.addresses) return this.addresses.get(address)
    const addresses = new Map<string, SchemaNode>()
    const seen = new Set<unknown>()
    const visit = (node: SchemaNode, holdsSchemas = false): void => {
      if (!isObject(node.value) || seen.has(node.value)) return
      seen.add(node.value)
      const anchor =
        node.text('$anchor') ?? node.text('$dynamicAnchor') ?? node.text('$id')?.split('#')[1]
      if (anchor) addresses.set(`${node.url.href}#${anchor}`, node)
      if (node.resource === node) addresses.set(node.url.href, node)
      for (const [key, child] of node.entries())
        if (holdsSchemas || !DATA_KEYWORDS.includes(key)) visit(child, key === 'properties')
    }
    for (const file of this.files.values()) visit(file)
    this.addresses = addresses
    return addresses.get(address)
  }
}

/** The same text for the same nodes, in any order. */
export function keyOf(nodes: readonly SchemaNode[]): string {
  return [...new Set(nodes.map(({ id }) => id))].sort().join()
}

/** `models/new-pet.schema.json` holds `NewPet`. */
export function nameOfFile(path: string): string {
  return toPascalCase(decode(path.split(/[/\\]/).at(-1)?.split('.')[0] ?? '')) || 'Model'
}

/** Many documents leave a `%` in a name as it is. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
