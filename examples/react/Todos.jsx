import { memo } from 'react'
import { useDraft, useModel } from 'smart-model-runtime/react'
import { Todo } from '../todos.js'

const Row = memo(function Row({ todo }) {
  const { text, done } = useModel(todo)
  return (
    <label>
      <input type="checkbox" checked={done} onChange={() => (todo.done = !done)} /> {text}
    </label>
  )
})

export default function Todos({ list }) {
  const { todos, remaining } = useModel(list, ({ todos, remaining }) => ({ todos, remaining }))
  const form = useDraft(list)

  function add(event) {
    event.preventDefault()
    const { value: todo } = Todo.$parse(new FormData(event.target))
    if (todo) list.todos.push(todo)
  }

  return (
    <form onSubmit={add}>
      <input
        aria-label="Title"
        value={form.values.title}
        onChange={(event) => (form.values.title = event.target.value)}
        onBlur={form.commit}
      />
      {todos.map((todo, index) => (
        <Row key={index} todo={todo} />
      ))}
      <input name="text" aria-label="New todo" />
      <output>{remaining} left</output>
    </form>
  )
}
