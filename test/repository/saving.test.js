// Saves from several tabs, and what a save sends.
import { Window } from 'happy-dom'
import SmartModel, {
  mapOf,
  memoryStore,
  repository,
  snakeCase,
  snapshot,
  webStore,
} from 'smart-model-runtime'
import { effect } from 'smart-model-runtime/signals'
import { describe, expect, test, vi } from 'vitest'
import { id, load, toJSON, twoTabs } from '../support/merging.js'

const texts = { title: String, body: String }

describe.each(
  Object.entries({ memoryStore, webStore: () => webStore(new Window().localStorage, 'things') }),
)('two tabs on one %s', (_, createStore) => {
  const open = (schema, values, settings) => twoTabs(schema, values, settings, createStore())

  test("saving a clean model keeps the other tab's edit, and brings it in", async () => {
    const { a, b, stored } = await open(texts, { title: 'old', body: 'old' })
    Object.assign(a.thing, { title: 'from a', body: undefined })
    await a.save()
    await b.save()
    expect(await stored()).toEqual({ title: 'from a' })
    expect([b.thing.title, b.thing.body, b.things.isDirty(b.thing)]).toEqual([
      'from a',
      undefined,
      false,
    ])
  })

  test('edits to other fields, rows and keys all survive', async () => {
    const schema = { ...texts, rows: [{ text: String }], scores: mapOf(Number) }
    const { a, b, stored } = await open(schema, { rows: [{ text: 'old' }], scores: {} })
    a.thing.title = 'from a'
    b.thing.body = 'from b'
    for (const [name, { thing }] of Object.entries({ a, b })) {
      thing.rows.push({ text: name })
      thing.scores[name] = 1
    }
    await Promise.all([a.save(), b.save()])
    const rows = ['old', 'b', 'a'].map((text) => ({ text }))
    const expected = { title: 'from a', body: 'from b', rows, scores: { a: 1, b: 1 } }
    expect([await stored(), toJSON(b.thing), b.conflicts()]).toEqual([
      expected,
      { id: b.thing.id, ...expected },
      [],
    ])
  })

  test('a value that my save has replaced unseen is listed, and can be had back', async () => {
    const { a, b, stored } = await open(texts, {})
    a.thing.title = 'from a'
    b.thing.title = 'from b'
    await a.save()
    await b.save()
    await b.things.load(b.thing.id)
    expect([await stored(), b.conflicts()]).toEqual([
      { title: 'from b' },
      [{ path: ['title'], mine: 'from b', theirs: 'from a' }],
    ])
    b.things.resolve(b.thing, ['title'], 'theirs')
    await b.save()
    expect([await stored(), b.conflicts()]).toEqual([{ title: 'from a' }, []])
  })

  test('a change that breaks a rule with mine is listed, and the rest is stored', async () => {
    const rule = { order: ({ low, high }) => low > high }
    const { a, b, stored } = await open(
      { low: Number, high: Number, ...texts },
      { low: 1, high: 9 },
      { rule },
    )
    a.thing.$patch({ high: 2, title: 'from a' })
    b.thing.low = 5
    await a.save()
    await b.save()
    expect([await stored(), b.conflicts()]).toEqual([
      { low: 5, high: 9, title: 'from a' },
      [{ path: ['high'], mine: 9, theirs: 2 }],
    ])
  })

  test("'refuse' writes nothing until the conflict is resolved", async () => {
    const { a, b, stored } = await open(texts, {})
    a.thing.title = 'from a'
    b.thing.$patch({ title: 'from b', body: 'from b' })
    await a.save()
    for (let round = 0; round < 2; round++)
      await expect(b.save({ onConflict: 'refuse' })).rejects.toMatchObject({
        code: 'conflict',
        message: expect.stringContaining('"title"'),
      })
    expect([await stored(), b.conflicts().length]).toEqual([{ title: 'from a' }, 1])
    b.things.resolve(b.thing, ['title'], 'mine')
    await b.save({ onConflict: 'refuse' })
    expect(await stored()).toEqual({ title: 'from b', body: 'from b' })
  })

  test("an immutable model's copy keeps the other tab's edit", async () => {
    const { a, b, stored } = await open(
      { ...texts, id: { type: String, key: true } },
      { id: 'x' },
      { immutable: true },
    )
    await a.things.save(a.thing.$copy({ title: 'from a' }))
    await b.save()
    await b.things.save(b.thing.$copy({ body: 'from b' }))
    expect(await stored()).toEqual({ title: 'from a', body: 'from b' })
    expect((await b.things.load('x')).title).toBe('from a')
  })

  test("a copy is refused where the other tab's edit conflicts with it", async () => {
    const { a, b, stored } = await open(texts, {})
    await a.things.save(a.thing.$copy({ title: 'from a' }))
    const save = (changes) => b.things.save(b.thing.$copy(changes), { onConflict: 'refuse' })
    await expect(save({ title: 'from b' })).rejects.toMatchObject({ code: 'conflict' })
    await save({ body: 'from b' })
    expect(await stored()).toEqual({ title: 'from a', body: 'from b' })
  })

  describe('a copy that was made before a refetch', () => {
    async function overtaken(theirs, settings) {
      const tabs = await open({ ...texts, id: { type: String, key: true } }, { id: 'x' }, settings)
      const { a, b } = tabs
      const copy = a.thing.$copy({ title: 'mine' }).$copy()
      await b.things.save(b.thing.$copy(theirs))
      await a.things.load('x')
      return { ...tabs, copy, save: (options) => a.things.save(copy, options) }
    }
    const refuse = { onConflict: 'refuse' }

    test('replaces the live instance and its values', async () => {
      const { a, copy, save, stored } = await overtaken({ body: 'theirs' })
      await save()
      expect(await stored()).toEqual({ title: 'mine' })
      expect(await a.things.load('x')).toBe(copy)
    })

    test.each([{}, { immutable: true }])(
      "keeps their change with 'refuse': %j",
      async (settings) => {
        const { save, stored } = await overtaken({ body: 'theirs' }, settings)
        await save(refuse)
        expect(await stored()).toEqual({ title: 'mine', body: 'theirs' })
      },
    )

    test('is refused where their change conflicts with it', async () => {
      const { a, save, stored } = await overtaken({ title: 'theirs' })
      await expect(save(refuse)).rejects.toMatchObject({ code: 'conflict' })
      expect(await stored()).toEqual({ title: 'theirs' })
      await a.things.save(a.thing.$copy({ title: 'later' }), refuse)
      expect(await stored()).toEqual({ title: 'later' })
    })
  })

  test('a copy of a model that is in conflict is refused', async () => {
    const { a, b } = await open(texts, {})
    a.thing.title = 'from a'
    b.thing.title = 'from b'
    await b.save()
    await a.things.load(a.thing.id)
    await expect(a.things.save(a.thing.$copy(), { onConflict: 'refuse' })).rejects.toMatchObject({
      code: 'conflict',
    })
  })

  test('fields that this version of the model does not know are kept', async () => {
    const { a, store, stored } = await open({ ...texts, stars: Number }, { stars: 5 })
    const Older = SmartModel.create('Older', { id, ...texts }, { strict: true })
    const olders = repository(Older, store)
    await olders.save(Object.assign(await olders.load(a.thing.id), { title: 'older' }))
    expect(await stored()).toEqual({ title: 'older', stars: 5 })
  })

  test('create never replaces a record', async () => {
    const { a, stored, Thing } = await open(texts, { title: 'old' })
    a.thing.title = 'edited'
    for (const model of [a.thing, new Thing({ id: a.thing.id })])
      await expect(a.things.create(model)).rejects.toMatchObject({ code: 'conflict' })
    expect(await stored()).toEqual({ title: 'old' })
    const made = [await a.things.create(new Thing()), await a.things.create(new Thing({ id: 77 }))]
    expect(made.map((model) => a.things.isDirty(model))).toEqual([false, false])
  })

  test('create brings back a record that another tab has removed', async () => {
    const { a, b, stored } = await open(texts, { title: 'old' })
    await a.things.remove(a.thing)
    await expect(b.save()).rejects.toMatchObject({ code: 'missing' })
    await b.things.create(b.thing)
    expect(await stored()).toEqual({ title: 'old' })
  })
})

