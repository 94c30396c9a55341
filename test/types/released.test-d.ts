// Ways of writing that compiled against the first release, and that richer types could break.
import SmartModel, {
  Bytes,
  Decimal,
  defineType,
  draft,
  Email,
  Int,
  is,
  mapOf,
  snakeCase,
  type AnyModel,
  type AnyModelClass,
  type Draft,
  type Infer,
  type Input,
  type List,
  type Listener,
  type Model,
  type ModelClass,
  type ModelMethods,
  type Type,
} from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const schema = {
  id: { type: Int, key: true },
  password: { type: String, required: true },
  days: { type: [Date], required: true, default: [] },
  big: { type: BigInt, transform: (big: bigint | string) => big },
} as const
const User = SmartModel.create('User', schema)
type User = Infer<typeof User>
declare const user: User

test('a subclass may reshape its JSON, and is still its parent', () => {
  class Redacted extends User {
    override toJSON() {
      const json = super.toJSON()
      delete json.password
      json.id = String(json.id)
      return json
    }
  }
  class Wrapped extends User {
    override toJSON() {
      return { data: this.id }
    }
  }
  const users: User[] = [Redacted.$hydrate({}), Wrapped.$hydrate({})]
  expectTypeOf(users).toExtend<AnyModel[]>()
  expectTypeOf(user.toJSON().undeclared).toBeUnknown()
  expectTypeOf(user.toJSON()).toExtend<Record<string, unknown>>()
})

test('an instance of an extension is an instance of its parent, and no other', () => {
  const Admin = User.$extend('Admin', { level: Int }, { naming: snakeCase })
  const parent: User = Admin.$hydrate({})
  // @ts-expect-error -- it has no level
  const child: Infer<typeof Admin> = parent
  void child
})

test('the types that declaration files name keep their arguments', () => {
  const Class: ModelClass<typeof schema> = User
  const instance: Model<typeof schema> = Class.$hydrate({})
  const methods: ModelMethods<typeof schema, never> = instance
  const days: List<Date, Date | string> = instance.days
  const plain = <S>(model: Model<S>) => model.$get()
  expectTypeOf(plain(user).password).toEqualTypeOf<string>()
  expectTypeOf(methods.$get().days).toEqualTypeOf([...days])
})

test('every model class is an AnyModelClass, whatever its constructor takes', () => {
  class Custom extends User {
    constructor(id: number, password: string) {
      super({ id, password })
    }
  }
  expectTypeOf([User, Custom]).toExtend<AnyModelClass[]>()
  expectTypeOf(Custom).toExtend<AnyModelClass<User>>()
})

test('a union of classes hydrates and parses, and a union of instances gives JSON', () => {
  const Tag = SmartModel.create('Tag', { text: String })
  const Either = Math.random() < 0.5 ? User : Tag
  expectTypeOf(Either.$hydrate({})).toEqualTypeOf<User | Infer<typeof Tag>>()
  expectTypeOf(Either.$parse({}).value?.toJSON().undeclared).toBeUnknown()
})

test('listeners and drafts may be typed loosely', () => {
  const listener: Listener = () => {}
  user.$subscribe(listener)
  user.$subscribe('days.0', listener)
  user.$subscribe(['days', 0], (path: (string | number)[], value: unknown) => [path, value])
  const errors: Draft['errors'] = draft(user).errors
  expectTypeOf(errors.anything).toEqualTypeOf<string | undefined>()
})

test('input that a program reads has no numbers for a BigInt or a Decimal', () => {
  const Price = SmartModel.create('Price', { amount: { type: Decimal, required: true } })
  const Bill = SmartModel.create('Bill', {
    id: { type: BigInt, required: true },
    total: { type: Price, required: true, transform: (price) => price.amount.trim() && price },
    rates: { type: mapOf(Decimal), required: true },
  })
  const read = (input: Input<typeof Bill>) => {
    expectTypeOf(input.id).toEqualTypeOf<bigint | string>()
    expectTypeOf(input.rates).toEqualTypeOf<Record<string, string>>()
    return new Bill(input)
  }
  const value: unknown = read
  if (is(Price, value)) expectTypeOf(value.amount).toEqualTypeOf<string>()
  expectTypeOf(Decimal).toExtend<Type<string>>()
  expectTypeOf(defineType('Money', { type: Decimal })).toExtend<Type<string>>()
})

test('toJSON and batch can be called in roundabout ways', () => {
  expectTypeOf(User.prototype.toJSON.call(user)).toExtend<Record<string, unknown>>()
  expectTypeOf([() => 1].map(SmartModel.batch)).toEqualTypeOf<number[]>()
})

test('the type arguments of create keep their order', () => {
  type Schema = typeof schema
  const Class = SmartModel.create<Schema, Schema, { hello(): string }>('User', schema)
  expectTypeOf(Class.$hydrate({}).hello()).toEqualTypeOf<string>()
})

test('a listener may have a fifth parameter of its own', () => {
  const log = (key: string, value: unknown, model: User, changes: unknown[], indent = 0) => indent
  user.$subscribe(log)
  user.$subscribe('password', log)
  user.$subscribe((key, value, model, changes, retries = 3) => retries - 1)
})

test('a list of BigInts is the List of either release', () => {
  const { ids } = SmartModel.create('A', { ids: { type: [BigInt], required: true } }).$hydrate({})
  const first: List<bigint, bigint | string> = ids
  const second: List<bigint, number | string> = ids
  expectTypeOf([...first, ...second]).toEqualTypeOf<bigint[]>()
})

test('another type of the same values can stand in for Decimal or Bytes', () => {
  expectTypeOf(Email).toExtend<typeof Decimal>()
  expectTypeOf<Type<Uint8Array, Uint8Array | string>>().toExtend<typeof Bytes>()
})

test('a helper may declare $hydrate again', () => {
  type Loader<T> = AnyModelClass<T> & { $hydrate(data: unknown): T }
  const one = <T>(Model: Loader<T>, data: unknown): T => Model.$hydrate(data)
  const cast = <T>(Model: AnyModelClass<T>, data: unknown): T => (Model as Loader<T>).$hydrate(data)
  expectTypeOf(cast(User, {})).toEqualTypeOf<User>()
  expectTypeOf(one).toBeFunction()
})
