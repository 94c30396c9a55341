import { isDeepStrictEqual } from 'node:util'
import { boardRegisters, findFlaws, LISTS, userRegisters } from './boards.js'

export const REFUSED = 422
export const UNKNOWN_USER = 409

/**
 * A REST server with a table of users and one of boards, which checks `If-Match` and makes the keys.
 * It puts each board's owner into its answers, and reads only the owner's key from a request.
 */
export class Server {
  tables = { users: new Map(), boards: new Map() }
  /** The texts for which a write is refused. */
  forbidden = new Set()
  /** The keys that clients have made up for new users. */
  temporaryKeys = new Map()
  ignoresEtag = false

  constructor(author) {
    const { text } = author
    for (const id of [1, 2]) {
      const user = { id, label: `user${id}`, revision: 1, name: text(), bio: text() }
      this.tables.users.set(id, user)
      this.tables.boards.set(id, {
        ...{ id, label: `board${id}`, revision: 1, title: text(), summary: text() },
        ...{ owner: { id: 1 }, lead: 2, total: 3 },
        ...{ todo: [author.card(1), author.card(1)], doing: [author.card(1)], done: [] },
      })
    }
  }

  labelOf = (user) =>
    user?.label ??
    this.tables.users.get(user?.id ?? user)?.label ??
    this.temporaryKeys.get(user?.id ?? user) ??
    'nobody'

  /** The registers of a record, or of a part of one. */
  registersOf(table, record) {
    return table === 'users' ? userRegisters(record) : boardRegisters(record, this.labelOf)
  }

  /** All that is stored. */
  registers() {
    return new Map(
      Object.entries(this.tables).flatMap(([table, records]) =>
        [...records.values()].flatMap((record) => [...this.registersOf(table, record)]),
      ),
    )
  }

  /** Gives `{ status, body, etag }`, and for a write also `push`, which holds it whole and in part. */
  serve({ method, table, id, etag, body }) {
    const records = this.tables[table]
    if (method === 'GET' && !id)
      return { body: [...records.values()].map((record) => this.show(record)) }
    // A label is unique, so a POST that is sent again makes no second record.
    const old = id
      ? records.get(id)
      : [...records.values()].find(({ label }) => label === body.label)
    if (id && !old) return { status: 404 }
    if (method === 'GET') return this.answer(old)
    if (id && !this.ignoresEtag && etag !== `"${old.revision}"`) return { status: 412 }

    const record = {
      ...(method === 'PATCH' && old),
      ...body,
      id: old?.id ?? records.size + 1,
      revision: (old?.revision ?? 0) + 1,
    }
    if (Object.values(record).some((value) => this.forbidden.has(value))) return { status: REFUSED }
    if (table === 'boards') {
      const [flaw] = findFlaws(record)
      if (flaw) throw new Error(`a request is not valid: ${flaw}`)
      record.owner = { id: record.owner.id }
      if (![record.owner.id, record.lead].every((key) => this.tables.users.has(key)))
        return { status: UNKNOWN_USER }
    }
    records.set(record.id, record)
    return { ...this.answer(record), push: [this.show(record), this.show(changesIn(old, record))] }
  }

  answer(record) {
    return { body: this.show(record), etag: `"${record.revision}"` }
  }

  show(record) {
    const owner = record.owner && { owner: this.tables.users.get(record.owner.id) }
    return structuredClone({ ...record, ...owner })
  }
}

/** The fields that one rule is about go together. */
function changesIn(old = {}, record) {
  const changed = Object.keys(record).filter((name) => !isDeepStrictEqual(old[name], record[name]))
  const linked = [...LISTS, 'total']
  const names = [
    'id',
    'label',
    ...changed,
    ...(linked.some((name) => changed.includes(name)) ? linked : []),
  ]
  return Object.fromEntries(names.map((name) => [name, record[name]]))
}
