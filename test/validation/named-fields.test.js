import SmartModel, { draft, Int, omit, partial, pick, ptBR, validate } from 'smart-model-runtime'
import { describe, expect, it, vi } from 'vitest'
import { refusal } from '../support/helpers.js'

const found = (issues = []) => issues.map(({ path, code }) => `${path.join('.')} ${code}`)

describe('a rule that names its fields', () => {
  const fails = vi.fn((trip) => trip.end.getTime() < trip.start.getTime())
  const Trip = SmartModel.create(
    'Trip',
    {
      title: { type: String, required: true },
      start: { type: Date, required: true },
      end: { type: Date, required: true },
    },
    { rule: { endsFirst: { fields: ['end', 'start'], fails } } },
  )
  const forwards = { start: '2025-05-01', end: '2025-05-08' }
  const backwards = { start: '2025-05-08', end: '2025-05-01' }

  it('points at the first of them, whichever was written', () => {
    const trip = new Trip({ title: 'Rome', ...forwards })
    expect(refusal(() => (trip.start = new Date('2025-06-01')))).toMatchObject({
      code: 'rule:endsFirst',
      path: ['end'],
    })
    expect(trip.start).toEqual(new Date(forwards.start))
    trip.$patch({ start: '2025-06-01', end: '2025-06-08' })
    expect(trip.end).toEqual(new Date('2025-06-08'))
  })

  it('is worded by the messages of that field, or of the model', () => {
    const textOf = (Model) => Model.$parse({ title: 'Rome', ...backwards }).issues[0].text
    expect(textOf(Trip)).toBe('End is not valid')
    const messages = { 'rule:endsFirst': '{label} is too early' }
    expect(textOf(Trip.$extend('A', {}, { messages }))).toBe('End is too early')
    expect(textOf(Trip.$extend('B', { end: { type: Date, messages } }))).toBe('End is too early')
  })

  it('runs while other fields are wrong, but waits for its own', async () => {
    const both = ['title required', 'end rule:endsFirst']
    expect(found(Trip.$parse(backwards).issues)).toEqual(both)
    expect(found(await validate(Trip, backwards))).toEqual(both)
    const unstarted = { title: 'Rome', start: 'soon', end: '2025-05-01' }
    expect(found(Trip.$parse(unstarted).issues)).toEqual(['start type'])
    expect(found(await validate(Trip, unstarted))).toEqual(['start type'])
  })

  it.each([
    ['a class', () => Trip],
    ['a model', () => new Trip({ title: 'Rome', ...forwards })],
  ])('shows on the first step of a draft of %s', (_, subject) => {
    const form = draft(subject())
    Object.assign(form.values, { title: '', ...backwards })
    expect(form.errors).toEqual({ title: 'Title is required', end: 'End is not valid' })
    form.values.start = 'soon'
    expect(Object.keys(form.errors).sort()).toEqual(['start', 'title'])
  })

  it('runs only for writes to them', () => {
    const trip = new Trip({ title: 'Rome', ...forwards })
    fails.mockClear()
    trip.title = 'Paris'
    expect(fails).not.toHaveBeenCalled()
    trip.end = new Date('2025-05-09')
    expect(fails).toHaveBeenCalledOnce()
  })

  const Order = SmartModel.create(
    'Order',
    {
      paid: Int,
      lines: { type: [{ price: { type: Int, required: true } }], default: [] },
      total: (order) => order.lines.reduce((sum, { price }) => sum + price, 0),
    },
    {
      rule: {
        overpaid: { fields: ['paid', 'lines'], fails: ({ paid, total }) => !(paid <= total) },
      },
    },
  )

  it('runs for writes inside them, and waits for all that is inside', async () => {
    const order = new Order({ paid: 5, lines: [{ price: 5 }] })
    expect(refusal(() => (order.lines[0].price = 4)).path).toEqual(['paid'])
    const issues = await validate(Order, { paid: 5, lines: [{ price: 'five' }] })
    expect(found(issues)).toEqual(['lines.0.price type'])
  })

  it('comes along in pick and omit when all of them do, and not in partial', () => {
    const broken = ['end rule:endsFirst']
    expect(found(pick(Trip, ['start', 'end']).$parse(backwards).issues)).toEqual(broken)
    expect(found(omit(Trip, ['title']).$parse(backwards).issues)).toEqual(broken)
    expect(pick(Trip, ['end']).$parse(backwards).issues).toBeUndefined()
    expect(partial(Trip).$parse(backwards).issues).toBeUndefined()
  })

  it('is skipped there if it reads a computed, which stayed behind', () => {
    expect(pick(Order, ['paid', 'lines']).$hydrate({ paid: 5 }).paid).toBe(5)
  })

  it('fails there too if it throws', () => {
    const cause = new Error('Oops')
    const rule = { odd: { fields: ['a'], fails: vi.fn().mockThrow(cause) } }
    const Picked = pick(SmartModel.create('A', { a: Int }, { rule }), ['a'])
    expect(Picked.$parse({}).issues).toMatchObject([{ code: 'rule:odd', cause }])
  })

  it.each([
    [{ fields: ['b'], fails }, /b.*a rule names it, but it is not declared/],
    [{ fields: [], fails }, /"fields" of "wrong" must be an array/],
    [{ fields: 'a', fails }, /"fields" of "wrong" must be an array/],
    [{ fails }, /"fields" of "wrong" must be an array/],
    [{ fields: ['a'] }, /"wrong" must be a function, or have "fields" and a function "fails"/],
    [null, /"wrong" must be a function/],
    [{ fields: ['a'], fails, message: 'No' }, /unknown option "message"/],
  ])('is refused at create as %j', (wrong, message) => {
    expect(() => SmartModel.create('A', { a: Int }, { rule: { wrong } })).toThrow(message)
  })
})

