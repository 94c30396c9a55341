// @vitest-environment jsdom
import SmartModel, { bindForm } from 'smart-model-runtime'
import { expect, onTestFinished, test } from 'vitest'
import { createRootElement, type } from '../support/dom.js'
import { refusal } from '../support/helpers.js'

const Note = SmartModel.create('Note', { text: String })

test.each([
  [{ submit: 'post' }, "submit option takes 'native'"],
  [{ source: 'page' }, "source option takes 'form'"],
  [{ names: 'JSON' }, "names option takes 'json'"],
  [{ submit: 'native', save() {} }, 'not both'],
])('bindForm refuses the options %j', (options, message) => {
  const form = document.createElement('form')
  expect(refusal(() => bindForm(form, Note, options)).message).toContain(message)
})

test('any other error from save is shown in plain words, and thrown on', async () => {
  const root = createRootElement()
  root.innerHTML = '<form><input name="text"><p data-error-for=""></p></form>'
  const [form, note, error] = [root.firstChild, new Note({ text: 'Old' }), new TypeError('Offline')]
  onTestFinished(bindForm(form, note, { save: () => Promise.reject(error) }))
  const thrown = new Promise((resolve) => process.once('unhandledRejection', resolve))
  type(form.firstChild, 'New')
  form.requestSubmit()
  expect(await thrown).toBe(error)
  expect([note.text, form.firstChild.value, form.textContent]).toEqual([
    'Old',
    'New',
    'The data could not be saved',
  ])
})
