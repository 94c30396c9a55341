import { isObject, type Data } from '../utils/values.js'
import { collect, Expander, saysSomething, type Alternative } from './alternatives.js'
import { build } from './build.js'
import { Classes, commentOn, type Context, type Property } from './classes.js'
import type { Contract, SchemaNode } from './document.js'
import { Call, Declaration, Name, withoutUnset } from './expressions.js'
import { kindOfJSON, KINDS, type Kind } from './keywords.js'
import { checkOptions, type ContractOptions } from './options.js'
import { parserOf, toJSONData } from './rules.js'
import {
  defineType,
  hasFormat,
  meets,
  numberOptions,
  rulesOf,
  sizeOf,
  textOptions,
} from './scalars.js'
import { toVariant } from './variants.js'

/** The field options for each kind of value that a schema allows, apart from `null`. */
type Members = Data[]

const CHOICE_TYPES = { string: 'String', number: 'Number', boolean: 'Boolean' } as const

/** Turns the schemas of a contract into expressions, for `build.ts` and `source.ts` alike. */
export class Translator implements Context {
  readonly camelCase: boolean
  private readonly expander: Expander
  private readonly classes = new Classes(this)
  private readonly ids = new Map<SchemaNode, number>()
  private readonly declarations = new Map<string, Declaration>()
  /** The schemas whose types are being written out in place. */
  private readonly open = new Set<string>()
  private readonly reported = new Set<SchemaNode>()
  private withoutDefaults: Translator | undefined

  constructor(
    private readonly contract: Contract,
    private readonly options: ContractOptions,
  ) {
    checkOptions(options)
    this.camelCase = options.camelCase ?? false
    this.expander = new Expander(contract, (node, keyword) => this.report(node, keyword))
  }

  /** A named schema as a class, or as a type if it describes something else. */
  declare(node: SchemaNode): Declaration {
    const made = this.classes.ofSchema(node)
    if (!made) return this.declareType([node], node.name ?? '', commentOn([node]))
    const { declaration, owner } = made
    if (owner === node) return declaration
    return new Declaration(node.name ?? '', commentOn([node]), () => declaration, declaration)
  }

  /** The objects that a schema allows as one class, even if they are a map or a union. */
  declareClass(node: SchemaNode): Declaration | undefined {
    const name = node.name ?? ''
    const objects = this.expand([node], ['object'])
    const [first] = objects
    if (!first) return undefined
    if (this.classes.ofSchema(node)) return this.declare(node)
    const parts = first.parts.filter((part) => objects.every((it) => it.parts.includes(part)))
    if (objects.length === 1) return this.classes.create(first, name, node).declaration
    const anyOf = toType(this.membersOf(objects, name), false, name)
    return this.classes.create({ parts, kinds: first.kinds }, name, node, undefined, anyOf)
      .declaration
  }

  saysSomething(node: SchemaNode): boolean {
    return saysSomething(this.expander.keywordsOf(node))
  }

  expand(nodes: readonly SchemaNode[], kinds?: readonly Kind[]): Alternative[] {
    return this.expander.expand(nodes, kinds)
  }

  keyOf(nodes: readonly SchemaNode[]): string {
    for (const node of nodes) if (!this.ids.has(node)) this.ids.set(node, this.ids.size)
    return [...new Set(nodes.map((node) => this.ids.get(node)))].sort().join()
  }

  report(holder: SchemaNode, keyword: string): void {
    const node = holder.at(keyword)
    const { onUnsupported } = this.options
    if (!onUnsupported)
      return node.fail(`${whyUnsupported(keyword)}: pass onUnsupported to go on without it`)
    if (!this.reported.has(node)) onUnsupported(node.pointer, keyword)
    this.reported.add(node)
  }

  translateType(nodes: readonly SchemaNode[], name: string): unknown {
    const alternatives = this.expand(nodes)
    return toType(this.translate(nodes, alternatives, name), allows(alternatives, null), name)
  }

