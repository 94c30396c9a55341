import { collect, type Expander, type Parts } from './alternatives.js'
import { isClosed, sharedParts, type Class } from './classes.js'
import { Call } from './expressions.js'

/** A member of a union of objects: the schemas that lead to it, and its class. */
export interface Choice {
  readonly parts: Parts
  readonly made: Class
}

/** A `variant` of these classes, if a discriminator gives each of them tags of its own. */
export function toVariant(choices: readonly Choice[], expander: Expander): Call | undefined {
  const { contract } = expander
  const shared = sharedParts(choices)
  const discriminator = shared.map(({ node }) => node.at('discriminator')).find((it) => it.value)
  const tag = discriminator?.text('propertyName')
  if (choices.length < 2 || !discriminator || !tag) return undefined
  const mapping = discriminator.at('mapping').entries()

  const tagsOf = ({ parts, made }: Choice): unknown[] => {
    const tags = expander.expand(collect(parts, 'properties').flatMap((it) => it.get(tag) ?? []))
    const isHeld = made.fieldNames.has(tag) || !isClosed(parts)
    if (!isHeld || !tags.some(({ kinds }) => kinds.includes('string'))) return []
    const own = parts.filter((part) => !shared.includes(part)).map(({ node }) => node)
    const mapped = mapping.filter(([, node]) =>
      own.some((it) => it === (contract.schemas.get(String(node.value)) ?? contract.resolve(node))),
    )
    if (mapped.length > 0) return mapped.map(([value]) => value)
    // Without a mapping the schema's name is its tag, unless its tag property allows only others.
    const listed = tags.flatMap(({ values = [] }) => values)
    const name = own.find((node) => node.name)?.name
    return name && (listed.length === 0 || listed.includes(name)) ? [name] : listed
  }

  const groups = choices.map((it) => tagsOf(it).map((value) => [value, it.made.declaration]))
  const members: unknown = Object.fromEntries(groups.flat())
  const isDistinct = new Set(groups.flat().map(([value]) => value)).size === groups.flat().length
  const [fieldName, otherName] = new Set(choices.map(({ made }) => made.fieldNames.get(tag) ?? tag))
  const isUsable = isDistinct && groups.every(({ length }) => length > 0) && !otherName
  return isUsable ? new Call('variant', [fieldName, members]) : undefined
}
