// The user edits a draft while the model changes. Every written text is unique, and names its row.
import fc from 'fast-check'
import SmartModel, { draft, mapOf, variant } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'

const cells = { name: String, a: String, b: String, notes: [String] }
const Keyed = SmartModel.create('Keyed', { id: { type: Number, key: true }, ...cells })
const Board = SmartModel.create('Board', {
  title: String,
  keyed: [Keyed],
  keyless: [cells],
  words: [String],
  texts: mapOf(String),
  extra: { type: { a: String, b: String } },
  pay: variant('kind', { card: { card: String }, bank: { bank: String } }),
})

const toJSON = (value) => JSON.parse(JSON.stringify(value))
const textsIn = (value) => new Set(JSON.stringify(value).match(/(?:mine|theirs)-[\w-]+/g))

/** Without what is unset or empty, and without what was typed for another member of the variant. */
function contents(value) {
  if (Array.isArray(value)) return value.length > 0 ? value.map(contents) : undefined
  if (typeof value !== 'object') return value
  const entries = Object.entries(value)
    .filter(([key]) => !value.kind || key === 'kind' || key === value.kind)
    .map(([key, item]) => [key, contents(item)])
    .filter(([, item]) => item !== undefined)
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

function createWriter() {
  let count = 0
  const newRow = (list, side) => {
    const name = `r${++count}`
    if (list === 'words') return `${side}-${name}`
    return { ...(list === 'keyed' && { id: count }), name, a: `${side}-${name}-0`, notes: [] }
  }
  const write = (board, side, { action, list, i, j }) => {
    const rows = board[list]
    const [from, to] = [i % rows.length, j % rows.length]
    const text = (owner) => `${side}-${owner}-${++count}`
    const row = rows[from]
    const actions = {
      title: () => (board.title = text('title')),
      entry: () => (j % 3 ? (board.texts[i % 3] = text('texts')) : delete board.texts[i % 3]),
      extra: () =>
        board.extra
          ? (board.extra['ab'[i % 2]] = text('extra'))
          : (board.extra = { a: text('extra') }),
      unset: () => side === 'theirs' && (board.extra = undefined),
      pay: () => (board.pay[board.pay.kind] = text(board.pay.kind)),
      member: () =>
        (board.pay =
          i % 2 ? { kind: 'card', card: text('card') } : { kind: 'bank', bank: text('bank') }),
      add: () => rows.splice(i % (rows.length + 1), 0, newRow(list, side)),
      edit: () =>
        row &&
        (list === 'words' ? (rows[from] = text('word')) : (row['ab'[j % 2]] = text(row.name))),
      note: () => row?.notes?.push(text(row.name)),
      remove: () => row && rows.splice(from, 1),
      filter: () => (board[list] = rows.filter((_, index) => index !== from)),
      swap: () => row && ([rows[from], rows[to]] = [rows[to], rows[from]]),
      move: () => row && rows.splice(to, 0, ...rows.splice(from, 1)),
      reverse: () => rows.reverse(),
      spread: () => (board.keyed = board.keyed.map((other) => ({ ...other }))),
      renew: () => side === 'theirs' && (board[list] = toJSON(rows)),
    }
    actions[action]()
  }
  return { newRow, write }
}

const ACTIONS =
  'title entry extra unset pay member add add edit edit edit note remove filter swap move reverse spread renew'
const write = fc.record({
  action: fc.constantFrom(...ACTIONS.split(' ')),
  list: fc.constantFrom('keyed', 'keyed', 'keyless', 'keyless', 'words'),
  i: fc.nat(5),
  j: fc.nat(5),
})
const step = fc.record({
  by: fc.constantFrom(
    ...'mine mine mine mine theirs theirs theirs batch resolve commit reset refuse refuse cross'.split(
      ' ',
    ),
  ),
  writes: fc.array(write, { minLength: 1, maxLength: 2 }),
})

function expectOwnRows({ keyed, keyless, pay }) {
  const strays = [...keyed, ...keyless].flatMap((row) =>
    [...textsIn(row)].filter((text) => text.split('-')[1] !== row.name),
  )
  expect(strays).toEqual([])
  expect([...textsIn(pay)].filter((text) => text.split('-')[1] !== pay.kind)).toEqual([])
  expect(new Set(keyed.map(({ id }) => id)).size).toBe(keyed.length)
}

test('whatever either side wrote is in the draft or in a conflict, and in its own row', async () => {
  const property = fc.asyncProperty(
    fc.array(step, { maxLength: 14, size: 'max' }),
    async (steps) => {
      const { newRow, write } = createWriter()
      const rows = (list) => [0, 1, 2].map(() => newRow(list, 'old'))
      const board = new Board({
        keyed: rows('keyed'),
        keyless: rows('keyless'),
        words: rows('words'),
        texts: {},
        pay: { kind: 'card' },
      })
      const form = draft(board)
      const committed = new Set()

      for (const { by, writes } of [...steps, { by: 'commit' }]) {
        const [shown, stored] = [toJSON(form.values), toJSON(board)]
        if (by === 'mine') {
          for (const one of writes) write(form.values, 'mine', one)
          expect(toJSON(board)).toEqual(stored)
        } else if (by === 'resolve') {
          const [conflict] = form.conflicts
          if (conflict) form.resolve(conflict.path, writes[0].i % 2 ? 'mine' : 'theirs')
        } else if (by === 'refuse') {
          const isDisputed = form.conflicts.length > 0
          const keys = [...form.values.keyed, ...form.values.keyless].map(form.keyOf)
          const meanwhile = writes.slice(1)
          let typed
          const save = () => {
            for (const one of meanwhile) write(form.values, 'mine', one)
            typed = textsIn(form.values)
            throw new Error('refused')
          }
          await expect(form.submit(save)).rejects.toThrow('refused')
          expect(contents(toJSON(board))).toEqual(contents(stored))
          const kept = textsIn(form.values)
          expect([...typed].filter((text) => /^mine/.test(text) && !kept.has(text))).toEqual([])
          if (!isDisputed && meanwhile.length === 0) {
            expect([contents(toJSON(form.values)), form.conflicts]).toEqual([contents(shown), []])
            expect([...form.values.keyed, ...form.values.keyless].map(form.keyOf)).toEqual(keys)
          }
        } else if (by === 'cross') {
          // Others write to the model while a save is out, which then fails.
          let theirs
          const save = () => {
            const committed = textsIn(board)
            for (const one of writes) write(board, 'theirs', one)
            theirs = [...textsIn(board)].filter((text) => !committed.has(text))
            throw new Error('refused')
          }
          await expect(form.submit(save)).rejects.toThrow('refused')
          const [before, inModel, inDraft] = [stored, board, form.values].map(textsIn)
          const isLost = (text) => /^mine/.test(text) && !before.has(text) && !inDraft.has(text)
          expect(theirs.filter((text) => !inModel.has(text))).toEqual([])
          expect([...textsIn(shown)].filter(isLost)).toEqual([])
          for (const text of inModel) committed.add(text)
        } else if (by === 'commit' || by === 'reset') {
          const disputed = new Set(form.conflicts.map(({ path }) => path[0]))
          await form[by]()
          const [result, wanted] = [toJSON(board), by === 'commit' ? shown : stored]
          for (const key of by === 'commit' ? disputed : []) {
            // A conflict in which no edit of mine is left goes their way.
            const [texts, kept] = [contents(wanted[key]) ?? '', result[key] ?? ''].map(textsIn)
            const edits = [...texts].filter((text) => /^mine/.test(text) && !committed.has(text))
            expect(edits.filter((text) => !kept.has(text))).toEqual([])
            wanted[key] = result[key]
          }
          expect(contents(result)).toEqual(contents(wanted))
          for (const text of textsIn(result)) committed.add(text)
          expect([form.dirty, form.conflicts, form.errors]).toEqual([false, [], {}])
        } else {
          const wasDirty = form.dirty
          const writeAll = () => writes.forEach((one) => write(board, 'theirs', one))
          if (by === 'batch') SmartModel.batch(writeAll)
          else writeAll()
          const [before, inDraft, listed] = [stored, form.values, form.conflicts].map(textsIn)
          const isLostMine = (text) =>
            text.startsWith('mine') && !before.has(text) && !inDraft.has(text)
          const isLostTheirs = (text) =>
            !before.has(text) && !inDraft.has(text) && !listed.has(text)
          expect([...textsIn(shown)].filter(isLostMine)).toEqual([])
          expect([...textsIn(board)].filter(isLostTheirs)).toEqual([])
          if (!wasDirty) expect(form.dirty).toBe(false)
        }
        expectOwnRows(toJSON(form.values))
        if (!form.dirty) expect(contents(toJSON(form.values))).toEqual(contents(toJSON(board)))
      }
    },
  )
  await fc.assert(property, fuzzOptions(300))
})