describe('a store that is slow to write', () => {
  /** `store.around` stands between each update and the store. */
  async function open() {
    const inner = memoryStore()
    const store = {
      ...inner,
      update: (...call) => (store.around ?? ((run) => run()))(() => inner.update(...call)),
    }
    const tabs = await twoTabs(texts, {}, undefined, store)
    const once = (around) => (store.around = (run) => ((store.around = undefined), around(run)))
    tabs.a.thing.title = 'from a'
    tabs.b.thing.title = 'from b'
    return { ...tabs, once }
  }
  const TITLE = { path: ['title'], mine: 'from b', theirs: 'from a' }

  test("'refuse' finds a conflict at the last moment", async () => {
    const { a, b, once, stored } = await open()
    once((run) => a.save().then(run))
    await expect(b.save({ onConflict: 'refuse' })).rejects.toMatchObject({ code: 'conflict' })
    expect([await stored(), b.conflicts()]).toEqual([{ title: 'from a' }, [TITLE]])
  })

  test('an edit that is made meanwhile is not part of the merged record', async () => {
    const { a, b, once, stored } = await open()
    await a.save()
    once((run) => ((b.thing.body = 'later'), run()))
    await b.save()
    expect([await stored(), b.thing.body, b.things.isDirty(b.thing)]).toEqual([
      { title: 'from b' },
      'later',
      true,
    ])
  })

  test('a save that has to wait settles the conflicts that it knew of, and no others', async () => {
    const { a, b, once } = await open()
    await a.save()
    await b.things.load(1)
    b.thing.body = 'from b'
    a.thing.body = 'from a'
    await a.save()
    const BODY = { ...TITLE, path: ['body'] }
    // The first save finds the second conflict, and fails.
    once((run) => (run(), Promise.reject(new Error('lost'))))
    await Promise.allSettled([b.save(), b.save()])
    expect(b.conflicts()).toEqual([BODY])
  })

  test('each value that was overwritten in one place is listed, and resolved by itself', async () => {
    const { a, b, once } = await open()
    await a.save()
    once((run) => (run(), Promise.reject(new Error('lost'))))
    await expect(b.save()).rejects.toThrow('lost')
    await a.things.load(1)
    a.thing.title = 'again'
    await a.save()
    await b.things.load(1)
    expect(b.conflicts()).toEqual([{ ...TITLE, theirs: 'again' }, TITLE])
    b.things.resolve(b.thing, ['title'], 'mine')
    expect(b.conflicts()).toEqual([TITLE])
    b.things.resolve(b.thing, ['title'], 'mine')
    expect([b.conflicts(), b.thing.title]).toEqual([[], 'from b'])
  })

  test('what a save overwrote is listed though its answer is lost', async () => {
    const { a, b, once } = await open()
    await a.save()
    once((run) => (run(), Promise.reject(new Error('lost'))))
    await expect(b.save()).rejects.toThrow('lost')
    await b.things.load(1)
    expect(b.conflicts()).toEqual([TITLE])
  })

  test('a conflict that a failed save and a load both find is one conflict', async () => {
    const { a, b, store } = await open()
    await a.save()
    vi.spyOn(store, 'update').mockImplementation((key, _, context) => {
      context.merge(store.load(key, context))
      throw new Error('full')
    })
    await expect(b.save()).rejects.toThrow('full')
    await b.things.load(1)
    expect(b.conflicts()).toEqual([TITLE])
    b.things.resolve(b.thing, ['title'], 'mine')
    expect(b.conflicts()).toEqual([])
  })
})

