// Schemas as apps have them, where required fields, recursion, lists, references and variants meet.
import SmartModel, {
  createScope,
  DateTime,
  Decimal,
  defineType,
  draft,
  Email,
  createHistory,
  Int,
  lazy,
  mapOf,
  memoryStore,
  omit,
  partial,
  refTo,
  repository,
  setOf,
  snapshot,
  Uuid,
  variant,
  type Infer,
  type Input,
} from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const Label = defineType('Label', { type: String, max: 20, transform: (text) => text.trim() })

const User = SmartModel.create('User', {
  id: { type: Int, key: true },
  email: { type: Email, required: true },
  role: { oneOf: ['admin', 'member'], required: true, default: 'member' },
  manager: refTo(() => User),
  teams: { type: [refTo(() => Team)], required: true, default: [] },
})
const Team = SmartModel.create('Team', {
  id: { type: Uuid, key: true },
  name: { type: String, required: true },
  lead: { type: refTo(User), required: true },
  members: [refTo(User)],
})
const Comment = SmartModel.create('Comment', {
  id: { type: Int, key: true },
  text: { type: String, required: true, transform: (text) => text.trim() },
  author: { type: refTo(User), required: true },
  at: { type: Date, required: true, default: () => new Date() },
  replies: { type: [lazy(() => Comment)], required: true, default: [] },
  excerpt: (comment) => comment.text.slice(0, 20),
})
const Ticket = SmartModel.create(
  'Ticket',
  {
    id: { type: Int, key: true, readonly: true },
    title: { type: String, required: true, max: 80 },
    state: { oneOf: ['open', 'done'], required: true, default: () => 'open' },
    labels: { type: setOf(Label), required: true, default: [] },
    comments: { type: [Comment], required: true, default: [] },
    subtasks: { type: [lazy(() => Ticket)], required: true, default: [] },
    blockedBy: [refTo(() => Ticket)],
    budget: { type: { amount: { type: Decimal, required: true }, approver: refTo(User) } },
    events: {
      type: [
        variant('kind', {
          assigned: { to: { type: refTo(User), required: true }, at: DateTime },
          commented: { comment: { type: Comment, required: true } },
          split: { into: { type: [lazy(() => Comment)], required: true } },
        }),
      ],
      required: true,
      default: [],
    },
    isOpen: (ticket) => ticket.state === 'open',
    size: (ticket): number => ticket.subtasks.reduce((sum, { size }) => sum + size, 1),
  },
  {
    rule: { untitled: (ticket) => ticket.title === '' },
    methods: {
      close() {
        this.state = 'done'
      },
    },
  },
)
type User = Infer<typeof User>
type Ticket = Infer<typeof Ticket>

const ticket = new Ticket({
  title: 'Ship it',
  subtasks: [{ title: 'Test it', subtasks: [{ title: 'Write tests' }] }],
  comments: [{ text: 'Soon', author: 1, replies: [{ text: 'When?', author: { id: 2 } }] }],
  events: [{ kind: 'assigned', to: 1 }],
})

test('a tracker’s tickets read with their own types at any depth', () => {
  const [subtask] = ticket.subtasks
  expectTypeOf(subtask?.subtasks[0]?.state).toEqualTypeOf<'open' | 'done' | undefined>()
  expectTypeOf(subtask?.size).toEqualTypeOf<number | undefined>()
  expectTypeOf(ticket.comments[0]?.replies[0]?.author).toEqualTypeOf<User | undefined>()
  expectTypeOf(ticket.budget?.approver?.teams[0]?.lead?.email).toEqualTypeOf<string | undefined>()
  expectTypeOf(ticket.blockedBy?.[0]?.isOpen).toEqualTypeOf<boolean | undefined>()
  subtask?.close()
  for (const event of ticket.events) {
    if (event.kind === 'assigned') expectTypeOf(event.to).toEqualTypeOf<User | undefined>()
    if (event.kind === 'commented') expectTypeOf(event.comment.excerpt).toEqualTypeOf<string>()
  }
})

test('they are written, copied out and checked at any depth', () => {
  const input: Input<typeof Ticket> = { title: 'a', subtasks: [ticket, { title: 'b' }] }
  ticket.$put(input).$patch({ budget: { amount: 5 } })
  ticket.subtasks.push({ title: 'c', labels: ['bug'] }, ticket.$copy())
  ticket.events.push({ kind: 'commented', comment: { text: 'd', author: 1 } })
  expectTypeOf(ticket.$get().subtasks[0]?.comments[0]?.author).toEqualTypeOf<number | undefined>()
  expectTypeOf(ticket.toJSON().subtasks[0]?.comments[0]?.at).toEqualTypeOf<string | undefined>()
  ticket.$subscribe('subtasks.0.comments.0.replies.0.text', (_, text) => {
    expectTypeOf(text).toEqualTypeOf<string | undefined>()
  })

  // @ts-expect-error -- a subtask needs its title
  ticket.subtasks.push({ title: 'a', subtasks: [{ state: 'done' }] })
  // @ts-expect-error -- a reply needs its author
  ticket.comments.push({ text: 'a', author: 1, replies: [{ text: 'b' }] })
  // @ts-expect-error -- no such kind
  ticket.events.push({ kind: 'closed' })
})

