import type { Given, Held, PlainField, TypeIn } from './fields.js'
import type { JSONField, JSONOf } from './json.js'
import type { Expected, ExpectedType } from './schema.js'
import type { InputOf, PlainOf, TakesNumbers, ValueOf } from './values.js'

/*
 * What `mapOf`, `setOf`, `variant` and `defineType` return. Each is a `Type` that is written out: TypeScript works
 * out type arguments at once, but a property only when it is read. So one of the `parts` may be a
 * `lazy` that leads back to the model that is being inferred.
 */

type Dictionary<Key, Value> = string extends Key
  ? Record<string, Value>
  : Partial<Record<Key & PropertyKey, Value>>

export type MapOf<Key, Value> = {
  readonly '~type': {
    parts: Value
    value: Dictionary<ValueOf<Key>, ValueOf<Value>>
    input: Dictionary<ValueOf<Key>, InputOf<Value, 'digits'>>
    plain: Dictionary<ValueOf<Key>, PlainOf<Value>>
    json: Dictionary<ValueOf<Key>, JSONOf<Value>>
    options: unknown
  }
}

/** A Set whose methods also take the input form of an item. */
export interface SetOf<Item, Input = Item> extends Set<Item> {
  add(value: Item | Input): this
  has(value: Item | Input): boolean
  delete(value: Item | Input): boolean
}

/** A model never is, and comparing a recursive one would not end. */
type IsGivenAsHeld<Value, Input> = [Extract<Value, { $patch: unknown }>] extends [never]
  ? [Input] extends [Value]
    ? true
    : false
  : false

export type SetTypeOf<Item> = {
  readonly '~type': {
    parts: Item
    value: IsGivenAsHeld<ValueOf<Item>, InputOf<Item>> extends true
      ? Set<ValueOf<Item>>
      : SetOf<ValueOf<Item>, InputOf<Item>>
    input: readonly InputOf<Item>[] | ReadonlySet<InputOf<Item>>
    plain: PlainOf<Item>[]
    json: JSONOf<Item>[]
    options: unknown
  }
}

type Tagged<Tag extends string, Name> = { readonly [K in Tag]: Name }

export type ExpectedMembers<Members> = unknown extends Members
  ? Record<string, Expected<unknown>>
  : { [Name in keyof Members]: ExpectedType<Members[Name]> }

export type VariantOf<Tag extends string, Members> = {
  readonly '~type': {
    tag: Tag
    members: Members
    parts: Members[keyof Members]
    value: { [Name in keyof Members]: ValueOf<Members[Name]> & Tagged<Tag, Name> }[keyof Members]
    input: {
      [Name in keyof Members]:
        (InputOf<Members[Name], 'digits'> & Tagged<Tag, Name>) | ValueOf<Members[Name]>
    }[keyof Members]
    plain: { [Name in keyof Members]: PlainOf<Members[Name]> & Tagged<Tag, Name> }[keyof Members]
    json: { [Name in keyof Members]: JSONOf<Members[Name]> & Tagged<Tag, Name> }[keyof Members]
    options: unknown
  }
}

/** A type that is defined by the field options `O`. */
export type Defined<O> = {
  readonly '~type': {
    parts: TypeIn<O>
    value: Held<O, never>
    input: Given<O, 'digits'>
    plain: PlainField<O & { required: true }>
    json: JSONField<O & { required: true }, never>
    options: Omit<O, 'type' | 'test'> &
      (O extends { type: BigIntConstructor } ? TakesNumbers : unknown)
  }
}
