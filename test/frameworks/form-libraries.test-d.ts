import { standardSchemaResolver } from '@hookform/resolvers/standard-schema'
import { useField, useForm as useTanStackForm, type StandardSchemaV1 } from '@tanstack/react-form'
import { useForm } from 'react-hook-form'
import SmartModel, { type Draft, type Infer } from 'smart-model-runtime'
import { sourceOf, useDraft, useView } from 'smart-model-runtime/react'
import { expectTypeOf, test } from 'vitest'

const Task = SmartModel.create('Task', {
  id: { type: Number, key: true },
  title: { type: String, required: true },
  done: { type: Boolean, default: false },
  due: Date,
  tags: { type: [String], required: true },
  comments: [{ text: { type: String, required: true } }],
  size: (task) => task.title.length,
})
type Task = Infer<typeof Task>
declare const task: Task

test('a view has the type of its source', () => {
  expectTypeOf(useView(task)).toEqualTypeOf<Task>()
  expectTypeOf(useView(task as Task | undefined)).toEqualTypeOf<Task | undefined>()
  expectTypeOf(useView(useDraft(task))).toEqualTypeOf<Draft<Task>>()
  expectTypeOf(sourceOf(useView(task))).toEqualTypeOf<Task>()
  // @ts-expect-error -- only objects have views
  useView('task')
})

test('react-hook-form starts from plain values, and submits an instance', () => {
  const form = useForm({ defaultValues: task.$get(), resolver: standardSchemaResolver(Task) })
  form.register('comments.0.text')
  // @ts-expect-error -- no such field
  form.register('titel')
  form.handleSubmit((edited) => {
    expectTypeOf(edited).toEqualTypeOf<Task>()
  })
  const resolver = standardSchemaResolver(Task, undefined, { raw: true })
  useForm({ defaultValues: task.$get(), resolver }).handleSubmit((values) => task.$put(values))
})

test('TanStack Form takes the class as a schema of its own values', () => {
  const defaultValues = task.$get()
  const form = useTanStackForm({
    defaultValues,
    validators: { onChange: Task as StandardSchemaV1<typeof defaultValues, unknown> },
    onSubmit: ({ value }) => task.$put(value),
  })
  expectTypeOf(useField({ form, name: 'title' }).state.value).toEqualTypeOf<string>()
  form.setFieldValue('comments[0].text', 'Edited')
  form.pushFieldValue('tags', 'new')
  // @ts-expect-error -- no such field
  form.setFieldValue('titel', '')
})
