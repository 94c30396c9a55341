import type { Infer, ModelClass } from './classes.js'
import type { OptionsOf } from './fields.js'
import type { FieldKey, SchemaOf } from './model.js'
import type { BroughtBy, Class, Type } from './values.js'

/* The classes that `pick`, `omit` and `partial` make. Computeds and methods stay behind. */

type Schema<M extends Class> = SchemaOf<Infer<M>>['schema']
type Flags<M extends Class> = SchemaOf<Infer<M>>['flags']

/** The names of a model's fields, without its computeds. */
export type FieldName<M extends Class> = FieldKey<Schema<M>> & string

export type PickedClass<M extends Class, Names> = M extends unknown
  ? ModelClass<{ [K in keyof Schema<M> as K & Names]: Schema<M>[K] }, unknown, Flags<M>>
  : never

export type OmittedClass<M extends Class, Names> = PickedClass<M, Exclude<FieldName<M>, Names>>

export type PartialClass<M extends Class> = M extends unknown
  ? ModelClass<
      { [K in keyof Schema<M> as K & FieldName<M>]: Optional<OptionsOf<Schema<M>[K]>> },
      unknown,
      Flags<M>
    >
  : never

type Presence = 'required' | 'default'

/** A required field may now be absent, but still refuses `null`. */
type Optional<O> = {
  [Name in keyof O as Exclude<Name, Presence>]: Name extends 'type'
    ? OptionalType<O[Name]>
    : O[Name]
} & (O extends { required: true }
  ? O extends { nullable: true }
    ? unknown
    : { nullable: false }
  : unknown)

/** A type from `defineType` brings options of its own. */
type OptionalType<T> = [Presence & keyof BroughtBy<T>] extends [never]
  ? T
  : T extends Type<infer Value, infer Input, infer Plain, infer Options>
    ? Type<Value, Input, Plain, Omit<Options, Presence>>
    : T
