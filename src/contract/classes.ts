import { mapValues, type Data } from '../utils/values.js'
import { collect, type Alternative, type Nodes, type Parts } from './alternatives.js'
import { keyOf, type SchemaNode } from './document.js'
import { Call, Declaration, withoutUnset } from './expressions.js'
import type { Keywords } from './keywords.js'
import { nameFields, toPascalCase } from './names.js'
import { parserOf, toJSONData } from './rules.js'
import { allows, hasFormat, rulesOf } from './scalars.js'
import type { Translator } from './translator.js'

export interface Class {
  readonly declaration: Declaration
  readonly parts: Parts
  /** The named schema that it stands for. */
  readonly owner?: SchemaNode
  /** By JSON name. */
  readonly fieldNames: ReadonlyMap<string, string>
}

interface Origin {
  owner?: SchemaNode
  base?: Class
  /** For a class that stands for a union, the union. */
  anyOf?: unknown
}

const PRESENCE = ['requiredAnyOf', 'requiredOneOf'] as const

/** Makes one model class for each combination of schemas that describes an object. */
export class Classes {
  private readonly known = new Map<string, Class>()

  constructor(private readonly translator: Translator) {}

  /** The class of a named schema, if an object with properties is all that it describes. */
  ofSchema(node: SchemaNode): Class | undefined {
    const alternative = this.soleObject(node)
    return alternative && this.find(alternative, '')
  }

  /** The class for an alternative, unless a plain object or a map serves it better. */
  find(alternative: Alternative, name: string): Class | undefined {
    const key = classKeyOf(alternative)
    if (this.known.has(key) || !needsClass(alternative)) return this.known.get(key)

    const named = alternative.parts.flatMap(({ node }) => {
      const own = node.name !== undefined && this.soleObject(node)
      const isIncluded = own && own.parts.every((part) => alternative.parts.includes(part))
      return isIncluded ? { node, own, isSame: classKeyOf(own) === key } : []
    })
    // The innermost schema names the class, since the others are only other names for it.
    const { node: owner, own = alternative } = named.findLast(({ isSame }) => isSame) ?? {}
    const parent = named.find(({ isSame }) => !isSame)
    const base = parent && this.find(parent.own, '')
    this.known.set(key, this.create(own, owner?.name ?? name, { owner, base }))
    return this.known.get(key)
  }

  create({ parts, values }: Alternative, name: string, { owner, base, anyOf }: Origin): Class {
    const { expander, options } = this.translator
    const fieldNames = nameFields(parts.flatMap(namesIn), options.camelCase, base?.fieldNames)
    const added = parts.filter((part) => !base?.parts.includes(part))

    const translate = (): Call => {
      const mentioned = new Set(added.flatMap(namesIn))
      const changesAll = added.some((part) => part.additionalProperties)
      const changed = [...fieldNames].filter(([property]) => changesAll || mentioned.has(property))
      const properties = Object.fromEntries(changed.map(([property, field]) => [field, property]))
      const schema = mapValues(properties, (it, field) => this.field(parts, it, field, name))
      const comments = mapValues(properties, (property) => commentOn(nodesFor(parts, property)))

      for (const part of parts) if (part.propertyNames) expander.report(part.node, 'propertyNames')
      const others = isClosed(parts) ? [] : collect(parts, 'additionalProperties')
      const additionalProperties = others[0] && this.translator.toType(others, `${name}Value`)
      const more = { additionalProperties, anyOf, enum: values }
      const settings = {
        ...(isClosed(parts) && { strict: true, exceptions: { strict: true } }),
        ...rulesOf(parts, ['minProperties', 'maxProperties', ...PRESENCE], more),
      }
      const hasSettings = Object.keys(settings).length > 0
      return new Call('create', hasSettings ? [name, schema, settings] : [name, schema], comments)
    }
    const comment = commentOn(owner ? [owner] : added.map(({ node }) => node))
    const declaration = new Declaration(name, comment, translate, base?.declaration)
    return { declaration, parts, owner, fieldNames }
  }

