import { failure } from '../errors/error.js'
import type { StandardType } from '../field-types/standard-type.js'
import { definitionBehind } from '../field-types/variant.js'
import {
  APP,
  createAdmission,
  findDefinition,
  isBlank,
  isNullishMember,
  REFUSED,
  rehearse,
  untypedIn,
  type Constraint,
  type Definition,
  type Field,
} from '../internal.js'
import { isArray, isNullish, isPlainObject, isSame, setOwn } from '../utils/values.js'
import { choicesOf } from '../validation/paths.js'
import { annotate, anyOf, withEmptyValues } from './combine.js'
import {
  leafSchema,
  sizeKeywords,
  withNumbers,
  type JSONSchema,
  type LeaveOut,
} from './keywords.js'
import { limitsOf, tagValue, toJSON, typeOf } from './traits.js'

export interface WriterOptions {
  /** `both` is for OpenAPI, where one schema serves requests and responses. */
  io: 'input' | 'output' | 'both'
  /** Where the named schemas will be, such as `#/$defs/`. */
  refPrefix: string
  throws: boolean
  /** For a Standard Schema that writes its own JSON Schema. */
  dialect: string
}

/** Writes the schemas of models, and collects those that are referred to by name. */
export class SchemaWriter {
  readonly named: Record<string, JSONSchema> = {}
  private readonly refs = new Map<unknown, string>()
  /** The lazy types that are being written out in place, to take the constraints around them. */
  private readonly unfolding = new Set<unknown>()

  constructor(private readonly options: WriterOptions) {}

  root(definition: Definition): JSONSchema {
    this.refs.set(definition, '#')
    return this.model(definition)
  }

  reference(definition: Definition): JSONSchema {
    return this.referTo(definition, definition.name, () => this.model(definition))
  }

  private referTo(identity: unknown, wanted: string, write: () => JSONSchema): JSONSchema {
    if (!this.refs.has(identity)) {
      // The characters that OpenAPI allows in a name, none of which needs escaping in a `$ref`.
      const stem = /\w/.test(wanted) ? wanted.replace(/[^\w.-]/g, '_') : 'Model'
      let name = stem
      for (let count = 2; Object.hasOwn(this.named, name); count++) name = `${stem}${count}`
      this.refs.set(identity, this.options.refPrefix + name)
      // The name is taken first, since writing may come back to it.
      setOwn(this.named, name, {})
      setOwn(this.named, name, write())
    }
    return { $ref: this.refs.get(identity) }
  }

  private model({ name, fieldList, settings, rules, whole, isInline }: Definition): JSONSchema {
    const { io } = this.options
    const leaveOut = this.leaveOutFor(whole)
    for (const [rule] of rules) leaveOut(`the rule "${rule}"`)
    for (const check of Object.keys(settings.checks ?? {})) leaveOut(`the check "${check}"`)
    if (settings.empty !== isBlank) leaveOut('the setting "empty"')

    const fields = fieldList.filter(
      ({ json }) => json.write !== false || (io !== 'output' && json.read !== false),
    )
    // One schema for both ways cannot require what responses leave out.
    const isNeeded = (field: Field): boolean =>
      io === 'output'
        ? Boolean(field.options.required) || field.options.default !== undefined
        : mustBeGiven(field) && field.json[io === 'both' ? 'write' : 'read'] !== false
    const required = fields.filter(isNeeded).map(({ json }) => json.name)
    const isClosed = settings.strict && (io === 'output' || settings.exceptions.strict)
    return {
      ...(!isInline && { title: settings.label ?? name }),
      ...(settings.description && { description: settings.description }),
      type: 'object',
      properties: Object.fromEntries(
        fields.map((field) => [field.json.name, this.property(field)]),
      ),
      ...(required.length > 0 && { required }),
      ...(isClosed && { additionalProperties: false }),
    }
  }

  private property(field: Field): JSONSchema {
    const { options, json } = field
    const { io } = this.options
    const defaultValue = jsonDefault(field)
    // To OpenAPI, `readOnly` means that a client must not send it.
    const isReadOnly = json.read === false || (options.readonly && !mustBeGiven(field))
    const notes = {
      ...(options.label && { title: options.label }),
      ...(options.description && { description: options.description }),
      ...(defaultValue !== undefined && json.write !== false && { default: defaultValue }),
      ...(options.example !== undefined && {
        examples: [toJSON(options.example, untypedIn(field))],
      }),
      ...(isReadOnly && json.write !== false && { readOnly: true }),
      ...(json.write === false && { writeOnly: true }),
    }
    // Whatever a payload says for a field that is never read, it is accepted and ignored.
    if (io === 'input' && json.read === false) return notes

    return annotate(this.place(field), notes)
  }

  /** `outer` are the constraints of the unions that the field is a member of. */
  private value(field: Field, outer: readonly Constraint[]): JSONSchema {
    const { options, json, site } = field
    const { io } = this.options
    const leaveOut = this.leaveOutFor(field)
    for (const { code } of field.constraints)
      if (code.startsWith('rule:') || code === 'test') leaveOut(`the ${code.replace(':', ' ')}`)
    if (io !== 'output') {
      if (options.transform) leaveOut('the transform')
      if (options.fallback !== undefined) leaveOut('the fallback')
      if (site.coerce) leaveOut('coercion')
    }
    const isConverted =
      (io !== 'output' && json.read) ||
      (io !== 'input' && json.write && typeOf(field).format !== 'Bytes')
    if (isConverted) {
      leaveOut('the JSON converter')
      return {}
    }

    const constraints = [...outer, ...field.constraints]
    const [choices, ...narrower] = limitsOf(constraints, 'oneOf').filter(isArray)
    if (!choices) return this.shape(field, constraints, leaveOut)
    const isAllowed = (choice: unknown): boolean =>
      field.type.holds(choice) &&
      narrower.every((others) => others.some((other) => isSame(other, choice))) &&
      constraints.every(
        (constraint) => constraint.code.startsWith('rule:') || !constraint.check(choice),
      )
    const values = [...new Set(choices.filter(isAllowed).map((choice) => toJSON(choice, field)))]
    if (values.length === 0) return { not: {} }
    return {
      ...(values.every((value) => typeof value === 'string') && { type: 'string' }),
      enum: values,
    }
  }

