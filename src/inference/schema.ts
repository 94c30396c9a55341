import type { Issue } from '../errors/issue.js'
import type { HookName } from '../model/hooks.js'
import type { Converter, PlainOptions, RawSchema } from '../schema/options.js'
import type { Check, RuleWithFields } from '../schema/rules.js'
import type { PlainSettings } from '../schema/settings.js'
import type { Mistake } from './display.js'
import type {
  Accepted,
  BareType,
  Deferred,
  Held,
  NotYetInferred,
  OptionsOf,
  Untransformed,
} from './fields.js'
import type { StoredModel } from './model.js'
import type { Class, Func } from './values.js'

/*
 * TypeScript cannot infer a schema from a literal whose callbacks need that schema for their
 * parameters. So `create` infers it twice. `Sketch` recovers everything but the callbacks, through
 * a reverse mapped type; `Expected` types the callbacks from that sketch; and a second type
 * parameter then captures the literal whole, with what the callbacks return. That one needs the
 * default `unknown`: in a JavaScript file it would be `any` until then, and swallow `Expected`.
 */

export type Sketch<T> = { [K in keyof T]: T[K] | Sketch<T[K]> }

/** One type as an argument. A class passes as it is, since its sketch may lead back to this call. */
export type TypeArgument<T, Draft> =
  (T & Sketch<Draft> & NoInfer<ExpectedType<Draft>>) | Extract<T, Class>

/**
 * Is expected at every depth while there is no sketch yet. It has TypeScript work out what
 * `() => 'a'` returns at once, and keep the literal. Left for later, it would find the function in
 * its own expected type, and give up.
 */
export type Factories = { readonly [key: string]: Factories | (() => '' | 0) }

/**
 * A conditional type, because only those are resolved while inference is still going on. Until it
 * is, the `unknown` branch spares the compiler from working out each field's options in the abstract.
 */
export type Expected<S, Inherited = unknown> = S extends unknown
  ? unknown extends S
    ? Record<string, ExpectedEntry<unknown, Inherited>> // Callbacks alone leave no sketch.
    : {
        [K in keyof S]:
          | Unchecked<S[K]>
          | ExpectedEntry<S[K], unknown extends Inherited ? S : S & Omit<Inherited, keyof S>>
      }
  : unknown

/**
 * `unknown` for a class, which needs no check. A conditional type could not say so of a type
 * parameter, as in a generic function's `[M]`; an index is looked up by the parameter's constraint.
 */
type Unchecked<T> = { yes: unknown; no: never }[T extends Class ? 'yes' : 'no']

type ExpectedEntry<Entry, S> = unknown extends Entry
  ? ((model: StoredModel<S>) => unknown) | Unsketched
  : Entry extends readonly unknown[]
    ? ExpectedList<Entry>
    : Entry extends Opaque
      ? unknown
      : Entry extends Func
        ? (model: StoredModel<S>) => unknown
        : [Entry] extends [Ordinary<keyof Entry>]
          ? unknown
          : ExpectedOptions<Entry>

/** Most fields have no callback and nothing wrong. Seeing that at once spares the compiler much work. */
type Ordinary<Names> = [Names] extends [Exclude<OrdinaryName, 'default'>]
  ? PlainOptions & { readonly type: Opaque }
  : [Names] extends [Exclude<OrdinaryName, 'oneOf'>]
    ? PlainOptions & PlainDefault
    : never

type OrdinaryName = Exclude<keyof PlainOptions, 'messages'> | 'type'

type PlainDefault =
  | { type: StringConstructor; default: string }
  | { type: NumberConstructor; default: number }
  | { type: BooleanConstructor; default: boolean }

/** What is left of a class that is sketched on its own, outside a schema. */
export type SketchedClass = { prototype: object }

/** A type with no inline schema in it, and so with no callbacks to type. */
type Opaque =
  Exclude<BareType, readonly unknown[]> | SketchedClass | null | undefined | readonly Opaque[]

export type ExpectedType<T> =
  | Unchecked<T>
  | (T extends readonly unknown[]
      ? ExpectedList<T>
      : T extends Opaque
        ? unknown
        : T extends Func | string | number | boolean
          ? Mistake<'not a type', T>
          : Expected<T>)

type ExpectedList<T> = [T] extends [Opaque] ? unknown : { [I in keyof T]: ExpectedType<T[I]> }

/** Only the options that are there are worked out; one that does not exist is an error. */
export type ExpectedOptions<O, Extra = never> = unknown extends O
  ? Unsketched
  : O extends object
    ? {
        [Name in keyof O]: Name extends Extra
          ? unknown
          : ExpectedOption<Name, OptionsOf<O>, O[Name]>
      }
    : Mistake<'not a type', O>

