import SmartModel, { draft } from 'smart-model-runtime'
import { expect, onTestFinished, test, vi } from 'vitest'
import { make } from '../support/helpers.js'

function setUp() {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const asked = []
  const fails = ({ name, size }, { signal }) =>
    new Promise((answer, fail) => asked.push({ about: `${name} ${size}`, signal, answer, fail }))
  const Room = SmartModel.create(
    'Room',
    { name: String, size: { type: Number, min: 1 }, note: String },
    { checks: { taken: { fields: ['name', 'size'], fails } }, messages: { check: 'Taken' } },
  )
  const rooms = ['a', 'b'].map((name) => ({ name, size: 1 }))
  const form = draft(make({ title: String, rooms: [Room] }, { rooms }), { debounce: 100 })
  const abouts = () => asked.map(({ about }) => about)
  return { form, room: form.values.rooms[0], asked, abouts, wait: vi.advanceTimersByTimeAsync }
}

test('a check that names its fields runs for edits of those alone, once all are good', async () => {
  const { form, room, asked, abouts, wait } = setUp()
  room.note = form.values.title = 'other'
  expect(form.pending).toBe(false)
  Object.assign(room, { name: 'c', size: '0' })
  await wait(100)
  expect([abouts(), form.pending]).toEqual([[], false])

  room.size = '2'
  await wait(100)
  room.note = 'again'
  form.move('rooms', 0, 1)
  asked[0].answer(true)
  await wait(100)
  expect([abouts(), form.errors, form.pending]).toEqual([
    ['c 2'],
    { 'rooms.1.name': 'Taken' },
    false,
  ])
  room.size = '3'
  expect([form.errors, form.pending]).toEqual([{}, true])
})

test('a check that throws is an error, until it is asked again', async () => {
  const { form, room, asked, wait } = setUp()
  room.name = 'c'
  await wait(100)
  asked[0].fail(new Error('offline'))
  await wait(0)
  expect([form.errors, form.valid]).toEqual([
    { 'rooms.0.name': 'Name could not be checked' },
    false,
  ])

  const failing = form.validate(['rooms.0'])
  asked[1].fail(new Error('offline'))
  expect(await failing).toBe(false)
  room.note = 'any edit'
  await wait(100)
  asked[2].answer(false)
  await wait(0)
  expect(form.valid).toBe(true)
})

test("validate waits for its own fields' checks, and for the answer to a later edit", async () => {
  const { form, room, asked, abouts, wait } = setUp()
  expect([await form.validate(['title']), abouts()]).toEqual([true, []])
  room.name = 'c'
  const outcome = form.validate(['rooms.0.name'])
  room.name = 'd'
  await wait(0)
  asked[1].answer(true)
  expect([await outcome, form.field('rooms.0.name').error]).toEqual([false, 'Taken'])
  expect([await form.validate(['rooms.0.name']), abouts()]).toEqual([false, ['c 1', 'd 1']])

  const dropped = form.validate()
  form.reset()
  expect(await dropped).toBe(false)
})

test('a submit asks every check again, and saves once', async () => {
  const { form, room, asked, abouts, wait } = setUp()
  room.name = 'c'
  await wait(100)
  asked[0].answer(true)
  await wait(0)
  const save = vi.fn()
  const outcomes = [form.submit(save), form.submit(save)]
  for (const { answer } of asked) answer(false)
  await Promise.all(outcomes)
  expect([abouts(), save.mock.calls.length]).toEqual([['c 1', 'c 1', 'b 1'], 1])
})
