/* global SmartModel, thing, form, submitted, unbind */
import { resolve } from 'node:path'
import { describe, expect, test } from 'vitest'
import { BROWSERS, eventually, fill, servePage, useBrowser } from '../support/browser.js'

const BODY = `<form>
  <input id="title" name="title" aria-describedby="hint"><p id="hint"></p><p data-error-for="title"></p>
  <input id="count" name="count" type="number"><p data-error-for="count"></p>
  <input id="day" name="day" type="date"><input id="at" name="at" type="datetime-local">
  <input id="done" name="done" type="checkbox">
  <input id="size1" name="sizes" type="checkbox" value="1"><input id="size2" name="sizes" type="checkbox" value="2">
  <input id="yes" name="agrees" type="radio" value="true"><input id="no" name="agrees" type="radio" value="false">
  <select id="state" name="state"><option>open<option>closed</select>
  <select id="tags" name="tags" multiple><option>a<option>b<option>c</select>
  <textarea id="name" name="author.name"></textarea>
  <input id="file" name="file" type="file">
  <input id="token" name="token" value="kept"><input id="proto" name="author.__proto__.polluted">
  <p data-error-for=""></p><button id="go">Go</button>
</form>`

function setUp() {
  const Thing = SmartModel.create('Thing', {
    title: {
      type: String,
      required: true,
      transform: (title) => title.trim(),
      messages: { required: '<img src=x onerror=window.hit=1>' },
    },
    count: Number,
    day: Date,
    at: Date,
    done: Boolean,
    sizes: [Number],
    agrees: Boolean,
    state: String,
    tags: [String],
    author: { type: { name: String } },
    file: File,
    comments: [{ text: { type: String, max: 3 } }],
  })
  window.thing = new Thing({
    title: 'Hello',
    count: 1,
    day: '2024-03-05',
    at: '2024-07-01T16:30Z',
    done: true,
    sizes: [2],
    agrees: false,
    state: 'closed',
    tags: ['a', 'c'],
  })
  window.submitted = []
  window.form = SmartModel.draft(thing)
  window.unbind = SmartModel.bindForm(document.forms[0], form, {
    onSubmit: (saved) => submitted.push(saved === thing),
  })
}

