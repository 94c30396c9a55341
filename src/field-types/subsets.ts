import { misuse } from '../errors/error.js'
import type { AbstractModelClass } from '../inference/classes.js'
import type { FieldName, OmittedClass, PartialClass, PickedClass } from '../inference/derived.js'
import { definitionOf, SmartModel } from '../model/base.js'
import { findDefinition, type Definition } from '../model/definition.js'
import { toOptions } from '../schema/compile.js'
import type { Field } from '../schema/contracts.js'
import {
  checkOptions,
  REQUIRED_IF_GIVEN,
  type FieldOptions,
  type RawSchema,
} from '../schema/options.js'
import type { Check, ModelRule } from '../schema/rules.js'
import type { Settings } from '../schema/settings.js'
import { isArray, mapValues } from '../utils/values.js'
import { toType } from './define-type.js'
import { lazy } from './lazy.js'
import { isVariant, variant } from './variant.js'

/** Ends a rule or check that has read something that its new model lacks. */
const LEFT_BEHIND = new Error('It needs a property that stayed behind')

/** A new model with these fields of `Model`, their options, and its settings. It drops the other fields. */
export function pick<M extends AbstractModelClass, const Names extends FieldName<M>>(
  Model: M,
  keys: readonly Names[],
): PickedClass<M, Names>
export function pick(Model: AbstractModelClass, keys: readonly string[]): unknown {
  return select('Pick', definitionOf(Model), keys, true)
}

/** A new model with all but these fields of `Model`, their options, and its settings. It drops these fields. */
export function omit<M extends AbstractModelClass, const Names extends FieldName<M>>(
  Model: M,
  keys: readonly Names[],
): OmittedClass<M, Names>
export function omit(Model: AbstractModelClass, keys: readonly string[]): unknown {
  return select('Omit', definitionOf(Model), keys, false)
}

/** A new model in which any field of `Model` may be absent, and has no default. What is given is checked as before. */
export function partial<M extends AbstractModelClass>(Model: M): PartialClass<M>
/** With `deep`, so may the fields of the nested models that `$patch` merges into. Those in lists and maps stay whole. */
export function partial<M extends AbstractModelClass, Deep extends boolean = false>(
  Model: M,
  options: { deep?: Deep } | undefined,
): PartialClass<M, Deep>
export function partial(Model: AbstractModelClass, options?: { deep?: boolean }): unknown {
  const definition = definitionOf(Model)
  // `map` passes an index in place of options, and that spreads to nothing.
  const own = { ...options }
  checkOptions(own, { deep: 'boolean' }, (problem) => {
    throw misuse(problem, definition.name)
  })
  return toPartial(definition, own.deep ? new Map() : undefined)
}

/** The deep partial class of each model met so far, so that a recursive model gets just one. */
type DeepClasses = Map<Definition, object>

function toPartial(definition: Definition, deep: DeepClasses | undefined): object {
  const loosen = (field: Field): FieldOptions => {
    const { key, options } = field
    const type = deep && toPartialType(field, deep)
    return {
      // A rule on a nested model expects all of it.
      ...(type ? { ...options, type, rule: undefined } : toOptions(definition.schema[key])),
      default: undefined,
      required: false,
      ...(options.required && { nullable: options.nullable ?? false }),
      [REQUIRED_IF_GIVEN]: Boolean(options.required) || Boolean(options[REQUIRED_IF_GIVEN]),
    }
  }
  const fields = Object.fromEntries(definition.fields)
  const Class = deep?.get(definition) ?? derive('Partial', definition, mapValues(fields, loosen))
  deep?.set(definition, Class)
  return Class
}

/** A field's type with each model that it may be made partial, or `undefined` if it is no model. */
function toPartialType({ type }: Field, deep: DeepClasses): object | undefined {
  const convert = (member: Field): object => toPartialType(member, deep) ?? toType(() => member)
  // A lazy type's target may be the class that is being made.
  if ('origin' in type) return lazy(() => type.members?.map(convert)[0])
  if (isVariant(type)) return variant(type.tag, mapValues(Object.fromEntries(type.byTag), convert))
  if (type.members?.some((member) => toPartialType(member, deep))) return type.members.map(convert)
  const definition = findDefinition(type.Class)
  return definition && toPartial(definition, deep)
}

function select(
  prefix: string,
  definition: Definition,
  keys: readonly string[],
  keepsNamed: boolean,
): unknown {
  const { name, fields, schema, rules, settings, Class } = definition
  const isList: boolean = isArray(keys)
  if (!isList) throw misuse('expected an array of field names', name)
  const stranger = keys.find((key) => !fields.has(key))
  if (stranger !== undefined) throw misuse(`has no field called "${stranger}"`, name)

  const isKept = (key = ''): boolean => fields.has(key) && keys.includes(key) === keepsNamed
  const isLeftBehind = (key: string): boolean =>
    !isKept(key) && (fields.has(key) || (key in Class.prototype && !(key in SmartModel.prototype)))
  const keptRules = rules.filter(([, rule]) => rule.fields?.every(isKept))
  const keptChecks = Object.entries(settings.checks ?? {}).filter(
    ([, check]) => isKept(check.field) && (check.fields ?? []).every(isKept),
  )
  const kept = Object.entries(schema).filter(([key]) => isKept(key))
  return derive(prefix, definition, Object.fromEntries(kept), {
    rule: mapValues(Object.fromEntries(keptRules), (rule) => ruleWithout(isLeftBehind, rule)),
    checks: mapValues(Object.fromEntries(keptChecks), (check) => checkWithout(isLeftBehind, check)),
  })
}

function derive(prefix: string, from: Definition, schema: RawSchema, kept?: Settings): object {
  const settings = { ...from.settings, methods: {}, rule: {}, checks: {}, ...kept }
  const Derived = SmartModel.create(prefix + from.name, schema, settings)
  const { leftOut } = definitionOf(Derived)
  for (const name of from.leftOut) leftOut.add(name)
  for (const { key, json } of from.fieldList)
    if (!Object.hasOwn(schema, key)) leftOut.add(key).add(json.name)
  return Derived
}

type KeyTest = (key: string) => boolean

/** Whatever fields it names, a rule may read a computed or a method. That shows only when it runs. */
function ruleWithout(isLeftBehind: KeyTest, rule: ModelRule): ModelRule {
  const fails = (model: object): unknown => {
    try {
      return rule(without(isLeftBehind, model))
    } catch (error) {
      return passIfLeftBehind(error)
    }
  }
  return Object.assign(fails, rule)
}

function checkWithout(isLeftBehind: KeyTest, check: Check): Check {
  return {
    ...check,
    async fails(model, context) {
      try {
        return await check.fails(without(isLeftBehind, model), context)
      } catch (error) {
        return passIfLeftBehind(error)
      }
    },
  }
}

function without(isLeftBehind: KeyTest, model: object): never {
  const get = (target: object, key: string | symbol): unknown => {
    if (typeof key === 'string' && isLeftBehind(key)) throw LEFT_BEHIND
    return Reflect.get(target, key)
  }
  return new Proxy(model, { get }) as never // It stands for the model that the callback is typed for.
}

function passIfLeftBehind(error: unknown): false {
  if (error !== LEFT_BEHIND) throw error
  return false
}
