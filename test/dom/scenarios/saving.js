/* global SmartModel, bind, draft, form, $, order, saves */
import { expect, test } from 'vitest'

export function saving(start) {
  const HTML = `<input id="title" name="title" value="Served"><p data-error-for=""></p>
    <template data-rows="lines"><input class="qty" name="qty"><p data-error-for="qty"></p></template>
    <button data-add="lines">Add</button><button id="send" name="state" value="sent">Send</button>`

  function bindOrder([isNew, options]) {
    const Order = SmartModel.create('Order', {
      title: String,
      state: String,
      lines: [{ qty: Number }],
    })
    window.order = isNew ? undefined : new Order({ title: 'Old' })
    window.saves = []
    const save = (model) =>
      new Promise((resolve, reject) => saves.push({ sent: model.toJSON(), resolve, reject }))
    bind(order ?? Order, { save, ...options })
  }
  const refuse = () =>
    saves
      .at(-1)
      .reject(new SmartModel.SmartModelError([{ path: ['lines', 0, 'qty'], text: 'Sold out' }]))
  const sent = () => saves.map(({ sent }) => sent)

  test.each([
    ['a model', false, { title: 'Old' }],
    ['a class', true, null],
  ])(
    'a refused save of %s keeps the rows and the edits, and shows why',
    async (_, isNew, stored) => {
      const page = await start(HTML)
      await page.run(bindOrder, [isNew])
      await page.click('[data-add]')
      await page.fill('.qty', '02')
      await page.run(() => void ($('.qty').id = 'row'))
      await page.click('#send')
      await page.fill('#title', 'Typed since')
      await page.run(refuse)
      expect(
        await page.run(() => [order?.toJSON() ?? null, window.saved, document.activeElement.id]),
      ).toEqual([stored, [], 'row'])
      expect([await page.values(), await page.texts('p')]).toEqual([
        ['Typed since', '02'],
        ['', 'Sold out'],
      ])

      await page.click('#submit')
      await page.run(() => saves[1].resolve())
      expect(await page.run(() => window.saved)).toEqual([
        { title: 'Typed since', lines: [{ qty: 2 }] },
      ])
      expect(await page.texts('p')).toEqual(['', ''])
    },
  )

  test('a double click saves once, and an edit that is submitted meanwhile is saved after it', async () => {
    const page = await start(HTML)
    await page.run(bindOrder, [false])
    await page.doubleClick('#send')
    await page.run(() => saves[0].resolve())
    expect(await page.run(sent)).toEqual([{ title: 'Old', state: 'sent' }])
    for (const title of ['First', 'Second']) {
      await page.fill('#title', title)
      await page.click('#submit')
    }
    await page.run(() => saves[1].resolve())
    expect((await page.run(sent)).map(({ title }) => title)).toEqual(['Old', 'First', 'Second'])
  })

  test('after a refused save, a reset brings back the values in the HTML', async () => {
    const page = await start(HTML)
    await page.run(bindOrder, [true])
    await page.fill('#title', 'Typed')
    await page.click('#submit')
    await page.run(refuse)
    await page.run(() => form.reset())
    expect(await page.values()).toEqual(['Served'])
  })

  test('a page may disable the form while the save is out', async () => {
    const page = await start(`<fieldset>${HTML}</fieldset>`)
    await page.run(bindOrder, [false])
    await page.run(() => void draft.subscribe(() => ($('fieldset').disabled = draft.submitting)))
    await page.fill('#title', 'New')
    await page.click('#submit')
    await page.run(() => saves[0].resolve())
    expect(await page.run(() => [order.title, $('fieldset').disabled])).toEqual(['New', false])
  })
}