  translateField(property: Property, name: string): Data {
    const { nodes, fieldName } = property
    const alternatives = this.expand(nodes)
    const parts = alternatives.flatMap((it) => it.parts)
    const isNullable = allows(alternatives, null)
    const { json, ...options } = toOptions(
      this.translate(nodes, alternatives, name),
      isNullable,
      name,
    )
    const [readOnly, writeOnly] = (['readOnly', 'writeOnly'] as const).map(
      (it) => collect(parts, it).includes(true) || undefined,
    )
    // In OpenAPI, such a property is required in one direction only, and a model serves both.
    const isRequired = property.isRequired && !(this.contract.isOpenAPI && (readOnly ?? writeOnly))

    const texts = alternatives.filter((it) => it.values ?? !hasFormat(it.parts, this.options))
    const takesEmpty = allows(texts, '')
    const isFreeText = texts.some(({ kinds, values }) => kinds.includes('string') && !values)
    const { key = 'id' } = this.options
    const isScalar = alternatives.every(
      ({ kinds }) => !kinds.includes('object') && !kinds.includes('array'),
    )
    const isRenamed = fieldName !== property.name
    return withoutUnset({
      ...options,
      key: ((key === property.name || key === fieldName) && isScalar) || undefined,
      required: isRequired || undefined,
      nullable: isNullable === isRequired ? isNullable : undefined,
      allowEmpty: (isRequired && takesEmpty) || options.allowEmpty,
      checkEmpty: (!isRequired && isFreeText && !takesEmpty) || undefined,
      default: this.options.defaults ? this.defaultOf(nodes, name) : undefined,
      json: isRenamed ? { name: property.name, ...(isObject(json) && json) } : json,
      meta: (readOnly ?? writeOnly) && withoutUnset({ readOnly, writeOnly }),
    })
  }

  /** A default is JSON, and a field wants it by field names. A model without defaults converts it. */
  private defaultOf(nodes: readonly SchemaNode[], name: string): unknown {
    const [first, ...others] = this.expand(nodes).filter(({ parts }) => parts.length > 0)
    const holder = first?.parts.find(
      (part) => part.default !== undefined && others.every((it) => it.parts.includes(part)),
    )
    if (!holder) return undefined
    this.withoutDefaults ??= new Translator(this.contract, {
      ...this.options,
      defaults: false,
      onUnsupported() {},
    })
    const values = parserOf(build(this.withoutDefaults.translateType(nodes, name)))([
      holder.default,
    ])
    // Generators write `default: null` for a property that is merely optional.
    if (!values && holder.default !== null) this.report(holder.node, 'default')
    return values && toJSONData(values[0])
  }

  private translate(
    nodes: readonly SchemaNode[],
    alternatives: Alternative[],
    name: string,
  ): Members {
    const target = this.expander.findTarget(nodes)
    if (target && !this.classes.ofSchema(target)) return [{ type: this.declare(target) }]
    const key = this.keyOf(nodes)
    // A type that contains itself needs a name.
    if (this.open.has(key)) return [{ type: this.declareType(nodes, name, '') }]
    this.open.add(key)
    try {
      return this.membersOf(alternatives, name)
    } finally {
      this.open.delete(key)
    }
  }

  private declareType(nodes: readonly SchemaNode[], name: string, comment: string): Declaration {
    const key = this.keyOf(nodes)
    const translate = (): Call => {
      const alternatives = this.expand(nodes)
      const members = this.translate(nodes, alternatives, name)
      const isNullable = allows(alternatives, null)
      const needsNull = isNullable && members.length > 0 && !isAnything(members)
      return defineType(
        name,
        needsNull ? { type: toType(members, true, name) } : toOptions(members, isNullable, name),
      )
    }
    const declaration = this.declarations.get(key) ?? new Declaration(name, comment, translate)
    this.declarations.set(key, declaration)
    return declaration
  }

  private membersOf(alternatives: readonly Alternative[], name: string): Members {
    const isOpen = ({ kinds, parts }: Alternative): boolean =>
      kinds.length === KINDS.length && !parts.some((part) => part.isConstraining)
    if (alternatives.some(isOpen)) return [{}]
    const having = (kind: Kind): Alternative[] =>
      alternatives.filter(({ kinds }) => kinds.includes(kind))
    const unlisted = (kind: Kind): Alternative[] => having(kind).filter(({ values }) => !values)
    const numbers = new Set([...unlisted('integer'), ...unlisted('number')])
    const members = [
      ...this.objectMembers(having('object'), name),
      ...having('array').map((alternative) => this.listMember(alternative, name)),
      ...choiceMembers(alternatives),
      ...unlisted('string').map(({ parts }) => textOptions(parts, this.options)),
      ...[...numbers].map(({ parts, kinds }) =>
        numberOptions(parts, !kinds.includes('number'), this.options),
      ),
      ...unlisted('boolean').map(() => ({ type: new Name('Boolean') })),
    ]
    return members.filter(
      (member, index) => !members.slice(0, index).some((it) => isRepeat(member, it)),
    )
  }

