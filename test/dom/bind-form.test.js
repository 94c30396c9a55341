// @vitest-environment jsdom
// What needs real typing, focus or layout is in test/browser.
import SmartModel, { bindForm, draft, mapOf, SmartModelError } from 'smart-model-runtime'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createRootElement, type } from '../support/dom.js'
import { codeOf, createPost, make, Post } from '../support/helpers.js'

const settle = () => new Promise((resolve) => setTimeout(resolve))

function bind(html, subject, options) {
  const root = Object.assign(createRootElement(), { innerHTML: `<form>${html}</form>` })
  const form = root.firstChild
  const unbind = bindForm(form, subject, options)
  onTestFinished(unbind)
  const submit = () => (form.requestSubmit(), settle())
  const errors = () =>
    [...form.querySelectorAll('[data-error-for]')].map(({ textContent }) => textContent)
  return {
    form,
    controls: [...form.querySelectorAll('input, select, textarea')],
    submit,
    errors,
    unbind,
  }
}

test.each([
  [
    '<input name="field">',
    Date,
    '2024-03-05T10:20Z',
    '2024-03-05T10:20:00.000Z',
    '2025-01-02',
    new Date('2025-01-02'),
  ],
  ['<input name="field" type="date">', Date, '2024-03-05T10:20Z', '2024-03-05', '', undefined],
  [
    '<input name="field" type="datetime-local">',
    Date,
    new Date(2024, 2, 5, 10, 20, 30),
    '2024-03-05T10:20',
    '2025-01-02T08:15',
    new Date(2025, 0, 2, 8, 15),
  ],
  [
    '<input name="field" type="datetime-local" step="1">',
    String,
    new Date(2024, 2, 5, 10, 20, 30).toISOString(),
    expect.stringContaining('2024-03-05T10:20:30'),
    '2025-01-02T08:15',
    '2025-01-02T08:15',
  ],
  ['<input name="field" type="number">', BigInt, 5n, '5', '12', 12n],
  ['<textarea name="field"></textarea>', String, null, '', 'text', 'text'],
  ['<select name="field"><option>1<option>2</select>', Number, 2, '2', '1', 1],
  ['<select name="field" multiple><option>1<option>2</select>', [Number], [2], '2', '1', [1]],
])('%s shows a value and takes one', async (html, field, start, shown, typed, expected) => {
  const thing = make({ field }, { field: start })
  const {
    controls: [control],
    submit,
  } = bind(html, thing)
  expect(control.value).toEqual(shown)
  type(control, typed)
  await submit()
  expect(thing.field).toEqual(expected)
})

test('checkboxes, radios and files', async () => {
  const thing = make(
    { on: Boolean, sizes: Array, pick: String, file: File, files: [File] },
    { on: true, sizes: ['other', 'l'], pick: 'b' },
  )
  const { controls, submit } = bind(
    `<input name="on" type="checkbox"><input name="sizes" type="checkbox" value="s"><input name="sizes" type="checkbox" value="m"><input name="sizes" type="checkbox" value="l">
     <input name="pick" type="radio" value="a"><input name="pick" type="radio" value="b"><input name="file" type="file"><input name="files" type="file"><input name="pick" type="submit" value="x">`,
    thing,
  )
  const [on, small, medium, large, a, , one, several] = controls
  expect(controls.slice(0, 6).map(({ checked }) => checked)).toEqual([
    true,
    false,
    false,
    true,
    false,
    true,
  ])
  for (const control of [on, medium, small, large, a]) control.click()
  const file = new File(['x'], 'x.txt')
  for (const input of [one, several])
    Object.defineProperty(input, 'files', { value: [file] }).dispatchEvent(
      new Event('change', { bubbles: true }),
    )
  await submit()
  expect(thing.$get()).toEqual({
    on: false,
    sizes: ['other', 's', 'm'],
    pick: 'a',
    file,
    files: [file],
  })
})

test('a name makes the lists and objects on its way', async () => {
  const thing = make({ rows: [{ cells: [Number], byId: mapOf(String) }], data: {} }, { extra: 'a' })
  const { controls, submit } = bind(
    '<input name="rows.0.cells.0"><input name="rows.0.byId.7"><input name="data.list.0"><input name="extra"><input name="token">',
    thing,
  )
  for (const control of controls) type(control, '1')
  await submit()
  expect(thing.$get()).toEqual({
    rows: [{ cells: [1], byId: { 7: '1' } }],
    data: { list: ['1'] },
    extra: '1',
  })
})

test('errors wait for a blur, and for the press that caused it to end', async () => {
  const {
    form,
    controls: [title, tag],
    errors,
    unbind,
  } = bind(
    '<input name="title" aria-describedby="hint"><p data-error-for="title" id="own"></p><input name="tags.0"><button></button>',
    Post,
  )
  expect(errors()).toEqual([''])
  title.focus()
  form.lastChild.dispatchEvent(new MouseEvent('mousedown', { bubbles: true }))
  form.lastChild.focus()
  expect(errors()).toEqual([''])
  document.dispatchEvent(new MouseEvent('mouseup'))
  tag.focus()
  type(tag, 'a')
  expect([
    errors(),
    title.getAttribute('aria-describedby'),
    title.getAttribute('aria-invalid'),
  ]).toEqual([['Title is required'], 'hint own', 'true'])

  form.reset()
  expect([errors(), tag.value, title.getAttribute('aria-describedby')]).toEqual([[''], '', 'hint'])
  unbind()
  expect(codeOf(() => bindForm(null, Post))).toBe('usage')
})

