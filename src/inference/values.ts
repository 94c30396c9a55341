import type { Spelt } from './display.js'
import type { BareType } from './fields.js'
import type { InputData, Model, PlainData, SchemaOf } from './model.js'
import type { KeyOf, Reference, ReferenceInput, Referent } from './references.js'

/*
 * `F` is a union of flags. 'coerce', 'immutable' and 'naming' are the settings of those names.
 * 'exact' asks what a type guard lets through. 'digits' leaves out the numbers that a BigInt or a
 * Decimal also takes. It is for input that a program reads, which would have to allow for them.
 */

/** A type made by `defineType`, `mapOf` or `variant`: what it holds, takes and copies out. */
export interface Type<Value = unknown, Input = Value, Plain = Value, Options = unknown> {
  /** For the compiler alone: not there at run time. */
  readonly '~type': { value: Value; input: Input; plain: Plain; options: Options }
}

/** More options of a ready-made type. Optional, so that any type of such values can stand in for it. */
export type Brings<Options> = Spelt<{ readonly '~options'?: Options }>

/** The options that a type brings to its field. */
export type BroughtBy<T> = T extends { '~type': { options: infer Own }; '~options'?: infer More }
  ? Own & More
  : unknown

/** Among the options of a type that takes numbers besides its `Input`. */
export type TakesNumbers = Spelt<{ '~numbers': true }>

/** A type made by `lazy`. The function's result is looked at only when a value is. */
export interface Lazy<Get> {
  /** For the compiler alone: not there at run time. */
  readonly '~lazy': Get
}

/** A list whose mutators also take the input form of an item. */
export interface List<Item, Input> extends Array<Item> {
  push(...items: (Item | Input)[]): number
  unshift(...items: (Item | Input)[]): number
  splice(start: number, deleteCount?: number, ...items: (Item | Input)[]): Item[]
}

export type Class<Instance = unknown> = abstract new (...args: never) => Instance
export type Func<Result = unknown> = (...args: never) => Result

// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- all that `type: Function` promises
export type AnyFunction = Function

type Leaf<T> = T extends StringConstructor
  ? string
  : T extends NumberConstructor
    ? number
    : T extends BooleanConstructor
      ? boolean
      : T extends DateConstructor
        ? Date
        : T extends BigIntConstructor
          ? bigint
          : T extends ArrayConstructor
            ? unknown[]
            : T extends ObjectConstructor
              ? Record<string, unknown>
              : T extends FunctionConstructor
                ? AnyFunction
                : T extends { prototype: infer Instance }
                  ? Instance
                  : unknown

/** `[T]` is a list. A schema kept in a variable has lost its tuples, and there a list is the likelier. */
export type AsList<T> = T extends readonly [infer Item]
  ? [Item]
  : T extends (infer Item)[]
    ? number extends T['length']
      ? [Item]
      : false
    : false

/** The types whose values are given just as they are held. */
type Literal =
  | StringConstructor
  | NumberConstructor
  | BooleanConstructor
  | { '~type': { input: string; value: string } }
  | { '~type': { input: number | boolean; value: number | boolean } }
  | null
  | undefined
  | readonly Literal[]

type NumeralIn<T> = T extends unknown ? (BroughtBy<T> extends TakesNumbers ? T : never) : never

/** An ordinary array type, unless its items can be given in another form. Decided by the schema, so that a recursive item is not looked into. */
type ListOf<Item, F> = 'immutable' extends F
  ? readonly ValueOf<Item, F>[]
  : [Item, Extract<F, 'coerce'>, NumeralIn<Item>] extends [Literal, never, never]
    ? ValueOf<Item, F>[]
    : List<ValueOf<Item, F>, ItemInput<Item, F>>

/**
 * What a list takes besides its own items, so that a hover shows a model once. `Exclude` would have
 * to compare the two, which never ends for a recursive model.
 */
