import type { Infer, ModelClass } from './classes.js'
import type { VariantOf } from './composites.js'
import type { OptionsOf } from './fields.js'
import type { FieldKey, SchemaOf } from './model.js'
import type { Reference } from './references.js'
import type { AnyFunction, AsList, BroughtBy, Class, Func, InstanceOf, Lazy } from './values.js'

/* The classes that `pick`, `omit` and `partial` make. Computeds and methods stay behind. */

type Schema<M extends Class> = SchemaOf<Infer<M>>['schema']
type Flags<M extends Class> = SchemaOf<Infer<M>>['flags']

/** The names of a model's fields, without its computeds. */
export type FieldName<M extends Class> = FieldKey<Schema<M>> & string

export type PickedClass<M extends Class, Names> = M extends unknown
  ? ModelClass<{ [K in keyof Schema<M> as K & Names]: Schema<M>[K] }, unknown, Flags<M>>
  : never

export type OmittedClass<M extends Class, Names> = PickedClass<M, Exclude<FieldName<M>, Names>>

export type PartialClass<M extends Class, Deep = false> = M extends unknown
  ? ModelClass<PartialSchema<Schema<M>, Deep>, unknown, Flags<M>>
  : never

type PartialSchema<S, Deep> = {
  [K in keyof S as K & FieldKey<S> & string]: Optional<OptionsOf<S[K]>, Deep>
}

type Presence = 'required' | 'default'

/** A required field may now be absent, but still refuses `null`. */
type Optional<O, Deep> = {
  [Name in keyof O as Exclude<Name, Presence>]: Name extends 'type'
    ? OptionalType<true extends Deep ? PartialType<O[Name]> : O[Name]>
    : O[Name]
} & (O extends { required: true }
  ? O extends { nullable: true }
    ? unknown
    : { nullable: false }
  : unknown)

/** A type with each model that it may be made partial. Those in lists and maps stay whole. */
type PartialType<T> = T extends AnyFunction
  ? PartialModel<InstanceOf<T>, T>
  : T extends readonly unknown[]
    ? AsList<T> extends false
      ? { [I in keyof T]: PartialType<T[I]> }
      : T
    : T extends { '~type': { tag: infer Tag extends string; members: infer Members } }
      ? VariantOf<Tag, { [Name in keyof Members]: PartialType<Members[Name]> }>
      : T extends { '~type': { value: infer Value } }
        ? PartialModel<Value, T>
        : T extends Lazy<Func<infer Target>>
          ? Lazy<() => PartialType<Target>>
          : T extends Reference<unknown> | null | undefined
            ? T
            : T extends object
              ? PartialSchema<T, true>
              : T

type PartialModel<Value, Otherwise> = [Value] extends [{ $patch: unknown }]
  ? ModelClass<PartialSchema<SchemaOf<Value>['schema'], true>, unknown, SchemaOf<Value>['flags']>
  : Otherwise

/** A type from `defineType` brings options of its own. */
type OptionalType<T> = [Presence & keyof BroughtBy<T>] extends [never]
  ? T
  : T extends { '~type': unknown }
    ? { '~type': Omit<T['~type'], 'options'> & { options: Omit<BroughtBy<T>, Presence> } }
    : T
