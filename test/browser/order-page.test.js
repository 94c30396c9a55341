// Runs the page in docs/order-page.md, as it stands there.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { json } from 'node:stream/consumers'
import { describe, expect, test } from 'vitest'
import { BROWSERS, eventually, fill, useBrowser } from '../support/browser.js'
import { serve } from '../support/server.js'

const guide = readFileSync('docs/order-page.md', 'utf8')
const [html, refusal] = ['html', 'json'].map(
  (kind) => guide.split(`\`\`\`${kind}\n`)[1].split('```')[0],
)
const [, script] = /<script type="module">([^]*)<\/script>/.exec(html)
const hash = createHash('sha256').update(script).digest('base64')
const POLICY = `default-src 'self'; script-src 'self' 'sha256-${hash}'; require-trusted-types-for 'script'`

test('the page has at most 15 lines of script beside the schema', () => {
  const rest = script.replace(/^ {2}const \w+ = SmartModel\.create[^]*?^ {2}}\)$/gm, '')
  expect(rest.split('\n').filter((line) => line.trim()).length).toBeLessThanOrEqual(15)
})

describe.each(BROWSERS)('the order page in %s', (browser) => {
  const open = useBrowser(browser)
  const at = (row, selector) => `fieldset:nth-of-type(${row}) ${selector}`

  async function start(...items) {
    const requests = []
    const origin = await serve(async (request, response) => {
      const { url, method } = request
      const send = (status, type, body) =>
        response
          .writeHead(status, { 'content-type': type, 'content-security-policy': POLICY })
          .end(body)
      if (url.startsWith('/smart-model/'))
        return send(200, 'text/javascript', readFileSync(url.replace('/smart-model', 'build')))
      if (method === 'GET') return send(200, 'text/html', html)
      const order = await json(request)
      requests.push([method, url, order])
      const names = order.lines.map(({ item }) => item)
      if (names.includes('Drop')) return request.socket.destroy()
      if (names[1] === 'Rare') return send(422, 'application/json', refusal)
      send(200, 'application/json', JSON.stringify({ ...order, id: 7 }))
    })
    const page = await open(origin)
    const texts = (selector) =>
      page.$$eval(selector, (all) => all.map((it) => it.value ?? it.textContent))
    await eventually(() => texts('output')).toEqual(['0.00'])
    await fill(page, '[name=email]', 'ada@example.com')
    for (const [item, qty, price] of items) {
      await page.click('[data-add]')
      await page.keyboard.type(item)
      await fill(page, 'fieldset:last-of-type [name$=qty]', qty)
      await fill(page, 'fieldset:last-of-type [name$=price]', price)
    }
    return { page, texts, requests }
  }

  test('adds, moves and removes lines, totals them and saves', async () => {
    const { page, texts, requests } = await start(
      ['Bolt', '3', '0.10'],
      ['Nut', '2', '4'],
      ['Cog', '1', '9.5'],
    )
    expect(await texts('output')).toEqual(['0.30', '8.00', '9.50', '17.80'])
    await page.click(at(3, '[data-move=up]'))
    await page.click(at(1, '[data-remove]'), { count: 2 })
    expect(await texts('output')).toEqual(['9.50', '8.00', '17.50'])

    // Enter presses Save, and none of the rows' buttons.
    await page.type(at(1, '[name$=item]'), '\n')
    await eventually(() => texts('#status')).toEqual(['Saved order 7'])
    await fill(page, at(2, '[name$=qty]'), '5\n')
    const [cog, nut] = [
      { item: 'Cog', qty: 1, price: 9.5 },
      { item: 'Nut', qty: 2, price: 4 },
    ]
    await eventually(() => requests).toEqual([
      ['POST', '/orders', { email: 'ada@example.com', lines: [cog, nut] }],
      ['PUT', '/orders/7', { id: 7, email: 'ada@example.com', lines: [cog, { ...nut, qty: 5 }] }],
    ])
  })

  test("shows its own errors and the server's in place, and keeps what was typed", async () => {
    const { page, texts, requests } = await start(['Bolt', '1/2', '1'], ['Rare', '1', '2.50'])
    await page.keyboard.press('Enter')
    await eventually(() => texts('fieldset p')).toEqual([
      expect.stringMatching(/^Quantity must/),
      '',
    ])
    expect(requests).toEqual([])

    await fill(page, at(1, '[name$=qty]'), '2\n')
    await eventually(() => texts('[data-error-for]')).toEqual(['', '', 'Sold out', ''])
    expect(await texts('fieldset input')).toEqual(['Bolt', '2', '1', 'Rare', '1', '2.50'])
    expect(await page.evaluate(() => document.activeElement.name)).toBe('lines.1.item')
    await fill(page, at(2, '[name$=item]'), 'Nut\n')
    await eventually(() => texts('#status')).toEqual(['Saved order 7'])
  })

  test('says so when there are no lines', async () => {
    const { page, texts } = await start()
    await page.keyboard.press('Enter')
    await eventually(() => texts('[role=alert]')).toEqual(['Lines is required'])
  })

  test('says so when the connection drops, and throws the error on', async () => {
    const { page, texts } = await start(['Drop', '1', '1'])
    page.removeAllListeners('pageerror')
    const thrown = new Promise((resolve) => page.once('pageerror', resolve))
    await page.keyboard.press('Enter')
    await eventually(() => texts('[role=alert]')).toEqual(['The data could not be saved'])
    expect((await thrown).message).toMatch(/fetch/)
    await fill(page, at(1, '[name$=item]'), 'Nut\n')
    await eventually(() => texts('#status')).toEqual(['Saved order 7'])
  })
})