test('an error from onSubmit is shown, and a second submit meanwhile is ignored', async () => {
  const onSubmit = vi.fn(async () => {
    throw new SmartModelError([
      { path: ['tags', 1], text: 'Banned' },
      { path: ['views'], text: 'Too many' },
    ])
  })
  const {
    form,
    controls: [, tags],
    submit,
    errors,
  } = bind(
    '<input name="tags" type="hidden"><select name="tags" multiple></select><p data-error-for="tags"></p><p data-error-for=""></p>',
    createPost(),
    { onSubmit },
  )
  form.requestSubmit()
  await submit()
  expect([errors(), onSubmit.mock.calls.length, document.activeElement === tags]).toEqual([
    ['Banned', 'Too many'],
    1,
    true,
  ])
})

test('the caret stays when the model changes, and a composition is left to finish', () => {
  const post = createPost()
  const form = draft(post)
  const [title] = bind('<input name="title">', form).controls
  title.focus()
  title.setSelectionRange(2, 2)
  post.title = 'Hello there'
  expect([title.value, title.selectionStart]).toEqual(['Hello there', 2])

  title.dispatchEvent(new Event('compositionstart', { bubbles: true }))
  type(title, 'に')
  SmartModel.batch(() => (post.title = 'Theirs'))
  expect([title.value, form.values.title]).toEqual(['に', 'Theirs'])
  title.dispatchEvent(new Event('compositionend', { bubbles: true }))
  expect(form.values.title).toBe('に')
})

test('a choice stands when its own handler changes the draft first', () => {
  const form = draft(make({ on: Boolean, pick: String, note: String }, { pick: 'a' }))
  const { controls } = bind(
    '<input name="on" type="checkbox"><input name="pick" type="radio" value="a"><input name="pick" type="radio" value="b">',
    form,
  )
  const [box, a, b] = controls
  for (const control of [box, b]) {
    control.onclick = () => (form.values.note = control.name)
    control.click()
  }
  expect(form.values).toEqual({ on: true, pick: 'b', note: 'pick' })

  form.subscribe(() => (form.values.pick = 'b'))
  a.click()
  expect([a.checked, b.checked]).toEqual([false, true])
})

test('a select shows its value once the option is there', async () => {
  const [select] = bind(
    '<select name="pick"></select>',
    make({ pick: String }, { pick: 'b' }),
  ).controls
  select.append(new Option('a'), new Option('b'))
  await settle()
  expect(select.value).toBe('b')
})

test("a reset also resets the page's own controls", () => {
  const { form, controls } = bind(
    '<input name="title"><input value="kept"><input name="remember" type="checkbox"><select name="lang"><option>a<option selected>b</select>',
    createPost(),
  )
  for (const control of controls) type(control, 'a')
  controls[2].click()
  form.reset()
  expect([controls[0].value, controls[1].value, controls[2].checked, controls[3].value]).toEqual([
    'Hello',
    'kept',
    false,
    'b',
  ])
})

test("a list's error marks its items, and an unticked box is false", async () => {
  const Order = SmartModel.create('Order', {
    lines: { type: [String], min: 2 },
    gift: { type: Boolean, required: true },
  })
  const onSubmit = vi.fn()
  const {
    controls: [, first, second],
    submit,
  } = bind(
    '<input name="gift" type="checkbox"><input name="lines.0"><input name="lines.1">',
    Order,
    { onSubmit },
  )
  type(first, 'a')
  await submit()
  expect([document.activeElement === first, second.getAttribute('aria-invalid')]).toEqual([
    true,
    'true',
  ])
  type(second, 'b')
  await submit()
  expect(onSubmit.mock.calls[0][0].$get()).toEqual({ lines: ['a', 'b'], gift: false })
})

test('an edit that is submitted while onSubmit runs is saved after it', async () => {
  const saved = []
  const onSubmit = ({ title }) => new Promise((finish) => saved.push({ title, finish }))
  const { controls, submit } = bind('<input name="title">', createPost(), { onSubmit })
  for (const title of ['First', 'Second']) {
    type(controls[0], title)
    await submit()
  }
  saved[0].finish()
  await settle()
  expect(saved.map(({ title }) => title)).toEqual(['First', 'Second'])
})

test.each([
  ['runs once the value is corrected', ({ controls }) => type(controls[0], 'Right'), ['Right']],
  ['is dropped while the value is wrong', () => {}, []],
])('a submit that comes during a failing one %s', async (_, edit, titles) => {
  const onSubmit = vi.fn()
  const Note = SmartModel.create('Note', { title: { type: String, min: 3 } })
  const bound = bind('<input name="title">', new Note({ title: 'Old' }), { onSubmit })
  type(bound.controls[0], 'x')
  bound.form.requestSubmit()
  edit(bound)
  await bound.submit()
  expect(onSubmit.mock.calls.map(([{ title }]) => title)).toEqual(titles)
})
