// Keyed rows that change lists.
import SmartModel, { createHistory, draft } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { id, load, toJSON } from '../support/merging.js'

const Card = SmartModel.create('Card', { id, text: String, note: String })
const flat = { todo: [Card], doing: [Card], done: [Card] }
const nested = { columns: [{ id, cards: [Card] }] }

const cards = (ids) => [...ids].map((id) => ({ id: Number(id) }))
const idsOf = (list) => list.map(({ id }) => id).join('')
const move = (from, index, to) => to.push(...from.splice(index, 1))

/** A board from `'12|3|'`, which has the cards 1 and 2 to do, 3 in hand, and none done. */
function board(text) {
  const [todo, doing, done] = text.split('|').map(cards)
  return { todo, doing, done }
}
const show = ({ todo, doing, done }) => [todo, doing, done].map(idsOf).join('|')

async function mergeBoards(base, mine, theirs, schema = flat) {
  const loaded = await load(schema, board(base))
  const { thing } = loaded
  const held = [...thing.todo, ...thing.doing, ...thing.done]
  const own = (card) => held.find(({ id }) => id === card.id) ?? card
  SmartModel.batch(() => {
    for (const [name, list] of Object.entries(board(mine))) thing[name] = list.map(own)
  })
  await loaded.refresh(board(theirs))
  return { ...loaded, held }
}

test.each([
  ['12||', '12||', '2||1', '2||1'],
  ['12||', '2|1|', '12||', '2|1|'],
  ['12||', '2|1|', '2|1|', '2|1|'],
  ['123||', '23|1|', '13||2', '3|1|2'],
  ['12|3|', '2|31|', '1|23|', '|231|'],
  ['12|34|', '12|34|5', '|3142|', '|3142|5'],
  ['1|2|', '1|2|', '2|1|', '2|1|'],
  ['123||', '32|1|', '123||4', '32|1|4'],
])('%s, made %s here and %s there, becomes %s', async (base, mine, theirs, expected) => {
  const { thing, conflicts, held } = await mergeBoards(base, mine, theirs)
  expect([show(thing), conflicts()]).toEqual([expected, []])
  expect(
    [...thing.todo, ...thing.doing, ...thing.done].filter((card) => held.includes(card)),
  ).toHaveLength(held.length)
})

test.each([
  ['2|1|', '2||1', { path: ['doing', 0], mine: { id: 1 }, movedTo: ['done'] }],
  ['2|1|', '2||', { path: ['doing', 0], mine: { id: 1 } }],
  ['2||', '2||1', { path: ['done', 0], theirs: { id: 1 }, movedTo: ['done'] }],
])('12||, made %s here and %s there, is a conflict', async (mine, theirs, conflict) => {
  for (const [side, expected] of Object.entries({ mine, theirs })) {
    const { things, thing, conflicts, refresh } = await mergeBoards('12||', mine, theirs)
    expect([show(thing), conflicts()]).toEqual([mine, [conflict]])
    await refresh(board(theirs))
    expect([show(thing), conflicts()]).toEqual([mine, [conflict]])
    things.resolve(thing, conflict.path, side)
    expect([show(thing), conflicts()]).toEqual([expected, []])
    await refresh(board(theirs))
    expect([show(thing), conflicts(), things.isDirty(thing)]).toEqual([
      expected,
      [],
      side === 'mine',
    ])
  }
})

describe('edits follow a card', () => {
  test('that they have moved, and so do a draft of it and undo', async () => {
    const { things, thing, refresh, conflicts } = await load(flat, board('12||'))
    const [card] = thing.todo
    const [form, history] = [draft(card), createHistory(thing)]
    card.text = 'mine'
    form.values.note = 'drafted'
    await refresh({ ...board('2||'), done: [{ id: 1, extra: 'theirs' }] })
    await form.commit()
    expect([toJSON(thing.done), conflicts()]).toEqual([
      [{ id: 1, text: 'mine', note: 'drafted', extra: 'theirs' }],
      [],
    ])
    while (history.undo());
    expect([thing.done[0] === card, things.isDirty(thing)]).toEqual([true, false])
  })

  test('that I have moved', async () => {
    const { thing, refresh, conflicts } = await load(flat, board('12||'))
    move(thing.todo, 0, thing.doing)
    await refresh({ ...board('||'), todo: [{ id: 1, text: 'theirs' }, { id: 2 }] })
    expect([show(thing), thing.doing[0].text, conflicts()]).toEqual(['2|1|', 'theirs', []])
  })

  test('and clash where it is now', async () => {
    const { things, thing, refresh, conflicts } = await load(flat, board('12||'))
    for (const card of thing.todo) card.text = 'mine'
    await refresh({ todo: [{ id: 2, text: 'two' }], doing: [], done: [{ id: 1, text: 'one' }] })
    expect(
      conflicts()
        .map(({ path, theirs }) => [path.join(), theirs])
        .sort(),
    ).toEqual([
      ['done,0,text', 'one'],
      ['todo,0,text', 'two'],
    ])
    things.resolve(thing, ['done', 0, 'text'], 'theirs')
    expect([thing.done[0].text, conflicts().length]).toEqual(['one', 1])
  })
})

