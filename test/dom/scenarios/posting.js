/* global SmartModel, bind, form, $ */
// Forms that the browser or htmx sends.
import { describe, expect, test } from 'vitest'

export function posting(start) {
  function bindUser([options, isSlow]) {
    const taken = { field: 'name', fails: async ({ name }) => name === 'taken' }
    const User = SmartModel.create(
      'User',
      {
        name: { type: String, min: 2 },
        cents: { type: Number, transform: (price) => price * 100 },
      },
      isSlow ? { checks: { taken }, messages: { check: 'That name is taken' } } : {},
    )
    bind(User, options.save ? { save: () => {} } : options)
  }
  const HTML = `<input id="name" name="name"><p data-error-for="name"></p><input name="cents" value="1.50">
    <button id="send" name="go" value="1">Send</button><button id="skip" formnovalidate>Later</button>`

  describe.each([
    ["submit: 'native'", { attributes: 'method="post" action="/sent"' }, { submit: 'native' }],
    ['hx-post', { attributes: 'hx-post="/sent" hx-swap="none"', htmx: true }, {}],
    [
      'hx-boost',
      { attributes: 'method="post" action="/sent"', around: 'div hx-boost="true"', htmx: true },
      {},
    ],
  ])('with %s', (_, setting, options) => {
    test.each([
      ['errors', false, 'x', 'Name must be at least 2 characters'],
      ['a slow check that fails', true, 'taken', 'That name is taken'],
    ])(
      'a form with %s is held back, and a valid one is sent as typed',
      async (_, isSlow, bad, text) => {
        const page = await start(HTML, setting)
        await page.run(bindUser, [options, isSlow])
        await page.fill('#name', bad)
        await page.click('#send')
        expect([await page.texts('p'), page.sent]).toEqual([[text], []])
        await page.fill('#name', 'Ada')
        await page.click('#send')
        await expect
          .poll(() => page.sent, { timeout: 10_000 })
          .toEqual(['name=Ada&cents=1.50&go=1'])
        expect(await page.run(() => window.saved)).toEqual([{ name: 'Ada', cents: 150 }])
      },
    )

    test("the browser still checks the page's own controls, unless the button says not to", async () => {
      const page = await start(`${HTML}<input name="terms" type="checkbox" required>`, setting)
      await page.run(bindUser, [options, false])
      await page.fill('#name', 'Ada')
      await page.click('#send')
      await page.fill('#name', 'x')
      await page.click('#skip')
      await expect.poll(() => page.sent, { timeout: 10_000 }).toEqual(['name=x&cents=1.50'])
      expect(await page.run(() => window.saved)).toEqual([])
    })
  })

  test('htmx does not send a form that has its own save', async () => {
    const page = await start(HTML, { attributes: 'hx-post="/sent"', htmx: true })
    await page.run(bindUser, [{ save: true }, false])
    await page.fill('#name', 'Ada')
    expect([await page.submit(), page.sent]).toEqual([{ name: 'Ada', cents: 150 }, []])
  })

  test("on any other form, the page's earlier listener may still fill a control", async () => {
    const page = await start('<input name="body" type="hidden">')
    await page.run(() => {
      form.addEventListener('submit', () => ($('input').value = 'From the editor'))
      bind(SmartModel.create('Post', { body: { type: String, required: true } }))
    })
    expect(await page.submit()).toEqual({ body: 'From the editor' })
  })
}
