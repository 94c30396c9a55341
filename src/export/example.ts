import { failure, SmartModelError } from '../errors/error.js'
import type { Issue, Key } from '../errors/issue.js'
import { definitionBehind } from '../field-types/variant.js'
import type { AbstractModelClass } from '../inference/classes.js'
import {
  createAdmission,
  definitionOf,
  findDefinition,
  isNullishMember,
  parse,
  PAYLOAD,
  REFUSED,
  rehearse,
  SKIP_NOTHING,
  untypedIn,
  type Constraint,
  type Definition,
  type Field,
} from '../internal.js'
import { isArray, setOwn, type Data } from '../utils/values.js'
import { Random, sampleLeaf } from './samples.js'
import { allowsEmpty, limitsOf, tagValue, toJSON, typeOf, wholeRange } from './traits.js'

const ATTEMPTS = 200
/** Past this many lazy types only what is required is made, which ends a recursive model. */
const RICH_RECURSION = 1
const MAX_RECURSION = 8

/** Plausible data in the JSON form that the model accepts. The same seed gives the same data. */
export function example(
  Model: AbstractModelClass,
  { seed = 1 }: { seed?: number } = {},
): Record<string, unknown> {
  const definition = definitionOf(Model)
  const inventor = new Inventor(new Random(seed), definition.name)
  return inventor.model(definition, { path: [], recursion: 0 })
}

interface Place {
  readonly path: Key[]
  readonly recursion: number
}

/** Guesses from the types and bounds, and lets the model's own checks judge each guess. */
class Inventor {
  constructor(
    private readonly random: Random,
    private readonly rootName: string,
  ) {}

