import SmartModel, {
  defineType,
  Int,
  setOf,
  lazy,
  mapOf,
  variant,
  type Infer,
} from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

test('a model with a required field holds a list of itself', () => {
  const Folder = SmartModel.create('Folder', {
    name: { type: String, required: true },
    children: [lazy(() => Folder)],
  })
  const folder = new Folder({ name: 'a', children: [{ name: 'b', children: [{ name: 'c' }] }] })
  expectTypeOf(folder.children?.length).toEqualTypeOf<number | undefined>()
  expectTypeOf(folder.children?.[0]?.children?.[0]?.name).toEqualTypeOf<string | undefined>()
  folder.children?.push({ name: 'd' }, folder.$copy())
  // @ts-expect-error -- the name is required at every depth
  folder.children?.push({ name: 'd', children: [{}] })
})

test('two models with required fields hold each other', () => {
  const Author = SmartModel.create('Author', {
    id: { type: Int, key: true },
    name: { type: String, required: true },
    books: { type: [lazy(() => Book)], required: true, default: [] },
  })
  const Book = SmartModel.create('Book', {
    title: { type: String, required: true },
    authors: [lazy(() => Author)],
    editor: lazy(() => Author),
  })
  const author = new Author({ name: 'Ada', books: [{ title: 'Notes', editor: { name: 'Bo' } }] })
  expectTypeOf(author.books[0]?.authors?.[0]?.name).toEqualTypeOf<string | undefined>()
  expectTypeOf(author.$get().books[0]?.editor?.name).toEqualTypeOf<string | undefined>()
  const books: Infer<typeof Book>[] = author.books
  author.books = books.filter((book) => book.title)
})

test('a lazy type may be a map or a variant of the model', () => {
  const Leaf = SmartModel.create('Leaf', { op: String, value: { type: Int, required: true } })
  const Node = SmartModel.create('Node', {
    op: { type: String, required: true },
    named: lazy(() => mapOf(Node)),
    args: { type: [lazy(() => variant('op', { leaf: Leaf, node: Node }))], required: true },
  })
  const node = new Node({ op: 'node', args: [{ op: 'leaf', value: 1 }] })
  expectTypeOf(node.named?.a?.op).toEqualTypeOf<string | undefined>()
  for (const arg of node.args) if (arg.op === 'leaf') expectTypeOf(arg.value).toBeNumber()
})

test('a model may hold its own extension', () => {
  const Pet = SmartModel.create('Pet', {
    name: { type: String, required: true },
    friend: lazy(() => Dog),
    pack: [lazy(() => Dog)],
  })
  const Dog = Pet.$extend('Dog', {
    breed: { type: String, required: true },
    pups: [lazy(() => Dog)],
  })
  const pet = new Pet({ name: 'a', pack: [{ name: 'b', breed: 'c' }] })
  expectTypeOf(pet.pack?.[0]?.friend?.pups?.[0]?.breed).toEqualTypeOf<string | undefined>()
})

test('its JSON leads back through a map, a set, a variant or a defined type', () => {
  const Part = SmartModel.create('Part', {
    name: { type: String, required: true },
    bySlot: { type: mapOf(lazy(() => Part)), nullable: false },
    spares: setOf(lazy(() => Part)),
    source: variant('name', { part: lazy(() => Part), shop: { id: Int } }),
    pair: defineType('Pair', { type: [lazy(() => Part)], max: 2, default: [] }),
  })
  const part = new Part({ name: 'a', pair: [{ name: 'b', spares: [{ name: 'c' }] }] })
  part.spares?.add({ name: 'd' })
  const json = part.toJSON()
  expectTypeOf(json.bySlot?.a?.spares?.[0]?.pair?.[0]?.name).toEqualTypeOf<string | undefined>()
  expectTypeOf(json.source?.name).toEqualTypeOf<'part' | 'shop' | undefined>()
  expectTypeOf(part.$get().bySlot?.a?.pair?.[0]?.name).toEqualTypeOf<string | undefined>()
})
