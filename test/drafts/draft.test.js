import SmartModel, {
  atLeastOne,
  draft,
  Email,
  equalFields,
  lazy,
  mapOf,
  snakeCase,
  variant,
} from 'smart-model-runtime'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Author, codeOf, createPost, listen, make, Post } from '../support/helpers.js'

describe('a draft of a model', () => {
  test('holds anything, explains it, and writes nothing while it is wrong', async () => {
    const post = createPost()
    const [form, listener] = [draft(post), vi.fn()]
    form.subscribe(listener)
    Object.assign(form.values, { id: 2, title: 'Fine', views: '12px' })
    form.values.comments[1].text = ''
    expect(form.errors).toEqual({
      id: 'Id cannot be changed',
      views: 'Views must be a number',
      'comments.1.text': 'Text is required',
    })
    expect(form).toMatchObject({
      dirty: true,
      valid: false,
      pending: false,
      touched: { views: true, 'comments.1.text': true },
    })
    expect(listener).toHaveBeenCalledTimes(4)
    expect([await form.commit(), post.$version]).toEqual([undefined, 0])

    form.reset()
    expect([form.values, form.errors, form.touched, form.dirty]).toEqual([
      post.$get(),
      {},
      {},
      false,
    ])
  })

  test('commits only what was edited, coerced, in one transaction', async () => {
    const Loud = SmartModel.create('Loud', {
      text: { type: String, transform: (text) => text + '!' },
      n: Number,
    })
    const thing = make(
      {
        n: Number,
        on: Boolean,
        at: Date,
        one: Loud,
        list: [Loud],
        scores: mapOf(Number),
        gone: {},
      },
      {
        n: 1,
        on: true,
        at: '2024-01-01',
        one: { text: 'a' },
        list: [{ text: 'b' }, { text: 'c' }, { text: 'd' }],
        scores: { a: 1, b: 2 },
        gone: 1,
      },
    )
    const [form, heard, [b, , d]] = [draft(thing), listen(thing), thing.list]
    Object.assign(form.values, { n: '1.0', on: 'true', at: '2024-01-01' })
    expect(form.dirty).toBe(false)

    form.values.one.n = '2'
    form.values.list = form.values.list.filter(({ text }) => text !== 'c!')
    form.values.list.unshift({ text: 'new' })
    form.values.scores.c = '3'
    delete form.values.scores.a
    delete form.values.gone
    expect(await form.commit()).toBe(thing)
    expect(thing.$get()).toMatchObject({
      one: { text: 'a!', n: 2 },
      list: [{ text: 'new!' }, { text: 'b!' }, { text: 'd!' }],
      scores: { b: 2, c: 3 },
    })
    expect([thing.list.indexOf(b), thing.list.indexOf(d), thing.$version]).toEqual([1, 2, 1])
    expect(heard.map(([property]) => property).sort()).toEqual(['gone', 'list', 'one', 'scores'])
    expect([form.values, form.dirty]).toEqual([thing.$get(), false])
  })

  test('follows the model wherever it was not edited', async () => {
    const post = createPost()
    const form = draft(post)
    form.values.author.name = 'Mine'
    form.values.comments[1].text = 'mine'
    form.values.tags.pop()
    post.$patch({
      title: 'Theirs',
      author: { name: 'Theirs', email: 't@example.com' },
      tags: ['theirs'],
    })
    post.comments.unshift({ text: 'theirs' })
    const expected = {
      title: 'Theirs',
      author: { name: 'Mine', email: 't@example.com' },
      tags: ['a', 'b'],
      comments: ['theirs', 'one', 'mine'].map((text) => ({ text })),
    }
    expect(form.values).toMatchObject(expected)
    expect(Object.keys(form.touched)).toEqual(['author.name', 'comments.2.text', 'tags'])
    expect((await form.commit()).$get()).toMatchObject(expected)
  })

  test('knows the rules around the model, whatever the exceptions', async () => {
    const trip = make(
      { leg: { type: { days: { type: Number, max: 9 } } } },
      { leg: { days: 1 } },
      { exceptions: false, rule: { long: ({ leg }) => leg.days > 5 } },
    )
    const form = draft(trip.leg)
    form.values.days = '10'
    expect(form.errors).toEqual({ days: 'Days must be at most 9' })
    form.values.days = '6'
    expect([form.errors, await form.commit()]).toEqual([{ '': 'Thing is not valid' }, undefined])
  })

  test('another key, tag or instance replaces; it does not edit', async () => {
    const Item = SmartModel.create('Item', { id: { key: true }, name: String })
    const thing = make(
      { item: Item, items: [Item], author: Author, pet: variant('kind', { cat: {}, dog: {} }) },
      { item: { id: 1 }, items: [{ id: 1 }], pet: { kind: 'cat' } },
    )
    const [
      form,
      {
        item,
        items: [first],
      },
      author,
    ] = [draft(thing), thing, new Author({ name: 'Ada' })]
    Object.assign(form.values, { item: { id: 2 }, items: [{ id: 1, name: 'renamed' }], author })
    form.values.pet.kind = 'dog'
    await form.commit()
    expect([item.id, thing.item.id, first.name, thing.author === author, thing.pet.kind]).toEqual([
      1,
      2,
      'renamed',
      true,
      'dog',
    ])
  })

  test("shows a server's errors until their field is edited", () => {
    const form = draft(make({ firstName: String, issues: String }, {}, { naming: snakeCase }))
    form.setErrors({ first_name: ['Taken', 'Also'], issues: ['Too many'], other: [] })
    expect([form.errors, form.valid]).toEqual([{ firstName: 'Taken', issues: 'Too many' }, false])
    form.values.firstName = 'Ada'
    expect(form.errors).toEqual({ issues: 'Too many' })
    form.setErrors(Post.$parse({}))
    expect(form.errors).toEqual({ title: 'Title is required' })
  })
})

