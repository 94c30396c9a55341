// What a client can do, apart from editing. Each gets the world, and a step with the client, a `board`, a
// `user`, the `model` that is one of those two with its `table`, and the small numbers `a` and `b`.
import { pick, TEXTS } from './boards.js'
import { REFUSED } from './server.js'

/** `change` is written in both of the ways that `update` takes. */
function update(world, { client, table, model, b }, isForbidden) {
  const { page, oracle } = client
  const [field, text] = [pick(TEXTS[table], b), world.author.text()]
  if (isForbidden) world.server.forbidden.add(text)
  // If it fails, what it replaced is the user's choice again.
  oracle.grant('typed', `${model.label}.${field}`, model[field])
  const change = b < 2 ? { [field]: text } : (given) => void (given[field] = text)
  const call = page[table].update(model, change)
  const edit = oracle.noteEdits(world.viewOf(client)).find(({ value }) => value === text)
  if (!edit) throw new Error('an update does not show at once')
  client.updates.add(text)

  world.follow(client, call, {
    onDone: () => world.expectStored(client, [edit]),
    onFailed(error) {
      if (error.status === REFUSED && !isForbidden) throw new Error('an update failed for another')
      oracle.noteTakenBack(edit, world.viewOf(client))
      if (!world.history.hasHad(edit.name, text)) world.takenBack.add(text)
    },
  })
}

function save(world, { client, table, model }, options) {
  const edits = [...client.oracle.unsaved.values()].flatMap((edits) => edits.at(-1) ?? [])
  const own = edits.filter(({ name }) => name.startsWith(`${model.label}.`))
  const call = client.page[table].save(model, options)
  world.follow(client, call, { onDone: () => world.expectStored(client, own) })
}

function read(world, { client, table }, call) {
  const { page } = client
  world.follow(client, call, { onDone: (found) => page.hold(table, found) })
}

const thenWait = (name) => async (world, step) => {
  actions[name](world, step)
  await world.drain()
}

export const actions = {
  load: (world, step) =>
    step.model.id > 0 && read(world, step, step.client.page[step.table].load(step.model.id)),
  list: (world, step) => read(world, step, step.client.page[step.table].list()),
  save: (world, step) => save(world, step),
  'save unless in conflict': (world, step) => save(world, step, { onConflict: 'refuse' }),
  'save and wait': thenWait('save'),
  'list and wait': thenWait('list'),
  update: (world, step) => update(world, step, false),
  'update, to be refused': (world, step) => update(world, step, true),

  'type the old text again'(world, { client, table, model, b }) {
    const field = pick(TEXTS[table], b)
    const text = client.replaced.get(`${model.label}.${field}`)
    if (text && !world.server.forbidden.has(text) && !client.updates.has(text))
      world.edit(client, () => (model[field] = text))
  },
  'create a user'(world, { client, board, a, b }) {
    const { author, models, server } = world
    const label = `user${++author.count}`
    const id = a % 2 ? -author.count : undefined
    const user = new models.User({ id, label, name: author.text(), bio: author.text() })
    server.temporaryKeys.set(id, label)
    world.edit(client, () => {
      client.page.held.users.set(label, user)
      client.page.creating.add(user)
      if (b % 2) board.lead = user
    })
    save(world, { client, table: 'users', model: user })
  },
  revert(world, { client, table, model }) {
    if (client.page.creating.has(model)) return
    client.page[table].revert(model)
    const owner = client.page.scope && model.owner?.label
    client.oracle.noteChoice(world.viewOf(client), [model.label, owner])
  },
  resolve(world, { client, table, model, a, b }) {
    const { path } = pick(client.page[table].conflicts(model), a) ?? {}
    if (!path) return
    client.page[table].resolve(model, path, b % 2 ? 'mine' : 'theirs')
    client.oracle.noteChoice(world.viewOf(client))
  },

  deliver: (world, { b }) => world.advance(b),
  'lose an answer': (world, { b }) => world.advance(b, true),
  'hear a push': (world, { client, a, b }) => world.push(client, a, b),
  reload: (world, { client }) => world.reload(client),
}