describe('untouched values go back as the store sent them', () => {
  const MICROS = '2024-03-05T10:00:00.123456Z'
  const status = { type: String, oneOf: ['open', 'other'], fallback: 'other' }
  const fields = {
    lockedAt: { type: Date, readonly: true },
    home: URL,
    big: BigInt,
    count: { type: Number, coerce: true },
    status,
    size: { type: { width: Number }, fallback: { width: 0 } },
    price: { type: Number, json: { read: (cents) => cents / 100, write: (price) => price * 100 } },
  }
  const record = {
    locked_at: MICROS,
    home: 'HTTPS://Example.com',
    big: 5,
    count: '07',
    status: 'snoozed',
    size: 'auto',
    price: 7,
  }

  test('at every depth, save after save', async () => {
    const schema = { ...texts, ...fields, rows: [fields], days: [Date], byName: mapOf(Date) }
    const given = {
      ...record,
      rows: [record],
      days: ['2024-01-01', MICROS],
      by_name: { a: MICROS },
    }
    const { things, thing, save } = await load(schema, given, { naming: snakeCase })
    expect([thing.count, thing.status, things.isDirty(thing)]).toEqual([7, 'other', false])
    for (const answer of [undefined, (sent) => sent, undefined]) {
      thing.title = `${thing.title}!`
      expect(await save(answer)).toEqual({ id: 1, title: thing.title, ...given })
    }
  })

  test('wherever their row has gone, and beside an edit', async () => {
    const [first, second] = [MICROS, MICROS.replace('456', '789')]
    const given = { rows: [{ at: first }, { at: second }], days: [first, '2024-01-01'] }
    const { thing, save } = await load({ rows: [{ at: Date, text: String }], days: [Date] }, given)
    thing.rows.reverse()[0].text = 'edited'
    thing.days.unshift(new Date(0))
    expect(await save()).toEqual({
      id: 1,
      rows: [{ at: second, text: 'edited' }, { at: first }],
      days: ['1970-01-01T00:00:00.000Z', ...given.days],
    })
  })

  test('but an edited value is written anew', async () => {
    const { things, thing, save } = await load(fields, record, { naming: snakeCase })
    thing.home.pathname = '/changed-in-place'
    expect(things.isDirty(thing)).toBe(true)
    thing.$patch({ big: 6n, count: 8, status: 'open', size: { width: 1 }, price: 2 })
    const home = 'https://example.com/changed-in-place'
    expect(await save()).toEqual({
      id: 1,
      locked_at: MICROS,
      home,
      big: '6',
      count: 8,
      status: 'open',
      size: { width: 1 },
      price: 200,
    })
    thing.home.pathname = '/again'
    things.revert(thing)
    expect(thing.home.href).toBe(home)
  })

  test('as it sent them last, though the model saw no change', async () => {
    const { thing, refresh, list, save } = await load(
      { at: Date, status, inner: { type: { at: Date, text: String } } },
      { at: MICROS, status: 'a', inner: { at: MICROS } },
      {},
      { listsSummaries: true },
    )
    const later = { at: MICROS.replace('456', '999'), status: 'b', inner: { at: MICROS } }
    await refresh(later)
    expect(thing.$version).toBe(0)
    await list({ inner: { text: 'summary' } })
    expect(await save()).toEqual({ id: 1, ...later, inner: { at: MICROS, text: 'summary' } })
  })

  test('with every digit, in a webStore', async () => {
    const { localStorage } = new Window()
    const item = (title) =>
      `{"format":1,"version":1,"record":{"id":9007199254740993,"title":"${title}","meta":{"n":[12345678901234567890]}}}`
    localStorage.setItem('smart-model:things:9007199254740993', item('old'))
    const Thing = SmartModel.create('Thing', {
      id: { type: BigInt, key: true },
      title: String,
      meta: Object,
    })
    const things = repository(Thing, webStore(localStorage, 'things'))
    const [thing] = await things.list()
    thing.title = 'new'
    await things.save(thing)
    expect([thing.id, localStorage.getItem(localStorage.key(0))]).toEqual([
      9007199254740993n,
      item('new'),
    ])
    await things.remove(thing)
    expect(localStorage.length).toBe(0)
  })

  test('where a whole object was replaced or converted', async () => {
    const size = { type: { width: Number, height: Number }, fallback: { width: 0 } }
    const tags = { type: [String], json: { read: (tags) => tags.map(({ name }) => name) } }
    const given = { size: { width: 'auto', unit: 'em' }, tags: [{ name: 'a', color: 'red' }] }
    const { save, refresh, list } = await load({ size, tags }, given, {}, { listsSummaries: true })
    expect(await save()).toEqual({ id: 1, ...given })
    await refresh({ size: { width: 1, height: 1 } })
    await list({ size: { width: 2 } })
    expect(await save()).toEqual({ id: 1, size: { width: 2, height: 1 } })
  })

  test('in rows', async () => {
    const given = { at: MICROS, done: 1, rows: `[{"at":"${MICROS}"}]`, title: null }
    const { thing, save } = await load(
      { at: Date, done: Boolean, rows: [{ at: Date }], title: String },
      given,
      {},
      { format: 'row' },
    )
    thing.title = 'new'
    expect(await save()).toEqual({ id: 1, ...given, title: 'new' })
  })

  test('unless a converter or a subclass has its own idea', async () => {
    const owner = { type: Number, json: { read: (user) => user.id ?? user, write: (key) => key } }
    expect(await (await load({ owner }, { owner: { id: 7 } })).save()).toEqual({ id: 1, owner: 7 })

    class Stamped extends SmartModel.create('Stamped', { at: Date }) {
      toJSON() {
        return { at: 'now' }
      }
    }
    const { save } = await load({ inner: Stamped }, { inner: { at: MICROS } })
    expect(await save()).toEqual({ id: 1, inner: { at: 'now' } })
  })
})

