import { MAX_DEPTH, type Contract, type SchemaNode } from './document.js'
import {
  kindOfJSON,
  KINDS,
  readKeywords,
  type Keywords,
  type Kind,
  type Report,
} from './keywords.js'
import { sameJSON } from './rules.js'

/**
 * One way to meet a schema: the schemas whose own keywords must all hold, once `$ref` and `allOf`
 * have been followed and one member of each union has been chosen.
 */
export interface Alternative {
  readonly parts: readonly Keywords[]
  readonly kinds: readonly Kind[]
  /** The values that every `enum` and `const` allows. */
  readonly values?: readonly unknown[]
}

const MAX_ALTERNATIVES = 5000
const MAX_STEPS = 5_000_000

/** Brings schemas into disjunctive normal form: a list of alternatives, with no nesting. */
export class Expander {
  private readonly known = new Map<SchemaNode, Keywords>()
  private steps = 0

  constructor(
    readonly contract: Contract,
    readonly report: Report,
  ) {}

  keywordsOf(node: SchemaNode): Keywords {
    const keywords = this.known.get(node) ?? readKeywords(node, this.contract, this.report)
    this.known.set(node, keywords)
    return keywords
  }

  /** The ways to meet all of these schemas at once. */
  expand(nodes: readonly SchemaNode[], kinds: readonly Kind[] = KINDS): Alternative[] {
    const alternatives = this.addAll([{ parts: [], kinds }], nodes, 0)
    return this.contract.isOpenAPI ? alternatives.map(withImpliedType) : alternatives
  }

  /** The named schema that these only point at, perhaps allowing `null` too. */
  findTarget(nodes: readonly SchemaNode[]): SchemaNode | undefined {
    const [only, second] = nodes.map((node) => this.keywordsOf(node)).filter(saysSomething)
    if (!only || second || only.isConstraining) return undefined
    const { ref, allOf, unions } = only
    const members = unions.flat().filter((member) => member.text('type') !== 'null')
    if (ref) return allOf.length + unions.length === 0 ? ref : undefined
    if (unions.length === 0) return this.findTarget(allOf)
    return allOf.length === 0 && members.length === 1 ? this.findTarget(members) : undefined
  }

  private addAll(given: Alternative[], nodes: readonly SchemaNode[], depth: number): Alternative[] {
    return nodes.reduce(
      (all, node) => this.branch(all, node, (one) => this.add(one, node, depth)),
      given,
    )
  }

  private add(given: Alternative, node: SchemaNode, depth: number): Alternative[] {
    const own = this.keywordsOf(node)
    this.steps += given.parts.length + 20
    if (this.steps > MAX_STEPS) node.fail('combines schemas in too many ways')
    if (depth > MAX_DEPTH) node.fail(`is at the end of more than ${MAX_DEPTH} references`)
    if (given.parts.includes(own)) return this.refuseLoop(own) ?? [given]
    const nulls = own.isNullable && given.kinds.includes('null') ? [NULL] : []
    if (nulls.length > 0 && given.kinds.length === 1) return [given]

    const narrowed = narrow(given, own)
    if (narrowed.kinds.length === 0) return nulls
    let all = this.addAll([narrowed], own.ref ? [own.ref, ...own.allOf] : own.allOf, depth + 1)
    for (const members of own.unions)
      all = this.branch(all, node, (one) => this.choose(one, node, members, depth + 1))
    return [...all, ...nulls]
  }

  private choose(
    given: Alternative,
    node: SchemaNode,
    members: SchemaNode[],
    depth: number,
  ): Alternative[] {
    // A parent often lists the children that include it. Coming from one, the choice has been made.
    const chosen = new Set(given.parts.map((part) => part.node))
    const isChosen = members.some((member) => chosen.has(this.keywordsOf(member).ref ?? member))
    return isChosen
      ? [given]
      : this.branch(members, node, (member) => this.add(given, member, depth))
  }

  private branch<T>(
    items: T[],
    node: SchemaNode,
    expand: (item: T) => Alternative[],
  ): Alternative[] {
    const all = items.flatMap(expand)
    if (all.length > MAX_ALTERNATIVES) node.fail(`has more than ${MAX_ALTERNATIVES} alternatives`)
    return all
  }

  private refuseLoop({ node, ref }: Keywords): undefined {
    for (let next = ref, count = 0; next && count < MAX_DEPTH; count++) {
      if (next === node) node.at('$ref').fail('leads back to itself')
      next = this.keywordsOf(next).ref
    }
    return undefined
  }
}

const NULL: Alternative = { parts: [], kinds: ['null'] }

/** What each of the parts gives for a keyword, where it has it. */
export function collect<K extends keyof Keywords>(
  parts: readonly Keywords[],
  keyword: K,
): NonNullable<Keywords[K]>[] {
  return parts.map((part) => part[keyword]).filter((value) => value !== undefined && value !== null)
}

export function saysSomething({ isConstraining, ref, allOf, unions }: Keywords): boolean {
  return isConstraining || ref !== undefined || allOf.length + unions.length > 0
}

function narrow(given: Alternative, own: Keywords): Alternative {
  const isListed = (value: unknown): boolean =>
    given.values?.some((other) => sameJSON(value, other)) ?? true
  const values = own.values?.filter(isListed) ?? given.values
  const kinds = given.kinds.filter(
    (kind) =>
      own.kinds.includes(kind) && (values?.some((value) => kindOfJSON(value) === kind) ?? true),
  )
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
