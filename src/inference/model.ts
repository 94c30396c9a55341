import type { Key } from '../errors/issue.js'
import type { SubscribeOptions } from '../model/subscribe.js'
import type { Change } from '../tree/changes.js'
import type { Folded, Spelt, Unfolded } from './display.js'
import type {
  InputField,
  IsComputed,
  IsReadonly,
  MustBeGiven,
  OptionsOf,
  PlainField,
  ReadField,
  ResultOf,
  StoredField,
} from './fields.js'
import type { JSONData } from './json.js'
import type { AnyPath, Onward, OtherText, ValueAt } from './paths.js'

declare const SCHEMA: unique symbol

/** The schema and flags that a model instance was typed from. */
export type SchemaOf<Instance> = Instance extends {
  readonly [SCHEMA]?: { schema: infer S; flags(flags: infer F): void }
}
  ? { schema: S; flags: unknown extends F ? never : F }
  : { schema: unknown; flags: never }

export type FieldKey<S> = { [K in keyof S]: IsComputed<S[K]> extends true ? never : K }[keyof S]
type WritableKey<S, F> = 'immutable' extends F
  ? never
  : { [K in keyof S]: IsReadonly<S[K]> extends true ? never : K }[keyof S]
type NeededKey<S> = {
  [K in keyof S]: MustBeGiven<OptionsOf<S[K]>> extends true ? K : never
}[keyof S]

type Property<Entry, View, F> =
  IsComputed<Entry> extends true
    ? ResultOf<Entry>
    : View extends 'read'
      ? ReadField<OptionsOf<Entry>, F>
      : StoredField<OptionsOf<Entry>, F>

/** Maps over `Shape` to take its order and its modifiers, and so makes one plain object. */
type Properties<
  S,
  View,
  F,
  Shape = { readonly [K in keyof S]-?: unknown } & Record<WritableKey<S, F>, unknown>,
> = Spelt<{ [K in keyof Shape]: Property<S[K & keyof S], View, F> }>

/** What the constructor and `$put` take. */
export type InputData<S, F> = Spelt<
  { readonly [K in NeededKey<S>]: InputField<OptionsOf<S[K]>, F> } & {
    readonly [K in Exclude<FieldKey<S>, NeededKey<S>>]?: InputField<OptionsOf<S[K]>, F> | undefined
  }
>

/** What `$patch` and `$copy` take: any of the fields, and of the fields of nested models. */
export type PatchData<S, F> = Spelt<{
  readonly [K in FieldKey<S>]?:
    InputField<OptionsOf<S[K]>, F> | NestedPatch<StoredField<OptionsOf<S[K]>, F>> | undefined
}>

type NestedPatch<Value> = Value extends { $patch: unknown }
  ? PatchData<SchemaOf<Value>['schema'], SchemaOf<Value>['flags']>
  : never

/** What `$get()` gives. */
export type PlainData<S> = Spelt<{ [K in FieldKey<S>]: PlainField<OptionsOf<S[K]>> }>

/** Fields as a browser sends them. By shape, so that programs without DOM types can use it. */
export interface FormLike {
  getAll(name: string): unknown[]
}

/** Hears that something changed in or below `property`. `value` is the stored value, and `origin` its batch's. */
export type Listener<Self = AnyModel, Property = string, Value = unknown> = (
  property: Property,
  value: Value,
  model: Self,
  changes: Change[],
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- `unknown` refuses a listener whose fifth parameter has a type or a default
  origin?: any,
) => void

