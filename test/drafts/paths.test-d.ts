import SmartModel, { draft, Int, type AnyModel, type Draft } from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const User = SmartModel.create('User', { name: { type: String, required: true }, tags: [String] })
const Task = SmartModel.create('Task', {
  points: Int,
  done: Boolean,
  author: User,
  comments: [{ text: String, at: Date }],
})
const form = draft(Task)

test('set takes what the path holds, text for a leaf, and nothing at all', () => {
  form.set('points', 1)
  form.set('points', '1.')
  form.set('points', undefined)
  form.set('author', { name: '' })
  form.set('author', new User({ name: 'Ada' }))
  form.set('comments', [{ text: 'a' }])
  form.set(['comments', 0, 'at'], new Date())
  // @ts-expect-error -- neither a number nor text
  form.set('points', true)
  // @ts-expect-error -- not a list
  form.set('author.tags', 'a')
  // @ts-expect-error -- not text, whichever row it is
  form.set(`comments.${Number('3')}.text`, 1)
})

test('any other path compiles, also in code that is generic over the model', () => {
  form.set('undeclared', Symbol())
  expectTypeOf(form.errors['comments.3.text']).toEqualTypeOf<string | undefined>()
  expectTypeOf(form.errors['author.name']).toEqualTypeOf<string | undefined>()
  expectTypeOf(Object.values(form.touched)).toEqualTypeOf<(true | undefined)[]>()

  function clear<M extends AnyModel>(given: Draft<M>, name: string): string | undefined {
    given.set(name, '')
    return given.errors[name]
  }
  clear(form, 'points')
  expectTypeOf(form).toExtend<Pick<Draft, 'errors' | 'touched' | 'set'>>()
})
