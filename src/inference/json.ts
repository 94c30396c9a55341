import type { Spelt } from './display.js'
import type { Emptiness, Held, OptionsOf, TypeIn } from './fields.js'
import type { FieldKey } from './model.js'
import type { KeyOptions, Reference, Referent } from './references.js'
import type { AnyFunction, AsList, BroughtBy, Func, InstanceOf, Lazy } from './values.js'

/** What `toJSON()` gives. Undeclared keys and those with a JSON name of their own are `unknown`. */
export type JSONData<S, F> = 'naming' extends F
  ? Record<string, unknown>
  : Written<{ [K in FieldKey<S> as NameInJSON<K, OptionsOf<S[K]>>]: OptionsOf<S[K]> }, F>

type NameInJSON<K, O> = O extends { json: false | { write: false } }
  ? never
  : O extends { json: { name: infer Name extends string } }
    ? string extends Name
      ? never
      : Name
    : K

/** JSON leaves out what is `undefined`. */
type Written<Options, F> = {
  [K in keyof Options as undefined extends Emptiness<Options[K]> ? never : K]: JSONField<
    Options[K],
    F
  >
} & {
  [K in keyof Options as undefined extends Emptiness<Options[K]> ? K : never]?: JSONField<
    Options[K],
    F
  >
} extends infer Data
  ? { [K in keyof Data]: Data[K] } & Record<string, unknown>
  : never

export type JSONField<O, F> = Spelt<
  | (O extends { json: { write: Func<infer Result> } }
      ? JSONLeaf<Result>
      : O extends { oneOf: unknown }
        ? JSONLeaf<Held<O, never>>
        : JSONOf<TypeIn<O>, F>)
  | Exclude<Emptiness<O>, undefined>
>

/** What `toJSON()` gives for a field of type `T`. */
export type JSONOf<T, F = never> = T extends AnyFunction
  ? JSONInstance<InstanceOf<T>>
  : AsList<T> extends [infer Item]
    ? JSONOf<Item, F>[]
    : T extends readonly (infer Member)[]
      ? JSONOf<Member, F>
      : T extends { '~type': { json: unknown } }
        ? T['~type']['json']
        : T extends { '~type': { plain: infer Plain } }
          ? JSONLeaf<BroughtBy<T> extends { json: { write: Func<infer Json> } } ? Json : Plain>
          : T extends Lazy<Func<infer Target>>
            ? JSONOf<Target, F>
            : T extends Reference<infer Target>
              ? NonNullable<JSONField<KeyOptions<Referent<Target>>, F>>
              : T extends object
                ? JSONData<T, F>
                : T

/** By the model's own `toJSON`, which a subclass may have replaced. */
type JSONInstance<Instance> = Instance extends { $get: unknown; toJSON(key: never): infer Json }
  ? Json
  : JSONLeaf<Instance>

type JSONLeaf<Value> = Value extends Date | bigint | URL ? string : Value