type ExpectedOption<Name, O, Given> = Name extends 'type'
  ? ExpectedType<Given>
  : Name extends keyof TypedOptions<O, Given>
    ? TypedOptions<O, Given>[Name]
    : Name extends keyof PlainOptions
      ? Given extends PlainOptions[Name]
        ? PlainOptions[Name]
        : Mistake<`${Name} must be`, PlainOptions[Name]>
      : Mistake<'unknown option', Name>

/** A field with callbacks alone leaves nothing in the sketch, just like a computed. */
type Unsketched = Partial<TypedOptions<NonNullable<unknown>, unknown>> | Factories

type MentionsLazy<T> = T extends readonly (infer Item)[]
  ? MentionsLazy<Item>
  : T extends Deferred
    ? true
    : T extends { '~type': { parts: infer Parts } }
      ? MentionsLazy<Parts>
      : never

/** Checking a default against a lazy type would need the very model that is being inferred. */
type Default<O> = [O extends { type: infer T } ? MentionsLazy<T> : never] extends [never]
  ? Accepted<O, never> | null
  : unknown

interface TypedOptions<O, Given> {
  default: Default<O> | (() => Default<O>)
  rule: Record<string, (value: Held<O, never>) => unknown>
  /** A transform with an annotated parameter widens what the field takes. */
  transform: Given extends Func ? Func : (value: Untransformed<O>, schema: RawSchema) => unknown
  format: (value: Held<O, never>, schema: RawSchema) => unknown
  fallback: Default<O> | ((value: unknown, issue: Issue) => unknown)
  json: false | ({ name?: string; number?: boolean } & Converters<O>)
  db:
    | false
    | ({ name?: string; type?: string; unique?: boolean; autoIncrement?: boolean } & Converters<O>)
}

interface Converters<O> {
  read?: Converter<NotYetInferred>
  write?: Converter<Held<O, never>>
}

type HookOf<Self, Args extends unknown[]> = (
  this: Self,
  ...args: [...Args, schema: RawSchema]
) => unknown
type WriteHook<Self> = HookOf<Self, [property: string, value: unknown, old: unknown]>
type ValueHook<Self> = HookOf<Self, [property: string, value: unknown]>

/** Inside its own hooks an instance shows stored values and fires no hooks. */
export interface Hooks<Self> {
  /** Before every write, construction included. What it returns replaces the value. */
  $onBeforeSet?: WriteHook<Self>
  /** After every write, construction included. */
  $onSet?: WriteHook<Self>
  /** Before a field that had a value changes. What it returns replaces the value. */
  $onBeforeUpdate?: WriteHook<Self>
  /** After a field that had a value changes, is deleted, or changes deeper down. */
  $onUpdate?: WriteHook<Self>
  /** Before `format`. What it returns replaces the value. */
  $onBeforeGet?: ValueHook<Self>
  /** After `format`. What it returns replaces the value. */
  $onGet?: ValueHook<Self>
  /** Before a deletion. `false` vetoes it. */
  $onBeforeDelete?: ValueHook<Self>
  /** After a deletion. */
  $onDelete?: ValueHook<Self>
  /** When a value is skipped because its kind of exception is off. */
  $onError?: (this: Self, issue: Issue) => unknown
}

/** Methods as a hook sees them: by name, since their types are still being inferred. */
export type NamedMethods<Names extends PropertyKey> = Record<
  Exclude<Names, HookName>,
  NotYetInferred
>

export type OwnMethods<M> = Exclude<keyof M, HookName> extends never ? unknown : Omit<M, HookName>

/** The third argument of `SmartModel.create`. */
export interface ModelSettings<
  Name,
  Stored,
  Read,
  Methods,
  Coerces,
  IsImmutable,
  Naming,
> extends Omit<PlainSettings, 'coerce' | 'immutable' | 'naming'> {
  /** Turns on `coerce` for every field. */
  coerce?: Coerces
  /** Refuses every write after construction. */
  immutable?: IsImmutable
  /** Gives each field its JSON name. */
  naming?: Naming & PlainSettings['naming']
  /** Instance methods and hooks. */
  methods?: Methods
  /** Whole-model rules, checked at the end of each transaction. True means that the model fails. */
  rule?: Record<string, ((model: Stored) => unknown) | RuleWithFields<Stored, Name>>
  /** Slow checks, run by `validate`, drafts and repositories. */
  checks?: Record<string, Check<Read, Name>>
}

export type FlagsFrom<Coerces, IsImmutable, Naming> =
  | ([Coerces] extends [true] ? 'coerce' : never)
  | ([IsImmutable] extends [true] ? 'immutable' : never)
  | (unknown extends Naming ? never : 'naming')
