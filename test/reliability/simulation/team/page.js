import { createScope, repository, restStore } from 'smart-model-runtime'
import { boardRegisters, cardsOf, findFlaws, userRegisters } from './boards.js'
import { differences } from './oracle.js'

/** One load of the page: a repository of users and one of boards, on one scope or on none. */
export class Page {
  /** The models that the app holds, by label. */
  held = { users: new Map(), boards: new Map() }
  /** The new users whose save has not succeeded yet. */
  creating = new Set()
  cards = new Map()
  /** How many calls are out. */
  calls = 0

  /** `send` gets each request, and gives its response. */
  constructor({ User, Card, Board }, { scoped, method }, send, parts) {
    this.scope = scoped && createScope(scoped === 'cards too' ? [User, Board, Card] : [User, Board])
    const open = (Model, table) => {
      const fetch = (url, init) =>
        send({
          table,
          method: init.method,
          id: Number(url.split('/')[2] ?? 0),
          etag: init.headers.get('if-match'),
          body: init.body && JSON.parse(init.body),
        })
      const store = restStore(`/${table}`, { conditional: true, method, fetch })
      return (parts.repository ?? repository)(Model, store, { scope: this.scope })
    }
    this.users = open(User, 'users')
    this.boards = open(Board, 'boards')
  }

  models(table) {
    return [...this.held[table].values()]
  }

  /** Each model, beside its repository. */
  all() {
    return ['users', 'boards'].flatMap((table) =>
      this.models(table).map((model) => [model, this[table]]),
    )
  }

  /** A push may bring a new record before its POST is answered. Only then may it have a second instance. */
  hold(table, found) {
    for (const model of [found ?? []].flat()) {
      const held = this.held[table].get(model.label)
      if (!held) this.held[table].set(model.label, model)
      else if (held !== model && !this.creating.has(held))
        throw new Error(`two instances: ${model.label}`)
    }
  }

  /** The registers that the models show. Throws if they are not valid, or if an entity has two instances. */
  view(labelOf) {
    for (const board of this.models('boards')) {
      const [flaw] = findFlaws(board)
      if (flaw) throw new Error(`a model is not valid: ${flaw}`)
      if (this.scope) this.hold('users', [board.owner, board.lead ?? []].flat())
      const lead = this.held.users.get(labelOf(board.$get().lead))
      if (this.scope && lead && !board.lead) throw new Error(`a reference has lost ${lead.label}`)
    }
    const cards = new Map(
      this.models('boards')
        .flatMap(cardsOf)
        .map((card) => [card.label, card]),
    )
    for (const [label, card] of cards)
      if ((this.cards.get(label) ?? card) !== card) throw new Error(`two instances: ${label}`)
    this.cards = cards
    return new Map([
      ...this.models('users').flatMap((user) => [...userRegisters(user)]),
      ...this.models('boards').flatMap((board) => [...boardRegisters(plain(board), labelOf)]),
    ])
  }

  /** The registers in which the sides of a listed conflict differ. */
  disputed(labelOf) {
    return this.all().flatMap(([model, repository]) => {
      const read =
        repository === this.users ? userRegisters : (board) => boardRegisters(board, labelOf)
      return repository.conflicts(model).flatMap(({ path, theirs }) => {
        const mine = plain(model)
        const names = differences(read(mine), read(withValueAt(mine, path, theirs)))
        return names.map(([name]) => name)
      })
    })
  }
}

/** A reference whose target is not loaded reads as `undefined`, and stands for its key. */
function plain(model) {
  return 'lead' in model ? { ...model, lead: model.lead ?? model.$get().lead } : { ...model }
}

function withValueAt(data, [key, ...rest], value) {
  if (key === undefined) return value
  const copy = Array.isArray(data) ? [...data] : { ...data }
  copy[key] = withValueAt(data[key], rest, value)
  return Array.isArray(copy) ? copy.filter(Boolean) : copy
}
