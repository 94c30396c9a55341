// @vitest-environment jsdom
import { memo, StrictMode, useLayoutEffect } from 'react'
import { renderToString } from 'react-dom/server'
import SmartModel, { draft, Int } from 'smart-model-runtime'
import { useDraft, useField, useView } from 'smart-model-runtime/react'
import { expect, test, vi } from 'vitest'
import { type } from '../support/dom.js'
import { codeOf, make } from '../support/helpers.js'
import { act, change, render, renders, useRenderLog } from '../support/react.js'

const Line = SmartModel.create('Line', {
  qty: { type: Int, required: true, default: 1 },
  price: { type: Number, default: 5 },
})
const Order = SmartModel.create('Order', {
  note: { type: String, max: 5 },
  tags: [String],
  lines: { type: [Line], default: [] },
  total: ({ lines }) => lines.reduce((sum, { qty, price }) => sum + qty * price, 0),
})

function Input({ form, path }) {
  const { error, ...control } = useField(form, path)
  useRenderLog(control.name)
  return (
    <p>
      <input {...control} />
      {error}
    </p>
  )
}

let form

/** Hands the test the component's draft. The compiler lets no component assign to an outer variable. */
function useSharedDraft(subject) {
  const made = useDraft(subject)
  useLayoutEffect(() => void (form = made), [made])
  return made
}

const leave = (input) => input.dispatchEvent(new FocusEvent('focusout', { bubbles: true }))

test('a keystroke in a form of 500 fields renders one', () => {
  const names = Array.from({ length: 500 }, (_, index) => `field${index}`)
  const model = make(Object.fromEntries(names.map((name) => [name, Number])))
  function Form() {
    const form = useDraft(model)
    useRenderLog('form')
    return (
      <fieldset disabled={form.submitting}>
        {names.map((name) => (
          <Input key={name} form={form} path={name} />
        ))}
      </fieldset>
    )
  }
  const { container } = render(<Form />)
  const inputs = container.querySelectorAll('input')
  renders.splice(0)
  change(() => type(inputs[7], '1x'))
  expect([renders.splice(0), container.textContent]).toEqual([['field7'], ''])
  change(() => leave(inputs[7]))
  expect([renders.splice(0), container.textContent]).toEqual([
    ['field7'],
    'Field7 must be a number',
  ])
  change(() => (model.field9 = 3))
  expect([renders.splice(0), inputs[9].value]).toEqual([['field9'], '3'])
})

test('useDraft renders again for the members that were read from it', () => {
  const order = new Order({})
  const Form = ({ read }) => {
    // The draft is the same object for life, so the compiler would not read it again. It needs a view.
    'use no memo'
    const form = useSharedDraft(order)
    useRenderLog('form')
    return String(read(form))
  }
  const { container, update } = render(<Form read={({ dirty }) => dirty} />)
  renders.splice(0)
  for (const note of ['a', 'ab', 'abc']) change(() => form.set('note', note))
  expect([renders.splice(0), container.textContent]).toEqual([['form'], 'true'])
  update(<Form read={({ field }) => field('note').value} />)
  change(() => form.set('note', 'abcd'))
  expect(container.textContent).toBe('abcd')
})

test('rows keep their inputs as they move, and a total follows the preview', async () => {
  const warn = vi.spyOn(console, 'error')
  const Total = memo(({ preview }) => <output>{preview.total}</output>)
  const Summary = ({ form }) => <Total preview={useView(form).preview} />
  function Form() {
    const form = useSharedDraft(Order)
    const { values, keyOf } = useView(form)
    useRenderLog('form')
    return (
      <>
        {values.lines.map((line, index) => (
          <Input key={keyOf(line)} form={form} path={['lines', index, 'qty']} />
        ))}
        <Summary form={form} />
      </>
    )
  }
  const { container } = render(
    <StrictMode>
      <Form />
    </StrictMode>,
  )
  const inputs = () => [...container.querySelectorAll('input')]
  change(() => form.set('lines', [{}, {}]))
  const [first, second] = inputs()
  renders.splice(0)
  change(() => type(second, '3'))
  expect([new Set(renders), container.textContent]).toEqual([new Set(['lines.1.qty']), '20'])

  change(() => form.move('lines', 1, 0))
  await act(() => form.submit())
  expect(inputs().map((input) => [[first, second].indexOf(input), input.value])).toEqual([
    [1, '3'],
    [0, '1'],
  ])
  expect(warn).not.toHaveBeenCalled()
})

test('a list is another array after each change, and the handlers stay', () => {
  const form = draft(new Order({ tags: ['a'] }))
  const seen = []
  const Tags = () => void seen.push(useField(form, 'tags'))
  render(<Tags />)
  change(() => form.values.tags.push('b'))
  change(() => form.setErrors({ tags: 'Too many' }))
  expect(seen.map(({ value }) => value)).toEqual([['a'], ['a', 'b'], ['a', 'b']])
  expect([seen[1].value === seen[2].value, seen[0].onChange === seen[2].onChange]).toEqual([
    true,
    true,
  ])
})

test('an object is a copy, and an instance is itself', () => {
  const line = new Line()
  const form = draft(Order, { values: { lines: [{ qty: 2 }, line] } })
  const seen = []
  const Rows = () =>
    void seen.push(useField(form, 'lines.0').value, useField(form, 'lines.1').value)
  render(<Rows />)
  change(() => form.set('lines.0.qty', '3'))
  expect([seen[0].qty, seen[2].qty, seen[3] === line]).toEqual([2, '3', true])
})

test('bad text for an instance shows, and so does a row that takes its place', () => {
  const form = draft(Order, { values: { lines: [new Line(), { qty: 4 }] } })
  const input = render(<Input form={form} path="lines.0.qty" />).container.querySelector('input')
  change(() => type(input, 'x'))
  expect(input.value).toBe('x')
  change(() => form.values.lines.shift())
  expect(input.value).toBe('4')
})

test('a field that is read through a view stays up to date', () => {
  const order = new Order({ note: 'a' })
  const Note = () => <input {...useView(useDraft(order)).field('note')} />
  const input = render(<Note />).container.querySelector('input')
  change(() => type(input, 'b'))
  expect(input.value).toBe('b')
})

test('it renders on a server, and needs a draft', () => {
  const order = new Order({ note: 'Hi' })
  expect(renderToString(<Input form={draft(order)} path="note" />)).toContain('value="Hi"')
  expect(codeOf(() => renderToString(<Input form={order} path="note" />))).toBe('usage')
})
