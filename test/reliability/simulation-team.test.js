// Several records that share entities, with pushes, optimistic updates, versions and reloads.
import fc from 'fast-check'
import { repository } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'
import { scenarios } from './simulation/team/scenarios.js'
import { play, World } from './simulation/team/world.js'

test.each([
  ['users that boards share', /edit a user|choose|old text|revert/],
  ['cards that move between lists', /(edit|add|move) a card/],
  ['a rule that spans cards', /(estimate|remove|edit) a card|unless/],
  ['keys that the server makes', /create|choose|edit a user/],
  ['optimistic updates', /update|edit a (user|board)/],
  ['reloads', /reload|edit|old text|add|create/],
  ['everything', /./],
])('only what no client could know goes wrong: %s', { timeout: 0 }, (_, topic) =>
  fc.assert(fc.asyncProperty(scenarios(topic), play), fuzzOptions(8)),
)

test('a reload keeps one instance of a keyless user that a board refers to', async () => {
  const world = await World.open({ clients: 1, scoped: 'records' })
  await world.step({ what: 'create a user', b: 1 })
  world.reload(world.clients[0])
  await world.finish()
})

test('a card that was edited and removed can be put back by somebody else', () =>
  play({
    clients: 2,
    scoped: 'cards too',
    steps: [
      { what: 'estimate a card', a: 1 },
      { who: 1, what: 'estimate a card', a: 5, b: 2 },
      { what: 'remove a card', b: 3 },
    ],
  }))

/** A repository in which some members are replaced. */
const replacing = (change) => ({
  repository(...given) {
    const real = repository(...given)
    return { ...real, ...change(real) }
  },
})

const THEIR_EDIT = [
  { who: 1, what: 'edit a user' },
  { who: 1, what: 'save and wait' },
]

test.each([
  [
    'a server that ignores If-Match',
    [{ what: 'save and wait' }, ...THEIR_EDIT, { what: 'edit a user' }],
    { ignoresEtag: true },
    /^lost from the server/,
  ],
  [
    'a push that overwrites an edit',
    [...THEIR_EDIT, { what: 'edit a user' }, { what: 'hear a push' }],
    replacing((real) => ({ receive: (record) => real.receive(record).$patch(record) })),
    /^lost from a model/,
  ],
  [
    'a push whose version is not looked at',
    [...THEIR_EDIT, ...THEIR_EDIT, { what: 'list and wait' }, { what: 'hear a push' }],
    replacing((real) => ({ receive: (record) => real.receive({ ...record, revision: 9 }) })),
    /^went back/,
  ],
  [
    'repositories that share no instances',
    [],
    { repository: (Model, store) => repository(Model, store) },
    /^two instances/,
  ],
  [
    'an update that is not taken back',
    [{ what: 'update, to be refused' }],
    replacing((real) => ({ update: (model, patch) => real.save(model.$patch(patch)) })),
    /^a failed update/,
  ],
  [
    'a save that sends nothing',
    [{ what: 'edit a user' }, { what: 'save' }],
    replacing(() => ({ save: async (model) => model })),
    /^reported as saved/,
  ],
  [
    'a restore that drops edits',
    [{ what: 'edit a user' }, { what: 'reload' }],
    replacing((real) => ({
      restore: (dump) => real.restore(dump).map((model) => (real.revert(model), model)),
    })),
    /^lost in a reload/,
  ],
])('the simulation notices %s', async (_, steps, parts, fault) => {
  const scenario = { clients: 2, scoped: 'records', isVersioned: true, method: 'PUT', steps }
  await play(scenario)
  await expect(play(scenario, parts)).rejects.toThrow(fault)
})
