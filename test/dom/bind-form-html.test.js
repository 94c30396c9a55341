// @vitest-environment jsdom
// bindForm must not lose what HTML would submit. test/browser has the parts that need real typing.
import SmartModel, {
  bindForm,
  createScope,
  DateTime,
  draft,
  mapOf,
  refTo,
  setOf,
} from 'smart-model-runtime'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createRootElement, type } from '../support/dom.js'
import { make } from '../support/helpers.js'

const settle = () => new Promise((resolve) => setTimeout(resolve))

function render(html, outside = '') {
  const root = Object.assign(createRootElement(), {
    innerHTML: `<form id="main">${html}</form>${outside}`,
  })
  const form = root.firstChild
  const controls = [...root.querySelectorAll('input, select, textarea, button')]
  const saved = []
  function bind(subject, onSubmit = () => {}) {
    const unbind = bindForm(form, subject, {
      onSubmit: (model) => (saved.push(model.toJSON()), onSubmit()),
    })
    onTestFinished(unbind)
    return unbind
  }
  async function submit(button) {
    form.requestSubmit(button)
    await settle()
    return saved.at(-1)
  }
  return { root, form, controls, bind, submit, saved }
}

describe('what a form holds before it is bound', () => {
  const Order = SmartModel.create('Order', {
    owner: Number,
    title: { type: String, default: 'Untitled' },
    note: String,
    plan: { type: String, default: 'free' },
    size: String,
    gift: Boolean,
    tags: { type: [String], default: ['a'] },
    volume: Number,
    locked: String,
  })
  const HTML = `<input type="hidden" name="owner" value="7"><input name="title" value="Served"><textarea name="note">Note</textarea>
    <select name="plan"><option>gold<option>free</select><select name="size"><option>s<option selected>m</select>
    <input type="checkbox" name="gift" checked><input type="checkbox" name="tags" value="a"><input type="checkbox" name="tags" value="b" checked>
    <input type="range" name="volume"><input name="locked" value="Shown" disabled><input type="hidden" name="token" value="x">`
  const served = {
    owner: 7,
    title: 'Served',
    note: 'Note',
    plan: 'free',
    size: 'm',
    gift: true,
    tags: ['b'],
  }

  test('seeds a draft of a class, and again after a reset', async () => {
    const { form, controls, bind, submit } = render(HTML)
    const order = draft(Order)
    bind(order)
    expect([order.touched, controls[9].value]).toEqual([{}, 'Shown'])
    Object.assign(order.values, { owner: 8, title: 'Other' })
    form.reset()
    expect([await submit(), controls[10].value]).toEqual([served, 'x'])
  })

  test.each([
    ['a class', () => Order, served],
    [
      'a model',
      () => new Order({ owner: 1, note: 'Stored', tags: ['c'] }),
      { owner: 1, note: 'Stored' },
    ],
  ])("has the user's changes over %s", async (name, subject, rest) => {
    const { controls, bind, submit } = render(HTML)
    controls[1].value = 'Typed'
    controls[3].value = 'free'
    controls[6].checked = true
    bind(subject())
    const tags = name === 'a class' ? ['a', 'b'] : ['c', 'a']
    expect(await submit()).toEqual({ ...rest, title: 'Typed', plan: 'free', tags })
  })

  test("leaves a draft's own edits alone", async () => {
    const { bind, submit } = render(HTML)
    const order = draft(Order)
    order.values.title = 'Mine'
    bind(order)
    expect(await submit()).toEqual({ ...served, title: 'Mine' })
  })

  test('is not what an earlier binding showed, but is what was typed for the same model', async () => {
    const { controls, bind, submit } = render(HTML)
    const [first, second] = [new Order({ owner: 1, note: 'First' }), new Order()]
    controls[1].value = 'Typed'
    bind(first)()
    const unbind = bind(first)
    expect(controls[1].value).toBe('Typed')
    unbind()
    const unbindSecond = bind(second)
    expect(await submit()).toEqual(new Order().toJSON())
    unbindSecond()
    bind(Order)
    expect(await submit()).toEqual(served)
  })

  test('counts for a control that comes later', async () => {
    const { form, bind, submit } = render('')
    bind(Order)
    form.insertAdjacentHTML('beforeend', '<input name="note" value="Later">')
    await settle()
    expect((await submit()).note).toBe('Later')
  })
})