test('a draft of a class starts from the defaults and makes one model', async () => {
  const Signup = SmartModel.create('Signup', {
    plan: { default: 'free', transform: (plan) => plan + '!' },
    owner: { type: Author, required: true },
    backup: Author,
    tags: [String],
  })
  const form = draft(Signup)
  expect([form.values, form.errors]).toEqual([
    { plan: 'free!', owner: {}, backup: {}, tags: [] },
    { 'owner.name': 'Name is required' },
  ])
  form.values.owner.name = 'Ada'
  const [signup, again] = await Promise.all([form.commit(), form.commit()])
  expect([signup.$get(), again === signup]).toEqual([
    { plan: 'free!', owner: { name: 'Ada' } },
    true,
  ])
  form.values.tags.push('a')
  expect((await form.commit()) === signup && signup.tags).toEqual(['a'])
})

test('a new model gets the default that the form showed', async () => {
  let last = 0
  const form = draft(
    SmartModel.create('Invoice', { number: { default: () => ++last }, to: String }),
  )
  form.values.to = 'Ada'
  expect([form.values.number, (await form.commit()).number, last]).toEqual([1, 1, 1])
})

test('text chooses among choices that have no type', async () => {
  const form = draft(
    make({ size: { oneOf: [1, 2] }, on: { oneOf: [true] }, id: { oneOf: [1, '1'] } }),
  )
  Object.assign(form.values, { size: '3', on: 'true', id: '1' })
  expect(form.errors).toEqual({ size: 'Size must be one of 1, 2' })
  form.values.size = '2'
  expect((await form.commit()).$get()).toEqual({ size: 2, on: true, id: '1' })
})

test('a bad value sets off no rule about it at other fields', () => {
  const form = draft(
    make(
      { pin: { type: String, min: 4 }, again: String, email: Email, phone: String },
      { phone: '1' },
      { rule: { same: equalFields('pin', 'again'), reach: atLeastOne('email', 'phone') } },
    ),
  )
  Object.assign(form.values, { pin: '1', again: '1', email: 'x', phone: '' })
  expect(Object.keys(form.errors)).toEqual(['pin', 'email'])
  Object.assign(form.values, { pin: '1234', email: '' })
  expect(Object.keys(form.errors)).toEqual(['again', 'email', 'phone'])
})

