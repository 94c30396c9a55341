import SmartModel from 'smart-model-runtime'
import { LostAnswer, Network, settled } from '../network.js'
import { actions } from './actions.js'
import { Author, defineModels, edits, pick } from './boards.js'
import { checkWrite, differences, History, Oracle } from './oracle.js'
import { Page } from './page.js'
import { REFUSED, Server, UNKNOWN_USER } from './server.js'

const TABLES = ['users', 'boards']
const MAX_ROUNDS = 4

/** Clients of one server, whose requests, answers and pushes each come when a step says so. */
export class World {
  author = new Author()
  server = new Server(this.author)
  history = new History()
  network = new Network()
  clients = []
  failures = []
  /** The texts of the updates that have failed, and were never stored. */
  takenBack = new Set()
  clock = 0

  /** `parts` can stand in for the library's, to show that a faulty one is noticed. */
  static async open(scenario, parts = {}) {
    const world = Object.assign(new World(), { scenario, parts })
    world.server.ignoresEtag = parts.ignoresEtag
    world.models = defineModels(scenario.isVersioned)
    world.history.note(new Map(), world.server.registers())
    while (world.clients.length < scenario.clients) {
      const oracle = new Oracle(world.history, scenario.isVersioned)
      const client = { oracle, pushes: [], replaced: new Map(), updates: new Set() }
      world.openPage(client)
      world.clients.push(client)
      await world.listAll(client)
    }
    return world
  }

  openPage(client) {
    const send = (request) => {
      // A page that has gone sends nothing more.
      if (client.page !== page) return new Promise(() => {})
      const rights = structuredClone(client.oracle.rights)
      const exchange = { ...request, client, page, rights, askedAt: ++this.clock }
      return this.network.send(() => this.serve(exchange), exchange)
    }
    const page = (client.page = new Page(this.models, this.scenario, send, this.parts))
  }

  async step({ who = 0, what, a = 0, b = 0 }) {
    const client = pick(this.clients, who)
    const table = pick(TABLES, a)
    const [user, board] = TABLES.map((name) => pick(client.page.models(name), a >> 1))
    const model = table === 'users' ? user : board
    const step = { client, table, model, user, board, a, b, author: this.author }
    if (what in edits)
      this.edit(client, () => edits[what]({ ...step, isScoped: client.page.scope }))
    else await actions[what](this, step)
    await settled()
    this.check()
  }

  viewOf({ page }) {
    return page.view(this.server.labelOf)
  }

  edit(client, work) {
    const before = client.oracle.view
    SmartModel.batch(work)
    for (const { name } of client.oracle.noteEdits(this.viewOf(client)))
      client.replaced.set(name, before.get(name))
  }

  /** Keeps what a call or its handlers throw for the next check, unless a client has to reckon with it. */
  follow(client, call, { onDone, onFailed }) {
    const { page } = client
    const fail = (error) => {
      const isExpected =
        error.cause instanceof LostAnswer ||
        [412, REFUSED, UNKNOWN_USER].includes(error.status) ||
        error.code === 'conflict' ||
        (error.code === 'key' && page.creating.size > 0)
      if (!isExpected) throw error
      onFailed?.(error)
    }
    const succeed = (result) => {
      if (result?.id > 0) page.creating.delete(result)
      onDone(result)
    }
    page.calls++
    call
      .then(
        (result) => client.page === page && succeed(result),
        (error) => client.page === page && fail(error),
      )
      .catch((error) => this.failures.push(error))
      .finally(() => page.calls--)
  }

  expectStored({ oracle }, edits) {
    for (const edit of edits)
      if (edit.isFirm && oracle.editsOf(edit.name).at(-1) === edit)
        throw new Error(`reported as saved, and stored nowhere: ${edit.name} as ${edit.value}`)
  }

  serve(exchange) {
    const { server } = this
    const { client, page, table, method, rights } = exchange
    try {
      const before = server.registers()
      const { status, body, etag, push } = server.serve(exchange)
      const changes = differences(before, server.registers())
      this.history.note(before, server.registers())
      // A POST has no precondition.
      if (method !== 'POST') checkWrite(changes, rights)
      client.oracle.noteStored(changes, client.page === page)
      if (push) for (const { pushes } of this.clients) pushes.push({ table, forms: push })
      exchange.answer = body
      return new Response(JSON.stringify(body), { status, headers: etag && { etag } })
    } catch (error) {
      this.failures.push(error)
      throw error
    }
  }

  /** Takes one request to the server, or its answer back. */
  async advance(index, isLost = false) {
    const message = pick(this.network.messages, index)
    if (!message) return
    if (!message.finish) return this.network.arrive(message)
    const { client, page, table, method, askedAt, answer } = message.record
    if (!isLost && client.page === page) {
      // What a write's answer says of its own record holds for all of the time that it was out.
      const ownAskedAt = method === 'GET' ? askedAt : ++this.clock
      for (const record of [answer ?? []].flat())
        this.tell(client, table, record, ownAskedAt, askedAt)
    }
    await this.network.answer(message, isLost)
    this.check()
  }

