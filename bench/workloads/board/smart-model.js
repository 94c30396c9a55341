import SmartModel, { Email, Int, onPatch } from 'smart-model-runtime'
import { ROLES, STATUSES } from './data.js'

const required = (type, options) => ({ type, required: true, ...options })
const id = required(Int, { min: 1, key: true })

export const User = SmartModel.create('User', {
  id,
  name: required(String, { max: 80 }),
  email: required(Email),
  role: required(String, { oneOf: ROLES }),
  skills: required([String]),
})
export const Ticket = SmartModel.create('Ticket', {
  id,
  title: required(String, { max: 200 }),
  summary: { type: String, max: 2000 },
  status: required(String, { oneOf: STATUSES }),
  votes: required(Int, { min: 0, max: 1_000_000 }),
  estimate: { type: Number, min: 0, max: 1000 },
  urgent: required(Boolean),
  createdAt: required(Date),
  updatedAt: required(Date),
  author: required(User),
  watchers: required([User]),
})
export const Board = SmartModel.create('Board', {
  name: required(String),
  tickets: required([Ticket]),
})

const kinds = {
  text: required(String, { max: 80 }),
  count: required(Int, { min: 0 }),
  flag: required(Boolean),
  email: required(Email),
  role: required(String, { oneOf: ROLES }),
  words: required([String]),
  child: required({ note: String }),
}

export default {
  define(name, mapFields) {
    const Model = SmartModel.create(
      name,
      mapFields((kind) => kinds[kind]),
    )
    return (data) => Model.$hydrate(data)
  },
  hydrate: (board) => Board.$hydrate(board),
  listen: (model, _, listener) => model.$subscribe(listener),
  listenDeeply: (board, listener) => board.$subscribe(listener),
  onPatch,
  write: (model, key, value) => (model[key] = value),
  vote: (ticket, votes) => (ticket.votes = votes),
  rename: (user, name) => (user.name = name),
}
