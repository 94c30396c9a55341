import assert from 'node:assert/strict'

const NAMES = Array.from({ length: 500 }, (_, index) => `field${index}`)
const [OURS, THEIRS] = ['SmartModel', 'react-hook-form']

const createValues = () => Object.fromEntries(NAMES.map((name) => [name, 'text']))

/* Each gives a form of 500 required text fields, and is handed the function that renders one. */

async function withUseField({ createElement: h }, renderField) {
  const { default: SmartModel } = await import('smart-model-runtime')
  const { useDraft, useField } = await import('smart-model-runtime/react')
  const schema = Object.fromEntries(
    NAMES.map((name) => [name, { type: String, required: true, max: 20 }]),
  )
  const model = new (SmartModel.create('Survey', schema))(createValues())
  function Field({ form, name }) {
    const { error, ...control } = useField(form, name)
    return renderField(control, error)
  }
  return function Form() {
    const form = useDraft(model)
    return NAMES.map((name) => h(Field, { key: name, form, name }))
  }
}

async function withController({ createElement: h }, renderField) {
  const { Controller, useForm } = await import('react-hook-form')
  const rules = { required: 'Required', maxLength: 20 }
  const render = ({ field, fieldState }) => renderField(field, fieldState.error?.message)
  return function Form() {
    // As in a draft, a field is validated at each keystroke once it was left.
    const { control } = useForm({ defaultValues: createValues(), mode: 'onTouched' })
    return NAMES.map((name) => h(Controller, { key: name, control, name, rules, render }))
  }
}

async function keystroke(createForm, editedCount) {
  const { JSDOM } = await import('jsdom')
  globalThis.window ??= new JSDOM().window
  const { window } = globalThis
  for (const name of ['document', 'navigator', 'HTMLElement']) globalThis[name] ??= window[name]
  const React = await import('react')
  const { flushSync } = await import('react-dom')
  const { createRoot } = await import('react-dom/client')
  const h = React.createElement

  let rendered
  const Form = await createForm(React, (control, error) => {
    rendered = control.value
    return h('p', null, h('input', control), error)
  })
  const container = window.document.body.appendChild(window.document.createElement('form'))
  flushSync(() => createRoot(container).render(h(Form)))

  const { set } = Object.getOwnPropertyDescriptor(window.HTMLInputElement.prototype, 'value')
  const fire = (input, name) =>
    flushSync(() => input.dispatchEvent(new window.Event(name, { bubbles: true })))
  function type(input, text) {
    set.call(input, text)
    fire(input, 'input')
  }
  const inputs = [...container.querySelectorAll('input')].slice(0, editedCount)
  for (const input of inputs) {
    type(input, 'edited')
    fire(input, 'focusout')
    await new Promise(setImmediate)
  }
  let count = 0
  return {
    run() {
      const text = `text ${++count}`
      type(inputs.at(-1), text)
      assert.equal(rendered, text)
    },
  }
}

const row = (id, title, editedCount) => ({
  id,
  title,
  entries: [
    { column: OURS, prepare: () => keystroke(withUseField, editedCount) },
    { column: THEIRS, prepare: () => keystroke(withController, editedCount) },
  ],
  aims: (figures) => [
    { title: `Times as fast as ${THEIRS}`, value: figures[THEIRS] / figures[OURS], least: 1 },
  ],
})

export default {
  order: 31,
  title: 'Fields in React',
  intro:
    "A form of 500 text inputs in jsdom, each from `useField` or from react-hook-form's `Controller`. The time runs from the input event until the field has rendered.",
  rows: [
    row('field-first', 'A keystroke in the only field that was edited', 1),
    row('field-last', 'A keystroke once all 500 fields were edited', NAMES.length),
  ],
}
