import type { Data } from '../utils/values.js'
import { collect, type Alternative } from './alternatives.js'
import type { SchemaNode } from './document.js'
import { Call, Commented, Declaration, withoutUnset } from './expressions.js'
import type { Keywords } from './keywords.js'
import { nameFields, toPascalCase } from './names.js'
import { rulesOf } from './scalars.js'

/** What the classes need of the translator, which comes back to them for each object that it meets. */
export interface Context {
  readonly camelCase: boolean
  expand(nodes: readonly SchemaNode[]): Alternative[]
  keyOf(nodes: readonly SchemaNode[]): string
  report(node: SchemaNode, keyword: string): void
  translateType(nodes: readonly SchemaNode[], name: string): unknown
  translateField(property: Property, name: string): Data
}

export interface Property {
  readonly name: string
  readonly fieldName: string
  /** Every schema that its value must meet. */
  readonly nodes: readonly SchemaNode[]
  readonly isRequired: boolean
}

export interface Class {
  readonly declaration: Declaration
  readonly parts: readonly Keywords[]
  /** The named schema that it stands for. */
  readonly owner: SchemaNode | undefined
  /** By JSON name. */
  readonly fieldNames: ReadonlyMap<string, string>
}

const PRESENCE = ['dependentRequired', 'requiredAnyOf', 'requiredOneOf'] as const

/** Makes one model class for each combination of schemas that describes an object. */
export class Classes {
  private readonly known = new Map<string, Class>()

  constructor(private readonly context: Context) {}

  /** The class of a named schema, if an object with properties is all that it describes. */
  ofSchema(node: SchemaNode): Class | undefined {
    const alternative = this.soleAlternative(node)
    return alternative && this.find(alternative, node.name ?? '')
  }

  /** The class for an alternative, unless a plain object or a map serves it better. */
  find(alternative: Alternative, name: string): Class | undefined {
    if (!needsClass(alternative)) return undefined
    const key = this.keyOf(alternative)
    const known = this.known.get(key)
    if (known) return known

    const named = alternative.parts.flatMap(({ node }) => {
      const own = node.name === undefined ? undefined : this.soleAlternative(node)
      return own && needsClass(own) ? { node, own, isSame: this.keyOf(own) === key } : []
    })
    // The innermost schema names the class, since the others are only other names for it.
    const owner = named.findLast(({ isSame }) => isSame)
    const parent = named.find(({ own, isSame }) => !isSame && isWithin(own, alternative))
    const base = parent && this.find(parent.own, '')
    const made = this.create(owner?.own ?? alternative, owner?.node.name ?? name, owner?.node, base)
    this.known.set(key, made)
    return made
  }

  create(
    alternative: Alternative,
    name: string,
    owner?: SchemaNode,
    base?: Class,
    anyOf?: unknown,
  ): Class {
    const { parts } = alternative
    const properties = new Set(parts.flatMap(namesIn))
    const fieldNames = nameFields(properties, this.context.camelCase, base?.fieldNames)
    const added = parts.filter((part) => !base?.parts.includes(part))

    const translate = (): Call => {
      const changed = [...fieldNames].filter(([property]) =>
        added.some(
          (part) =>
            part.additionalProperties ??
            (part.properties?.has(property) || part.required?.includes(property)),
        ),
      )
      const fields = changed.map(([property, fieldName]) => [
        fieldName,
        this.field(parts, property, fieldName, name),
      ])
      const settings = this.settings(alternative, name, anyOf)
      const args = [
        name,
        Object.fromEntries(fields),
        ...(Object.keys(settings).length > 0 ? [settings] : []),
      ]
      return base ? new Call('$extend', [base.declaration, ...args]) : new Call('create', args)
    }
    const comment = commentOn(owner ? [owner] : added.map(({ node }) => node))
    return {
      declaration: new Declaration(name, comment, translate, base?.declaration),
      parts,
      owner,
      fieldNames,
    }
  }

  private field(
    parts: readonly Keywords[],
    name: string,
    fieldName: string,
    className: string,
  ): Commented {
    const nodes = parts.flatMap(
      (part) => part.properties?.get(name) ?? part.additionalProperties ?? [],
    )
    const isRequired = parts.some(({ required }) => required?.includes(name))
    const options = this.context.translateField(
      { name, fieldName, nodes, isRequired },
      className + toPascalCase(name),
    )
    return new Commented(
      Object.keys(options).join() === 'type' ? options.type : options,
      commentOn(nodes),
    )
  }

  private settings({ parts, values }: Alternative, name: string, anyOf: unknown): Data {
    for (const { node, propertyNames } of parts)
      if (propertyNames) this.context.report(node, 'propertyNames')
    const others = collect(parts, 'additionalProperties')
    const isTyped = others.length > 0 && !isClosed(parts)
    const additionalProperties = isTyped
      ? this.context.translateType(others, `${name}Value`)
      : undefined
    return {
      ...(isClosed(parts) && { strict: true, exceptions: { strict: true } }),
      ...rulesOf(parts, ['minProperties', 'maxProperties', ...PRESENCE], {
        additionalProperties,
        anyOf,
        enum: values,
      }),
    }
  }

  private soleAlternative(node: SchemaNode): Alternative | undefined {
    const [only, second] = this.context
      .expand([node])
      .filter(({ kinds }) => kinds.join() !== 'null')
    return !second && only?.kinds.includes('object') ? only : undefined
  }

  private keyOf({ parts }: Alternative): string {
    return this.context.keyOf(parts.filter(shapesClass).map(({ node }) => node))
  }
}

export function isClosed(parts: readonly Keywords[]): boolean {
  return parts.some(({ additionalProperties }) => additionalProperties?.value === false)
}

/** The description of the first schema that has one, and whether any is deprecated. */
export function commentOn(nodes: readonly SchemaNode[]): string {
  const description = nodes.map((node) => node.text('description')?.trim()).find(Boolean)
  const isDeprecated = nodes.some((node) => node.at('deprecated').value === true)
  // At the start of a line, TypeScript would obey `@ts-expect-error` or `@type`.
  const lines = (description?.split(/\r\n|[\n\r\u2028\u2029]/) ?? []).map((line) =>
    line.replace(/^([\s*/]*)@/, '$1\\@'),
  )
  return [...lines, ...(isDeprecated ? ['@deprecated'] : [])].join('\n')
}

function namesIn({ properties, required = [] }: Keywords): string[] {
  return [...(properties?.keys() ?? []), ...required]
}

function needsClass({ parts }: Alternative): boolean {
  const isMap = parts.some((part) => part.additionalProperties)
  const hasFields = (part: Keywords): unknown =>
    namesIn(part).length > 0 ||
    PRESENCE.some((keyword) => part[keyword]) ||
    (part.properties && part.node.name && !isMap)
  return isClosed(parts) || parts.some(hasFields)
}

/** A named schema that only includes another still gets a class, as a discriminator's children need. */
function shapesClass(part: Keywords): boolean {
  const {
    properties,
    required,
    additionalProperties,
    propertyNames,
    values,
    minProperties,
    maxProperties,
  } = part
  const own = withoutUnset({
    properties,
    required,
    additionalProperties,
    propertyNames,
    values,
    minProperties,
    maxProperties,
  })
  const isChild = part.node.name !== undefined && part.allOf.length > 0 && !part.isNullable
  return Object.keys(own).length > 0 || PRESENCE.some((keyword) => part[keyword]) || isChild
}

function isWithin(inner: Alternative, outer: Alternative): boolean {
  return inner.parts.every((part) => outer.parts.includes(part))
}
