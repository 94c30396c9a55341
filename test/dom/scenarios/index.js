/*
 * Scenarios that run both in jsdom, for coverage, and in real browsers. Each takes `start(html, setting)`,
 * which opens a page with that HTML in a form. What is given to `page.run` runs in the page, so it
 * can use only its argument and the globals that `installGlobals` makes.
 */
import { describe } from 'vitest'
import { names } from './names.js'
import { pageRows } from './page-rows.js'
import { posting } from './posting.js'
import { rows } from './rows.js'
import { saving } from './saving.js'
import { shown } from './shown.js'

export const TIME_ZONE = 'America/New_York'

export function describeScenarios(start) {
  describe("server frameworks' names", () => names(start))
  describe('what the form shows', () => shown(start))
  describe("source: 'form'", () => pageRows(start))
  describe('rows and outputs', () => rows(start))
  describe('save', () => saving(start))
  describe('posting', () => posting(start))
}

export function toBody(html, { attributes = '', around = 'div' }) {
  const [tag] = around.split(' ')
  return `<${around}><form ${attributes}>${html}<button id="submit">Save</button></form></${tag}>`
}

export function installGlobals() {
  const $ = (selector) => document.querySelector(selector)
  Object.assign(window, { $, form: $('form'), saved: [], warnings: [], unbind() {} })
  console.warn = (text) => window.warnings.push(text)
  window.bind = (subject, options) => {
    const { SmartModel, form } = window
    window.unbind()
    window.draft = subject.commit ? subject : SmartModel.draft(subject)
    const onSubmit = (model) =>
      window.saved.push(JSON.parse(JSON.stringify((window.model = model))))
    window.unbind = SmartModel.bindForm(form, window.draft, { onSubmit, ...options })
  }
}

/** Adds what can be said in terms of a driver's `evaluate` and `press`. */
export function completePage(driver) {
  // Twice, since a submit that is posted waits for a task itself.
  const settle = () =>
    driver.evaluate(() => new Promise((resolve) => setTimeout(() => setTimeout(resolve))))
  const settled =
    (action) =>
    async (...args) => {
      const result = await action(...args)
      await settle()
      return result
    }
  const [run, click] = [settled(driver.evaluate), settled(driver.press)]
  const all = (property) => (selector) =>
    run(
      ([selector, property]) => [...document.querySelectorAll(selector)].map((it) => it[property]),
      [selector, property],
    )
  return {
    ...driver,
    settle,
    run,
    click,
    texts: all('textContent'),
    values: () => all('value')('input'),
    /** As a date picker does. */
    pick: (selector, value) =>
      run(
        ([selector, value]) => {
          window.$(selector).value = value
          window.$(selector).dispatchEvent(new Event('input', { bubbles: true }))
        },
        [selector, value],
      ),
    /** Resolves to the JSON of what was saved, or to `null`. */
    async submit() {
      await run(() => void (window.saved.length = 0))
      await click('#submit')
      return run(() => window.saved[0] ?? null)
    },
  }
}

/** For an input method that no test can drive. */
export function imitateComposition([selector, text]) {
  const input = window.$(selector)
  input.focus()
  input.dispatchEvent(new Event('compositionstart', { bubbles: true }))
  input.value = text
  input.dispatchEvent(new Event('input', { bubbles: true }))
}
