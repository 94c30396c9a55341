import SmartModel, { createScope, memoryStore, repository } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'

const id = { type: Number, key: true }

describe.each([
  ['without a scope', () => ({})],
  ['in a scope', (Models) => ({ scope: createScope(Models) })],
])('keys that a strict model does not know, %s', (_, optionsFor) => {
  const strict = { strict: true }
  const Row = SmartModel.create('Row', { id, text: String }, strict)
  const schema = {
    id,
    title: String,
    head: { type: { text: String } },
    rows: [Row],
    notes: [{ text: String }],
  }
  const Older = SmartModel.create('Older', schema, strict)
  const Newer = SmartModel.create('Newer', { id })
  const RECORD = {
    id: 1,
    head: { text: 'h', stars: 0 },
    rows: [1, 2].map((id) => ({ id, text: `row ${id}`, stars: id })),
    notes: [3, 4].map((stars) => ({ text: `note ${stars}`, stars })),
  }

  async function open(Model = Older) {
    const store = memoryStore()
    const newers = repository(Newer, store)
    const newer = await newers.save(new Newer(RECORD))
    const olders = repository(Model, store, optionsFor([Model, Row]))
    const older = await olders.load(1)
    const stored = async () => (await repository(Newer, store).load(1)).toJSON()
    return { store, older, olders, newer, newers, stored }
  }

  test('stay at any depth, save after save', async () => {
    const { older, olders, stored } = await open()
    for (const title of ['first', 'second']) {
      older.title = title
      await olders.save(older)
      expect(await stored()).toEqual({ ...RECORD, title })
      expect([olders.isDirty(older), older.head.toJSON()]).toEqual([false, { text: 'h' }])
    }
  })

  test('follow their rows, and go to no other', async () => {
    const { older, olders, stored } = await open()
    older.rows.reverse()
    older.rows[0].text = older.notes[1].text = 'edited'
    older.rows[1] = { id: 9 }
    older.notes.shift()
    older.notes.push({ text: 'new' })
    await olders.save(older)
    expect(await stored()).toEqual({
      ...RECORD,
      rows: [{ id: 2, text: 'edited', stars: 2 }, { id: 9 }],
      notes: [{ text: 'edited', stars: 4 }, { text: 'new' }],
    })
  })

  test('are kept as they are at the time of the save', async () => {
    const { older, olders, newer, newers, stored } = await open()
    delete newer.head.stars
    delete newer.rows[1].stars
    newer.rows[0].stars = newer.notes[0].stars = 10
    newer.rows.push({ id: 3, stars: 3 })
    await newers.save(newer)
    older.rows[0].text = newer.rows[0].text = 'edited'
    await olders.save(older)
    expect(await stored()).toEqual(newer.toJSON())
  })

  test('stay when the copy of an immutable model is saved', async () => {
    const Frozen = Older.$extend('Frozen', {}, { immutable: true })
    const { older, olders, stored } = await open(Frozen)
    const first = await olders.save(older.$copy({ title: 'first' }))
    await olders.save(first.$copy({ title: 'second' }))
    expect(await stored()).toEqual({ ...RECORD, title: 'second' })
  })

  test('are not sent to a store that does not merge', async () => {
    const sent = []
    const store = {
      ...memoryStore(),
      load: () => RECORD,
      update: (_, record) => void sent.push(record),
    }
    const olders = repository(Older, store, optionsFor([Older, Row]))
    const older = await olders.save(await olders.load(1))
    expect(sent).toEqual([older.toJSON()])
  })
})
