import SmartModel from 'smart-model-runtime'

export const Todo = SmartModel.create('Todo', {
  text: { type: String, required: true, max: 40, transform: (text) => text.trim() },
  done: { type: Boolean, default: false },
})

export const TodoList = SmartModel.create('TodoList', {
  title: { type: String, default: 'Today' },
  todos: { type: [Todo], default: [] },
  remaining: (list) => list.todos.filter((todo) => !todo.done).length,
})
