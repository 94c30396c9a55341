import SmartModel, { Int, lazy, mapOf, variant, type Infer } from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const User = SmartModel.create('User', {
  name: { type: String, required: true },
  born: { type: Date, required: true, format: (date) => date.getFullYear() },
})
const Task = SmartModel.create('Task', {
  author: { type: User, required: true },
  reviewer: User,
  grid: { type: [[Int]], required: true },
  scores: { type: mapOf(Int), required: true },
  parent: lazy(() => Task),
  pay: variant('kind', {
    card: { last4: { type: String, required: true } },
    cash: { change: Int },
  }),
})
declare const task: Infer<typeof Task>
declare const index: number
declare const text: string

test('a path listener gets the stored type of what is there', () => {
  task.$subscribe('author.name', (_, name) => expectTypeOf(name).toEqualTypeOf<string>())
  task.$subscribe('author.born', (_, born) => expectTypeOf(born).toEqualTypeOf<Date>())
  task.$subscribe(['author', 'name'], (_, name) => expectTypeOf(name).toEqualTypeOf<string>())
  task.$subscribe('author', (_, user) => expectTypeOf(user).toEqualTypeOf<Infer<typeof User>>())
})

test('it is undefined where something on the way may be missing', () => {
  type Text = string | undefined
  type Count = number | undefined
  task.$subscribe('reviewer.name', (_, name) => expectTypeOf(name).toEqualTypeOf<Text>())
  task.$subscribe(`grid.${index}.2`, (_, cell) => expectTypeOf(cell).toEqualTypeOf<Count>())
  task.$subscribe(['grid', index, 0], (_, cell) => expectTypeOf(cell).toEqualTypeOf<Count>())
  task.$subscribe('scores.ada', (_, score) => expectTypeOf(score).toEqualTypeOf<Count>())
  task.$subscribe('pay.last4', (_, digits) => expectTypeOf(digits).toEqualTypeOf<Text>())
  task.$subscribe('parent.parent.parent.parent.author.name', (_, name) =>
    expectTypeOf(name).toEqualTypeOf<Text>(),
  )
})

test('any other path compiles, and its value is unknown', () => {
  task.$subscribe('author.undeclared', (_, value) => expectTypeOf(value).toBeUnknown())
  task.$subscribe(text, (_, value) => expectTypeOf(value).toBeUnknown())
  task.$subscribe(text.split('.'), (_, value) => expectTypeOf(value).toBeUnknown())
  task.$subscribe(`${text}.name`, (_, value) => expectTypeOf(value).toBeUnknown())
})

test('$get() has the type of a model that holds its own kind', () => {
  expectTypeOf(task.$get().parent?.parent?.author.name).toEqualTypeOf<string | undefined>()
})

test('a listener gets the origin that a batch names', () => {
  task.$subscribe((...heard) => expectTypeOf(heard[4]).toBeAny())
  expectTypeOf(SmartModel.batch(() => 1, { origin: Symbol() })).toEqualTypeOf<number>()
})
