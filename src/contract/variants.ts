import { collect, type Alternative, type Expander } from './alternatives.js'
import { isClosed, type Class } from './classes.js'
import type { SchemaNode } from './document.js'
import { Call } from './expressions.js'

export interface Choice {
  readonly alternative: Alternative
  readonly made: Class
}

/** A `variant` of these classes, if a discriminator gives each of them tags of its own. */
export function toVariant(choices: readonly Choice[], expander: Expander): Call | undefined {
  const [first, second] = choices
  const isShared = (node: SchemaNode): boolean =>
    choices.every(({ alternative }) => alternative.parts.some((part) => part.node === node))
  const holder = first?.alternative.parts.find(
    ({ node }) => node.at('discriminator').text('propertyName') && isShared(node),
  )
  const discriminator = holder?.node.at('discriminator')
  const tag = discriminator?.text('propertyName')
  if (!second || !discriminator || !tag) return undefined

  const { contract } = expander
  const mapping = discriminator
    .at('mapping')
    .entries()
    .map(([value, node]) => {
      const target = contract.schemas.get(String(node.value)) ?? contract.resolve(node)
      return { value, target }
    })
  const entries = choices.map(({ alternative: { parts }, made }) => {
    const own = parts.map(({ node }) => node).filter((node) => !isShared(node))
    const mapped = mapping
      .filter(({ target }) => target && own.includes(target))
      .map(({ value }) => value)
    const tags = expander.expand(collect(parts, 'properties').flatMap((it) => it.get(tag) ?? []))
    const listed = tags.every(({ values }) => values)
      ? tags.flatMap(({ values = [] }) => values)
      : []
    const name = own.find((node) => node.name)?.name
    const implied =
      name !== undefined && (listed.length === 0 || listed.includes(name)) ? [name] : listed
    const holdsText =
      tags.some(({ kinds }) => kinds.includes('string')) &&
      (made.fieldNames.has(tag) || !isClosed(parts))
    const values = mapped.length > 0 ? mapped : implied
    return holdsText
      ? values
          .filter((value) => typeof value === 'string')
          .map((value) => [value, made.declaration] as const)
      : []
  })

  const members = Object.fromEntries(entries.flat())
  const [fieldName, otherName] = new Set(choices.map(({ made }) => made.fieldNames.get(tag) ?? tag))
  const isTellable =
    entries.every(({ length }) => length > 0) &&
    Object.keys(members).length === entries.flat().length
  return isTellable && otherName === undefined
    ? new Call('variant', [fieldName, members])
    : undefined
}