describe.each(BROWSERS)('bindForm in %s', (name) => {
  const open = useBrowser(name, { TZ: 'America/New_York' })

  async function start() {
    const page = await open(await servePage(BODY))
    await page.evaluate(setUp)
    const read = (selector, property = 'value') =>
      page.$eval(selector, (found, key) => found[key] ?? found.getAttribute(key), property)
    return { page, read }
  }

  test('shows every kind of control, and follows the model', async () => {
    const { page, read } = await start()
    const shown = () =>
      page.evaluate(() =>
        [...new FormData(document.forms[0])]
          .filter(([, value]) => value.length)
          .map((pair) => pair.join('='))
          .join(' '),
      )
    expect(await shown()).toBe(
      'title=Hello count=1 day=2024-03-05 at=2024-07-01T12:30 done=on sizes=2 agrees=false state=closed tags=a tags=c token=kept',
    )
    await page.evaluate(
      () =>
        void thing.$put({
          title: 'New',
          at: '2024-01-01T00:00Z',
          sizes: [1],
          agrees: true,
          tags: ['b'],
          author: { name: 'Ada' },
        }),
    )
    expect(await shown()).toBe(
      'title=New at=2023-12-31T19:00 sizes=1 agrees=true tags=b author.name=Ada token=kept',
    )
    expect(await read('form', 'noValidate')).toBe(true)
  })

  test('writes every kind of control on submit', async () => {
    const { page, read } = await start()
    await fill(page, '#title', ' Edited ')
    await fill(page, '#count', '1.50')
    await page.type('#day', '01022025')
    await page.$eval('#at', (control) =>
      Object.assign(control, { value: '2025-01-02T08:15' }).dispatchEvent(
        new Event('input', { bubbles: true }),
      ),
    )
    for (const id of ['#done', '#size1', '#yes']) await page.click(id)
    await page.select('#state', 'open')
    await page.select('#tags', 'b', 'c')
    await page.type('#name', 'Ada')
    await page.type('#proto', 'x')
    await (await page.$('#file')).uploadFile(resolve('LICENSE'))
    expect(await page.evaluate(() => thing.$version)).toBe(0)
    await page.click('#go')

    await eventually(() => page.evaluate(() => submitted)).toEqual([true])
    expect(
      JSON.parse(
        await page.evaluate(() =>
          JSON.stringify({ ...thing.toJSON(), file: thing.file.name, polluted: {}.polluted }),
        ),
      ),
    ).toEqual({
      title: 'Edited',
      count: 1.5,
      day: '2025-01-02T00:00:00.000Z',
      at: '2025-01-02T13:15:00.000Z',
      done: false,
      sizes: [1, 2],
      agrees: true,
      state: 'open',
      tags: ['b', 'c'],
      author: { name: 'Ada' },
      file: 'LICENSE',
    })
    expect(await read('#title')).toBe('Edited')
  })

  test('shows an error as text after blur or submit, and focuses the first', async () => {
    const { page, read } = await start()
    const state = async () => [
      await read('[data-error-for=title]', 'textContent'),
      await read('#title', 'aria-invalid'),
      await read('#title', 'aria-describedby'),
    ]
    await fill(page, '#title', '')
    expect(await state()).toEqual(['', null, 'hint'])
    await page.keyboard.press('Tab')
    expect(await state()).toEqual([
      '<img src=x onerror=window.hit=1>',
      'true',
      `hint ${await read('[data-error-for=title]', 'id')}`,
    ])

    await fill(page, '#count', '1e')
    await page.click('#go')
    await eventually(() => page.evaluate(() => document.activeElement.id)).toBe('title')
    expect(await read('[data-error-for=count]', 'textContent')).toBe('Count must be a number')
    await page.keyboard.type('a')
    expect(await state()).toEqual(['', null, 'hint'])
    expect(
      await page.evaluate(() => [document.images.length, submitted.length, thing.$version]),
    ).toEqual([0, 0, 0])
  })

  test('leaves the caret and a composition alone', async () => {
    const { page, read } = await start()
    await page.focus('#title')
    await page.$eval('#title', (control) => control.setSelectionRange(2, 2))
    await page.keyboard.type('  x')
    await page.evaluate(() => void thing.count++)
    expect([await read('#title'), await read('#title', 'selectionStart')]).toEqual(['He  xllo', 5])

    await page.focus('#name')
    // Only Chromium lets a test drive its input method.
    const ime = name === 'chromium' && (await page.createCDPSession())
    const dispatch = (type, value) =>
      page.$eval(
        '#name',
        (control, ...args) =>
          Object.assign(control, { value: args[1] }).dispatchEvent(
            new CompositionEvent(args[0], { bubbles: true }),
          ),
        type,
        value,
      )
    await (ime
      ? ime.send('Input.imeSetComposition', { text: 'に', selectionStart: 1, selectionEnd: 1 })
      : dispatch('compositionstart', 'に'))
    await page.evaluate(() => void (thing.author = { name: 'From elsewhere' }))
    expect(await read('#name')).toBe('に')
    await (ime
      ? ime.send('Input.insertText', { text: '日本' })
      : dispatch('compositionend', '日本'))
    expect(await page.evaluate(() => form.values.author.name)).toBe('日本')
  })

  test('a half-typed date stops a submit until it is cleared or reset', async () => {
    const { page, read } = await start()
    const error = () => page.evaluate(() => form.errors.day ?? null)
    await page.evaluate(() => void (thing.day = undefined))
    await page.type('#day', '12')
    await page.evaluate(() => document.forms[0].requestSubmit())
    await eventually(error).toBe('Day must be a date')

    await page.evaluate(() => document.forms[0].reset())
    expect(await page.$eval('#day', ({ validity }) => validity.badInput)).toBe(false)
    await fill(page, '#count', '1e')
    await fill(page, '#count', '')
    await page.click('#go')
    await eventually(() => page.evaluate(() => submitted)).toEqual([true])
    expect(await read('#count')).toBe('')
  })

  test("the page's own handlers may change the form, and remove the row being typed in", async () => {
    const { page } = await start()
    await page.evaluate(() => {
      const hint = document.getElementById('hint')
      document.getElementById('size1').onclick = () => (hint.textContent = 'Clicked')
      thing.comments = [{ text: 'a' }]
      hint.insertAdjacentHTML('afterend', '<input id="c0" name="comments.0.text">')
      document.getElementById('c0').onkeyup = ({ target }) => {
        form.values.comments.pop()
        target.remove()
      }
    })
    await page.click('#size1')
    await page.type('#c0', 'x')
    expect(
      await page.evaluate(() => JSON.stringify([form.values.sizes, form.values.comments])),
    ).toBe('[["1",2],[]]')
  })

  test('binds controls that come later, until it is unbound', async () => {
    const { page, read } = await start()
    await page.evaluate(() => {
      thing.comments = [{ text: 'one' }]
      document.forms[0].insertAdjacentHTML(
        'afterbegin',
        '<input id="c0" name="comments.0.text"><input id="c1" name="comments.1.text">',
      )
    })
    expect(await read('#c0')).toBe('one')
    await page.type('#c1', 'long\n')
    await eventually(() => read('[data-error-for=""]', 'textContent')).toBe(
      'Text must be at most 3 characters',
    )

    await page.evaluate(() => unbind())
    await fill(page, '#c0', 'two')
    expect([
      await read('#c1', 'aria-invalid'),
      await read('form', 'noValidate'),
      await page.evaluate(() => form.values.comments[0].text),
    ]).toEqual([null, false, 'one'])
  })
})
