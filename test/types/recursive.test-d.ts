import SmartModel, { Int, lazy, type Infer } from 'smart-model-runtime'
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