test("an instance of the app's own class is compared by its JSON", async () => {
  class Money {
    constructor(cents) {
      this.cents = cents
    }
  }
  const price = {
    type: Money,
    json: { read: (cents) => new Money(cents), write: ({ cents }) => cents },
  }
  const { things, thing, refresh, conflicts } = await load(
    { inner: { type: { price, title: String } } },
    { inner: { price: 5 } },
  )
  thing.inner.price = new Money(5)
  expect(things.isDirty(thing)).toBe(false)
  thing.inner.price.cents = 6
  await refresh({ inner: { price: 5, title: 'theirs' } })
  expect([toJSON(thing.inner), conflicts()]).toEqual([{ price: 6, title: 'theirs' }, []])
})

describe('a value that would be saved as {}', () => {
  const file = new File(['text'], 'a.txt')
  class Box {
    contents = new Map([[1, 2]])
  }

  test.each([
    [{ upload: File }, { upload: file }, ['upload']],
    [{ rows: [{ seen: Map }] }, { rows: [{}, { seen: new Map([[1, 2]]) }] }, ['rows', 1, 'seen']],
    [{ meta: Object }, { meta: { tags: new Set([1]) } }, ['meta', 'tags']],
    [{}, { stray: file }, ['stray']],
    [{ box: Box }, { box: new Box() }, ['box']],
    [
      { upload: { type: File, json: { write: (data) => ({ data }) } } },
      { upload: file },
      ['upload'],
    ],
  ])('makes the save reject, with its path', async (schema, values, path) => {
    const { things, thing, save } = await load(schema, {})
    thing.$patch(values)
    const update = vi.fn()
    await expect(save(update)).rejects.toMatchObject({
      code: 'json',
      path,
      message: expect.stringMatching(/`json: false`, or a converter/),
    })
    expect([update.mock.calls, things.isDirty(thing)]).toEqual([[], true])
  })

  test('is fine when it is empty, left out or converted', async () => {
    const json = { read: (entries) => new Map(entries), write: (map) => [...map] }
    const { thing, save } = await load(
      { empty: Map, upload: { type: File, json: false }, seen: { type: Map, json } },
      {},
    )
    thing.$patch({ empty: new Map(), upload: file, seen: new Map([[1, 2]]) })
    expect(await save()).toEqual({ id: 1, empty: {}, seen: [[1, 2]] })
  })
})

