// Both sides move, edit, add and remove the cards of a board, whose lists may be bounded.
import fc from 'fast-check'
import SmartModel, {
  createScope,
  draft,
  memoryStore,
  repository,
  variant,
} from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'
import { id, toJSON } from '../support/merging.js'

const Card = SmartModel.create('Card', {
  id,
  kind: String,
  mine: String,
  theirs: String,
  both: String,
})
const item = variant('kind', { bug: Card, task: Card })
const boardOf = (cards) => SmartModel.create('Board', { id, columns: [{ id, cards }] })

const nameOf = ({ kind, id }) => `${kind} ${id}`
const cardsIn = (board) => board.columns.flatMap(({ cards }) => [...cards])
const placesIn = (board) =>
  new Map(board.columns.flatMap(({ id, cards }) => cards.map((card) => [nameOf(card), id])))

const edits = {
  move({ from, to, at, room }) {
    if (from === to || room) to.splice(at % (to.length + 1), 0, ...from.splice(at % from.length, 1))
  },
  edit: ({ from, at, side }) => from.length && (from[at % from.length][side] = side),
  clash: ({ from, at, side }) => from.length && (from[at % from.length].both = side),
  remove: ({ from, at }) => from.splice(at % from.length, 1),
  add: ({ to, room, key }) => room && to.push({ id: key, kind: 'bug' }),
  turn: ({ board }) => board.columns.reverse(),
  addColumn: ({ board, key }) => board.columns.push({ id: key, cards: [] }),
  dropColumn({ board, at }) {
    const index = at % board.columns.length
    if (board.columns.length > 1 && !board.columns[index].cards.length)
      board.columns.splice(index, 1)
  },
}
const steps = fc.array(
  fc.tuple(
    fc.constantFrom('move', 'move', 'move', ...Object.keys(edits)),
    fc.nat(3),
    fc.nat(3),
    fc.nat(3),
  ),
  { maxLength: 5 },
)

function play(board, run, side, max) {
  run.forEach(([name, a, b, at], index) => {
    const [from, to] = [a, b].map((n) => board.columns[n % board.columns.length].cards)
    const key = (side === 'mine' ? 100 : 200) + index
    edits[name]({ board, from, to, at, side, key, room: to.length < max })
  })
  return board
}

async function inRepository(Board, start, classes) {
  let record = start
  const store = { ...memoryStore(), load: () => record }
  const boards = repository(Board, store, classes && { scope: createScope(classes) })
  const board = await boards.load(1)
  return {
    board,
    bring: (theirs) => ((record = theirs), boards.load(1)),
    conflicts: () => boards.conflicts(board),
    resolve: (path, side) => boards.resolve(board, path, side),
  }
}

const ways = {
  repository: (Board, start) => inRepository(Board, start),
  scope: (Board, start) => inRepository(Board, start, [Board, Card]),
  draft(Board, start) {
    const model = new Board(start)
    const form = draft(model)
    return {
      board: form.values,
      bring: (theirs) => model.$put(theirs),
      conflicts: () => form.conflicts,
      resolve: (path, side) => form.resolve(path, side),
    }
  },
}

test.each(Object.keys(ways).flatMap((way) => [Infinity, 2].map((max) => [way, max])))(
  'in a %s with at most %d cards in a list, each card ends in one list, with all its edits',
  async (way, max) => {
    const kinds = way === 'scope' ? [1, 2, 3, 4] : [1, 1, 2, 2]
    const [a, b, c, d] = kinds.map((id, index) => ({ id, kind: index % 2 ? 'task' : 'bug' }))
    const start = { id: 1, columns: [[a, b], [c], [d], []].map((cards, id) => ({ id, cards })) }
    const Board = boardOf({ type: [item], ...(max < Infinity && { max }) })
    const choices = fc.array(fc.constantFrom('mine', 'theirs'), { minLength: 1, maxLength: 3 })

    const property = fc.asyncProperty(steps, steps, choices, async (myRun, theirRun, sides) => {
      const { board, bring, conflicts, resolve } = await ways[way](Board, start)
      const mine = toJSON(play(board, myRun, 'mine', max))
      const theirs = play(toJSON(start), theirRun, 'theirs', max)
      const instances = new Map(cardsIn(board).map((card) => [nameOf(card), card]))
      const [was, my, their] = [start, mine, theirs].map(placesIn)
      const expectEachOnce = () => expect(cardsIn(board).length).toBe(placesIn(board).size)

      await bring(theirs)
      expectEachOnce()
      const [merged, listed, now] = [toJSON(board), conflicts(), placesIn(board)]
      for (const card of cardsIn(mine)) {
        const name = nameOf(card)
        const live = cardsIn(board).find((other) => nameOf(other) === name)
        const other = cardsIn(theirs).find((other) => nameOf(other) === name)
        if (my.get(name) !== was.get(name)) expect(now.get(name)).toBe(my.get(name))
        if (card.mine || other) expect(live).toMatchObject(card)
        if (other) expect(live.theirs).toBe(other.theirs)
        if (other && way !== 'draft') expect(live).toBe(instances.get(name))
      }
      for (const name of new Set([...was.keys(), ...their.keys()]))
        if (their.get(name) !== was.get(name) && listed.length === 0)
          expect(now.get(name)).toBe(their.get(name))

      await bring(theirs)
      expect([toJSON(board), conflicts()]).toEqual([merged, listed])

      for (let round = 0; conflicts().length > 0; round++) {
        expect(round).toBeLessThan(20)
        const { path } = conflicts()[0]
        try {
          resolve(path, sides[round % sides.length])
        } catch (error) {
          // A card that I have moved must go somewhere, and that list may be full or gone.
          const hasMoved = [...my].some(([name, column]) => (was.get(name) ?? column) !== column)
          expect([error.code, hasMoved]).toEqual(['max', true])
          resolve(path, 'mine')
        }
        expectEachOnce()
      }
      const resolved = toJSON(board)
      for (const name of my.keys())
        if (their.has(name)) expect(placesIn(board).has(name)).toBe(true)
      await bring(theirs)
      expect([toJSON(board), conflicts()]).toEqual([resolved, []])
    })
    await fc.assert(property, fuzzOptions(150))
  },
)
