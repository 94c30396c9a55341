/* global SmartModel, bind, draft, form, $, lines */
// With `source: 'form'`, the page's rows are the draft's.
import { describe, expect, test } from 'vitest'

export function pageRows(start) {
  function bindOrder(isNew) {
    const Line = SmartModel.create('Line', {
      id: { type: Number, key: true },
      name: String,
      note: String,
      parts: [{ name: String }],
    })
    const Order = SmartModel.create('Order', { title: String, lines: [Line], tags: [String] })
    const order = new Order({
      title: 'Stored',
      lines: ['a', 'b', 'c'].map((name, at) => ({ id: at + 1, name, note: `Not shown ${name}` })),
    })
    window.lines = [...order.lines]
    bind(isNew ? Order : order, { source: 'form' })
  }
  const append = (html) => $('#rows').insertAdjacentHTML('beforeend', html)
  const swap = ([selector, html]) => void ($(selector).outerHTML = html)
  const summary = ({ lines }) =>
    lines.map(({ name, note }) => `${name}${note?.at(-1) ?? '-'}`).join(' ')

  describe.each(['lines.#.name', 'lines[#][name]', 'lines[][name]'])('rows named %s', (pattern) => {
    const row = (number, value) =>
      `<div id="${value}"><input name="${pattern.replace('#', number)}" value="${value}"></div>`
    async function open(isNew = false) {
      const page = await start(
        `<div id="rows">${['a', 'b', 'c'].map((name, at) => row(at, name)).join('')}</div>`,
      )
      await page.run(bindOrder, isNew)
      return page
    }

    test('are added, swapped, moved and removed', async () => {
      const page = await open()
      await page.fill('#c input', 'C')
      await page.run(append, row(1700000000, 'd'))
      await page.run(swap, ['#b', row(1, 'B')])
      await page.run(() => $('#rows').prepend($('#c')))
      await page.run(() => $('#a').remove())
      expect(await page.values()).toEqual(['C', 'B', 'd'])
      expect(summary(await page.submit())).toBe('Cc Bb d-')
      expect(await page.run(() => window.model.lines.map((line) => lines.indexOf(line)))).toEqual([
        2, 1, -1,
      ])
      await page.run(() => $('#rows').replaceChildren())
      expect((await page.submit()).lines).toEqual([])
    })

    test('stay as the page has them after a reset, which takes back the typing', async () => {
      const page = await open()
      await page.run(() => $('#a').remove())
      await page.run(append, row(3, 'd'))
      await page.fill('#b input', 'Typed')
      await page.run(() => form.reset())
      expect(await page.values()).toEqual(['b', 'c', 'd'])
      await page.fill('#c input', 'Saved')
      expect(summary(await page.submit())).toBe('bb Savedc d-')
      await page.run(() => form.reset())
      expect(await page.values()).toEqual(['b', 'Saved', 'd'])
    })

    test('make a new model', async () => {
      const page = await open(true)
      await page.run(() => $('#b').remove())
      await page.run(append, row(3, 'd'))
      expect(summary(await page.submit())).toBe('a- c- d-')
    })
  })

  test('a redrawn row is known by the key in its hidden input', async () => {
    const rows = (...pairs) =>
      `<div id="rows">${pairs.map(([id, name], at) => `<input type="hidden" name="lines.${at}.id" value="${id}"><input name="lines.${at}.name" value="${name}">`).join('')}</div>`
    const page = await start(rows([1, 'a'], [2, 'b'], [3, 'c']))
    await page.run(bindOrder, false)
    await page.run(swap, ['#rows', rows([3, 'C'], [9, 'new'], [1, ''])])
    expect(summary(await page.submit())).toBe('Cc new- a')
  })

  test('rows that the page does not show are kept, and errors stay with their row', async () => {
    const page = await start(
      `<div id="rows">${[0, 1].map((at) => `<div id="r${at}"><input name="lines.${at}.name"><p data-error-for="lines.${at}.name"></p></div>`).join('')}</div>`,
    )
    await page.run(bindOrder, false)
    await page.run(() => draft.setErrors({ 'lines.1.name': 'Sold out' }))
    await page.run(() => $('#r0').remove())
    expect(await page.texts('p')).toEqual(['Sold out'])
    expect(summary(await page.submit())).toBe('bb cc')
  })

  test('nested rows, plain items and single controls follow the page too', async () => {
    const part = (line, at, name) =>
      `<input id="${name}" name="lines.${line}.parts.${at}.name" value="${name}">`
    const page = await start(`<input id="title" name="title" value="Served">
      <div id="one">${part(0, 0, 'p')}${part(0, 1, 'q')}</div><div id="two">${part(1, 0, 'r')}</div>
      <div id="rows"><input id="x" name="tags[]" value="x"><input id="y" name="tags[]" value="y"></div>`)
    await page.run(bindOrder, false)
    expect(await page.run(() => draft.values.title)).toBe('Served')
    await page.run(
      () => [$('#one').before($('#two')), $('#p').remove(), $('#x').before($('#y'))].length,
    )
    await page.run(append, '<input name="tags[]" value="z">')
    await page.run(swap, [
      '#title',
      '<input name="title" type="radio" value="A"><input name="title" type="radio" value="B" checked>',
    ])
    const { title, lines, tags } = await page.submit()
    expect([title, tags, lines.map(({ name, parts }) => [name, parts])]).toEqual([
      'B',
      ['y', 'x', 'z'],
      [
        ['b', [{ name: 'r' }]],
        ['a', [{ name: 'q' }]],
        ['c', undefined],
      ],
    ])
  })
}
