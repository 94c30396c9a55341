/* global SmartModel, bind, draft, form, $, order, unbind */
import { expect, test } from 'vitest'

export function rows(start) {
  const HTML = `<table><tbody><template data-rows="lines"><tr>
      <td><label for="name">Name</label><input id="name" class="name" name="name"><p data-error-for="name"></p>
      <td><input class="qty" name="qty" value="2"><output name="total"></output>
      <td><button data-move="up">Up</button><button data-move="down">Down</button><button data-remove>Remove</button>
    </template></table>
    <button data-add="lines">Add</button><output id="total" name="total"></output><output name="own">Own</output>`
  const at = (row, selector) => `tr:nth-of-type(${row}) ${selector}`

  function bindOrder(names) {
    const Line = SmartModel.create('Line', {
      name: { type: String, required: true },
      qty: { type: Number, default: 1 },
      note: String,
      total: (line) => line.qty * 10,
    })
    const Order = SmartModel.create('Order', {
      lines: [Line],
      total: ({ lines = [] }) => `<b>${lines.reduce((sum, line) => sum + line.total, 0)}`,
    })
    window.order = names && new Order({ lines: names.map((name) => ({ name })) })
    bind(order ?? Order)
  }
  async function open(names = ['a', 'b', 'c']) {
    const page = await start(HTML)
    await page.run(bindOrder, names)
    const shown = () =>
      page.run(() => [...form.querySelectorAll('.name')].map(({ value }) => value).join())
    return { page, shown }
  }

  test('outputs show the preview as text, while the form is invalid too', async () => {
    const { page } = await open()
    expect(await page.texts('output')).toEqual(['10', '10', '10', '<b>30', 'Own'])
    await page.fill(at(1, '.name'), '')
    await page.fill(at(2, '.qty'), '5')
    await page.fill(at(3, '.qty'), 'x')
    expect(await page.texts('output')).toEqual(['10', '50', '10', '<b>70', 'Own'])
    await page.run(() => void (order.lines[0].qty = 3))
    expect(await page.texts('#total')).toEqual(['<b>90'])
  })

  test.each([
    ['a model', []],
    ['a class', null],
  ])('a button adds a row to %s, whose elements outlast the commit', async (_, names) => {
    const { page } = await open(names)
    for (const name of ['a', '']) {
      await page.click('[data-add]')
      expect(await page.run(() => document.activeElement === $('tr:last-of-type .name'))).toBe(true)
      await page.fill('tr:last-of-type .name', name)
    }
    expect(await page.submit()).toBe(null)
    expect(await page.texts('p')).toEqual(['', 'Name is required'])
    await page.fill(at(2, '.name'), 'b')
    await page.run(() => void ($('tr').id = 'first'))
    expect((await page.submit()).lines).toEqual([
      { name: 'a', qty: 1 },
      { name: 'b', qty: 1 },
    ])
    expect(await page.run(() => [$('tr').id, draft.dirty])).toEqual(['first', false])
    expect(
      await page.run(() => [...form.querySelectorAll('label')].map(({ control }) => control.name)),
    ).toEqual(['lines.0.name', 'lines.1.name'])
  })

  test("a row that a button adds starts from its template's values, and no other row does", async () => {
    const page = await start(
      '<template data-rows="lines"><input name="note" value="New"></template><button data-add="lines">Add</button>',
    )
    await page.run(bindOrder, ['a'])
    await page.click('[data-add]')
    expect(await page.values()).toEqual(['', 'New'])
  })

  test('a row that is moved keeps its elements, its error and the focus', async () => {
    const { page, shown } = await open()
    await page.fill(at(1, '.name'), '')
    await page.run(() => void ($('tr').id = 'moved'))
    for (const [direction, expected] of [
      ['up', ',b,c'],
      ['down', 'b,,c'],
      ['down', 'b,c,'],
      ['down', 'b,c,'],
      ['up', 'b,,c'],
    ]) {
      await page.click(`#moved [data-move=${direction}]`)
      expect(await shown()).toBe(expected)
      expect(await page.run(() => document.activeElement.closest('tr').id)).toBe('moved')
    }
    expect(await page.texts('p')).toEqual(['', 'Name is required', ''])
    await page.fill('#moved .name', 'A')
    expect((await page.submit()).lines.map(({ name }) => name)).toEqual(['b', 'A', 'c'])
  })

  test('the caret stays in its row when the model moves it, and a reset draws the rows again', async () => {
    const { page, shown } = await open()
    await page.fill(at(1, '.name'), 'typed')
    const focus = await page.run(() => {
      const input = document.activeElement
      input.setSelectionRange(2, 3)
      order.lines.reverse()
      order.lines.unshift({ name: 'new' })
      return [document.activeElement === input, input.selectionStart, input.name]
    })
    expect([focus, await shown()]).toEqual([[true, 2, 'lines.3.name'], 'new,c,b,typed'])
    await page.click(at(2, '[data-remove]'))
    await page.click('[data-add]')
    await page.run(() => form.reset())
    expect(await shown()).toBe('new,c,b,a')
  })

  test('a row that goes while it is typed in does not come back', async () => {
    const { page, shown } = await open()
    await page.fill(at(3, '.name'), 'typed')
    await page.run(() => void draft.values.lines.pop())
    expect([await shown(), await page.run(() => draft.values.lines.length)]).toEqual(['a,b', 2])
  })

  test('a double click removes one row, or moves one', async () => {
    const { page, shown } = await open(['a', 'b', 'c', 'd'])
    await page.doubleClick(at(1, '[data-remove]'))
    expect(await shown()).toBe('b,c,d')
    expect(await page.run(() => window.saved)).toEqual([])
    await page.click(at(1, '[data-remove]'))
    expect(await page.run(() => document.activeElement.textContent)).toBe('Add')
    await page.doubleClick(at(1, '[data-move=down]'))
    expect(await shown()).toBe('d,c')
  })

  test("its buttons submit nothing, the page's own are left alone, and unbinding removes the rows", async () => {
    const page = await start(
      `${HTML}<button data-remove>Own</button><button data-add="other">Own</button>`,
    )
    await page.run(bindOrder, ['a'])
    const types = () => [...form.querySelectorAll('button')].map(({ type }) => type[0]).join('')
    expect(await page.run(types)).toBe('bbbbsss')
    await page.run(() => unbind())
    expect(await page.values()).toEqual([])
    await page.run(bindOrder, ['a'])
    await page.run(() => $('template').remove())
    expect(await page.values()).toEqual([])
  })

  test('rows nest, hold plain values, and are named as the server wants', async () => {
    const page =
      await start(`<template data-rows="order[line_items]"><section><details name="own"></details>
        <input type="radio" name="gift_wrap" value="a"><input type="radio" name="gift_wrap" value="b">
        <button class="down" data-move="down">Down</button><button data-add="tag_names">Add</button></section>
        <template data-rows="tag_names"><div><input name=""><p data-error-for=""></p>
          <button data-move="up">Up</button><button data-remove>Remove</button></div></template>
      </template>`)
    await page.run(() => {
      const settings = { naming: SmartModel.snakeCase }
      const Line = SmartModel.create('Line', { giftWrap: String, tagNames: [String] }, settings)
      const Order = SmartModel.create('Order', { lineItems: [Line] }, settings)
      const lineItems = [
        { giftWrap: 'a', tagNames: ['x', 'y'] },
        { giftWrap: 'b', tagNames: ['z'] },
      ]
      bind(new Order({ lineItems }), { prefix: 'order', names: 'json' })
    })
    await page.click('[data-add]')
    await page.fill('div:nth-of-type(3) > input', 'new')
    await page.click('div:nth-of-type(3) > [data-move]')
    expect(await page.run(() => document.activeElement.parentNode.firstChild.value)).toBe('new')
    await page.click('div:nth-of-type(1) > [data-remove]')
    await page.click('.down')
    expect(await page.run(() => [...new FormData(form)].map((entry) => entry.join('=')))).toEqual([
      'order[line_items][0][gift_wrap]=b',
      'order[line_items][0][tag_names][0]=z',
      'order[line_items][1][gift_wrap]=a',
      'order[line_items][1][tag_names][0]=new',
      'order[line_items][1][tag_names][1]=y',
    ])
    expect(await page.submit()).toEqual({
      line_items: [
        { gift_wrap: 'b', tag_names: ['z'] },
        { gift_wrap: 'a', tag_names: ['new', 'y'] },
      ],
    })
    expect(await page.run(() => $('details').getAttribute('name'))).toBe('own')
  })

  test("a draft's starting values win over those in the HTML", async () => {
    const page = await start('<input name="a" value="HTML"><input name="b" value="HTML">')
    await page.run(() => {
      const Thing = SmartModel.create('Thing', { a: String, b: String })
      bind(SmartModel.draft(Thing, { values: { a: 'Given' } }))
    })
    expect(await page.submit()).toEqual({ a: 'Given', b: 'HTML' })
  })
}
