// What an editor shows, from the declarations as they are shipped.
import { describe, expect, test } from 'vitest'
import { openEditor } from '../support/editor.js'

const PRELUDE = `
  import SmartModel, { draft, Int, lazy, mapOf, refTo, setOf, type Infer } from 'smart-model-runtime'

  const User = SmartModel.create('User', {
    id: { type: Int, key: true },
    name: { type: String, required: true },
  })
  const Task = SmartModel.create('Task', {
    id: { type: Int, key: true, readonly: true },
    title: { type: String, required: true, max: 80 },
    state: { oneOf: ['open', 'done'], required: true, default: 'open' },
    due: Date,
    author: { type: User, required: true },
    comments: { type: [{ text: { type: String, required: true } }], required: true, default: [] },
    label: (task) => task.title.toUpperCase(),
  })
  const task = Task.$hydrate({})
`
const { hover, suggestions, errors } = openEditor(PRELUDE)

describe('hovers', () => {
  const FIELDS = `{
    readonly id: number | null | undefined;
    title: string;
    state: "open" | "done";
    due: Date | null | undefined;
    author: {
        id: number | null | undefined;
        name: string;
    } & Methods<never>;
    comments: List<{
        text: string;
    } & Methods<never>, {
        readonly text: string;
    } & {}>;
    readonly label: string;
} & Methods<never>`

  test('an instance and its type show plain fields, in their order', () => {
    expect(hover('‸task')).toBe(`const task: ${FIELDS}`)
    expect(hover('type ‸Task = Infer<typeof Task>')).toBe(`type Task = ${FIELDS}`)
  })

  test('they do on TypeScript 5.5 too, which cuts a long hover short sooner', () => {
    const short = FIELDS.replace(/List<.*{}>/s, 'List<...>').replace(/<never>$/, '<...>')
    expect(openEditor(PRELUDE, 'ts', '5.5').hover('‸task')).toBe(`const task: ${short}`)
  })

  test('maps, sets and recursive lists show no schema', () => {
    const shown = hover(`
      const Box = SmartModel.create('Box', { a: mapOf(Int), b: setOf(String), c: [lazy(() => Box)] })
      const ‸box = new Box()`)
    expect(shown).toMatch(/a: Record<string, number>.*b: Set<string>.*c: List</s)
    expect(shown).not.toMatch(/Constructor|Lazy|~type|Field</)
  })

  test('a field shows its plain type', () => {
    expect(hover('task.‸due')).toBe('(property) due: Date | null | undefined')
  })

  test.each([
    'const ‸plain = task.$get()',
    'const ‸json = task.toJSON()',
    'const ‸user = User.$parse({}).value',
    `SmartModel.create('A', { task: Task, title: (‸a) => a.task?.title })`,
    `const ‸held = SmartModel.create('A', { user: refTo(User) }).$hydrate({})`,
  ])('%s shows no schema', (snippet) => {
    expect(hover(snippet)).toMatch(/name: string/)
    expect(hover(snippet)).not.toMatch(/Constructor|required|Field</)
  })

  test('an interface gives the type a name', () => {
    const snippet = 'interface Task extends Infer<typeof Task> {}; const ‸named: Task = task'
    expect(hover(snippet)).toBe('const named: Task')
    expect(errors(snippet)).toEqual([])
  })
})

describe('errors', () => {
  test.each([
    ['{ type: String, requried: true }', 'requried', '"unknown option", "requried"'],
    ['{ type: String, tranform: (a: string) => a }', 'tranform', '"unknown option", "tranform"'],
    ['{ type: { b: { type: String, mx: 1 } } }', 'mx', '"unknown option", "mx"'],
    ['[{ b: { type: String, mx: 1 } }]', 'mx', '"unknown option", "mx"'],
    [`{ type: String, required: 'yes' }`, 'required', '"required must be", boolean'],
    [`{ type: 'string' }`, 'type', '"not a type", "string"'],
  ])('%s is one error, which names the mistake', (field, at, words) => {
    expect(errors(`SmartModel.create('A', { a: ${field} })`)).toEqual([
      { at, message: expect.stringContaining(words) },
    ])
  })

  test('a misspelt setting or field gets a suggestion', () => {
    expect(errors(`SmartModel.create('A', {}, { cahce: true })`)[0].message).toMatch(
      /Did you mean to write 'cache'/,
    )
    expect(errors('task.titel')[0].message).toMatch(/title: string;.*Did you mean 'title'/)
  })
})

describe('suggestions', () => {
  const PATHS = [
    'author',
    'author.id',
    'author.name',
    'comments',
    'comments.0',
    'comments.0.text',
    'due',
    'id',
    'state',
    'title',
  ]

  test.each([
    `task.$subscribe('‸', () => {})`,
    `draft(task).set('‸', 1)`,
    `draft(task).errors['‸']`,
    `draft(task).touched['‸']`,
  ])('%s offers every path', (snippet) => {
    expect(suggestions(snippet)).toEqual(PATHS)
  })

  test('the paths of a recursive model have three names, and go on from what is typed', () => {
    const Link = `const Link = SmartModel.create('Link', { next: lazy(() => Link), id: Int })`
    const first = suggestions(`${Link}; new Link().$subscribe('‸', () => {})`)
    expect(first).toEqual(['id', 'next', 'next.id', 'next.next', 'next.next.id', 'next.next.next'])

    const typed = 'next.next.next.next.'
    expect(suggestions(`${Link}; new Link().$subscribe('${typed}‸', () => {})`)).toContain(
      `${typed}id`,
    )
  })
})

describe('in a JavaScript file', () => {
  const editor = openEditor(
    `import { defineType, mapOf, SmartModel, variant } from 'smart-model-runtime'`,
    'js',
  )
  const field = '{ type: String, transform: (‸text) => text }'

  test.each([
    `SmartModel.create('A', { a: ${field} })`,
    `SmartModel.create('A', {}).$extend('B', { a: [{ b: ${field} }] })`,
    `mapOf({ a: ${field} })`,
    `variant('kind', { a: { b: ${field} } })`,
    `defineType('A', ${field})`,
  ])('the callback in %s is typed', (snippet) => {
    expect(editor.hover(snippet)).toBe('(parameter) text: string')
  })
})
