import { isDeepStrictEqual } from 'node:util'
import SmartModel, { createHistory, createScope, draft, repository } from 'smart-model-runtime'
import { Audit, demandNone, without } from './audit.js'
import { Author, defineDoc, edits, findStrays, MAX_ROWS, Row, valuesIn } from './document.js'
import { LostAnswer, Network, settled } from './network.js'
import { conditionalServer, mergingServer } from './servers.js'

const Doc = defineDoc(MAX_ROWS)

/** What a client can do, apart from editing. `a` and `b` are small numbers. */
export const actions = {
  undo: (world, client) => world.reverse(client, 'undo'),
  redo: (world, client) => world.reverse(client, 'redo'),
  load: (world, { docs }) => world.start(docs.load(1)),
  list: (world, { docs }) => world.start(docs.list()),
  save: (world, { docs, doc }) => world.start(docs.save(doc)),
  'save unless in conflict': (world, { docs, doc }) =>
    world.start(docs.save(doc, { onConflict: 'refuse' })),
  async 'hear a push'(world, { docs }) {
    const record = (await world.stored()).toJSON()
    world.allowForOvertaking({ arrivedAt: ++world.clock, stored: valuesIn(record) })
    docs.receive(withNulls(record))
  },
  'update the title'(world, { docs, doc }) {
    const [before, title] = [valuesIn(doc.title), world.author.value('title')]
    // If it fails, it is taken back.
    const takeBack = (error) => {
      world.audit.noteEdit([title], before)
      throw error
    }
    world.deliberately(doc, () => world.start(docs.update(doc, { title }).catch(takeBack)))
  },
  async 'save and wait'(world, client) {
    actions.save(world, client)
    await world.drain()
  },
  async 'load and wait'(world, client) {
    actions.load(world, client)
    await world.drain()
  },
  async commit(_world, { form }) {
    const isTooLong = [form.values.keyed, form.values.tags].some((list) => list?.length > MAX_ROWS)
    if (!(await form.commit()) !== isTooLong)
      throw new Error(`commit went wrong: ${JSON.stringify(form.errors)}`)
  },
  revert(world, { docs, doc, own }) {
    // It has the store's origin, but a value that it brings back is still its author's to undo.
    const authored = [...own]
    world.deliberately(doc, () => docs.revert(doc))
    for (const value of authored) own.add(value)
  },
  'reset the draft': (world, { form }) => world.deliberately(form.values, () => form.reset()),
  'shorten the draft': (world, { form: { values } }) =>
    world.deliberately(values, () =>
      [values.keyed, values.tags].map((list) => list?.splice(MAX_ROWS)),
    ),
  resolve(world, client, a, b) {
    const { docs, doc } = client
    const { path } = pick(docs.conflicts(doc), a) ?? {}
    if (path) world.deliberately(doc, () => docs.resolve(doc, path, b % 2 ? 'mine' : 'theirs'))
  },
  'resolve in the draft'(world, { form }, a, b) {
    const { path } = pick(form.conflicts, a) ?? {}
    if (path) world.deliberately(form.values, () => form.resolve(path, b % 2 ? 'mine' : 'theirs'))
  },
  deliver: (world, _client, a) => world.advance(a),
  'lose an answer': (world, _client, a) => world.advance(a, true),
}

/** A cleared field goes to a REST store as `null`. */
const withoutNulls = (doc) => JSON.parse(JSON.stringify(doc, (_, value) => value ?? undefined))

/** A field that a push lacks stays, so a server names the ones that are unset. */
const withNulls = (record) => ({ body: null, keyed: null, keyless: null, tags: null, ...record })

const pick = (list, number) => list[number % list.length]

/** Clients that each have a repository, a draft and a history, over one record in one store. */
export class World {
  author = new Author()
  audit = new Audit()
  network = new Network()
  clients = []
  failures = []
  clock = 0
  /** What the store had for the newest read that has been answered. */
  newestRead = { arrivedAt: 0, stored: [] }

  /** `parts` can stand in for the library's, to show that a faulty one is noticed. */
  static async open({ clients, size, isRest, scoped }, parts = {}) {
    const world = new World()
    const library = { createHistory, draft, ...parts }
    const first = new Doc(world.author.document(size))
    world.audit.noteEdit([], valuesIn(first.$get()))
    const server = isRest ? conditionalServer(first) : await mergingServer(first, parts.distort)
    world.stored = server.read
    world.hasEntities = world.audit.hasEntities = scoped === 'rows too'

    while (world.clients.length < clients) {
      const scope = scoped && createScope(world.hasEntities ? [Doc, Row] : [Doc])
      const docs = repository(Doc, server.connect(world.network.send), { scope })
      const [doc] = await Promise.all([docs.load(1), world.drain()])
      const client = { docs, doc, form: library.draft(doc), history: library.createHistory(doc) }
      world.clients.push(Object.assign(client, { own: new Set(), inDoc: [], inForm: [] }))
      world.follow(client)
    }
    world.check()
    return world
  }

  /** Keeps track of which of a model's values its own client put there. */
  follow({ doc, own }) {
    let last = valuesIn(doc.$get())
    doc.$subscribe((_key, _value, _model, _changes, origin) => {
      const now = valuesIn(doc.$get())
      for (const value of without(now, last)) own[origin === 'store' ? 'delete' : 'add'](value)
      last = now
    })
  }

