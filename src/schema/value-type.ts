import { failure } from '../errors/error.js'
import { typeFault } from '../errors/issue.js'
import type { Admission, Source } from '../tree/admission.js'
import { isObject, type Data } from '../tree/values.js'
import type { Field } from './field.js'
import type { Limit, RawSchema } from './options.js'
import type { ResolvedSettings } from './settings.js'

/** What a `type` compiles to: it knows how to admit a value. */
export interface ValueType {
  /** As messages show it: `String`, `[Comment]`, `String or null`. */
  readonly name: string
  /** The constructor of a built-in type, a foreign class or a model. */
  readonly Class?: unknown
  /** Set for primitives that need no more than a `typeof`. */
  readonly primitive?: string
  /** The English sentence for a value that is not of this type. */
  readonly wording?: string
  /** The items of a list. */
  readonly item?: Field
  /** The values of a map. */
  readonly entry?: Field
  /** The types that this one chooses between, or stands for. */
  readonly members?: readonly Field[]
  /** The value to store, or `REFUSED` once the reasons have been reported against `field`. */
  admit(value: unknown, admission: Admission, field: Field): unknown
  /** Whether a value that is already stored is of this type. */
  holds(value: unknown): boolean
  /** Reads text from a form. Leaves alone what it has no business with. */
  coerce?(value: unknown): unknown
  /** Orders a value against a bound, for types whose bounds are not about length. */
  compare?(value: unknown, limit: Limit): number
  /** Whether `data` may be merged into the stored model, as opposed to replacing it. */
  canMerge?(stored: unknown, data: Data, admission: Admission): boolean
}

/** Where in a schema something is being compiled. */
export interface Site {
  readonly modelName: string
  readonly key: string
  readonly schema: RawSchema
  readonly settings: ResolvedSettings
  readonly label?: string
  readonly coerce?: boolean
  // These two are handed down, since models are a layer above.
  readonly copyModel: Source['copyModel']
  readonly createInline: (schema: RawSchema, key: string) => Compilable
}

export const COMPILE = Symbol()

/** Marks models and types in every copy of the library, so that one copy can tell another's. */
export const BRAND = /* @__PURE__ */ Symbol.for('smart-model-runtime')

export const OTHER_COPY = 'it is from another copy of smart-model-runtime: load only one'

/** A type that compiles itself: a model, or the result of `defineType`, `mapOf` and the like. */
export interface Compilable {
  [COMPILE](site: Site): Field
}

/** Why text could not be read as a type. */
export class Mismatch {
  constructor(readonly reason?: string) {}
}

export function isNullishMember({ type }: Field): boolean {
  return type.name === 'null' || type.name === 'undefined'
}

export function refuseType(
  field: Field,
  value: unknown,
  admission: Admission,
  reason?: string,
): unknown {
  const isForeign = isObject(value) && BRAND in value && !(COMPILE in value.constructor)
  const { name, wording } = field.type
  return admission.report(field, {
    ...typeFault(name, value, isForeign ? OTHER_COPY : reason),
    wording,
  })
}

export function schemaError(modelName: string, key: string | undefined, problem: string): Error {
  const fault = { code: 'schema', detail: `has a wrong schema: ${problem}` }
  return failure(fault, modelName, key === undefined ? [] : [key])
}

export function failAt(site: Site, problem: string): never {
  throw schemaError(site.modelName, site.key, problem)
}