test('a commit straight after another writes what was edited in between', async () => {
  const form = draft(createPost())
  void form.commit()
  form.values.title = 'Second'
  expect((await form.commit()).title).toBe('Second')
})

test('errors stay the same object until they change, and go when the model moves on', () => {
  const post = createPost()
  const [form, listener] = [draft(post), vi.fn()]
  form.setErrors({ title: 'Taken' })
  const { errors } = form
  form.values.views = 7
  form.subscribe(listener)
  form.setErrors({ title: 'Taken' })
  expect([form.errors === errors, listener.mock.calls]).toEqual([true, []])
  post.title = 'Another'
  expect(form.errors).toEqual({})
})

describe('slow checks', () => {
  function setUp() {
    vi.useFakeTimers()
    onTestFinished(() => vi.useRealTimers())
    const asked = []
    const fails = ({ name }, { signal }) =>
      new Promise((answer, fail) => asked.push({ name, signal, answer, fail }))
    const User = SmartModel.create(
      'User',
      { name: { type: String, min: 2 }, age: Number },
      { checks: { taken: { field: 'name', fails } }, messages: { check: 'Taken' } },
    )
    const team = make({ user: lazy(() => User) }, { user: { name: 'Ada' } })
    const form = draft(team, { debounce: 100 })
    return { team, form, user: form.values.user, asked, wait: vi.advanceTimersByTimeAsync }
  }

  test('are debounced and aborted, and a stale answer never wins', async () => {
    const { form, user, asked, wait } = setUp()
    user.age = 'not a number'
    for (const [name, pause] of [
      ['x', 100],
      ['ab', 50],
      ['abc', 100],
      ['abcd', 100],
    ]) {
      user.name = name
      expect(form.pending).toBe(true)
      await wait(pause)
    }
    expect(asked.map(({ name, signal }) => [name, signal.aborted])).toEqual([
      ['abc', true],
      ['abcd', false],
    ])
    asked[1].answer(true)
    asked[0].answer(false)
    await wait(0)
    expect([form.errors['user.name'], form.pending]).toEqual(['Taken', false])
  })

  test('commit waits for them, and asks again after an edit', async () => {
    const { team, form, user, asked, wait } = setUp()
    user.name = 'first'
    const committing = form.commit()
    user.name = 'second'
    await wait(0)
    asked[1].answer(false)
    expect([(await committing) === team, team.user.name, form.pending]).toEqual([
      true,
      'second',
      false,
    ])
  })

  test('commit asks again when the model changes under it', async () => {
    const { team, form, user, asked, wait } = setUp()
    user.age = 30
    const committing = form.commit()
    team.user.name = 'Grace'
    asked[0].answer(false)
    await wait(0)
    asked[1].answer(true)
    expect([await committing, asked[1].name, team.user.age]).toEqual([
      undefined,
      'Grace',
      undefined,
    ])
    team.user.name = 'Free'
    expect([form.errors, form.pending]).toEqual([{}, true])
  })

  test('a check that throws, or a reset, stops the commit', async () => {
    const { team, form, user, asked } = setUp()
    user.name = 'first'
    const failing = form.commit()
    asked[0].fail(new Error('offline'))
    await expect(failing).rejects.toThrow('offline')
    const dropped = form.commit()
    form.reset()
    expect([await dropped, team.$version]).toEqual([undefined, 0])
  })
})

test('an immutable model is made from a draft, but not edited by one', async () => {
  const form = draft(SmartModel.create('Point', { x: Number }, { immutable: true }))
  form.values.x = '1'
  const point = await form.commit()
  expect([point.x, codeOf(() => draft(point))]).toEqual([1, 'usage'])
})

test('null in place of an unset list or model is an edit, also after the model has changed', async () => {
  const Order = SmartModel.create('Order', {
    note: String,
    tags: [String],
    to: { type: { city: String } },
  })
  const order = new Order({})
  const form = draft(order)
  form.values.tags = null
  form.set('to', null)
  expect(form.dirty).toBe(true)

  order.note = 'Soon'
  await form.commit()
  expect(order.$get()).toEqual({ note: 'Soon', tags: null, to: null })
  expect([form.dirty, form.values.tags]).toEqual([false, []])
})