test('a hidden input beside a box or radios is what they send when nothing is chosen', async () => {
  const Settings = SmartModel.create('Settings', { news: Boolean, level: Number, pick: String })
  const { controls, bind, submit } =
    render(`<input type="hidden" name="news" value="0"><input type="checkbox" name="news" value="1">
    <input type="hidden" name="level" value="0"><input type="checkbox" name="level" value="5">
    <input type="hidden" name="pick" value="none"><input type="radio" name="pick" value="a">`)
  bind(Settings)
  expect(await submit()).toEqual({ news: false, level: 0, pick: 'none' })
  for (const index of [1, 3, 5]) controls[index].click()
  expect(await submit()).toEqual({ news: true, level: 5, pick: 'a' })
  expect(controls.map(({ value, checked }) => checked || value)).toEqual([
    '0',
    true,
    '0',
    true,
    'none',
    true,
  ])
})

test('names with brackets, in controls and in the elements for errors', async () => {
  const thing = make({
    items: [{ name: { type: String, min: 2 } }],
    rows: [{ n: Number }],
    sizes: setOf(Number),
    'a[b]': String,
  })
  const { root, controls, bind, submit } =
    render(`<input name="items[0][name]"><p data-error-for="items[0][name]"></p>
    <input name="rows[][n]"><input name="rows[][n]"><input name="a[b]">
    <input type="checkbox" name="sizes[]" value="1"><input type="checkbox" name="sizes[]" value="2">`)
  bind(thing)
  controls.slice(0, 4).forEach((control, index) => type(control, String(index)))
  controls[5].click()
  await submit()
  expect(root.querySelector('p').textContent).toBe('Name must be at least 2 characters')
  type(controls[0], 'bolt')
  expect(await submit()).toEqual({
    items: [{ name: 'bolt' }],
    rows: [{ n: 1 }, { n: 2 }],
    sizes: [2],
    'a[b]': '3',
  })
  thing.sizes.add(1)
  expect(controls[4].checked).toBe(true)
})

test('gaps in the numbers between brackets are closed', async () => {
  const { root, form, controls, bind, submit } = render(
    '<input name="rows[10][n]" value="x"><p data-error-for="rows[10][n]"></p><input name="rows[2][n]" value="2">',
  )
  bind(SmartModel.create('Thing', { rows: [{ n: Number }] }))
  await submit()
  expect(root.querySelector('p').textContent).toBe('N must be a number')
  form.insertAdjacentHTML('beforeend', '<input name="rows[1700000000000][n]">')
  type(controls[0], '10')
  type(form.lastChild, '11')
  expect(await submit()).toEqual({ rows: [{ n: 2 }, { n: 10 }, { n: 11 }] })
})

describe.each(['tags', 'tags[]'])('repeated inputs named %s', (name) => {
  const inputs = (count) => `<input name="${name}">`.repeat(count)
  const textsIn = (form) => [...form.querySelectorAll('input')].map(({ value }) => value)

  test('are the items of a list', async () => {
    const { controls, bind, submit } = render(inputs(4))
    bind(make({ tags: [String] }, { tags: ['a'] }))
    type(controls[2], 'c')
    expect([await submit(), controls[0].value]).toEqual([{ tags: ['a', '', 'c'] }, 'a'])
  })

  test('come and go with their controls', async () => {
    const { form, controls, bind, submit } = render(inputs(1))
    bind(make({ tags: [String] }))
    type(controls[0], 'a')
    form.insertAdjacentHTML('beforeend', inputs(2))
    await settle()
    type(form.children[1], 'b')
    type(form.children[2], 'c')
    form.children[1].remove()
    await settle()
    expect([await submit(), textsIn(form)]).toEqual([{ tags: ['a', 'c'] }, ['a', 'c']])
  })

  test('lose only one item when the page removes it from both', async () => {
    const { form, controls, bind, submit } = render(inputs(3))
    const thing = draft(make({ tags: [String] }, { tags: ['a', 'b', 'c'] }))
    bind(thing)
    thing.values.tags.shift()
    controls[0].remove()
    await settle()
    expect([await submit(), textsIn(form)]).toEqual([{ tags: ['b', 'c'] }, ['b', 'c']])
  })
})

