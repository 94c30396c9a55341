/* global SmartModel, bind, warnings */
import { expect, test } from 'vitest'

export function names(start) {
  function bindOrder(options) {
    const snake = { naming: SmartModel.snakeCase }
    const Line = SmartModel.create('Line', { unitPrice: { type: Number, min: 1 } }, snake)
    const Order = SmartModel.create('Order', { firstName: String, lines: [Line] }, snake)
    const dashes = (name) => (name === 'lines' ? undefined : name.replaceAll('-', '.'))
    bind(new Order({ firstName: 'Old', lines: [{ unitPrice: 1 }] }), {
      ...options,
      ...(options.names === 'dashes' && { names: dashes }),
    })
  }

  test.each([
    [{ prefix: 'order' }, 'order[firstName]', 'order[lines][0][unitPrice]', 'firstName'],
    [{ prefix: 'order' }, 'order.firstName', 'order.lines[0].unitPrice', 'orders[firstName]'],
    [{ names: 'json' }, 'first_name', 'lines.0.unit_price', 'token'],
    [{ prefix: 'a[b]', names: 'json' }, 'a[b][first_name]', 'a[b][lines][][unit_price]', 'a[b]'],
    [{ names: 'dashes' }, 'first_name', 'lines-0-unit_price', 'lines-TOTAL_FORMS'],
    [{ prefix: 'o', names: 'dashes' }, 'o-firstName', 'o-lines-0-unitPrice', 'o-lines'],
  ])('%j binds %s and %s, but not %s', async (options, name, price, own) => {
    const page = await start(`<input id="name" name="${name}"><input id="price" name="${price}">
      <input id="own" name="${own}" value="kept"><p data-error-for="lines.0.unitPrice"></p>`)
    await page.run(bindOrder, options)
    expect(await page.values()).toEqual(['Old', '1', 'kept'])
    await page.fill('#name', 'Ada')
    await page.fill('#own', 'ignored')
    await page.fill('#price', '0')
    expect(await page.submit()).toBe(null)
    expect(await page.texts('p')).toEqual(['Unit price must be at least 1'])
    await page.fill('#price', '5')
    expect(await page.submit()).toEqual({ first_name: 'Ada', lines: [{ unit_price: 5 }] })
    expect(await page.run(() => warnings)).toEqual([])
  })

  test("a JSON name wins over another field's own name", async () => {
    const page = await start('<input name="title"><p data-error-for="title"></p>')
    await page.run(() => {
      const schema = {
        name: { type: String, json: { name: 'title' } },
        title: { type: String, json: { name: 'h' } },
      }
      bind(SmartModel.create('Thing', schema), { names: 'json' })
    })
    await page.fill('input', 'Name')
    expect(await page.submit()).toEqual({ title: 'Name' })
  })

  test('a function may give the keys themselves', async () => {
    const page = await start('<input name="p1" value="3">')
    await page.run(bindOrder, {})
    await page.run(() => {
      const Thing = SmartModel.create('Thing', { points: [Number] })
      bind(Thing, { names: (name) => ['points', Number(name.slice(1)) - 1] })
    })
    expect(await page.submit()).toEqual({ points: [3] })
  })

  test('a submit in which no control is bound warns', async () => {
    const page = await start('<input name="order[firstName]">')
    await page.run(bindOrder, {})
    await page.submit()
    expect(await page.run(() => warnings)).toEqual([expect.stringMatching(/no control.*prefix/)])
  })
}
