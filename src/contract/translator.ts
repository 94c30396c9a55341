import type { Data } from '../utils/values.js'
import { collect, Expander, type Alternative, type Nodes } from './alternatives.js'
import { Classes, commentOn, sharedParts } from './classes.js'
import { keyOf, MAX_DEPTH, type Contract, type SchemaNode } from './document.js'
import { build, Call, Declaration } from './expressions.js'
import { KINDS, type Kind } from './keywords.js'
import { checkOptions, type ContractOptions } from './options.js'
import * as scalars from './scalars.js'
import { toVariant } from './variants.js'

/** The field options for each kind of value that a schema allows. */
type Members = Data[]

const NULL = { oneOf: [null] }
const ANYTHING = {}

/** Turns the schemas of a contract into expressions, to be built or printed. */
export class Translator {
  readonly expander: Expander
  private readonly classes = new Classes(this)
  private readonly types = new Map<string, Declaration>()
  /** The schemas whose types are being written out in place. */
  private readonly open = new Set<string>()
  private withoutDefaults: Translator | undefined

  constructor(
    contract: Contract,
    readonly options: ContractOptions,
  ) {
    checkOptions(options)
    this.expander = new Expander(contract, options.onUnsupported)
  }

  /** A named schema as a class, or as a type if it describes something else. */
  declare(node: SchemaNode): Declaration {
    const [name = '', comment] = [node.name, commentOn([node])]
    const { declaration, owner } = this.classes.ofSchema(node) ?? {}
    if (!declaration) return this.declareType([node], name, comment)
    if (owner === node) return declaration
    return new Declaration(name, comment, () => declaration, declaration)
  }

  /** The objects that a schema allows as one class, even if they are a map or a union. */
  declareClass(owner: SchemaNode): Declaration | undefined {
    if (this.classes.ofSchema(owner)) return this.declare(owner)
    const { name = '' } = owner
    const objects = this.expander.expand([owner], ['object'])
    const [first, second] = objects
    const anyOf = second && asType(asOptions(this.membersOf(objects, name), name), name)
    const shared = second ? { parts: sharedParts(objects), kinds: second.kinds } : first
    return shared && this.classes.create(shared, name, { owner, anyOf }).declaration
  }

  /** For an item or a map's value. `name` is for what has to be declared on the way. */
  toType(nodes: Nodes, name: string): unknown {
    return asType(asOptions(this.translate(nodes, name), name), name)
  }

  /** For a field, which says by options of its own whether it takes `null`. */
  toFieldOptions(nodes: Nodes, name: string): Data {
    const members = this.translate(nodes, name)
    return asOptions(members.length > 1 ? members.filter((it) => it !== NULL) : members, name)
  }

  buildWithoutDefaults(nodes: Nodes): unknown {
    const options = { ...this.options, defaults: false, onUnsupported() {} }
    this.withoutDefaults ??= new Translator(this.expander.contract, options)
    return build(this.withoutDefaults.toType(nodes, 'Default'))
  }

  private translate(nodes: Nodes, name: string): Members {
    const alternatives = this.expander.expand(nodes)
    const nulls = takesNull(alternatives) ? [NULL] : []
    const target = this.expander.findTarget(nodes)
    if (target && !this.classes.ofSchema(target)) {
      const isAdded = !takesNull(this.expander.expand([target]))
      return [{ type: this.declare(target) }, ...(isAdded ? nulls : [])]
    }
    const key = keyOf(nodes)
    // A type that contains itself needs a name.
    if (this.open.has(key)) return [{ type: this.declareType(nodes, name, '') }]
    if (this.open.size > MAX_DEPTH) nodes[0]?.fail(`is nested more than ${MAX_DEPTH} levels deep`)
    this.open.add(key)
    try {
      return alternatives.some(isOpen)
        ? [ANYTHING]
        : [...this.membersOf(alternatives, name), ...nulls]
    } finally {
      this.open.delete(key)
    }
  }

  private declareType(nodes: Nodes, name: string, comment: string): Declaration {
    const body = (): Call => scalars.defineType(name, asOptions(this.translate(nodes, name), name))
    const declaration = this.types.get(keyOf(nodes)) ?? new Declaration(name, comment, body)
    this.types.set(keyOf(nodes), declaration)
    return declaration
  }

  private membersOf(all: readonly Alternative[], name: string, options = this.options): Members {
    const having = (kind: Kind): Alternative[] => all.filter(({ kinds }) => kinds.includes(kind))
    const unlisted = (kind: Kind): Alternative[] => having(kind).filter(({ values }) => !values)
    const members = [
      ...this.objectMembers(having('object'), name),
      ...having('array').map((alternative) => this.listMember(alternative, name)),
      ...scalars.choiceOptions(all),
      ...unlisted('string').map(({ parts }) => scalars.textOptions(parts, options)),
      ...unlisted('integer').map((alternative) => scalars.numberOptions(alternative, options)),
      ...unlisted('boolean').map(() => ({ type: Boolean })),
    ]
    // A bare type often comes twice.
    return [...new Map(members.map((it) => [isBare(it) ? it.type : it, it])).values()]
  }

  private objectMembers(objects: readonly Alternative[], name: string): Members {
    const maps: Members = []
    const choices = objects.flatMap((object, index) => {
      const made = this.classes.find(object, objects.length > 1 ? `${name}${index + 1}` : name)
      if (!made) maps.push(this.mapMember(object, name))
      return made ? { parts: object.parts, made } : []
    })
    const variant = toVariant(choices, this.expander)
    const types = variant ? [variant] : choices.map(({ made }) => made.declaration)
    return [...types.map((type) => ({ type })), ...maps]
  }

  private mapMember({ parts, values }: Alternative, name: string): Data {
    const entries = collect(parts, 'additionalProperties')
    const names = this.expander.expand(collect(parts, 'propertyNames'), ['string'])
    // A key stays text, whatever its format.
    const key = asOptions(this.membersOf(names, name, { dates: 'text' }), `${name}Key`)
    const keys = [asType(key, `${name}Key`)].filter((type) => type !== String)
    const map = new Call('mapOf', [this.toType(entries, `${name}Value`), ...keys])
    const type = entries.length + keys.length > 0 ? map : Object
    const rules = scalars.rulesOf([], [], { enum: values })
    return { type, ...scalars.sizeOf(parts, 'Properties'), ...rules }
  }

  private listMember({ parts, values }: Alternative, name: string): Data {
    const items = collect(parts, 'items')
    const type = items.length > 0 ? [this.toType(items, `${name}Item`)] : Array
    const uniqueItems = parts.some((part) => part.uniqueItems) || undefined
    const rules = scalars.rulesOf([], [], { uniqueItems, enum: values })
    return { type, ...scalars.sizeOf(parts, 'Items'), ...rules }
  }
}

function takesNull(alternatives: Alternative[]): boolean {
  return alternatives.some((alternative) => scalars.allows(alternative, null))
}

function isOpen({ kinds, parts }: Alternative): boolean {
  return kinds.length === KINDS.length && !parts.some((part) => part.isConstraining)
}

function isBare(options: Data): boolean {
  return Object.keys(options).join() === 'type'
}

function asOptions(members: Members, name: string): Data {
  if (members.length < 2) return members[0] ?? { oneOf: [] }
  return { type: members.map((member) => (member === NULL ? null : asType(member, name))) }
}

/** Only a field has room for options. Elsewhere they need `defineType`. */
function asType(options: Data, name: string): unknown {
  return isBare(options) ? options.type : scalars.defineType(name, options)
}