  model(definition: Definition, place: Place, fixed: Data = {}): Data {
    let issues: Issue[] = []
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const data: Data = {}
      for (const field of definition.fieldList) {
        const { name, read } = field.json
        const isOptional = !field.options.required || field.options.default !== undefined
        // Some rules can only be met by leaving a field out.
        const isOmitted =
          isOptional &&
          (place.recursion > RICH_RECURSION ||
            (attempt > ATTEMPTS / 2 && this.random.next() < 0.5) ||
            !canInvent(field))
        if (Object.hasOwn(fixed, name) || read === false || isOmitted) continue
        setOwn(data, name, this.accepted(field, { ...place, path: [...place.path, field.key] }))
      }
      Object.assign(data, fixed)
      equalise(definition, data)
      issues = rehearse(() => parse(definition, data)).issues ?? []
      if (issues.length === 0) return data
    }
    throw this.giveUp([...place.path, ...(issues[0]?.path ?? [])], issues[0]?.code)
  }

  private accepted(field: Field, place: Place): unknown {
    const given = field.options.example
    const { required, nullable } = field.options
    const mayBeNull = required && nullable && field.role === 'field' && given === undefined
    if (mayBeNull && (place.recursion > RICH_RECURSION || !canInvent(field))) return null
    let code: string | undefined
    for (let attempt = 0; attempt < (given === undefined ? ATTEMPTS : 1); attempt++) {
      const value = this.guess(field, [], place)
      const admission = createAdmission(undefined, PAYLOAD, SKIP_NOTHING)
      if (value !== undefined && rehearse(() => field.admit(value, admission)) !== REFUSED)
        return value
      code = admission.issues[0]?.code
    }
    if (mayBeNull) return null
    if (given === undefined && allowsEmpty(field)) return ''
    throw this.giveUp(place.path, code)
  }

  private guess(field: Field, outer: readonly Constraint[], place: Place): unknown {
    if (field.options.example !== undefined) return toJSON(field.options.example, untypedIn(field))
    const constraints = [...outer, ...field.constraints]
    const choices = limitsOf(constraints, 'oneOf').find(isArray)
    if (choices) return toJSON(this.random.pick(choices), field)

    const value = this.shape(field, constraints, place)
    if (!field.json.read || !field.json.write) return value
    // A field with converters is written the way it is read.
    return rehearse(() => {
      const stored = field.type.admit(value, createAdmission(undefined, PAYLOAD), field)
      return stored === REFUSED ? undefined : toJSON(stored, field)
    })
  }

  private shape(field: Field, constraints: readonly Constraint[], place: Place): unknown {
    const { random } = this
    const type = typeOf(field)
    const { item, entry, keys, members, byTag, tag = '' } = type
    const definition = findDefinition(type.Class)
    const at = (key: Key): Place => ({ ...place, path: [...place.path, key] })
    const size = (): number =>
      random.within(wholeRange(constraints, 0), place.recursion > RICH_RECURSION ? [0, 0] : [1, 3])

    if (definition) return this.model(definition, place)
    if (type.keyField) return this.guess(type.keyField, [], place)
    if (item && type.isUnique) return this.members(item, size(), at)
    if (item) return Array.from({ length: size() }, (_, index) => this.accepted(item, at(index)))
    if (entry) {
      const names = Array.from({ length: size() }, (_, index) =>
        keys ? String(this.accepted(keys, place)) : `${random.word()}${index || ''}`,
      )
      const [values = entry] = keys ? (entry.type.members ?? []) : []
      return Object.fromEntries(names.map((name) => [name, this.accepted(values, at(name))]))
    }
    if (!members) return isNullishMember(field) ? null : sampleLeaf(type, constraints, random)

    const inner = this.enter(field, place)
    if (!byTag)
      return this.firstPossible(members, (member) => this.guess(member, constraints, inner))
    return this.firstPossible([...byTag], ([name, member]) => {
      const chosen = definitionBehind(member)
      const tagField = chosen?.fields.get(tag)
      const fixed = { [tagField?.json.name ?? tag]: tagValue(name, tagField) }
      return chosen && this.model(chosen, this.enter(member, place), fixed)
    })
  }

  /** Counts a lazy type. */
  private enter(field: Field, { path, recursion }: Place): Place {
    const inner = { path, recursion: recursion + (typeOf(field).origin ? 1 : 0) }
    if (inner.recursion > MAX_RECURSION) throw this.giveUp(path, 'depth')
    return inner
  }

  /** As many different items as are wanted, or as the type seems to have. */
  private members(item: Field, size: number, at: (key: Key) => Place): unknown[] {
    const found = new Map<string, unknown>()
    for (let attempt = 0; found.size < size && attempt < size + ATTEMPTS; attempt++) {
      const value = this.accepted(item, at(found.size))
      found.set(JSON.stringify(value), value)
    }
    return [...found.values()]
  }

  /** Starts at a random one, and passes over those for which nothing can be made. */
  private firstPossible<T>(options: readonly T[], make: (option: T) => unknown): unknown {
    const start = this.random.between(0, options.length - 1)
    let refusal: unknown
    for (const option of [...options.slice(start), ...options.slice(0, start)]) {
      try {
        return make(option)
      } catch (error) {
        if (!(error instanceof SmartModelError)) throw error
        refusal = error
      }
    }
    throw refusal
  }

  private giveUp(path: Key[], code = 'type'): SmartModelError {
    const whom = path.length > 0 ? 'the field' : 'the fields that it reads'
    const detail = `has no example that passes "${code}": give ${whom} the option \`example\``
    return failure({ code: 'example', detail }, this.rootName, path)
  }
}

/** Nothing in JSON stands for a function or an instance of a foreign class. */
function canInvent(field: Field): boolean {
  const type = typeOf(field)
  if (type.item && field.options.example === undefined) return canInvent(type.item)
  const isForeign =
    type.Class && !findDefinition(type.Class) && sampleLeaf(type, [], new Random(0)) === undefined
  return field.options.example !== undefined || !isForeign
}

/** Chance would hardly make two fields equal. */
function equalise({ rules, fields }: Definition, data: Data): void {
  for (const [, rule] of rules) {
    const [first = '', ...others] = (rule.helper === 'equalFields' ? (rule.fields ?? []) : []).map(
      (key) => fields.get(key)?.json.name ?? key,
    )
    for (const name of others) setOwn(data, name, data[first])
  }
}
