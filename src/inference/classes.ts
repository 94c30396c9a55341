import type { Issue } from '../errors/issue.js'
import type { FieldDescription } from '../model/describe.js'
import type { HydrateOptions } from '../model/hydrate.js'
import type { IssueTree, ParseResult } from '../model/parse.js'
import type { Settings } from '../schema/settings.js'
import type { Spelt } from './display.js'
import type {
  AnyModel,
  FieldKey,
  FormLike,
  InputData,
  Model,
  SchemaOf,
  StoredModel,
} from './model.js'
import type {
  Expected,
  FlagsFrom,
  Hooks,
  ModelSettings,
  NamedMethods,
  OwnMethods,
  Sketch,
} from './schema.js'
import type { Class } from './values.js'

/** The instance type of a model class: `Infer<typeof Post>`. */
export type Infer<M extends Class> = M extends Class<infer Instance> ? Instance : never

/** What a model's constructor takes: `Input<typeof Post>`. */
export type Input<M extends Class> = InputData<
  SchemaOf<Infer<M>>['schema'],
  SchemaOf<Infer<M>>['flags'] | 'digits'
>

// No abstract class fits a type that `new` accepts. A union of both kinds would not do either:
// TypeScript reads a parameter that extends a union as that union, and `Infer<M>` would be lost.
/** Any class made by `SmartModel.create`, or a subclass of one. */
export interface AnyModelClass<Instance = AnyModel> {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` both takes all arguments and fits all constructors
  new (...args: any[]): Instance

  /** Where a helper's type declares `$hydrate` again, with one parameter, that declaration counts. */
  $hydrate<Args extends unknown[], Result>(
    this: { $hydrate(...args: Args): Result } & (Args extends [unknown] ? unknown : never),
    ...args: NoInfer<Args>
  ): Result
  // `This extends Class` gives a helper that is generic over `M` an `Infer<M>`, which `Self` is not.
  /** Turns JSON data into a model, a list of it into models, and a `Response` into a promise of either. */
  $hydrate<Payload, This extends Class, const Options extends HydrateOptions | number = number>(
    this: This,
    payload: Payload,
    options?: Options,
  ): Hydrated<Payload, Options, Infer<This>>
  $hydrate<Payload, const Options extends HydrateOptions | number = number, This = unknown>(
    this: This,
    payload: Payload,
    options?: Options,
  ): Hydrated<Payload, Options, Self<This, Instance>>

  /** Gives the model or every issue. Never throws. */
  $parse<This extends Class>(this: This, payload: unknown): ParseResult<Infer<This>>
  $parse<This>(this: This, payload: unknown): ParseResult<Self<This, Instance>>

  /** Gives `false`, or the issues by property, including what a write would drop. Never throws. */
  $check(this: void, payload: unknown, ignoredCodes?: readonly string[]): IssueTree | false
}

/** What the library's functions take: any model class, even one that is declared `abstract`. */
export type AbstractModelClass<Instance = AnyModel> = Class<Instance> & {
  readonly $hydrate: unknown
}

/** The instance type of the class that a static was called on, if it was not detached. */
type Self<This, Fallback> = This extends Class<infer Instance> ? Instance : Fallback

type OneOrList<Payload, Options, Instance> = Options extends { expect: 'one' }
  ? Instance
  : Options extends { expect: 'list' }
    ? Instance[]
    : unknown extends Payload
      ? Instance | Instance[]
      : Payload extends readonly unknown[]
        ? Instance[]
        : Instance

/** What `$hydrate` gives for a payload: one instance, a list, or a promise of either. */
export type Hydrated<Payload, Options, Instance> = unknown extends Payload
  ? OneOrList<unknown, Options, Instance>
  : Payload extends { ok: boolean; json(): unknown }
    ? Promise<OneOrList<unknown, Options, Instance>>
    : OneOrList<Payload, Options, Instance>

/** Standard Schema v1, written out so that users need no package for it. */
interface StandardSchema<In, Out> {
  readonly version: 1
  readonly vendor: string
  readonly validate: (
    value: unknown,
  ) => { readonly value: Out; readonly issues?: undefined } | { readonly issues: readonly Issue[] }
  readonly types?: { readonly input: In; readonly output: Out }
}

type Merged<Base, Own> = {
  [K in keyof Base | keyof Own]: K extends keyof Own ? Own[K] : Base[K & keyof Base]
}

type SettingsFor<
  S,
  M,
  N extends PropertyKey,
  F,
  Coerces,
  IsImmutable,
  Naming,
  Inherited = unknown,
> = ModelSettings<
  NoInfer<FieldKey<S>>,
  NoInfer<StoredModel<S>>,
  NoInfer<Model<S>>,
  M &
    Record<N, unknown> &
    Hooks<NoInfer<StoredModel<S, NamedMethods<N> & Inherited>>> &
    ThisType<Model<S, OwnMethods<M> & Inherited, F>>,
  Coerces,
  IsImmutable,
  Naming
>

type Data<S, F> = Spelt<InputData<S, F> | FormLike>

/** A class made by `SmartModel.create`. */
export interface ModelClass<S, M = unknown, F = never> {
  new (
    ...args: NonNullable<unknown> extends InputData<S, F> ? [data?: Data<S, F>] : [data: Data<S, F>]
  ): Model<S, M, F>
  readonly prototype: Model<S, M, F>

  /** Turns JSON data into a model, a list of it into models, and a `Response` into a promise of either. */
  $hydrate<Payload, const Options extends HydrateOptions | number = number, This = unknown>(
    this: This,
    payload: Payload,
    options?: Options,
  ): Hydrated<Payload, Options, Self<This, Model<S, M, F>>>

  /** Gives the model or every issue. Never throws. */
  $parse<This>(this: This, payload: unknown): ParseResult<Self<This, Model<S, M, F>>>

  /** Gives `false`, or the issues by property, including what a write would drop. Never throws. */
  $check(this: void, payload: unknown, ignoredCodes?: readonly string[]): IssueTree | false

  /** A subclass with more fields, or with other options for some. */
  $extend<
    const Own = unknown,
    const Draft = unknown,
    OwnM = unknown,
    N extends PropertyKey = never,
    Coerces extends boolean = false,
    IsImmutable extends boolean = false,
    Naming = unknown,
  >(
    name: string,
    schema?: Own & Sketch<Draft> & NoInfer<Expected<Draft, S>>,
    settings?: SettingsFor<Merged<S, Own>, OwnM, N, F, Coerces, IsImmutable, Naming, M>,
  ): ModelClass<Merged<S, Own>, M & OwnMethods<OwnM>, F | FlagsFrom<Coerces, IsImmutable, Naming>>

  /** Describes the compiled fields. */
  readonly $fields: { readonly [K in FieldKey<S>]: FieldDescription }

  /** Standard Schema v1, for routers and form libraries. */
  readonly '~standard': StandardSchema<InputData<S, F | 'digits'>, Model<S, M, F>>
}

/** What `map` and `forEach` pass in place of options, and is ignored. */
type ArrayIndex = number

/** The statics of `SmartModel`. */
export interface SmartModelStatics {
  readonly prototype: AnyModel

  /** What every model's settings merge over, as it stands at `create`. `messages` is read live. */
  settings: Settings

  /** Compiles a schema into a class whose instances check, transform and report every write. */
  create<
    const S = unknown,
    const Draft = unknown,
    M = unknown,
    N extends PropertyKey = never,
    Coerces extends boolean = false,
    IsImmutable extends boolean = false,
    Naming = unknown,
  >(
    name: string,
    schema: S & Sketch<Draft> & NoInfer<Expected<Draft>>,
    settings?: SettingsFor<S, M, N, never, Coerces, IsImmutable, Naming>,
  ): ModelClass<S, OwnMethods<M>, FlagsFrom<Coerces, IsImmutable, Naming>>

  /**
   * Groups writes to any models into one commit, all or nothing. Nests. Refuses an async `work`.
   * The outermost batch may name an `origin`, which listeners get as their last argument.
   */
  batch<T>(
    this: void,
    work: () => T extends PromiseLike<unknown> ? never : T,
    options?: { origin?: unknown } | ArrayIndex,
  ): T
}