test('a cleared field goes as null to a store that needs that, and stays unset', async () => {
  const schema = { ...texts, code: { type: String, nullable: false }, rows: [texts] }
  const given = { title: 'a', code: 'a', rows: [{ title: 'a', body: 'b' }] }
  const { things, thing, save, refresh } = await load(schema, given, {}, { clearsWithNull: true })
  thing.title = thing.code = thing.rows[0].title = undefined
  const sent = await save(
    (record, { previous }) => (expect(previous).toEqual({ id: 1, ...given }), record),
  )
  expect(sent).toEqual({ id: 1, title: null, rows: [{ title: null, body: 'b' }] })
  await refresh({ title: null, rows: [{ title: null, body: 'c' }] })
  expect([toJSON(thing), things.isDirty(thing)]).toEqual([{ id: 1, rows: [{ body: 'c' }] }, false])
})

test('a save that looks at its record first takes no other in its place', async () => {
  const { things, thing, refresh } = await load(texts, { title: 'own' })
  await refresh({ id: 2, title: 'other' })
  await expect(things.save(thing, { onConflict: 'refuse' })).rejects.toMatchObject({ code: 'key' })
  expect(toJSON(thing)).toEqual({ id: 1, title: 'own' })
})

test('a save that changes nothing in the model disturbs nobody', async () => {
  const { a, b } = await twoTabs({ ...texts, rows: [texts] }, { rows: [{ title: 'a' }] })
  b.thing.$patch({ title: 'edited', rows: [{ title: 'b' }], extra: 1 })
  a.thing.title = 'edited'
  await a.save()
  const read = vi.fn(() => void JSON.stringify(b.thing))
  const stop = effect(read)
  const [before, { $version }] = [snapshot(b.thing), b.thing]
  await b.save()
  stop()
  expect([read.mock.calls.length, b.thing.$version, snapshot(b.thing) === before]).toEqual([
    1,
    $version,
    true,
  ])
})

