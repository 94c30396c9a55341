/* global SmartModel, bind */
import { readFileSync } from 'node:fs'
import { text as readText } from 'node:stream/consumers'
import { afterEach, beforeAll, describe, expect, test } from 'vitest'
import {
  completePage,
  describeScenarios,
  imitateComposition,
  installGlobals,
  TIME_ZONE,
  toBody,
} from '../dom/scenarios/index.js'
import { BROWSERS, eventually, fill, launch } from '../support/browser.js'
import { serve } from '../support/server.js'

const SCRIPTS = {
  '/library.js': 'build/smart-model.full.min.js',
  '/htmx.js': 'node_modules/htmx.org/dist/htmx.min.js',
}

describe.each(BROWSERS)('bindForm in %s', (browser) => {
  // One tab for all, since opening one takes longer than most scenarios.
  let page
  const errors = []
  beforeAll(async () => {
    page = await (await launch(browser, { TZ: TIME_ZONE })).newPage()
    page.on('pageerror', ({ message }) => errors.push(message))
    return () => page.browser().close()
  })
  afterEach(() => expect(errors.splice(0)).toEqual([]))

  async function start(html, setting = {}) {
    const sent = []
    const origin = await serve(async (request, response) => {
      const { url } = request
      if (SCRIPTS[url])
        return response.setHeader('content-type', 'text/javascript').end(readFileSync(SCRIPTS[url]))
      if (url === '/sent') {
        sent.push(await readText(request))
        // With no content, the browser stays on the page.
        return response.writeHead(204).end()
      }
      const scripts = ['/library.js', ...(setting.htmx ? ['/htmx.js'] : [])]
      const head = scripts.map((path) => `<script src="${path}"></script>`).join('')
      response.setHeader('content-type', 'text/html; charset=utf-8')
      response.end(
        setting.parts?.[url] ?? `<!doctype html><title>Test</title>${head}${toBody(html, setting)}`,
      )
    })
    await page.goto(origin)
    await page.evaluate(installGlobals)
    return completePage({
      sent,
      evaluate: (work, argument) => page.evaluate(work, argument),
      async press(selector) {
        // Firefox counts two quick clicks as a double click, unless the mouse has been elsewhere.
        if (browser === 'firefox') await page.mouse.click(790, 590)
        await page.click(selector)
      },
      doubleClick: (selector) => page.click(selector, { count: 2 }),
      fill: (selector, text) => fill(page, selector, text),
      async compose(selector, text) {
        // Only Chromium lets a test drive its input method.
        if (browser !== 'chromium') return page.evaluate(imitateComposition, [selector, text])
        await page.focus(selector)
        const session = await page.createCDPSession()
        await session.send('Input.imeSetComposition', { text, selectionStart: 1, selectionEnd: 1 })
      },
      async typeHalf(selector) {
        const isDate = await page.$eval(selector, ({ type }) => type === 'date')
        await fill(page, selector, isDate ? '' : '1e')
      },
    })
  }

  describeScenarios(start)

  test('rows that htmx appends, swaps and deletes are checked and sent', async () => {
    const row = (number, qty) => `<div id="row${number}">
      <input name="order[lines][${number}][qty]" value="${qty}"><p data-error-for="order[lines][${number}][qty]"></p>
      <button type="button" class="swap" hx-get="/swapped" hx-target="closest div" hx-swap="outerHTML">Swap</button>
      <button type="button" class="delete" hx-get="/nothing" hx-target="closest div" hx-swap="delete">Delete</button></div>`
    const page = await start(
      `<section>${row(0, 1)}${row(1, 2)}</section>
       <button type="button" id="add" hx-get="/added" hx-target="section" hx-swap="beforeend">Add</button>`,
      {
        attributes: 'hx-post="/sent"',
        htmx: true,
        parts: { '/added': row(2, 0), '/swapped': row(1, 20), '/nothing': '' },
      },
    )
    await page.run(() => {
      const Order = SmartModel.create('Order', { lines: [{ qty: { type: Number, min: 1 } }] })
      bind(new Order({ lines: [{ qty: 1 }, { qty: 2 }] }), { prefix: 'order', source: 'form' })
    })
    for (const [button, values] of [
      ['#add', ['1', '2', '0']],
      ['#row1 .swap', ['1', '20', '0']],
      ['#row0 .delete', ['20', '0']],
    ]) {
      await page.click(button)
      await eventually(page.values).toEqual(values)
    }
    expect(await page.submit()).toBe(null)
    expect([await page.texts('p'), page.sent]).toEqual([['', 'Qty must be at least 1'], []])
    await page.fill('#row2 input', '3')
    expect(await page.submit()).toEqual({ lines: [{ qty: 20 }, { qty: 3 }] })
    await eventually(() => page.sent.map(decodeURIComponent)).toEqual([
      'order[lines][1][qty]=20&order[lines][2][qty]=3',
    ])
  })

  test('a custom element with no value of its own is read from its form', async () => {
    const page = await start('<x-secret name="code"></x-secret><x-secret name="unset"></x-secret>')
    await page.run(() => {
      class Secret extends HTMLElement {
        static formAssociated = true
        internals = this.attachInternals()
      }
      customElements.define('x-secret', Secret)
      bind(SmartModel.create('Thing', { code: Number, unset: String }))
      document.querySelector('x-secret').internals.setFormValue('42')
    })
    expect(await page.submit()).toEqual({ code: 42 })
  })
})
