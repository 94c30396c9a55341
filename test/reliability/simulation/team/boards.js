// Boards of cards, which share their users, and the edits that people make to them.
// The oracle sees all data as registers: names such as `card3.text` that each hold one value.
import SmartModel, { refTo } from 'smart-model-runtime'

export const LISTS = ['todo', 'doing', 'done']

export const cardsOf = (board) => LISTS.flatMap((list) => [...(board[list] ?? [])])
const pointsOf = (board) => cardsOf(board).reduce((sum, { points }) => sum + points, 0)

/** Each entity has a `label`, which never changes, and names it even before it has a key. */
export function defineModels(isVersioned) {
  const entity = { id: { type: Number, key: true }, label: String }
  const record = { ...entity, revision: { type: Number, version: isVersioned } }
  const User = SmartModel.create('User', { ...record, name: String, bio: String })
  const Card = SmartModel.create('Card', { ...entity, text: String, points: Number })
  const Board = SmartModel.create(
    'Board',
    {
      ...record,
      title: String,
      summary: String,
      owner: User,
      lead: refTo(User),
      ...Object.fromEntries(LISTS.map((list) => [list, [Card]])),
      total: Number,
    },
    { rule: { wrongTotal: (board) => board.total !== pointsOf(board) } },
  )
  return { User, Card, Board }
}

export const TEXTS = { users: ['name', 'bio'], boards: ['title', 'summary'] }

/** `user1.name`, `board1.title` and `board1.card3.text` all start with the label of their record. */
export const recordOf = (register) => register.split('.')[0]
export const cardOf = (register) => /^(.*\.card\d+)\./.exec(register)?.[1]

/** The registers of a user, as a model or as a record. */
export function userRegisters(user) {
  return defined(TEXTS.users.map((field) => [`${user.label}.${field}`, user[field]]))
}

/** The same for a board, without those of its owner. `labelOf` names a user, given as itself or by key. */
export function boardRegisters(board, labelOf) {
  const own = ['title', 'summary', 'total'].map((field) => [field, board[field]])
  const users = ['owner', 'lead'].map((field) => [field, board[field] && labelOf(board[field])])
  const cards = cardsOf(board).flatMap((card) => {
    const holders = LISTS.filter((list) => board[list]?.some((one) => one?.label === card.label))
    return [
      [`${card.label}.text`, card.text],
      [`${card.label}.points`, card.points],
      [`${card.label}.place`, holders.join(' and ')],
    ]
  })
  return defined(
    [...own, ...users, ...cards].map(([name, value]) => [`${board.label}.${name}`, value]),
  )
}

const defined = (entries) => new Map(entries.filter(([, value]) => value !== undefined))

/** What is wrong with a board by itself, as sentences. */
export function findFlaws(board) {
  const labels = cardsOf(board).map(({ label }) => label)
  return [
    ...labels
      .filter((label, at) => labels.indexOf(label) < at)
      .map((label) => `${label} is there twice`),
    ...(board.total === pointsOf(board) ? [] : [`${board.label} breaks its rule`]),
  ]
}

export const pick = (list, number) => list[number % list.length]

/** Hands out texts and cards that have never been used. */
export class Author {
  count = 100

  text = () => `text ${++this.count}`

  card(points) {
    const id = ++this.count
    return { id, label: `card${id}`, text: this.text(), points }
  }
}

function takeCard(board, number) {
  const card = pick(cardsOf(board), number)
  const list = card && LISTS.map((name) => board[name]).find((cards) => cards.includes(card))
  return list?.splice(list.indexOf(card), 1)[0]
}

/** Each gets a board, a user, the author and two small numbers. */
export const edits = {
  'edit a user': ({ user, author, b }) => (user[pick(TEXTS.users, b)] = author.text()),
  'edit a board': ({ board, author, b }) => (board[pick(TEXTS.boards, b)] = author.text()),
  'choose an owner'({ board, user, isScoped }) {
    if (user.id > 0) board.owner = isScoped ? user : user.$copy()
  },
  'choose a lead': ({ board, user }) => (board.lead = user),
  'edit a card'({ board, author, b }) {
    const card = pick(cardsOf(board), b)
    if (card) card.text = author.text()
  },
  'estimate a card'({ board, a, b }) {
    const card = pick(cardsOf(board), b)
    if (!card) return
    card.points += a + 1
    board.total += a + 1
  },
  'add a card'({ board, author, b }) {
    board[pick(LISTS, b)].push(author.card(0))
  },
  'move a card'({ board, a, b }) {
    const card = takeCard(board, b)
    if (card) board[pick(LISTS, a + b)].unshift(card)
  },
  'remove a card'({ board, b }) {
    board.total -= takeCard(board, b)?.points ?? 0
  },
}