  async step({ who, what, inDraft, a, b }) {
    const client = pick(this.clients, who)
    const target = inDraft ? client.form.values : client.doc
    const edit = () => edits[what](target, this.author, a, b)
    if (what in edits) this.deliberately(target, inDraft ? edit : () => SmartModel.batch(edit))
    else await actions[what](this, client, a, b)
    await settled()
    this.check()
  }

  deliberately(target, work) {
    const read = () => valuesIn(target.$get?.() ?? target)
    const before = read()
    try {
      work()
    } catch (error) {
      if (error.code !== 'max') throw error
    }
    this.audit.noteEdit(before, read())
  }

  reverse({ doc, history, own }, direction) {
    const others = valuesIn(doc.$get()).filter((value) => !own.has(value))
    const [could, before] = [direction === 'undo' ? history.canUndo : history.canRedo, doc.$version]
    this.deliberately(doc, () => {
      if (history[direction]() !== could || could !== doc.$version > before)
        throw new Error(`${direction} did not do what it said that it could`)
    })
    // A redo may remove again what its undo brought back, and that counts as the client's own.
    demandNone(without(others, valuesIn(doc.$get())), `${direction} took somebody else's`)
  }

  start(call) {
    call.catch((error) => {
      const isLost = (error.cause ?? error) instanceof LostAnswer
      if (!isLost && error.code !== 'conflict' && error.status !== 412) this.failures.push(error)
    })
  }

  async advance(index, isLost = false) {
    const { audit, network } = this
    const message = pick(network.messages, index)
    if (!message) return
    if (!message.finish) {
      const before = valuesIn((await this.stored()).$get())
      await network.arrive(message)
      const after = (await this.stored()).$get()
      demandNone(findStrays(after, this.author), 'astray in the store')
      message.overwritten = audit.lost(before, valuesIn(after))
      message.stored = valuesIn(after)
      message.arrivedAt = ++this.clock
      return
    }
    // Only the answer can tell a client of the conflicts that its save met. To lose none, it refuses them.
    const loses = isLost && message.overwritten.length === 0
    if (loses) for (const value of valuesIn(message.record)) audit.repeated.add(value)
    if (!message.record && !loses) this.allowForOvertaking(message)
    const earlier = [...network.messages]
    await network.answer(message, loses)
    this.check()
    // The client's next save may have been waiting, and put back at once what a rule no longer holds back.
    const resent = without(network.messages, earlier).flatMap(({ record }) => valuesIn(record))
    audit.expectKept(message.overwritten, resent, 'the store')
  }

  /**
   * Of two reads that are out at once, a client cannot know which the store served last. So it may
   * stop showing what others have saved, until its next read. That is still in the store.
   */
  allowForOvertaking(read) {
    if (read.arrivedAt > this.newestRead.arrivedAt) this.newestRead = read
    const newer = without(this.newestRead.stored, read.stored)
    for (const client of this.clients) {
      const unseen = newer.filter((value) => !client.own.has(value))
      client.inDoc = without(client.inDoc, unseen)
      client.inForm = without(client.inForm, unseen)
    }
  }

  async drain() {
    await settled()
    while (this.network.messages.length > 0) await this.advance(0)
  }

  /** The promise: what either side wrote is in the result or in a conflict, and in its own place. */
  check() {
    if (this.failures.length > 0) throw this.failures[0]
    for (const { docs, doc, form } of this.clients) {
      this.audit.noteConflicts(docs.conflicts(doc), doc)
      this.audit.noteConflicts(form.conflicts, form.values)
    }
    for (const client of this.clients) {
      const [doc, form] = [client.doc.$get(), client.form.values]
      const [inDoc, inForm] = [valuesIn(doc), valuesIn(form)]
      this.audit.expectKept(client.inDoc, inDoc, 'a model')
      this.audit.expectKept([...client.inForm, ...inDoc], inForm, 'a draft')
      demandNone(findStrays(doc, this.author), 'astray in a model')
      demandNone(findStrays(form, this.author), 'astray in a draft')
      Object.assign(client, { inDoc, inForm })
    }
  }

  /** Everybody commits, saves and loads, and then all must agree. A conflict may stop a first save. */
  async finish() {
    await this.drain()
    for (const actionsOfRound of [
      ['shorten the draft', 'commit', 'save and wait', 'save and wait'],
      // A row that somebody has put back is the same entity, with the edits that it had when it left.
      this.hasEntities ? ['load and wait', 'save and wait', 'save and wait'] : [],
      ['load and wait'],
    ])
      for (const who of this.clients.keys())
        for (const what of actionsOfRound) await this.step({ who, what })

    const stored = await this.stored()
    for (const { docs, doc, form } of this.clients) {
      const [mine, theirs] = [doc, stored].map(withoutNulls)
      // An entity keeps a field that a record leaves out, as when somebody puts back an older version of it.
      for (const [index, row] of mine.keyed?.entries() ?? [])
        if (this.hasEntities && !theirs.keyed?.[index]?.marks) delete row.marks
      if (!isDeepStrictEqual(mine, theirs))
        throw new Error(`they disagree: ${JSON.stringify(doc)} and ${JSON.stringify(stored)}`)
      if (docs.isDirty(doc)) throw new Error('a saved model is dirty')
      if (form.dirty || form.conflicts.length > 0) throw new Error('a committed draft is dirty')
    }
    this.audit.expectEnd(valuesIn(stored.$get()), this.author)
  }
}
