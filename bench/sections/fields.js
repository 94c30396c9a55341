import assert from 'node:assert/strict'

const NAMES = Array.from({ length: 500 }, (_, index) => `field${index}`)
const [OURS, THEIRS] = ['SmartModel', 'react-hook-form']

const createValues = (text) => Object.fromEntries(NAMES.map((name) => [name, text]))

/* Each gives a form of 500 required text fields, and is handed the function that renders one. */

async function withUseField({ createElement: h }, renderField, { isNew, rule = {} }) {
  const { default: SmartModel } = await import('smart-model-runtime')
  const { useDraft, useField } = await import('smart-model-runtime/react')
  const schema = Object.fromEntries(
    NAMES.map((name) => [name, { type: String, required: true, max: 20 }]),
  )
  const Survey = SmartModel.create('Survey', schema, { rule })
  const subject = isNew ? Survey : new Survey(createValues('text'))
  function Field({ form, name }) {
    const { error, ...control } = useField(form, name)
    return renderField(control, error)
  }
  return function Form() {
    const form = useDraft(subject)
    return NAMES.map((name) => h(Field, { key: name, form, name }))
  }
}

async function resolverWith(rule) {
  const { z } = await import('zod')
  const { standardSchemaResolver } = await import('@hookform/resolvers/standard-schema')
  const fields = Object.fromEntries(NAMES.map((name) => [name, z.string().min(1).max(20)]))
  return standardSchemaResolver(z.object(fields).refine((values) => !rule.same(values)))
}

async function withController({ createElement: h }, renderField, { isNew, rule }) {
  const { Controller, useForm } = await import('react-hook-form')
  const rules = { required: 'Required', maxLength: 20 }
  const defaultValues = createValues(isNew ? '' : 'text')
  const resolver = rule && (await resolverWith(rule))
  const render = ({ field, fieldState }) => renderField(field, fieldState.error?.message)
  return function Form() {
    // As in a draft, a field is validated at each keystroke once it was left.
    const { control } = useForm({ defaultValues, resolver, mode: 'onTouched' })
    return NAMES.map((name) => h(Controller, { key: name, control, name, rules, render }))
  }
}

async function keystroke(createForm, options) {
  const { JSDOM } = await import('jsdom')
  globalThis.window ??= new JSDOM().window
  const { window } = globalThis
  for (const name of ['document', 'navigator', 'HTMLElement']) globalThis[name] ??= window[name]
  const React = await import('react')
  const { flushSync } = await import('react-dom')
  const { createRoot } = await import('react-dom/client')
  const h = React.createElement

  let rendered
  const Form = await createForm(
    React,
    (control, error) => {
      rendered = control.value
      return h('p', null, h('input', control), error)
    },
    options,
  )
  const container = window.document.body.appendChild(window.document.createElement('form'))
  flushSync(() => createRoot(container).render(h(Form)))

  const { set } = Object.getOwnPropertyDescriptor(window.HTMLInputElement.prototype, 'value')
  const fire = (input, name) =>
    flushSync(() => input.dispatchEvent(new window.Event(name, { bubbles: true })))
  function type(input, text) {
    set.call(input, text)
    fire(input, 'input')
  }
  const inputs = [...container.querySelectorAll('input')].slice(0, options.edited)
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

const row = (id, title, options) => ({
  id,
  title,
  entries: [
    { column: OURS, prepare: () => keystroke(withUseField, options) },
    { column: THEIRS, prepare: () => keystroke(withController, options) },
  ],
  aims: (figures) => [
    { title: `Times as fast as ${THEIRS}`, value: figures[THEIRS] / figures[OURS], least: 1 },
  ],
})

export default {
  order: 31,
  title: 'Fields in React',
  intro:
    "A form of 500 text inputs in jsdom, each from `useField` or from react-hook-form's `Controller`. The time runs from the input event until the field has rendered, so what react-hook-form does later is not counted. The first keystroke in a field, and one that changes an error, cost a draft what the last row shows.",
  rows: [
    row('field-first', 'A keystroke in the only field that was edited', { edited: 1 }),
    row('field-last', 'A keystroke once all 500 fields were edited', { edited: 500 }),
    row('field-new', 'A keystroke in a new model, with half of the fields filled in', {
      edited: 250,
      isNew: true,
    }),
    row(
      'field-rule',
      'The same under a rule that names no fields, with zod as react-hook-form’s resolver',
      { edited: 250, isNew: true, rule: { same: (survey) => survey.field0 === 'x' } },
    ),
  ],
}
