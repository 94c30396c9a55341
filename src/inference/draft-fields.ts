import type { Key } from '../errors/issue.js'
import type { AnyModel } from './model.js'
import type { Onward, PathIn } from './paths.js'

/* The types of a draft's newer members, in which a misspelt path does not compile. */

type Plain<M extends AnyModel> = ReturnType<M['$get']>

/** A path as text or as keys. */
export type PathLike = string | readonly Key[]

type KeysOf<Path> = Path extends string
  ? Path extends `${infer First}.${infer Rest}`
    ? [First, ...KeysOf<Rest>]
    : [Path]
  : Path

/** One step down, in a box, so that a field that holds `undefined` differs from none. */
type Step<Value, Name> = unknown extends Value
  ? [unknown]
  : Value extends readonly (infer Item)[]
    ? Name extends `${number}`
      ? [Item]
      : never
    : Value extends Record<string, unknown>
      ? Name extends keyof Value
        ? [Value[Name]]
        : never
      : never

type Walk<Box extends [unknown], Keys> = [Box] extends [never]
  ? never
  : Keys extends readonly []
    ? Box
    : Keys extends readonly [infer First extends Key, ...infer Rest]
      ? Walk<Step<Box[0], `${First}`>, Rest>
      : never

/** What the model holds at a path, in a box, or `never` if no member of any variant has it. */
type Found<M extends AnyModel, Path> = Walk<[Plain<M>], KeysOf<Path>>

/** The paths to suggest in place of one that is wrong or still being typed. */
type Suggested<M extends AnyModel, Path> = NoInfer<PathIn<Plain<M>> | Onward<Plain<M>, Path>>

/** The members of `Path` that lead to nothing, or to something that cannot be a `Wanted`. */
type Wrong<M extends AnyModel, Path, Wanted> = Path extends unknown
  ? [Found<M, Path>] extends [never]
    ? Path
    : unknown extends Found<M, Path>[0] | Wanted
      ? never
      : [Extract<Found<M, Path>[0], Wanted>] extends [never]
        ? Path
        : never
  : never

/** `Path` if the model has a `Wanted` there. Otherwise nothing fits but the paths that it does have. */
export type FieldPath<M extends AnyModel, Path, Wanted = unknown> =
  | (Path & NoInfer<[Wrong<M, Path, Wanted>] extends [never] ? unknown : never>)
  | (unknown extends Wanted ? Suggested<M, Path> : never)

/** A list of such paths. */
export type FieldPaths<M extends AnyModel, Paths> = Paths &
  NoInfer<{ [Index in keyof Paths]: FieldPath<M, Paths[Index]> }>

/** The text that a control gives for a leaf. A choice can only be spelt one way. */
type TextFor<T> = T extends string | boolean
  ? never
  : T extends number | bigint
    ? number extends T
      ? string
      : bigint extends T
        ? string
        : `${T}`
    : T extends Date | { href: string }
      ? string
      : never

/** What a control shows for an unset leaf. */
type Empty<T> = T extends boolean | readonly unknown[] | Record<string, unknown>
  ? never
  : string extends T | Exclude<TextFor<T>, T extends Date ? string : never>
    ? ''
    : null

/** A value while someone types. A variant's tag stays as it is, so that it narrows. */
type Typed<T> = T extends readonly (infer Item)[]
  ? Typed<Item>[]
  : T extends Record<string, unknown>
    ? { [K in keyof T]: Typed<T[K]> }
    : T | TextFor<T>

/** What may be put in for a value: any part of it may be missing. */
type Given<T> = T extends readonly (infer Item)[]
  ? readonly Given<Item>[]
  : T extends Record<string, unknown>
    ? { readonly [K in keyof T]?: Given<T[K]> | '' | null | undefined } | AnyModel
    : T | TextFor<T>

type Shown<T> = unknown extends T ? unknown : Typed<NonNullable<T>> | Empty<NonNullable<T>>

/** What `field(path).value` is. */
export type FieldValue<M extends AnyModel, Path> = Shown<Found<M, Path>[0]>

/** What `field(path).onChange` takes, besides an event. */
export type FieldInput<M extends AnyModel, Path> = Given<Found<M, Path>[0]> | '' | null | undefined

/** What a draft can start from. */
export type StartingValues<M extends AnyModel> = Exclude<Given<Plain<M>>, AnyModel>

type Writer = '$put' | '$post' | '$patch' | '$delete' | '$copy' | '$subscribe' | '$version'

/** A model as a draft's preview has it: read-only, and any value may still be missing. */
export type Preview<T> = T extends (...args: never) => unknown
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Preview<Item>[]
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<Item>
      : T extends AnyModel | Record<string, unknown>
        ? {
            readonly [K in keyof T as Exclude<K, Writer | symbol>]: T[K] extends (
              ...args: never
            ) => unknown
              ? T[K]
              : Preview<T[K]> | undefined
          }
        : T
