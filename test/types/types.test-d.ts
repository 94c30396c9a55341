import type { StandardSchemaV1 } from '@standard-schema/spec'
import SmartModel, {
  Bytes,
  clamp,
  defineType,
  Email,
  equalFields,
  escapeHtml,
  guard,
  Int,
  is,
  lazy,
  mapOf,
  variant,
  type Infer,
} from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const Tag = defineType('Tag', {
  type: String,
  max: 20,
  transform: (tag) => tag.trim(),
  test: (tag) => tag.length > 0,
})
const Size = defineType('Size', { oneOf: ['s', 'm'], default: 's' })
const Cat = SmartModel.create('Cat', { kind: String, lives: { type: Int, required: true } })
const Thing = SmartModel.create(
  'Thing',
  {
    state: {
      type: String,
      oneOf: ['open', 'closed'],
      default: () => 'open',
      nullable: false,
    },
    email: { type: Email, required: true, default: 'a@example.com', transform: escapeHtml },
    tags: { type: [Tag], required: true, default: [], max: 3, fallback: clamp },
    size: Size,
    bytes: Bytes,
    page: { type: Number, coerce: true, json: { write: (page) => page.toFixed() } },
    scores: { type: mapOf(Int), required: true, default: {} },
    pet: variant('kind', {
      cat: Cat,
      dog: { breed: String, loud: (dog) => dog.breed?.toUpperCase() },
    }),
  },
  {
    rule: { same: equalFields('email', 'state'), empty: (thing) => thing.tags.length === 0 },
    checks: {
      taken: {
        field: 'email',
        fails: async (thing, { signal }) => signal.aborted || thing.email.length > 1,
      },
    },
  },
)
const thing = new Thing({ page: '1', bytes: 'AQ==', pet: { kind: 'cat', lives: 9 } })

test('options and ready-made types are inferred', () => {
  expectTypeOf(thing.state).toEqualTypeOf<'open' | 'closed'>()
  expectTypeOf(thing.email).toEqualTypeOf<string>()
  expectTypeOf(thing.tags).toEqualTypeOf<string[]>()
  expectTypeOf(thing.size).toEqualTypeOf<'s' | 'm' | null>()
  expectTypeOf(thing.bytes).toEqualTypeOf<Uint8Array | null | undefined>()
  expectTypeOf(thing.scores).toEqualTypeOf<Record<string, number>>()
  if (thing.pet?.kind === 'cat') expectTypeOf(thing.pet.lives).toEqualTypeOf<number>()
  if (thing.pet?.kind === 'dog') expectTypeOf(thing.pet.loud).toEqualTypeOf<string | undefined>()
  expectTypeOf<StandardSchemaV1.InferOutput<typeof Thing>>().toEqualTypeOf<Infer<typeof Thing>>()

  // @ts-expect-error -- not one of the choices
  thing.state = 'pending'
  // @ts-expect-error -- a cat needs its lives
  new Thing({ pet: { kind: 'cat' } })
  // @ts-expect-error -- not a field
  SmartModel.create('A', { a: String }, { rule: { same: equalFields('a', 'b') } })
})

test('recursive models need no annotation', () => {
  const Folder = SmartModel.create('Folder', { name: String, children: [lazy(() => Folder)] })
  const folder = new Folder({ children: [{ children: [{ name: 'a' }] }] })
  expectTypeOf(folder.children?.[0]?.children?.[0]?.name).toEqualTypeOf<string | null | undefined>()

  const Short = SmartModel.create('Short', { n: String, kids: [lazy(() => Short)] })
  expectTypeOf(new Short({ kids: [{ n: 'a' }] }).kids?.[0]?.n).toEqualTypeOf<
    string | null | undefined
  >()

  const Tree = SmartModel.create('Tree', {
    n: Number,
    kids: { type: [lazy(() => Tree)], required: true, default: [] },
    size: (tree) => tree.n,
  })
  expectTypeOf(new Tree().kids[0]?.n).toEqualTypeOf<number | null | undefined>()
})

test('$extend, immutable and coerce change the types', () => {
  const Lion = Cat.$extend(
    'Lion',
    { mane: Boolean, old: (lion) => lion.lives < 2 },
    { immutable: true, coerce: true },
  )
  const lion = new Lion({ lives: '9', mane: 'on' })
  expectTypeOf(lion.old).toEqualTypeOf<boolean>()
  expectTypeOf(lion.$copy({ lives: 1 }).lives).toEqualTypeOf<number>()
  // @ts-expect-error -- immutable
  lion.lives = 1
})

test('is narrows and guard types its parameters', () => {
  const value: unknown = 1
  if (is(Date, value)) expectTypeOf(value).toEqualTypeOf<Date>()
  if (is(Email, value)) expectTypeOf(value).toEqualTypeOf<string>()
  if (is({ type: Number, rule: { odd: (n) => n % 2 } }, value))
    expectTypeOf(value).toEqualTypeOf<number>()
  const repeat = guard([String, Int], (text, times) => text.repeat(times), String)
  expectTypeOf(repeat('a', 2)).toEqualTypeOf<string>()
  // @ts-expect-error -- not a number
  repeat('a', 'b')
})