/** What every model instance has, whatever its schema. */
export interface AnyModel {
  /** Rises once for each commit that changed something in or below this model. */
  readonly $version: number
  /** A deep plain copy of the stored values, with no formats or computeds. */
  $get(): Record<string, unknown>
  /** The JSON form: stored values, under their JSON names and through their converters. */
  toJSON(): Record<string, unknown>
  /** Whether `other` is a model of the same class with equal stored values, at every depth. */
  $equals(other: unknown): boolean
  /** Calls `listener` after each commit, once for each property under which something changed. */
  $subscribe(listener: Listener<this>, options?: SubscribeOptions): () => void
  /** Calls `listener` when the value at a path such as `'author.name'` changes. */
  $subscribe<Path extends string | readonly Key[]>(
    path: Path,
    listener: Listener<this, Path>,
    options?: SubscribeOptions,
  ): () => void
}

/** The methods of a model with schema `S`. Declaration files need to be able to name it. */
export interface ModelMethods<S, F> extends AnyModel {
  // The flags are a method's parameter, so that an extension that has more still fits its parent.
  readonly [SCHEMA]?: { schema: S; flags(flags: F): void }
  $get(): PlainData<S>
  // A subclass may give its JSON any shape. TypeScript takes `Override` for `any` when it checks an
  // override, and inside a class, where `this` is still open, it passes over the first signature.
  /** The JSON form: stored values, under their JSON names and through their converters. */
  toJSON<Override extends never = never>(
    ...none: NoArguments<this>
  ): JSONData<S, F> | NoInfer<Override>
  /** The JSON form, as a subclass sees it: free to be reshaped. */
  toJSON(): Record<string, unknown>
  /** The JSON form, as `JSON.stringify` asks for it. */
  toJSON<Override extends never = never>(key?: string): JSONData<S, F> | NoInfer<Override>
  /** Calls `listener` after each commit, once for each property under which something changed. */
  $subscribe(listener: Listener<this>, options?: SubscribeOptions): () => void
  /** Calls `listener` when the value at a path such as `'author.name'` changes. */
  $subscribe<const Path extends AnyPath<PlainData<S>>>(
    path: Path | NoInfer<Onward<PlainData<S>, Path>>,
    listener: Listener<this, Path, ValueAt<ModelMethods<S, F>, Path>>,
    options?: SubscribeOptions,
  ): () => void
  /** Replaces everything, all or nothing. Absent fields go back to their defaults. */
  $put(data: InputData<S, F> | FormLike, options?: { json?: false }): this
  /** Replaces everything from the JSON form. */
  $put(data: unknown, options: { json: true }): this
  /** The same as `$put`. */
  $post(data: InputData<S, F> | FormLike, options?: { json?: false }): this
  /** The same as `$put`. */
  $post(data: unknown, options: { json: true }): this
  /** Changes what is passed, all or nothing. Merges into nested models and replaces lists. */
  $patch(data: PatchData<S, F> | FormLike, options?: { json?: false }): this
  /** Changes what is passed in the JSON form. */
  $patch(data: unknown, options: { json: true }): this
  /** Deletes one property or several, all or nothing. */
  $delete(keys: DeletableKey<S> | readonly DeletableKey<S>[]): this
  /** A deep copy, with `patch` applied. No transform runs on the values that are copied. */
  $copy(patch?: PatchData<S, F>): this
}

/** Stays unresolved, so that no call fits it, while `T` is a type parameter. */
type NoArguments<T> = T extends unknown ? [] : [T]

/** Undeclared keys can be deleted too; the intersection keeps the declared ones suggested. */
type DeletableKey<S> = FieldKey<S> | OtherText

/** `ModelMethods`, with the schema folded away in hovers. It is not exported, so declaration files write it out. */
type Methods<Schema> = ModelMethods<Unfolded<Schema>[0], Unfolded<Schema>[1]>

/** An instance of a model with schema `S`, methods `M` and flags `F`. */
export type Model<S, M = unknown, F = never> = Spelt<
  Properties<S, 'read', F> & M & Methods<Folded<[S, F]>>
>

/** An instance as its own hooks, computeds and rules see it: with stored values. */
export type StoredModel<S, M = unknown, F = never> = Spelt<
  Properties<S, 'stored', F> & M & Methods<Folded<[S, F]>>
>