  tell({ oracle, page }, table, record, askedAt, ownerAskedAt) {
    oracle.noteHeard({ says: this.server.registersOf(table, record), askedAt })
    if (!record.owner || !page.scope) return
    const says = this.server.registersOf('users', record.owner)
    oracle.noteHeard({ says, askedAt: ownerAskedAt, isEmbedded: true })
  }

  /** Pushes come late, whole or in part. Where records have versions, they also come out of order. */
  push(client, a, b) {
    const { page, pushes } = client
    const [push] = pushes.splice(this.scenario.isVersioned ? a % pushes.length : 0, 1)
    if (!push) return
    const { table, forms } = push
    const isKnown = page.models(table).some(({ id }) => id === forms[0].id)
    const record = structuredClone(forms[isKnown && b === 1 ? 1 : 0])
    this.tell(client, table, record, ++this.clock, this.clock)
    const Model = table === 'users' ? this.models.User : this.models.Board
    page.hold(
      table,
      page.scope && b === 2 ? page.scope.hydrate(Model, record) : page[table].receive(record),
    )
  }

  /** The page is closed with a dump, and opened again. Its requests may still reach the server. */
  reload(client) {
    const text = JSON.stringify(TABLES.map((table) => client.page[table].dump()))
    // An update that is out is an edit like any other from now on, which nothing takes back.
    for (const update of client.updates) this.server.forbidden.delete(update)
    const creating = new Set([...client.page.creating].map(({ label }) => label))
    this.openPage(client)
    const { page, oracle } = client
    for (const [index, dump] of JSON.parse(text).entries()) {
      const models = page[TABLES[index]].restore(dump)
      for (const model of models)
        if (creating.has(model.label) && !(model.id > 0)) page.creating.add(model)
      page.hold(TABLES[index], [...models.filter((model) => page.creating.has(model)), ...models])
    }
    const [change] = differences(oracle.view, this.viewOf(client))
    if (change)
      throw new Error(`lost in a reload: ${change[0]} was ${change[1]}, and is ${change[2]}`)
    // A dump is older than any answer.
    oracle.heard = [{ says: oracle.view, askedAt: 0 }]
  }

  async drain() {
    await settled()
    while (this.network.messages.length > 0) await this.advance(0)
  }

  async listAll(client) {
    for (const table of TABLES) await actions['list and wait'](this, { client, table })
  }

  check() {
    if (this.failures.length > 0) throw this.failures[0]
    for (const client of this.clients) {
      const { page, oracle } = client
      const view = this.viewOf(client)
      oracle.check(view)
      for (const [name, value] of view)
        if (this.takenBack.has(value) && !this.history.hasHad(name, value))
          throw new Error(`a failed update was not taken back: ${name} is ${value}`)
      const disputed = page.disputed(this.server.labelOf)
      for (const [model, repository] of page.all())
        if (page.calls === 0 && !repository.isDirty(model)) oracle.noteSettled(model.label)
      for (const name of disputed) oracle.rights.disputed.add(name)
    }
  }

  /** Everybody saves what is dirty or in conflict, and loads. A conflict may stop a save, so this takes rounds. */
  async finish() {
    await this.drain()
    const isOpen = ([model, repository]) =>
      repository.isDirty(model) || repository.conflicts(model).length > 0
    for (
      let round = 0;
      round === 0 || this.clients.some(({ page }) => page.all().some(isOpen));
      round++
    ) {
      if (round === MAX_ROUNDS) throw new Error('they never come to agree')
      for (const client of this.clients)
        for (const table of [...TABLES, ...TABLES])
          for (const model of client.page.models(table))
            if (isOpen([model, client.page[table]]))
              await actions['save and wait'](this, { client, table, model })
      for (const [who, client] of this.clients.entries()) {
        while (client.pushes.length > 0) await this.step({ who, what: 'hear a push' })
        await this.listAll(client)
      }
    }
    for (const client of this.clients) {
      const [change] = differences(this.server.registers(), this.viewOf(client))
      if (change)
        throw new Error(
          `they disagree: ${change[0]} is ${change[2]}, and on the server ${change[1]}`,
        )
      for (const [model, repository] of client.page.all())
        if (repository.status(model) !== 'saved')
          throw new Error(`not saved in the end: ${model.label} is ${repository.status(model)}`)
    }
  }
}

export async function play(scenario, parts) {
  const world = await World.open(scenario, parts)
  for (const step of scenario.steps) await world.step(step)
  await world.finish()
}
