import type { Spelt } from './display.js'
import type { BroughtBy, Class, Coercible, Func, InputOf, PlainOf, ValueOf } from './values.js'

/**
 * What one callback sees of another's result, which TypeScript has not worked out yet. `unknown`
 * would make every use of it an error.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see above
export type NotYetInferred = any

export type BareType =
  Class | BigIntConstructor | readonly unknown[] | { '~type': unknown } | Deferred

/** A type whose target may be the very model that is being inferred. */
export type Deferred = { '~lazy': unknown } | { '~reference': unknown }

export type IsComputed<Entry> = unknown extends Entry
  ? true
  : Entry extends BareType
    ? false
    : Entry extends Func
      ? true
      : false

/**
 * An entry as an options object, with the options that its type brings. TypeScript 5 sketches an
 * entry as a fresh object literal, whose excess properties fail every `extends` until it is mapped.
 */
export type OptionsOf<Entry> = Entry extends BareType
  ? WithTypeOptions<{ type: Entry }>
  : Entry extends { type: Class | readonly unknown[] }
    ? Entry
    : WithTypeOptions<{ [K in keyof Entry]: Entry[K] }>

type WithTypeOptions<Own> = Own extends { type: { '~type': unknown } }
  ? Own & Omit<BroughtBy<Own['type']>, keyof Own>
  : Own

export type TypeIn<O> = O extends { type: infer T } ? T : unknown

/** Which of `null` and `undefined` a field may hold. */
export type Emptiness<O> = O extends { required: true }
  ? O extends { nullable: true }
    ? null
    : never
  : | (O extends { nullable: false } ? never : null)
    | (O extends { default: unknown } ? never : undefined)

/** With `allowEmpty`, a field may hold `''` whatever its choices are. */
type Blank<O> = O extends { allowEmpty: true } ? '' : never

/** What a field holds when it is not empty. */
export type Held<O, F> = O extends { oneOf: readonly (infer Choice)[] }
  ? Choice | Blank<O>
  : ValueOf<TypeIn<O>, F>

export type StoredField<O, F> = Spelt<Held<O, F> | Emptiness<O>>

export type ReadField<O, F> = Spelt<
  (O extends { format: infer Format } ? ResultOf<Format> : Held<O, F>) | Emptiness<O>
>

export type PlainField<O> = Spelt<
  | (O extends { oneOf: readonly (infer Choice)[] } ? Choice | Blank<O> : PlainOf<TypeIn<O>>)
  | Emptiness<O>
>

type FlagsOf<O, F> = O extends { coerce: infer Coerces }
  ? Coerces extends true
    ? F | 'coerce'
    : Exclude<F, 'coerce'>
  : F

/** What a field's type takes, before any transform. */
export type Given<O, F> = O extends { oneOf: readonly (infer Choice)[] }
  ? Coercible<Choice | Blank<O>, FlagsOf<O, F>>
  : InputOf<TypeIn<O>, FlagsOf<O, F>>

/** What a transform is handed: a value of the type, after coercion. */
export type Untransformed<O> = InputOf<TypeIn<O>, 'digits'>

export type Accepted<O, F> = Spelt<
  | Given<O, F>
  | (O extends { transform: (value: infer Raw, schema: never) => unknown } ? Raw : never)
>

export type InputField<O, F> = Spelt<Accepted<O, F> | Exclude<Emptiness<O>, undefined>>

export type ResultOf<Callback> = Callback extends Func<infer Result> ? Result : NotYetInferred

export type MustBeGiven<O> = O extends { required: true }
  ? O extends { default: unknown } | { fallback: unknown }
    ? false
    : true
  : false

export type IsReadonly<Entry> =
  IsComputed<Entry> extends true ? true : OptionsOf<Entry> extends { readonly: true } ? true : false
