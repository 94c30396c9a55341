// @vitest-environment jsdom
import { Checkbox, FileInput, MantineProvider, MultiSelect, Select } from '@mantine/core'
import { DatePickerInput } from '@mantine/dates'
import SmartModel, { draft } from 'smart-model-runtime'
import { useField } from 'smart-model-runtime/react'
import { expect, test, vi } from 'vitest'
import { act, change, render } from '../support/react.js'

// Mantine asks for these, which jsdom lacks.
vi.stubGlobal('matchMedia', () => ({ addEventListener() {}, removeEventListener() {} }))
vi.stubGlobal(
  'ResizeObserver',
  class {
    observe() {}
    unobserve() {}
    disconnect() {}
  },
)
Element.prototype.scrollIntoView = () => {}

const Invoice = SmartModel.create('Invoice', {
  currency: { type: String, oneOf: ['EUR', 'USD'], required: true },
  due: { type: Date, required: true },
  scan: { type: File, required: true },
  labels: [String],
  paid: Boolean,
})

function Form({ form }) {
  return (
    <MantineProvider env="test">
      <Select data={['EUR', 'USD']} {...useField(form, 'currency')} />
      <DatePickerInput id="due" defaultDate="2030-01-01" {...useField(form, 'due')} />
      <FileInput id="scan" {...useField(form, 'scan')} />
      <MultiSelect data={['red', 'blue']} {...useField(form, 'labels')} />
      <Check form={form} />
    </MantineProvider>
  )
}

function Check({ form }) {
  const { value, ...field } = useField(form, 'paid')
  return <Checkbox checked={value} {...field} />
}

const find = (selector) => document.querySelector(selector)
const click = (element) => change(() => element.click())
const errorsOnPage = () =>
  [...document.querySelectorAll('.mantine-InputWrapper-error')].map((error) => error.textContent)

function fillIn(file) {
  click(find('.mantine-Select-input'))
  click(find('[role=option][value=USD]'))
  click(find('#due'))
  click(find('[aria-label="15 January 2030"]'))
  const picker = find('input[type=file]')
  Object.defineProperty(picker, 'files', { value: [file], configurable: true })
  change(() => picker.dispatchEvent(new Event('change', { bubbles: true })))
  click(find('.mantine-MultiSelect-inputField'))
  click(find('[role=option][value=blue]'))
  click(find('input[type=checkbox]'))
}

const shown = () => [
  find('.mantine-Select-input').value,
  find('#due').textContent,
  find('#scan').textContent,
]

test("Mantine's controls take a field as it is", async () => {
  const warn = vi.spyOn(console, 'error')
  const [form, file] = [draft(Invoice), new File(['%PDF'], 'scan.pdf')]
  render(<Form form={form} />)
  expect([shown(), errorsOnPage()]).toEqual([['', '', ''], []])
  await act(() => form.submit())
  expect(errorsOnPage()).toEqual(['Currency is required', 'Due is required', 'Scan is required'])

  fillIn(file)
  expect([shown(), errorsOnPage()]).toEqual([['USD', 'January 15, 2030', 'scan.pdf'], []])
  const invoice = await act(() => form.submit())
  expect(invoice.$get()).toEqual({
    currency: 'USD',
    due: new Date('2030-01-15'),
    scan: file,
    labels: ['blue'],
    paid: true,
  })
  expect(invoice.scan).toBe(file)
  expect(warn).not.toHaveBeenCalled()
})

test('a reset empties them', () => {
  const form = draft(Invoice)
  render(<Form form={form} />)
  fillIn(new File([], 'scan.pdf'))
  change(form.reset)
  expect([shown(), find('input[type=checkbox]').checked]).toEqual([['', '', ''], false])
})
