'use client'
import { useEffect, useState } from 'react'
import { useDraft, useField, useView } from 'smart-model-runtime/react'
import { saveTask } from './actions.js'
import { Task } from './models.js'

export default function Editor({ json }) {
  const [task] = useState(() => Task.$hydrate(json))
  useEffect(() => void task.$put(json, { json: true }), [task, json])
  const form = useDraft(task)
  const { error, ...title } = useField(form, 'title')
  return (
    <p>
      <input {...title} /> <span role="alert">{error}</span>
      <output>{useView(task).year}</output>
      <button onClick={() => form.submit((model) => saveTask(model.toJSON()))}>Save</button>
    </p>
  )
}