test('controls belong to the form that they name', async () => {
  const thing = make(
    { out: { type: String, min: 2 }, other: String, late: String },
    { late: 'shown' },
  )
  const { root, controls, bind, submit } = render(
    '<input name="other" form="second">',
    '<input name="out" form="main"><p data-error-for="out" form="main"></p><form id="second"></form>',
  )
  bind(thing)
  for (const control of controls) type(control, 'a')
  await submit()
  expect(root.querySelector('p').textContent).toBe('Out must be at least 2 characters')
  type(controls[1], 'ab')
  root.insertAdjacentHTML('beforeend', '<input name="late" form="main">')
  await settle()
  expect([root.lastChild.value, await submit()]).toEqual(['shown', { out: 'ab', late: 'shown' }])
})

test('a form in a shadow root finds the controls that name it there', async () => {
  const shadow = createRootElement().attachShadow({ mode: 'open' })
  shadow.innerHTML = '<form id="main"></form><input name="rows[1][n]" form="main">'
  const form = draft(make({ rows: [{ n: Number }] }, { rows: [{ n: 1 }, { n: 2 }] }))
  onTestFinished(bindForm(shadow.firstChild, form))
  expect(shadow.lastChild.value).toBe('2')
  type(shadow.lastChild, '3')
  expect(form.values.rows).toEqual([{ n: 1 }, { n: '3' }])
})

describe('the pressed button', () => {
  const Post = SmartModel.create('Post', { title: { type: String, required: true }, state: String })
  const HTML =
    '<input name="title"><button name="state" value="published"></button><button name="own" value="x"></button>'

  test('gives its value to that submit alone', async () => {
    const {
      controls: [title, publish, own],
      bind,
      submit,
    } = render(HTML)
    bind(Post)
    await submit(publish)
    type(title, 'Hello')
    expect([await submit(own), await submit(publish)]).toEqual([
      { title: 'Hello' },
      { title: 'Hello', state: 'published' },
    ])
  })

  test('counts when another submit is still running', async () => {
    const {
      controls: [, publish],
      bind,
      submit,
      saved,
    } = render(HTML)
    let finish
    bind(new Post({ title: 'Hello' }), () => new Promise((resolve) => (finish = resolve)))
    await submit()
    await submit(publish)
    finish()
    await settle()
    expect(saved.map(({ state }) => state)).toEqual([undefined, 'published'])
  })
})

test("an unticked box does not make an unset object, and DateTime is in the user's zone", async () => {
  const thing = make({ at: DateTime, gift: { type: { wrap: { type: Boolean, required: true } } } })
  const { controls, bind, submit } = render(
    '<input name="at" type="datetime-local"><input name="gift.wrap" type="checkbox">',
  )
  bind(thing)
  type(controls[0], '2025-01-02T08:15')
  expect(await submit()).toEqual({ at: new Date(2025, 0, 2, 8, 15).toISOString() })
})