test('the library’s functions take them', async () => {
  const scope = createScope([User, Team, Ticket])
  expectTypeOf(scope.get(Ticket, 1)).toEqualTypeOf<Ticket | undefined>()
  expectTypeOf(await repository(Ticket, memoryStore()).save(ticket)).toEqualTypeOf<Ticket>()
  expectTypeOf(await draft(ticket).commit()).toEqualTypeOf<Ticket | undefined>()
  draft(ticket).set('subtasks.0.title', 'a')
  expectTypeOf(snapshot(ticket).subtasks[0]?.title).toEqualTypeOf<string | undefined>()
  createHistory(ticket).undo()
  const Update = partial(omit(Ticket, ['id']))
  expectTypeOf(new Update().subtasks?.[0]?.title).toEqualTypeOf<string | undefined>()
  const Epic = Ticket.$extend('Epic', { goal: { type: String, required: true } })
  ticket.subtasks.push(new Epic({ title: 'a', goal: 'b' }))
})

test('a document’s blocks are variants that hold blocks', () => {
  const Text = SmartModel.create('Text', { kind: String, text: { type: String, required: true } })
  const Section = SmartModel.create('Section', {
    kind: String,
    heading: { type: String, required: true },
    blocks: {
      type: [variant('kind', { text: Text, section: lazy(() => Section) })],
      required: true,
      default: [],
    },
  })
  const section = new Section({
    heading: 'a',
    blocks: [{ kind: 'section', heading: 'b', blocks: [{ kind: 'text', text: 'c' }] }],
  })
  for (const block of section.blocks) {
    if (block.kind === 'section') expectTypeOf(block.heading).toEqualTypeOf<string>()
    if (block.kind === 'text') expectTypeOf(block.text).toEqualTypeOf<string>()
  }
})

test('a folder holds folders by name, and a filter holds a union with itself', () => {
  const Folder = SmartModel.create('Folder', {
    owner: { type: refTo(User), required: true },
    byName: { type: mapOf(lazy(() => Folder)), required: true, default: {} },
  })
  const folder = new Folder({ owner: 1, byName: { docs: { owner: 2 } } })
  expectTypeOf(folder.byName.docs?.byName.old?.owner).toEqualTypeOf<User | undefined>()

  const Filter = SmartModel.create('Filter', {
    operator: { oneOf: ['and', 'or'], required: true },
    terms: { type: [[String, lazy(() => Filter)]], required: true },
    not: [lazy(() => Filter), null],
  })
  const [term] = new Filter({ operator: 'or', terms: ['a', { operator: 'and', terms: [] }] }).terms
  if (typeof term === 'object') expectTypeOf(term.operator).toEqualTypeOf<'and' | 'or'>()
})

test('rows that are written inline lead back to their model', () => {
  const Menu = SmartModel.create('Menu', {
    title: { type: String, required: true },
    items: [{ label: { type: String, required: true }, submenu: lazy(() => Menu) }],
    footer: { type: { links: [lazy(() => Menu)] }, default: {} },
  })
  const menu = new Menu({ title: 'a', items: [{ label: 'b', submenu: { title: 'c' } }] })
  expectTypeOf(menu.items?.[0]?.submenu?.items?.[0]?.label).toEqualTypeOf<string | undefined>()
  expectTypeOf(menu.footer?.links?.[0]?.title).toEqualTypeOf<string | undefined>()
})

test('sets and maps of references lead back to their model', () => {
  const Page = SmartModel.create('Page', {
    slug: { type: String, key: true, required: true },
    links: { type: setOf(refTo(() => Page)), required: true, default: [] },
    translations: mapOf(refTo(() => Page)),
    versions: mapOf([lazy(() => Page)]),
    body: variant('kind', {
      redirect: { to: { type: refTo(() => Page), required: true } },
      article: {
        state: { oneOf: ['draft', 'live'], default: () => 'draft' },
        parts: [lazy(() => Page)],
      },
    }),
  })
  const page = new Page({ slug: 'a', links: ['b'], body: { kind: 'redirect', to: 'c' } })
  page.links.add('d')
  expectTypeOf([...page.links][0]?.translations?.fr?.slug).toEqualTypeOf<string | undefined>()
  expectTypeOf(page.versions?.old?.[0]?.$get().links).toEqualTypeOf<string[] | undefined>()
  expectTypeOf(page.toJSON().links).toEqualTypeOf<string[]>()
})