test('a card that a summary moves keeps what the summary leaves out', async () => {
  const record = { ...board('||'), todo: [{ id: 1, text: 'long' }] }
  const { thing, list } = await load(flat, record, {}, { listsSummaries: true })
  await list(board('||1'))
  expect([show(thing), thing.done[0].text]).toEqual(['||1', 'long'])
})

describe('a list that is full', () => {
  const limited = { ...flat, doing: { type: [Card], max: 1 } }

  test.each([
    ['mine', '2|1|'],
    ['theirs', '1|2|'],
  ])('takes the card that is %s, and the other stays where it was', async (side, expected) => {
    const { things, thing, conflicts } = await mergeBoards('12||', '2|1|', '1|2|', limited)
    expect([show(thing), conflicts()]).toEqual([
      '2|1|',
      [{ path: ['doing'], mine: cards('1'), theirs: cards('2') }],
    ])
    things.resolve(thing, ['doing'], side)
    expect([show(thing), conflicts()]).toEqual([expected, []])
  })
})

describe('in columns that are rows themselves', () => {
  const columns = (all) => ({
    columns: Object.entries(all).map(([id, ids]) => ({ id: Number(id), cards: cards(ids) })),
  })
  const showColumns = (thing) =>
    thing.columns.map(({ id, cards }) => `${id}:${idsOf(cards)}`).join()

  test('my edit follows a card out of a column that they remove, into one that they add', async () => {
    const { thing, refresh, conflicts } = await load(nested, columns({ 1: '1', 2: '2' }))
    thing.columns[0].cards[0].text = 'mine'
    await refresh(columns({ 2: '2', 3: '1' }))
    expect([showColumns(thing), thing.columns[1].cards[0].text, conflicts()]).toEqual([
      '2:2,3:1',
      'mine',
      [],
    ])
  })

  test('a card stays while the column that they moved it to is in conflict', async () => {
    const { things, thing, refresh, conflicts } = await load(nested, columns({ 1: '1', 2: '' }))
    thing.columns.pop()
    await refresh(columns({ 1: '', 2: '1' }))
    expect([showColumns(thing), conflicts().length]).toEqual(['1:1', 1])
    things.resolve(thing, ['columns'], 'theirs')
    expect([showColumns(thing), conflicts()]).toEqual(['1:,2:1', []])
  })

  test('two moves stay in conflict when the column that both left is gone', async () => {
    const { things, thing, refresh, conflicts } = await load(
      nested,
      columns({ 1: '1', 2: '', 3: '' }),
    )
    move(thing.columns[0].cards, 0, thing.columns[1].cards)
    for (let loads = 0; loads < 2; loads++) await refresh(columns({ 2: '', 3: '1' }))
    expect([showColumns(thing), conflicts()]).toMatchObject([
      '2:1,3:',
      [{ movedTo: ['columns', 1, 'cards'] }],
    ])
    things.resolve(thing, ['columns', 0, 'cards', 0], 'theirs')
    expect([showColumns(thing), conflicts()]).toEqual(['2:,3:1', []])
  })

  test('rows whose keys count within each list are not taken to move', async () => {
    const lines = (...texts) => texts.map((text, index) => ({ id: index + 1, text }))
    const orders = (a, b) => ({ columns: [a, b].map((cards, id) => ({ id, cards })) })
    const { thing, refresh, conflicts } = await load(nested, orders(lines('a', 'b'), lines('x')))
    thing.columns[0].cards[1].note = 'about b'
    await refresh(orders(lines('a'), lines('x', 'y')))
    expect([thing.columns[1].cards[1].note, conflicts().length]).toEqual([undefined, 1])
  })
})