type ItemInput<Item, F> = Item extends { $hydrate: unknown }
  ? NestedInput<InstanceOf<Item>, F>
  : Item extends Lazy<Func<infer Target>>
    ? ItemInput<Target, F>
    : Item extends BareType
      ? InputOf<Item, F>
      : InputData<Item, F>

/** What a field of type `T` holds. */
export type ValueOf<T, F = never> = T extends AnyFunction
  ? InstanceOf<T>
  : AsList<T> extends [infer Item]
    ? ListOf<Item, F>
    : T extends readonly (infer Member)[]
      ? ValueOf<Member, F>
      : T extends { '~type': { value: infer Value } }
        ? Value
        : T extends Lazy<Func<infer Target>>
          ? ValueOf<Target, F>
          : T extends Reference<infer Target>
            ? Referent<Target> | undefined
            : T extends object
              ? Model<T, unknown, F>
              : T

export type InstanceOf<T> = T extends { $hydrate: unknown } & Class<infer Instance>
  ? Instance
  : Leaf<T>

/** What may be written to a field of type `T`. */
export type InputOf<T, F = never> = T extends AnyFunction
  ? ClassInput<InstanceOf<T>, T, F>
  : AsList<T> extends [infer Item]
    ? readonly InputOf<Item, F>[] | ('coerce' extends F ? InputOf<Item, F> : never)
    : T extends readonly (infer Member)[]
      ? InputOf<Member, F>
      : T extends { '~type': { value: infer Value; input: infer Input } }
        ? 'exact' extends F
          ? Value extends Uint8Array | Date | ReadonlySet<unknown> | string | bigint
            ? Value
            : Input
          : Coercible<Input, F> | (BroughtBy<T> extends TakesNumbers ? JSONNumber<F> : never)
        : T extends Lazy<Func<infer Target>>
          ? InputOf<Target, F>
          : T extends Reference<infer Target>
            ? ReferenceInput<Referent<Target>, F>
            : T extends object
              ? InputData<T, F> | Model<T, unknown, Exclude<F, 'digits'>>
              : T

type ClassInput<Instance, T, F> = T extends { $hydrate: unknown }
  ? Instance | NestedInput<Instance, F>
  : T extends ObjectConstructor
    ? object
    : Instance extends unknown[]
      ? readonly unknown[]
      : Instance extends Date | bigint | URL
        ? Coercible<Instance | ('exact' extends F ? never : Spelling<Instance, F>), F>
        : Coercible<Instance, F>

/**
 * A nested model has its own flags, and inherits 'digits' alone. `infer` keeps the compiler from
 * working through all of `InputData` while `F` is still abstract.
 */
type NestedInput<Instance, F> =
  Extract<F, 'digits'> extends infer Inherited
    ? InputData<SchemaOf<Instance>['schema'], SchemaOf<Instance>['flags'] | Inherited>
    : never

/** How JSON writes a Date, a URL or a bigint. */
type Spelling<Instance, F> = Instance extends bigint ? string | JSONNumber<F> : string

type JSONNumber<F> = 'digits' extends F ? never : number

export type Coercible<Input, F> = 'coerce' extends F
  ? Input | (Input extends string | number | boolean | bigint ? string | number : never)
  : Input

/** What `$get()` gives for a field of type `T`. */
export type PlainOf<T> = T extends AnyFunction
  ? InstanceOf<T> extends infer Instance
    ? Instance extends { $get(): infer Plain; $version: number }
      ? Plain
      : Instance
    : never
  : AsList<T> extends [infer Item]
    ? PlainOf<Item>[]
    : T extends readonly (infer Member)[]
      ? PlainOf<Member>
      : T extends { '~type': { plain: infer Plain } }
        ? Plain
        : T extends Lazy<Func<infer Target>>
          ? PlainOf<Target>
          : T extends Reference<infer Target>
            ? KeyOf<Referent<Target>>
            : T extends object
              ? PlainData<T>
              : T
