import { MAX_DEPTH, type Contract, type SchemaNode } from './document.js'
import { kindOfJSON, KINDS, readKeywords, type Keywords, type Kind } from './keywords.js'
import { whyUnsupported, type ContractOptions } from './options.js'
import { sameJSON } from './rules.js'

export type Nodes = readonly SchemaNode[]
export type Parts = readonly Keywords[]

/** One way to meet a schema, with `$ref` and `allOf` followed and one member of each union chosen. */
export interface Alternative {
  /** The schemas whose own keywords must all hold. */
  readonly parts: Parts
  readonly kinds: readonly Kind[]
  /** The values that every `enum` and `const` allows. */
  readonly values?: readonly unknown[]
}

const MAX_ALTERNATIVES = 5000
const MAX_STEPS = 5_000_000
/** What the translator makes of an expansion, such as a field, costs about this many steps. */
const STEPS_PER_EXPANSION = 50

/** Brings schemas into disjunctive normal form: a list of alternatives, with no nesting. */
export class Expander {
  private readonly known = new Map<SchemaNode, Keywords>()
  private readonly reported = new Set<SchemaNode>()
  private steps = 0

  constructor(
    readonly contract: Contract,
    private readonly onUnsupported: ContractOptions['onUnsupported'],
  ) {}

  readonly report = (holder: SchemaNode, keyword: string): void => {
    const [node, tell] = [holder.at(keyword), this.onUnsupported]
    if (!tell) return node.fail(`${whyUnsupported(keyword)}: pass onUnsupported to leave it out`)
    if (!this.reported.has(node)) tell(node.pointer, keyword)
    this.reported.add(node)
  }

  /** The ways to meet all of these schemas at once. */
  expand(nodes: Nodes, kinds: readonly Kind[] = KINDS): Alternative[] {
    this.steps += STEPS_PER_EXPANSION
    const alternatives = this.addAll({ parts: [], kinds }, nodes, 0)
    return this.contract.isOpenAPI ? alternatives.map(withImpliedType) : alternatives
  }

  saysSomething(node: SchemaNode): boolean {
    const { isConstraining, ref, allOf, unions } = this.keywordsOf(node)
    return isConstraining || ref !== undefined || allOf.length + unions.length > 0
  }

  /** The named schema that these only point at, perhaps allowing `null` too. */
  findTarget(nodes: Nodes): SchemaNode | undefined {
    const [only, second] = nodes.filter((node) => this.saysSomething(node))
    if (!only || second) return undefined
    const { isConstraining, ref, allOf, unions } = this.keywordsOf(only)
    const members = [...allOf, ...unions.flat().filter((member) => member.text('type') !== 'null')]
    if (isConstraining || members.length > (ref ? 0 : unions.length || Infinity)) return undefined
    return ref ?? this.findTarget(members)
  }

  private keywordsOf(node: SchemaNode): Keywords {
    const keywords = this.known.get(node) ?? readKeywords(node, this.contract, this.report)
    this.known.set(node, keywords)
    return keywords
  }

  private addAll(given: Alternative, nodes: Nodes, depth: number): Alternative[] {
    let all = [given]
    for (const node of nodes) all = capped(node, all, (one) => this.add(one, node, depth))
    return all
  }

  private add(given: Alternative, node: SchemaNode, depth: number): Alternative[] {
    // A large document may take long. Only work that outgrows the schemas read so far is capped.
    if (++this.steps > MAX_STEPS + 1000 * this.known.size) node.fail('is combined in too many ways')
    if (depth > MAX_DEPTH) node.fail(`is at the end of more than ${MAX_DEPTH} references`)
    const own = this.keywordsOf(node)
    if (given.parts.includes(own)) return this.refuseLoop(node) ?? [given]
    const nulls = own.isNullable && given.kinds.includes('null') ? [NULL] : []
    if (nulls.length > 0 && given.kinds.length === 1) return [given]

    const narrowed = narrow(given, own)
    if (narrowed.kinds.length === 0) return nulls
    let all = this.addAll(narrowed, own.ref ? [own.ref, ...own.allOf] : own.allOf, depth + 1)
    for (const members of own.unions) {
      // A parent often lists the children that include it. Coming from one, the choice is made.
      const targets = new Set(members.map((member) => this.keywordsOf(member).ref))
      all = capped(node, all, (one) =>
        one.parts.some((part) => targets.has(part.node))
          ? (this.refuseLoop(node) ?? [one])
          : capped(node, members, (member) => this.add(one, member, depth + 1)),
      )
    }
    return [...all, ...nulls]
  }

  private refuseLoop(node: SchemaNode): undefined {
    const reached = new Set([this.findTarget([node])])
    for (const target of reached) if (target) reached.add(this.findTarget([target]))
    return reached.has(node) ? node.fail('only refers to itself') : undefined
  }
}

const NULL: Alternative = { parts: [], kinds: ['null'] }

/** What each of the parts gives for a keyword, where it has it. */
export function collect<K extends keyof Keywords>(parts: Parts, key: K): (Keywords[K] & {})[] {
  return parts.map((part) => part[key]).filter((value) => value !== undefined && value !== null)
}

function capped<T>(node: SchemaNode, items: T[], expand: (it: T) => Alternative[]): Alternative[] {
  const all: Alternative[] = []
  for (const item of items)
    if (all.push(...expand(item)) > MAX_ALTERNATIVES)
      node.fail(`has more than ${MAX_ALTERNATIVES} alternatives`)
  return all
}

function narrow(given: Alternative, own: Keywords): Alternative {
  const isListed = (value: unknown): boolean =>
    given.values?.some((other) => sameJSON(value, other)) ?? true
  const values = own.values?.filter(isListed) ?? given.values
  const possible = values?.map(kindOfJSON) ?? KINDS
  const kinds = given.kinds.filter((kind) => own.kinds.includes(kind) && possible.includes(kind))
  return { parts: [...given.parts, own], kinds, values }
}

/** API documents often leave out `type` beside `properties` or `items`, and never mean any value. */
function withImpliedType(alternative: Alternative): Alternative {
  const { parts, kinds } = alternative
  if (kinds.length < KINDS.length) return alternative
  if (parts.some((part) => part.properties ?? part.additionalProperties))
    return { ...alternative, kinds: ['object'] }
  return parts.some((part) => part.items) ? { ...alternative, kinds: ['array'] } : alternative
}