test('selects and boxes edit references by key', async () => {
  const User = SmartModel.create('User', { id: { type: Number, key: true } })
  const Task = SmartModel.create('Task', { assignee: refTo(User), watchers: [refTo(User)] })
  const scope = createScope([User])
  const [ada, grace] = scope.hydrate(User, [{ id: 7 }, { id: 8 }])
  const task = scope.hydrate(Task, { assignee: 7, watchers: [7] })
  const {
    controls: [select, , box],
    bind,
    submit,
  } = render(`<select name="assignee"><option><option>7<option>8</select>
    <input type="checkbox" name="watchers" value="7"><input type="checkbox" name="watchers" value="8">`)
  const form = draft(task)
  bind(form)
  expect(select.value).toBe('7')
  type(select, '8')
  box.click()
  await submit()
  expect([task.assignee, ...task.watchers].map((user) => [ada, grace].indexOf(user))).toEqual([
    1, 0, 1,
  ])
  form.values.assignee = ada
  expect(select.value).toBe('7')
  type(select, '')
  expect(await submit()).toEqual({ watchers: [7, 8] })
})

describe('when the rows move under the focus', () => {
  function setUp(count = 2) {
    const thing = make(
      { rows: [{ id: { type: Number, key: true }, text: String }] },
      {
        rows: [
          { id: 1, text: 'one' },
          { id: 2, text: 'two' },
        ],
      },
    )
    const page = render(
      Array.from({ length: count }, (_, index) => `<input name="rows.${index}.text">`).join(''),
    )
    const form = draft(thing)
    page.bind(form)
    page.controls[0].focus()
    const typeOn = (text) => type(document.activeElement, document.activeElement.value + text)
    const texts = () => form.values.rows.map(({ id, text }) => `${id} ${text}`)
    return { ...page, thing, draft: form, typeOn, texts }
  }

  test('the focus and the caret go with the row', () => {
    const { thing, controls, typeOn, texts, draft } = setUp()
    controls[0].setSelectionRange(1, 2)
    ;[thing.rows[0], thing.rows[1]] = [thing.rows[1], thing.rows[0]]
    const { activeElement } = document
    expect([
      controls.indexOf(activeElement),
      activeElement.selectionStart,
      controls[0].value,
      draft.touched,
    ]).toEqual([1, 1, 'two', {}])
    typeOn('!')
    expect(texts()).toEqual(['2 two', '1 one!'])
  })

  test('a page that renames its controls gets the focus back', async () => {
    const { thing, controls, typeOn, texts } = setUp()
    thing.$patch({ rows: [{ id: 2 }, { id: 1 }] })
    ;[controls[0].name, controls[1].name] = [controls[1].name, controls[0].name]
    await settle()
    typeOn('!')
    expect([controls.indexOf(document.activeElement), texts()]).toEqual([0, ['2 two', '1 one!']])
  })

  test('so does a page that draws them anew, unless the user has left', async () => {
    const { thing, form, typeOn, texts } = setUp()
    thing.rows.reverse()
    form.replaceChildren(...[...form.children].map((control) => control.cloneNode()))
    await settle()
    typeOn('!')
    document.activeElement.blur()
    await settle()
    expect([document.activeElement, texts()]).toEqual([document.body, ['2 two', '1 one!']])
  })

  test('a control stays with its row until another has its name', async () => {
    const { thing, form, controls, typeOn, texts } = setUp(1)
    thing.rows.reverse()
    typeOn('!')
    form.insertAdjacentHTML('beforeend', '<input name="rows.1.text">')
    await settle()
    typeOn('?')
    expect([controls[0].value, texts()]).toEqual(['two', ['2 two', '1 one!?']])
  })

  test('so does the focus on one of several boxes', () => {
    const thing = make({ rows: [{ tags: [String] }] }, { rows: [{}, {}] })
    const boxes = (row) =>
      ['a', 'b'].map((tag) => `<input type="checkbox" name="rows.${row}.tags" value="${tag}">`)
    const { controls, bind } = render([0, 1].flatMap(boxes).join(''))
    bind(thing)
    controls[1].focus()
    thing.rows.reverse()
    expect(controls.indexOf(document.activeElement)).toBe(3)
  })

  test('a row that is gone takes no more keystrokes', async () => {
    const { thing, controls, typeOn, texts } = setUp()
    thing.rows.shift()
    typeOn('!')
    await settle()
    expect([document.activeElement, controls[0].value, texts()]).toEqual([
      document.body,
      'two',
      ['2 two'],
    ])
  })

  test('the page may itself put another row there, or give the control another name', async () => {
    const { controls, typeOn, texts, draft } = setUp(1)
    draft.values.rows[0] = { id: 3, text: 'three' }
    typeOn('!')
    controls[0].name = 'rows.1.text'
    await settle()
    typeOn('?')
    expect(texts()).toEqual(['3 three!', '2 two?'])
  })
})