  private field(parts: Parts, property: string, fieldName: string, className: string): unknown {
    const { expander, options } = this.translator
    const nodes = nodesFor(parts, property)
    const name = className + toPascalCase(property)
    const { json, ...own } = this.translator.toFieldOptions(nodes, name)
    const alternatives = expander.expand(nodes)
    const flag = (keyword: 'readOnly' | 'writeOnly'): true | undefined =>
      alternatives.some((it) => collect(it.parts, keyword).includes(true)) || undefined
    const meta = withoutUnset({ readOnly: flag('readOnly'), writeOnly: flag('writeOnly') })
    const isOneWay = Object.keys(meta).length > 0
    // In OpenAPI, such a property is required in one direction only, and a model serves both.
    const isLifted = isOneWay && expander.contract.isOpenAPI
    const isOptional = !parts.some(({ required }) => required?.includes(property))
    const isRequired = !isOptional && !isLifted

    const isNullable =
      Boolean(isOptional && options.optionalNull) || alternatives.some((it) => allows(it, null))
    const texts = alternatives.filter((it) => !hasFormat(it, options))
    const takesEmpty = texts.some((it) => allows(it, ''))
    const isFreeText = texts.some(({ kinds, values }) => kinds.includes('string') && !values)
    const kinds = alternatives.flatMap((it) => it.kinds)
    const isKey = [property, fieldName].some((it) => it === (options.key ?? 'id'))
    const field = withoutUnset({
      ...own,
      key: (isKey && !kinds.includes('object') && !kinds.includes('array')) || undefined,
      required: isRequired || undefined,
      nullable: isNullable === isRequired ? isNullable : undefined,
      allowEmpty: (isRequired && takesEmpty) || own.allowEmpty,
      checkEmpty: (!isRequired && isFreeText && !takesEmpty) || undefined,
      default: options.defaults ? this.defaultOf(nodes, alternatives) : undefined,
      json: fieldName === property ? json : { name: property, ...(json as Data | undefined) },
      meta: isOneWay ? meta : undefined,
    })
    return Object.keys(field).join() === 'type' ? field.type : field
  }

  /** A default is JSON, and a field wants it by field names. A model without defaults converts it. */
  private defaultOf(nodes: Nodes, alternatives: Alternative[]): unknown {
    const shared = sharedParts(alternatives.filter(({ parts }) => parts.length > 0))
    const holder = shared.find((part) => part.default !== undefined)
    const values = holder && parserOf(this.translator.buildWithoutDefaults(nodes))([holder.default])
    // Generators write `default: null` for a property that is merely optional.
    if (holder && !values && holder.default !== null)
      this.translator.expander.report(holder.node, 'default')
    return values && toJSONData(values[0])
  }

  private soleObject(node: SchemaNode): Alternative | undefined {
    const alternatives = this.translator.expander.expand([node])
    const [only, second] = alternatives.filter(({ kinds }) => kinds.join() !== 'null')
    return !second && only?.kinds.includes('object') && needsClass(only) ? only : undefined
  }
}

export function isClosed(parts: Parts): boolean {
  return parts.some(({ additionalProperties }) => additionalProperties?.value === false)
}

export function sharedParts([first, ...others]: readonly { parts: Parts }[]): Parts {
  return first?.parts.filter((part) => others.every(({ parts }) => parts.includes(part))) ?? []
}

/** The description of the first schema that has one, and whether any is deprecated. */
export function commentOn(nodes: Nodes): string {
  const description = nodes.map((node) => node.text('description')?.trim()).find(Boolean) ?? ''
  const isDeprecated = nodes.some((node) => node.at('deprecated').value === true)
  // At the start of a line, TypeScript would obey `@ts-expect-error` or `@type`.
  const text = description.replace(/^([ \t*/]*)@/gm, '$1\\@')
  return `${text}\n${isDeprecated ? '@deprecated' : ''}`.trim()
}

/** Every schema that a property's value must meet. */
function nodesFor(parts: Parts, property: string): Nodes {
  return parts.flatMap((part) => part.properties?.get(property) ?? part.additionalProperties ?? [])
}

function namesIn({ properties, required = [] }: Keywords): string[] {
  return [...(properties?.keys() ?? []), ...required]
}

function needsClass({ parts }: Alternative): boolean {
  const isMap = parts.some((part) => part.additionalProperties)
  const isEmptyModel = !isMap && parts.some((part) => part.properties && part.node.name)
  const hasRule = PRESENCE.some((keyword) => collect(parts, keyword).length > 0)
  return parts.flatMap(namesIn).length > 0 || isEmptyModel || hasRule || isClosed(parts)
}

/** A named schema that only includes another still gets a class, as a discriminator's children need. */
function classKeyOf({ parts }: Alternative): string {
  const isChild = (it: Keywords): unknown => it.node.name && it.allOf.length > 0 && !it.isNullable
  return keyOf(parts.filter((part) => part.isAboutObjects || isChild(part)).map(({ node }) => node))
}