  private objectMembers(alternatives: readonly Alternative[], name: string): Members {
    const found = alternatives.map((alternative, index) => ({
      alternative,
      made: this.classes.find(alternative, alternatives.length > 1 ? `${name}${index + 1}` : name),
    }))
    const choices = found.flatMap(({ alternative, made }) => (made ? { alternative, made } : []))
    const variant = toVariant(choices, this.expander)
    const types = variant ? [variant] : choices.map(({ made }) => made.declaration)
    const maps = found
      .filter(({ made }) => !made)
      .map(({ alternative }) => this.mapMember(alternative, name))
    return [...types.map((type) => ({ type })), ...maps]
  }

  private mapMember({ parts, values }: Alternative, name: string): Data {
    const [entries, names] = [
      collect(parts, 'additionalProperties'),
      collect(parts, 'propertyNames'),
    ]
    const keys = this.expand(names, ['string'])
    const isAnyKey = keys.some(
      (it) =>
        it.parts.every(({ node }) => node.entries().every(([keyword]) => keyword === 'type')) &&
        !it.values,
    )
    // A key stays text, whatever its format.
    const keyMembers = [
      ...choiceMembers(keys),
      ...keys.filter((it) => !it.values).map((it) => textOptions(it.parts, { dates: 'text' })),
    ]
    const keyTypes = isAnyKey ? [] : [toType(keyMembers, false, `${name}Key`)]
    const isUntyped = entries.length + keyTypes.length === 0
    return {
      type: isUntyped
        ? new Name('Object')
        : new Call('mapOf', [this.translateType(entries, `${name}Value`), ...keyTypes]),
      ...sizeOf(parts, 'minProperties', 'maxProperties'),
      ...rulesOf([], [], { enum: values }),
    }
  }

  private listMember({ parts, values }: Alternative, name: string): Data {
    const items = collect(parts, 'items')
    return {
      type: items.length > 0 ? [this.translateType(items, `${name}Item`)] : new Name('Array'),
      ...sizeOf(parts, 'minItems', 'maxItems'),
      ...rulesOf(parts, ['uniqueItems'], { enum: values }),
    }
  }
}

export function whyUnsupported(keyword: string): string {
  const reasons: Record<string, string> = {
    $ref: 'points into another document, which is never fetched',
    default: 'does not meet its own schema',
    pattern: 'is no pattern that JavaScript can read',
  }
  return reasons[keyword] ?? 'cannot be expressed by a model'
}

function allows(alternatives: readonly Alternative[], empty: null | ''): boolean {
  return alternatives.some(
    ({ kinds, values, parts }) =>
      kinds.includes(kindOfJSON(empty)) && (values?.includes(empty) ?? true) && meets(empty, parts),
  )
}

/** The listed values of all the alternatives, as one `oneOf` for each type. */
function choiceMembers(alternatives: readonly Alternative[]): Members {
  const listed = alternatives.flatMap(({ kinds, parts, values = [] }) =>
    values.filter((value) => kinds.includes(kindOfJSON(value)) && meets(value, parts)),
  )
  return Object.entries(CHOICE_TYPES).flatMap(([kind, name]) => {
    const oneOf = [...new Set(listed)].filter((value) => typeof value === kind)
    return oneOf.length > 0
      ? { type: new Name(oneOf.every(Number.isSafeInteger) ? 'Int' : name), oneOf }
      : []
  })
}

function isAnything([first]: Members): boolean {
  return first !== undefined && Object.keys(first).length === 0
}

/** Only members that are a bare type come twice often enough to matter. */
function isRepeat(a: Data, b: Data): boolean {
  const bareType = ({ type, ...options }: Data): unknown =>
    Object.keys(options).length === 0 && (type instanceof Name ? type.name : type)
  return Boolean(bareType(a)) && bareType(a) === bareType(b)
}

/** For a field, which says by options of its own whether it takes `null`. */
function toOptions(members: Members, isNullable: boolean, name: string): Data {
  if (members.length > 1) return { type: toType(members, false, name) }
  return members[0] ?? { oneOf: isNullable ? [null] : [] }
}

/** For an item or a map's value, which can have options only through `defineType`. */
function toType(members: Members, isNullable: boolean, name: string): unknown {
  if (members.length === 0 || isAnything(members))
    return defineType(name, toOptions(members, isNullable, name))
  const types = members.map((it) =>
    Object.keys(it).join() === 'type' ? it.type : defineType(name, it),
  )
  return types.length > 1 || isNullable ? [...types, ...(isNullable ? [null] : [])] : types[0]
}