test('what a script puts in a hidden input is taken', async () => {
  const thing = make({ day: String, body: String }, { day: 'Monday' })
  const form = draft(thing)
  const { controls, bind, submit } = render(
    '<input type="hidden" name="day"><input type="hidden" name="body">',
  )
  bind(form)
  controls[0].value = 'Friday'
  await settle()
  expect(form.values.day).toBe('Friday')
  controls[1].value = 'Just before the submit'
  expect(await submit()).toEqual({ day: 'Friday', body: 'Just before the submit' })

  thing.day = 'Sunday'
  await settle()
  expect([controls[0].value, form.dirty]).toEqual(['Sunday', false])
})

test('hidden inputs beside the boxes of a list are items of a new model, unless empty', async () => {
  const { controls, bind, submit } =
    render(`<input type="hidden" name="ids[]" value=""><input type="hidden" name="ids[]" value="7">
    <input type="checkbox" name="ids[]" value="1" checked><input type="checkbox" name="ids[]" value="2">`)
  bind(SmartModel.create('Thing', { ids: [Number] }))
  controls[3].click()
  expect(await submit()).toEqual({ ids: [7, 1, 2] })
})

test('a button adds its value to those of the other controls of its name', async () => {
  const { controls, bind, submit } = render(
    '<input name="tags[]" value="a"><input name="n" value="x"><button name="tags[]" value="b"></button>',
  )
  const form = draft(SmartModel.create('Thing', { tags: [String], n: Number }))
  bind(form)
  expect(await submit(controls[2])).toBeUndefined()
  expect(form.values.tags).toEqual(['a'])
  type(controls[1], '1')
  expect(await submit(controls[2])).toEqual({ tags: ['a', 'b'], n: 1 })
})

test('a key with a dot in it is one key between brackets', async () => {
  const { bind, submit } = render('<input name="hosts[example.com][port]" value="80">')
  bind(SmartModel.create('Thing', { hosts: mapOf({ port: Number }) }))
  expect(await submit()).toEqual({ hosts: { 'example.com': { port: 80 } } })
})

test('radios and selects show a boolean or a number in the page’s own spelling', () => {
  const thing = make({ open: Boolean, paid: Boolean, rate: Number }, { open: false, paid: true })
  const { controls, bind } =
    render(`<input type="radio" name="open" value="1"><input type="radio" name="open" value="0">
    <select name="paid"><option>no<option>yes</select><select name="rate"><option value="">None<option>0.0<option>1.50</select>`)
  bind(thing)
  const shown = () => controls.map(({ checked, selectedIndex }) => checked ?? selectedIndex)
  expect(shown()).toEqual([false, true, 1, 0])
  thing.$patch({ open: true, paid: false, rate: 1.5 })
  expect(shown()).toEqual([true, false, 0, 2])
})

test.each([
  '2024-03-05 10:20:00+01',
  '2024-03-05T10:20:00+0100',
  '2024-03-05T09:20:00.000001',
  'Tue, 5 Mar 2024 01:20:00 -0800',
])('a DateTime of %s shows in the user’s own zone', (at) => {
  const { controls, bind } = render('<input type="datetime-local" name="at">')
  bind(make({ at: DateTime }, { at }))
  expect(new Date(controls[0].value)).toEqual(new Date('2024-03-05T09:20Z'))
})
