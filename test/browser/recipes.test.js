// The recipes of docs/frameworks.md, as they stand there, each under a small app.
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { BROWSERS, eventually, useBrowser } from '../support/browser.js'
import { codeUnder } from '../support/docs.js'
import { serveSite } from '../support/site.js'

const MODEL = `
  import SmartModel, { snapshot } from 'smart-model-runtime'
  const Order = SmartModel.create('Order', {
    note: { type: String, required: true },
    lines: [{ name: String }],
    size: (order) => (window.reads++, order.lines.length),
  })
  window.reads = 0
  const order = (window.order = new Order({ note: 'a', lines: [{ name: 'Tea' }] }))
  const main = document.querySelector('main')`

const APPS = {
  Lit: `
    import { html } from 'lit'
    import { repeat } from 'lit/directives/repeat.js'
    customElements.define('order-view', class extends ModelElement {
      createRenderRoot() { return this }
      render() {
        return html\`<p>\${order.size}</p>\${repeat(order.lines, (line) => line, (line) => html\`<p>\${line.name}</p>\`)}\`
      }
    })
    main.append(document.createElement('order-view'))
    window.unmount = () => main.replaceChildren()`,
  Solid: `
    import { For } from 'solid-js'
    import h from 'solid-js/h'
    import { render } from 'solid-js/web'
    const rows = h(For, { each: () => order.lines }, (line) => h('p', () => line.name))
    window.unmount = render(h('div', h('p', () => order.size), rows), main)`,
  Angular: `
    import { Component } from '@angular/core'
    import { form, validateStandardSchema } from '@angular/forms/signals'
    import { bootstrapApplication } from '@angular/platform-browser'
    class App {
      size = fromModel(() => order.size)
      order = fromModel(() => snapshot(order))
      form = form(signal({ note: '' }), (path) => validateStandardSchema(path, () => Order))
    }
    const template = \`<p>{{ size() }}</p>
      @for (line of order().lines; track $index) { <p>{{ line.name }}</p> }
      <output>{{ form.note().errors()[0].message }}</output>\`
    const app = await bootstrapApplication(Component({ selector: 'main', template })(App))
    window.unmount = () => app.destroy()`,
}

const scripts = {}
for (const [name, app] of Object.entries(APPS)) {
  // With no build of its own, Angular compiles templates in the page.
  const first = name === 'Angular' ? `import '@angular/compiler'` : ''
  const contents = [first, codeUnder('docs/frameworks.md', name), MODEL, app].join('\n')
  const { outputFiles } = await build({
    stdin: { contents, loader: 'ts', resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
  })
  scripts[`/${name}.js`] = outputFiles[0].text
}

describe.each(BROWSERS)('%s', (browser) => {
  const open = useBrowser(browser)

  test.each(Object.keys(APPS))('%s follows a model until it is unmounted', async (name) => {
    const body = `<main></main><script type="module" src="/${name}.js"></script>`
    const page = await open((await serveSite(body, scripts)).origin)
    const shown = () => page.$$eval('p', (found) => found.map(({ textContent }) => textContent))
    await eventually(shown).toEqual(['1', 'Tea'])
    await page.evaluate(`order.lines.push({ name: 'Milk' })`)
    await eventually(shown).toEqual(['2', 'Tea', 'Milk'])
    await page.evaluate(`order.lines[1].name = 'Cream'`)
    await eventually(shown).toEqual(['2', 'Tea', 'Cream'])
    await page.evaluate(`void order.lines.reverse()`)
    await eventually(shown).toEqual(['2', 'Cream', 'Tea'])
    if (name === 'Angular')
      expect(await page.$eval('output', ({ textContent }) => textContent)).toBe('Note is required')

    const laterReads = await page.evaluate(async () => {
      window.unmount()
      window.reads = 0
      window.order.lines.pop()
      await new Promise((resolve) => setTimeout(resolve, 50))
      return window.reads
    })
    expect(laterReads).toBe(0)
  })
})
