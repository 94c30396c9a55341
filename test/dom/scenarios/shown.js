/* global SmartModel, bind, draft, form, $ */
// What is saved must be what the form shows.
import { describe, expect, test } from 'vitest'

export function shown(start) {
  describe('disabled controls', () => {
    const HTML = `<input id="name" name="name"><fieldset><input id="age" name="age">
      <input id="city" name="address.city"><input id="tag" name="tags[]"></fieldset>`
    function bindUser(isNew) {
      const schema = {
        name: String,
        age: Number,
        address: { type: { city: String } },
        tags: [String],
      }
      const User = SmartModel.create('User', schema)
      bind(isNew ? User : new User({ age: 30, tags: ['old'] }))
    }
    const disable = (isDisabled) => void ($('fieldset').disabled = isDisabled)

    test.each([
      ['a model', false, { age: 30, tags: ['old'] }],
      ['a class', true, {}],
    ])('of %s are left out, and keep their edits', async (_, isNew, stored) => {
      const page = await start(HTML)
      await page.run(bindUser, isNew)
      const typed = { name: 'Ada', age: 'x', city: 'Oslo', tag: 'new' }
      for (const [id, text] of Object.entries(typed)) await page.fill(`#${id}`, text)
      await page.run(disable, true)
      expect(await page.submit()).toEqual({ name: 'Ada', ...stored })
      expect(await page.values()).toEqual(Object.values(typed))
      expect(await page.run(() => draft.values.age)).toBe('x')

      await page.run(disable, false)
      expect(await page.submit()).toBe(null)
      await page.fill('#age', '31')
      expect(await page.submit()).toEqual({
        name: 'Ada',
        age: 31,
        address: { city: 'Oslo' },
        tags: ['new'],
      })
    })

    test.each([false, true])('are read once they are enabled (saved before: %s)', async (saves) => {
      const page = await start(`<input name="name" value="Ada">
        <fieldset disabled><input name="age" value="5"><input id="city" name="address.city"></fieldset>`)
      await page.run(bindUser, true)
      if (saves) expect(await page.submit()).toEqual({ name: 'Ada' })
      await page.run(() => void ($('#city').value = 'Rome'))
      await page.run(disable, false)
      expect(await page.submit()).toEqual({ name: 'Ada', age: 5, address: { city: 'Rome' } })
    })

    test('do not make a double click save twice', async () => {
      const page = await start(HTML)
      await page.run(bindUser, false)
      await page.fill('#age', '31')
      await page.run(disable, true)
      await page.run(() => form.requestSubmit() ?? form.requestSubmit())
      await page.settle()
      expect(await page.run(() => window.saved.length)).toBe(1)
    })
  })

  test('a required, unset field takes what a select, a range or a colour shows', async () => {
    const page = await start(`<select name="size"><option>s<option>m</select>
      <input name="level" type="range" min="0" max="10"><input name="tint" type="color">
      <input name="optional" type="range"><input name="box.level" type="range" min="0" max="4">
      <input id="label" name="box.label"><select id="late" name="late"></select><p data-error-for=""></p>`)
    await page.run(() => {
      const [text, number] = [String, Number].map((type) => ({ type, required: true }))
      const box = { type: { level: number, label: String } }
      const schema = { size: text, level: number, tint: text, optional: Number, late: text, box }
      bind(SmartModel.create('Thing', schema))
    })
    expect(await page.submit()).toBe(null)
    expect(await page.texts('p')).toEqual(['Late is required'])
    await page.run(() => {
      $('select').value = 'm'
      form.reset()
      $('#late').innerHTML = '<option>a<option>b'
    })
    const expected = { size: 's', level: 5, tint: '#000000', late: 'a' }
    expect(await page.submit()).toEqual(expected)
    await page.fill('#label', 'Top')
    expect(await page.submit()).toEqual({ ...expected, box: { label: 'Top', level: 2 } })
  })

  test('what was filled in with no event is saved', async () => {
    const page = await start(`<input name="name"><select name="size"><option>s<option>m</select>
      <input name="pick" type="radio" value="a"><input name="pick" type="radio" value="b">
      <input name="gift" type="checkbox"><input name="at" type="datetime-local">`)
    const at = '2024-03-05T10:20:30.400Z'
    await page.run((at) => {
      const schema = { name: String, size: String, pick: String, gift: Boolean, at: Date }
      bind(new (SmartModel.create('Thing', schema))({ name: 'Old', size: 's', pick: 'b', at }))
      $('[name=name]').value = 'Filled'
      $('select').value = 'm'
      $('[value=a]').checked = $('[name=gift]').checked = true
    }, at)
    expect(await page.submit()).toEqual({ name: 'Filled', size: 'm', pick: 'a', gift: true, at })
  })

  test('a submit during a composition saves its text', async () => {
    const page = await start('<input name="name">')
    await page.run(() => bind(SmartModel.create('Thing', { name: String })))
    await page.compose('input', 'にほ')
    await page.run(() => form.requestSubmit())
    await page.settle()
    expect(await page.run(() => window.saved)).toEqual([{ name: 'にほ' }])
  })

  test.each([
    ['form', 'preventDefault', 'Typed'],
    ['body', 'preventDefault', 'Typed'],
    ['form', 'stopPropagation', 'Old'],
  ])(
    'after a reset whose listener on the %s calls %s, the draft has %s',
    async (at, call, name) => {
      const page = await start(
        '<input name="name"><input id="own"><button type="reset">Reset</button>',
      )
      await page.run(() =>
        bind(new (SmartModel.create('Thing', { name: String }))({ name: 'Old' })),
      )
      await page.run(
        ([at, call]) => $(at).addEventListener('reset', (event) => event[call](), { once: true }),
        [at, call],
      )
      await page.fill('input', 'Typed')
      await page.fill('#own', 'Own')
      await page.click('[type=reset]')
      expect(await page.values()).toEqual([name, name === 'Old' ? '' : 'Own'])
      expect(await page.submit()).toEqual({ name })
    },
  )

  describe('in a dialog', () => {
    async function open(method, cancel) {
      const page = await start(
        `<input name="age"><button id="ok" value="ok">OK</button><button id="no" value="no" ${cancel}>Cancel</button>`,
        { attributes: `method="${method}"`, around: 'dialog open' },
      )
      await page.run(() => bind(SmartModel.create('Thing', { age: Number })))
      const state = () => page.run(() => [$('dialog').open, $('dialog').returnValue, window.saved])
      return { page, state }
    }

    test.each([
      ['post', 'formmethod="dialog"'],
      ['dialog', 'formnovalidate'],
    ])('a form of method %s is cancelled by a button with %s', async (method, cancel) => {
      const { page, state } = await open(method, cancel)
      await page.fill('input', '3')
      await page.click('#no')
      expect(await state()).toEqual([false, 'no', []])
    })

    test('a form of method dialog closes after a good submit', async () => {
      const { page, state } = await open('dialog', '')
      await page.fill('input', 'x')
      await page.click('#ok')
      expect(await state()).toEqual([true, '', []])
      await page.fill('input', '3')
      await page.click('#ok')
      expect(await state()).toEqual([false, 'ok', [{ age: 3 }]])
    })
  })

  describe('form-associated custom elements', () => {
    /** None has `name`, `type`, `form` or `validity`, which are all optional. */
    function define(suffix) {
      const kinds = {
        text: { value: '' },
        tags: { value: [] },
        stars: { value: 0 },
        switch: { checked: false },
      }
      for (const [kind, members] of Object.entries(kinds)) {
        class Element extends HTMLElement {
          static formAssociated = true
          constructor() {
            super()
            Object.assign(this, structuredClone(members))
          }
        }
        customElements.define(`x-${kind}${suffix}`, Element)
      }
    }
    function bindReview(stored) {
      const schema = {
        text: { type: String, max: 5 },
        tags: [String],
        stars: Number,
        switch: Boolean,
      }
      const Review = SmartModel.create('Review', schema)
      bind(stored ? new Review(stored) : Review)
    }
    const html = (suffix, more = {}) =>
      ['text', 'tags', 'stars', 'switch']
        .map(
          (kind) =>
            `<x-${kind}${suffix} id="${kind}" name="${kind}" ${more[kind] ?? ''}></x-${kind}${suffix}>`,
        )
        .join('')
    const read = () => [$('#text').value, $('#tags').value, $('#stars').value, $('#switch').checked]
    const stored = { text: 'Good', tags: ['a'], stars: 4, switch: true }

    test('show the model, and are read with an event or without', async () => {
      const page = await start(`${html(1)}<p data-error-for="text"></p>`)
      await page.run(define, 1)
      await page.run(bindReview, stored)
      expect(await page.run(read)).toEqual(Object.values(stored))
      await page.run(() => {
        $('#text').value = 'Too long'
        $('#text').dispatchEvent(new Event('input', { bubbles: true }))
      })
      expect(await page.run(() => draft.values.text)).toBe('Too long')
      expect(await page.submit()).toBe(null)
      expect(await page.run(() => $('#text').getAttribute('aria-invalid'))).toBe('true')
      await page.run(() => {
        $('#text').value = 'Bad'
        $('#tags').value.push('b')
        $('#stars').value = 1
        $('#switch').checked = false
      })
      expect(await page.submit()).toEqual({
        text: 'Bad',
        tags: ['a', 'b'],
        stars: 1,
        switch: false,
      })
    })

    test('may be defined after the form is bound', async () => {
      const page = await start(html(2))
      await page.run(bindReview, stored)
      await page.run(define, 2)
      expect(await page.run(read)).toEqual(Object.values(stored))
    })

    test('give a new model the values in their attributes', async () => {
      const page = await start(html(3, { text: 'value="Fine"', switch: 'checked' }))
      await page.run(define, 3)
      await page.run(bindReview, null)
      expect(await page.submit()).toEqual({ text: 'Fine', switch: true })
    })
  })

  test.each([
    ['date', '2024-03-05'],
    ['number', 7],
  ])('a half-typed %s is still refused after another model was bound', async (type, stored) => {
    const page = await start(`<input name="field" type="${type}"><p data-error-for="field"></p>`)
    await page.run(
      ([type, field]) => {
        const Thing = SmartModel.create('Thing', {
          field: type === 'date' ? SmartModel.DateOnly : Number,
        })
        window.drafts = [new Thing({ field }), new Thing()].map((thing) => SmartModel.draft(thing))
        bind(window.drafts[0])
      },
      [type, stored],
    )
    await page.typeHalf('input')
    expect(await page.submit()).toBe(null)
    await page.run(() => [1, 0].forEach((index) => bind(window.drafts[index])))
    expect(await page.texts('p')).toEqual([expect.stringMatching(/^Field must be a/)])
    expect(await page.submit()).toBe(null)
    await page.run(() => form.reset())
    expect(await page.submit()).toEqual({ field: stored })
  })

  // The page is in New York.
  test.each([
    [
      'datetime-local',
      'DateTime',
      '2024-03-05T10:20:00',
      '2024-03-05T10:20',
      '2024-07-01T08:15',
      '2024-07-01T08:15',
    ],
    [
      'datetime-local',
      'DateTime',
      '2024-03-05T10:20Z',
      '2024-03-05T05:20',
      '2024-07-01T08:15',
      '2024-07-01T12:15:00.000Z',
    ],
    [
      'date',
      'DateTime',
      '2024-03-05T23:30:00.5-08:00',
      '2024-03-05',
      '2025-01-02',
      '2025-01-02T23:30:00.5-08:00',
    ],
    [
      'date',
      'DateTime',
      'Tue, 5 Mar 2024 10:20:00 GMT',
      '2024-03-05',
      '2025-01-02',
      '2025-01-02T10:20:00.000Z',
    ],
    ['date', 'DateTime', null, '', '2025-01-02', '2025-01-02T00:00:00Z'],
    ['month', 'Date', '2024-03-05', '2024-03', '2025-01', '2025-01-01T00:00:00.000Z'],
    ['month', 'DateOnly', '2024-03-05', '2024-03', '2025-01', '2025-01-01'],
    ['month', 'DateTime', '2024-03-05T10:20', '2024-03', '2025-01', '2025-01-01T10:20'],
    ['month', 'String', '2024-03', '2024-03', '2025-01', '2025-01'],
  ])(
    '%s shows a %s of %s as %s, and saves %s as %s',
    async (type, kind, stored, text, typed, saved) => {
      const page = await start(`<input name="at" type="${type}">`)
      await page.run(
        ([kind, at]) => {
          const Thing = SmartModel.create('Thing', { at: SmartModel[kind] ?? window[kind] })
          bind(new Thing(at ? { at } : {}))
        },
        [kind, stored],
      )
      expect(await page.values()).toEqual([text])
      // A date control is blank for a moment while it is typed in.
      for (const value of ['', typed]) await page.pick('input', value)
      expect(await page.submit()).toEqual({ at: saved })
      expect(await page.values()).toEqual([typed])
    },
  )

  test('an email input with multiple edits a list', async () => {
    const page = await start('<input name="to" type="email" multiple><p data-error-for="to"></p>')
    await page.run(() => {
      bind(
        new (SmartModel.create('Mail', { to: [SmartModel.Email] }))({ to: ['a@b.co', 'c@d.co'] }),
      )
    })
    expect(await page.values()).toEqual(['a@b.co,c@d.co'])
    await page.fill('input', 'a@b.co, nobody')
    expect(await page.submit()).toBe(null)
    expect(await page.texts('p')).toEqual([expect.stringContaining('email')])
    await page.fill('input', 'e@f.co, g@h.co,')
    expect(await page.submit()).toEqual({ to: ['e@f.co', 'g@h.co'] })
    await page.fill('input', '')
    expect(await page.submit()).toEqual({ to: [] })
  })
}
