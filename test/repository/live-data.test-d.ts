import SmartModel, { Int, memoryStore, repository, type Repository } from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const Task = SmartModel.create('Task', { id: { type: Int, key: true }, title: String })
type Task = InstanceType<typeof Task>
const tasks = repository(Task, memoryStore())
const task = new Task()

test('receive gives what it was given', () => {
  expectTypeOf(tasks.receive({ id: 1 })).toEqualTypeOf<Task>()
  expectTypeOf(tasks.receive([{ id: 1 }])).toEqualTypeOf<Task[]>()
  expectTypeOf(tasks.receive('{}')).toEqualTypeOf<Task | Task[]>()
})

test('update checks its change', () => {
  expectTypeOf(tasks.update(task, { title: 'new' })).toEqualTypeOf<Promise<Task>>()
  void tasks.update(task, (it) => expectTypeOf(it).toEqualTypeOf<Task>())
  // @ts-expect-error a title is text
  void tasks.update(task, { title: 5 })
  // @ts-expect-error there is no such field
  void tasks.update(task, { titel: 'new' })
})

test('a repository still goes where one of a wider type is wanted', () => {
  expectTypeOf(tasks).toExtend<Repository<unknown>>()
  expectTypeOf(tasks).toExtend<Repository<{ title?: string | null | undefined }>>()
})