describe('a slow check that names its fields', () => {
  const fails = vi.fn(async ({ slug, team }) => slug === 'docs' && team === 1)
  const schema = { slug: String, team: { type: Int, required: true }, title: String }
  const create = (taken) => SmartModel.create('Page', schema, { checks: { taken } })
  const Page = create({ fields: ['slug', 'team'], fails })
  const data = { slug: 'docs', team: 1 }

  it('points at the first of them, unless it has a field', async () => {
    expect(found(await validate(Page, data))).toEqual(['slug check:taken'])
    const AtTeam = create({ field: 'team', fields: ['slug', 'team'], fails })
    expect(found(await validate(AtTeam, data))).toEqual(['team check:taken'])
  })

  it('waits for them all, though only one is looked at', async () => {
    const only = { fields: ['slug'] }
    fails.mockClear()
    expect(await validate(Page, { ...data, team: 'one' }, only)).toEqual([])
    expect(fails).not.toHaveBeenCalled()
    expect(found(await validate(Page, { ...data, title: 5 }, only))).toEqual(['slug check:taken'])
  })

  it('has not passed if it throws, and a draft says so in the user’s language', async () => {
    const offline = vi.fn().mockRejectedValueOnce(new Error('Offline')).mockResolvedValue(false)
    const Translated = create({ fields: ['slug'], fails: offline }).$extend(
      'A',
      {},
      { messages: ptBR },
    )
    const form = draft(Translated, { values: { team: 1 }, debounce: 0 })
    form.values.slug = 'docs'
    await vi.waitFor(() => expect(form.errors).toEqual({ slug: 'Não foi possível verificar Slug' }))
    expect((await form.commit()).slug).toBe('docs')
  })

  it('comes along in pick when all of them do', async () => {
    expect(found(await validate(pick(Page, ['slug', 'team']), data))).toEqual(['slug check:taken'])
    fails.mockClear()
    expect(await validate(pick(Page, ['slug']), data)).toEqual([])
    expect(fails).not.toHaveBeenCalled()
  })

  it('is refused at create if they are not declared fields', () => {
    expect(() => create({ fields: ['slug', 'tema'], fails })).toThrow(/tema.*a check names it/)
    expect(() => create({ fields: 'slug', fails })).toThrow(/"fields" of "taken" must be an array/)
  })
})