test('a key may be a date', async () => {
  const Day = SmartModel.create('Day', { on: { type: Date, key: true }, title: String })
  const days = repository(Day, memoryStore())
  const day = await days.save(new Day({ on: '2024-01-01' }))
  day.title = 'edited'
  await days.save(day, { onConflict: 'refuse' })
  expect([(await days.load(day.on)) === day, days.isDirty(day)]).toEqual([true, false])
  await days.remove(day)
  expect(await days.list()).toEqual([])
})

test('one new enum value does not reject a list', async () => {
  const Task = SmartModel.create('Task', { id, status: { oneOf: ['open'], fallback: 'open' } })
  const tasks = repository(Task, { ...memoryStore(), list: () => [{ id: 1, status: 'snoozed' }] })
  expect(toJSON(await tasks.list())).toEqual([{ id: 1, status: 'open' }])
})

test('a store without paging has one page, and an empty list of keys asks for nothing', async () => {
  const list = vi.fn(() => [{ id: 1 }, { id: 2 }])
  const things = repository(SmartModel.create('Thing', { id }), { ...memoryStore(), list })
  expect([await things.list({ id: [] }), await things.page({ id: [] }), list.mock.calls]).toEqual([
    [],
    { items: [], total: 0 },
    [],
  ])
  expect(toJSON(await things.page({ other: [] }))).toEqual({
    items: [{ id: 1 }, { id: 2 }],
    total: 2,
  })
  const ids = []
  for await (const thing of things.all()) ids.push(thing.id)
  expect(ids).toEqual([1, 2])
})

test('webStore says so when the browser withholds its storage', () => {
  expect(() => webStore(null, 'things')).toThrow(
    expect.objectContaining({ code: 'usage', message: expect.stringContaining('memoryStore') }),
  )
})
