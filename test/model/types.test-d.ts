import SmartModel, { type Infer, type Input } from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const Comment = SmartModel.create('Comment', { text: { type: String, required: true } })
const Post = SmartModel.create(
  'Post',
  {
    id: { type: Number, readonly: true },
    title: { type: String, required: true, rule: { tooLong: (title) => title.length > 80 } },
    editedAt: { type: Date, default: () => new Date(), format: (date) => date.toLocaleString() },
    author: {
      type: {
        name: { type: String, transform: (name) => name.trim() },
        initial: (author) => author.name?.[0],
      },
    },
    comments: { type: [Comment], required: true, default: [] },
    views: { type: Number, default: 0, nullable: false },
    tags: [String],
    grid: { type: [[Number]], required: true, default: [] },
    notes: { type: [[String, null]], required: true, default: [] },
    ref: { type: [String, Number], required: true, default: 1 },
    stamp: { type: Date, transform: (seconds: number) => new Date(seconds * 1000) },
    big: BigInt,
    link: URL,
    anything: {},
    child: SmartModel,
    titleLength: (post) => post.title.length,
    year: (post) => post.editedAt?.getFullYear(),
  },
  {
    strict: true,
    methods: {
      $onUpdate(property) {
        expectTypeOf(property).toEqualTypeOf<string>()
        expectTypeOf(this.editedAt).toEqualTypeOf<Date | null>()
        this.editedAt = new Date()
        this.excerpt(1)
      },
      excerpt(length: number) {
        expectTypeOf(this.editedAt).toEqualTypeOf<string | null>()
        return this.title.slice(0, length)
      },
      shout() {
        return this.excerpt(3).toUpperCase()
      },
    },
  },
)
const post = new Post({ title: 'Hello' })

test('a property has its read type', () => {
  expectTypeOf(post.title).toEqualTypeOf<string>()
  expectTypeOf(post.id).toEqualTypeOf<number | null | undefined>()
  expectTypeOf(post.editedAt).toEqualTypeOf<string | null>()
  expectTypeOf(post.views).toEqualTypeOf<number>()
  expectTypeOf(post.tags).toEqualTypeOf<string[] | null | undefined>()
  expectTypeOf(post.grid).toEqualTypeOf<number[][]>()
  expectTypeOf(post.notes).toEqualTypeOf<(string | null)[]>()
  expectTypeOf(post.ref).toEqualTypeOf<string | number>()
  expectTypeOf(post.big).toEqualTypeOf<bigint | null | undefined>()
  expectTypeOf(post.link).toEqualTypeOf<URL | null | undefined>()
  expectTypeOf(post.anything).toEqualTypeOf<unknown>()
  expectTypeOf(post.child).toEqualTypeOf<SmartModel | null | undefined>()
  expectTypeOf(post.titleLength).toEqualTypeOf<number>()
  expectTypeOf(post.year).toEqualTypeOf<number | undefined>()
  expectTypeOf(post.author?.initial).toEqualTypeOf<string | undefined>()
  expectTypeOf(post.comments.at(0)).toEqualTypeOf<Infer<typeof Comment> | undefined>()
  expectTypeOf(post.shout()).toEqualTypeOf<string>()
  expectTypeOf(post).toExtend<SmartModel>()
})

test('a schema may be kept in a variable, and a Function may have a default', () => {
  const schema = { tags: [String], run: { type: Function, default: () => 1 } }
  const Thing = SmartModel.create('Thing', {
    ...schema,
    inline: { type: Function, default: () => 1 },
  })
  expectTypeOf(new Thing({ tags: ['a'] }).tags).toEqualTypeOf<string[] | null | undefined>()
})

test('$get gives stored types, without computeds', () => {
  const plain = post.$get()
  expectTypeOf(plain.editedAt).toEqualTypeOf<Date | null>()
  expectTypeOf(plain.comments).toEqualTypeOf<{ text: string }[]>()
  expectTypeOf(plain).not.toHaveProperty('titleLength')
})

test('writers take input types', () => {
  const input: Input<typeof Post> = { title: 'a', editedAt: '2024-01-01', stamp: 1, big: '1' }
  new Post(input).$put({ title: 'b', comments: [{ text: 'c' }, new Comment({ text: 'd' })] })
  post.$patch({ author: { name: 'Ada' } })
  post.comments.push({ text: 'a' })
  post.comments.splice(0, 1, { text: 'a' })
  post.comments = post.comments.filter((comment) => comment.text)
  post.child = post
})

test('wrong programs do not compile', () => {
  // @ts-expect-error -- the title is required
  new Post({})
  // @ts-expect-error -- so the data is too
  new Post()
  // @ts-expect-error -- not a field
  new Post({ title: 'a', titel: 'b' })
  // @ts-expect-error -- not a string
  post.title = 1
  // @ts-expect-error -- readonly
  post.id = 1
  // @ts-expect-error -- a computed
  post.titleLength = 1
  // @ts-expect-error -- not a Comment's input
  post.comments.push({ text: 1 })
  // @ts-expect-error -- wrong inside a nested patch
  post.$patch({ author: { name: 1 } })
  // @ts-expect-error -- not nullable
  post.$patch({ views: null })
  // @ts-expect-error -- a misspelt option
  SmartModel.create('A', { a: { type: String, requried: true } })
  // @ts-expect-error -- a default of the wrong type
  SmartModel.create('A', { a: { type: String, default: 1 } })
  // @ts-expect-error -- a number has no length
  SmartModel.create('A', { a: { type: Number, rule: { long: (a) => a.length } } })
  // @ts-expect-error -- no such field
  SmartModel.create('A', { a: String, b: (model) => model.c })
  // @ts-expect-error -- a transaction cannot wait
  void SmartModel.batch(async () => {})
})

test('$hydrate follows its payload', async () => {
  type Post = Infer<typeof Post>
  expectTypeOf(Post.$hydrate({})).toEqualTypeOf<Post>()
  expectTypeOf(Post.$hydrate([{}])).toEqualTypeOf<Post[]>()
  expectTypeOf([{}].map(Post.$hydrate)).toEqualTypeOf<Post[]>()
  expectTypeOf(await fetch('').then(Post.$hydrate)).toEqualTypeOf<Post | Post[]>()
  expectTypeOf(await Post.$hydrate(await fetch(''), { expect: 'list' })).toEqualTypeOf<Post[]>()
  expectTypeOf(await Post.$hydrate(await fetch(''), { expect: 'one' })).toEqualTypeOf<Post>()
  expectTypeOf(SmartModel.batch(() => 1)).toEqualTypeOf<number>()
})

test('a subclass keeps its own type', () => {
  class Draft extends Post {
    get headline() {
      return this.title.toUpperCase()
    }
  }
  expectTypeOf(Draft.$hydrate({})).toEqualTypeOf<Draft>()
  expectTypeOf(new Draft({ title: 'a' }).$copy().headline).toEqualTypeOf<string>()
  const Desk = SmartModel.create('Desk', { draft: { type: Draft, required: true } })
  expectTypeOf(new Desk({ draft: { title: 'a' } }).draft).toEqualTypeOf<Draft>()
})
