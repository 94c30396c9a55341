// @vitest-environment jsdom
// test/browser runs the same scenarios with real input, real posts and the real htmx.
import Base, * as library from 'smart-model-runtime'
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest'
import { createRootElement, type } from '../support/dom.js'
import {
  completePage,
  describeScenarios,
  imitateComposition,
  installGlobals,
  TIME_ZONE,
  toBody,
} from './scenarios/index.js'

beforeAll(() => {
  vi.stubEnv('TZ', TIME_ZONE)
  vi.stubGlobal('SmartModel', { ...library, create: (...args) => Base.create(...args) })
  vi.spyOn(console, 'warn')
  // jsdom leaves custom elements out of a form's elements.
  const { get } = Object.getOwnPropertyDescriptor(HTMLFormElement.prototype, 'elements')
  vi.spyOn(HTMLFormElement.prototype, 'elements', 'get').mockImplementation(function () {
    const custom = [...this.children].filter((child) => child.constructor.formAssociated)
    return [...get.call(this), ...custom]
  })
})
afterAll(() => void vi.unstubAllEnvs())

/** What a browser, or htmx, does with a submit that reaches it. */
function imitateSending(root, htmx, sent) {
  const [form, dialog] = ['form', 'dialog'].map((tag) => root.querySelector(tag))
  const close = (returnValue) => Object.assign(dialog, { open: false, returnValue })
  if (dialog) Object.assign(dialog, { close, returnValue: '' })
  ;(htmx ? form : root).addEventListener('submit', (event) => {
    if (event.defaultPrevented && !htmx) return
    event.preventDefault()
    if (dialog) close(event.submitter.value)
    else sent.push(String(new URLSearchParams(new FormData(form, event.submitter))))
  })
}

function makeHalfTyped(input) {
  const { get, set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value')
  const validity = { badInput: true }
  input.value = ''
  Object.defineProperties(input, {
    validity: { value: validity },
    value: {
      get,
      set(text) {
        validity.badInput = false
        set.call(input, text)
      },
    },
  })
}

describeScenarios(async (html, setting = {}) => {
  const root = Object.assign(createRootElement(), { innerHTML: toBody(html, setting) })
  const find = (selector) => root.querySelector(selector)
  const sent = []
  imitateSending(root, setting.htmx, sent)
  installGlobals()
  onTestFinished(() => window.unbind())
  const clickOn = (element, detail) => {
    element.focus()
    element.dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, detail }))
  }
  return completePage({
    sent,
    evaluate: async (work, argument) => work(argument),
    press: (selector) => clickOn(find(selector), 1),
    doubleClick: async (selector) => [1, 2].forEach((detail) => clickOn(find(selector), detail)),
    async fill(selector, text) {
      const control = find(selector)
      control.focus()
      for (let length = 0; length <= text.length; length++) type(control, text.slice(0, length))
    },
    compose: async (...args) => imitateComposition(args),
    typeHalf: async (selector) => makeHalfTyped(find(selector)),
  })
})
