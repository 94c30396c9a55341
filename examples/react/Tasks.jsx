import { queryOptions, useMutation, useQuery } from '@tanstack/react-query'
import { memo } from 'react'
import SmartModel, { createScope, Int, refTo, repository, restStore } from 'smart-model-runtime'
import { useDraft, useField, useView } from 'smart-model-runtime/react'

export const User = SmartModel.create('User', { id: { type: Int, key: true }, name: String })
export const Task = SmartModel.create('Task', {
  id: { type: Int, key: true },
  title: { type: String, required: true },
  done: { type: Boolean, default: false },
  assignee: refTo(User),
})

/** A server makes one for each request, and a browser one for the page. */
export function createApi(baseUrl = '') {
  const scope = createScope([User, Task])
  const tasks = repository(Task, restStore(`${baseUrl}/tasks`), { scope })
  const query = (filter = {}) =>
    queryOptions({
      queryKey: ['tasks', filter],
      queryFn: ({ signal }) => tasks.list(filter, { signal }),
      staleTime: 60_000,
    })
  return { scope, query, tasks }
}

const Row = memo(function Row({ task, api }) {
  const { done, assignee } = useView(task)
  const form = useDraft(task)
  const { error, ...title } = useField(form, 'title')
  const save = useMutation({ mutationFn: () => form.submit(api.tasks.save) })

  // React fires no change for text that was typed before it hydrated the input.
  function keepEarlyText(input) {
    if (input && input.value !== input.defaultValue) form.set('title', input.value)
  }

  return (
    <li>
      <input {...title} ref={keepEarlyText} aria-label="Title" />
      <output>{done ? 'Done' : assignee?.name}</output>
      <button onClick={() => save.mutate()}>Save</button>
      <span role="alert">{error ?? form.errors['']}</span>
    </li>
  )
})

export default function Tasks({ api }) {
  const { data, error } = useQuery(api.query())
  return (
    <>
      <p role="alert">{error?.message}</p>
      <ul>
        {data?.map((task) => (
          <Row key={task.id} task={task} api={api} />
        ))}
      </ul>
    </>
  )
}