  private shape(field: Field, constraints: readonly Constraint[], leaveOut: LeaveOut): JSONSchema {
    const { io } = this.options
    const type = typeOf(field)
    const { item, entry, keys, members, origin, byTag, tag = '' } = type
    const definition = findDefinition(type.Class)
    if (definition) return definition.isInline ? this.model(definition) : this.reference(definition)
    if (type.keyField) return this.value(type.keyField, [])
    if (type.standard) return this.borrow(type.standard, constraints, leaveOut)
    if (item) {
      // Two members that are objects are two even when their contents are equal.
      const mayRepeat = io !== 'input' && choicesOf(item).some((choice) => !choice.type.isLeaf)
      const unique = type.isUnique && !mayRepeat && { uniqueItems: true }
      const size = sizeKeywords('Items', constraints)
      return { type: 'array', items: this.place(item), ...unique, ...size }
    }
    if (entry) {
      const names = keys && { propertyNames: this.keySchema(keys) }
      const size = sizeKeywords('Properties', constraints)
      return { type: 'object', additionalProperties: this.place(entry), ...names, ...size }
    }
    const tagged = ([name, member]: [string, Field]): JSONSchema => ({
      allOf: [this.value(member, []), tagSchema(tag, name, member)],
    })
    if (byTag) return { oneOf: [...byTag].map(tagged) }
    if (isNullishMember(field)) return { type: 'null' }
    if (!members) {
      const schema = leafSchema(type, constraints, leaveOut)
      return io === 'output' ? schema : withNumbers(schema, type)
    }

    const write = (held: readonly Constraint[]): JSONSchema =>
      anyOf(members.map((member) => this.place(member, held)))
    // A lazy type may contain itself, so it needs a name, unless it is a model, which has one.
    if (!origin || findDefinition(members[0]?.type.Class)?.isInline === false)
      return write(constraints)
    if (constraints.length > 0 && !this.unfolding.has(origin)) {
      this.unfolding.add(origin)
      const schema = write(constraints)
      this.unfolding.delete(origin)
      return schema
    }
    if (constraints.length > 0) leaveOut('a constraint on a type that contains itself')
    return this.referTo(origin, field.key, () => write([]))
  }

  /** A Standard Schema may know its JSON Schema. One with references would not fit into ours. */
  private borrow(
    { jsonSchema }: StandardType['standard'],
    constraints: readonly Constraint[],
    leaveOut: LeaveOut,
  ): JSONSchema {
    const { io, dialect } = this.options
    if (constraints.some(({ limit }) => limit !== undefined))
      leaveOut('a constraint on a Standard Schema')
    try {
      const schema = jsonSchema?.[io === 'output' ? io : 'input']?.({ target: dialect })
      if (isPlainObject(schema) && !JSON.stringify(schema).includes('"$ref":'))
        return Object.fromEntries(Object.entries(schema).filter(([key]) => key !== '$schema'))
    } catch {
      // Left out below.
    }
    leaveOut('the Standard Schema')
    return {}
  }

  /** A field, an item or a member, with the empty values that it takes. */
  private place(field: Field, outer: readonly Constraint[] = []): JSONSchema {
    return withEmptyValues(this.value(field, outer), field, this.options.io === 'input')
  }

  private keySchema(keys: Field): JSONSchema {
    const written = this.value(keys, [])
    // A key is text, even of a type that also takes numbers.
    const schema =
      keys.type.isLeaf && isArray(written.anyOf) && !written.type
        ? (written.anyOf[0] as JSONSchema)
        : written // `withNumbers` made it.
    if (schema.type === 'string') return schema
    if (isArray(schema.enum)) return { enum: schema.enum.map(String) }
    if (schema.type !== 'integer' || keys.constraints.length > 1)
      this.leaveOutFor(keys)(`the key type ${keys.type.name}`)
    return schema.type === 'integer' ? { type: 'string', pattern: '^(?:0|-?[1-9][0-9]*)$' } : {}
  }

  private leaveOutFor({ site }: Field): LeaveOut {
    return (what) => {
      if (!this.options.throws) return
      const detail = `is unrepresentable: JSON Schema cannot express ${what}`
      throw failure({ code: 'unrepresentable', detail }, site.modelName, site.key ? [site.key] : [])
    }
  }
}

function mustBeGiven({ options }: Field): boolean {
  return (
    Boolean(options.required) && options.default === undefined && options.fallback === undefined
  )
}

function tagSchema(tag: string, name: string, member: Field): JSONSchema {
  const field = definitionBehind(member)?.fields.get(tag)
  const key = field?.json.name ?? tag
  return {
    type: 'object',
    properties: { [key]: { const: tagValue(name, field) } },
    required: [key],
  }
}

/** A factory's result is different each time, so it is no default that a schema can state. */
function jsonDefault(field: Field): unknown {
  const given = field.options.default
  if (isNullish(given) || typeof given === 'function') return given === null ? null : undefined
  return rehearse(() => {
    const stored = field.admit(undefined, createAdmission(undefined, APP))
    return stored === REFUSED ? undefined : toJSON(stored, field)
  })
}
