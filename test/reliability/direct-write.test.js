import fc from 'fast-check'
import SmartModel, {
  createScope,
  DateOnly,
  Decimal,
  Email,
  equalFields,
  createHistory,
  Int,
  onPatch,
  snapshot,
  Unsigned,
} from 'smart-model-runtime'
import { effect } from 'smart-model-runtime/signals'
import { expect, test } from 'vitest'
import { fuzzOptions } from '../support/fuzz.js'

/*
 * The setting `empty` is the user's code, so a model that has it gets neither the quick check nor
 * the direct write. This one means what the built-in one does, and so nothing else may differ.
 */
const OFF = { empty: (value) => value === '' || value === null || value === undefined }
const ON = {}

const LEAVES = {
  text: { type: String, min: 2, max: 4 },
  word: { type: String, match: /^a/, required: true, default: 'a' },
  choice: { type: String, oneOf: ['a', 'ab'], nullable: false },
  count: { type: Int, min: 0, max: 10 },
  share: { type: Number, gt: 0, lt: 10, fallback: 1 },
  flag: Boolean,
  big: { type: BigInt, max: 10 },
  at: { type: Date, min: new Date('2020-01-01') },
  email: { type: Email, coerce: true },
  amount: { type: Number, coerce: true },
  price: { type: Decimal, min: 1 },
  day: DateOnly,
  size: { type: Unsigned, required: true, nullable: true, default: 0 },
  note: [String, null],
  once: { type: String, readonly: true },
  twin: String,
}
const LISTS = {
  tags: [String],
  few: { type: [Int], max: 3 },
  sealed: { type: [Int], readonly: true },
}
const VALUES = [
  ...[
    undefined,
    null,
    '',
    ' ',
    'a',
    'ab',
    'abcde',
    '😀',
    '😀😀😀',
    '5',
    '1.50',
    '1e1',
    true,
    false,
  ],
  ...[0, -0, 1, 5, 1.5, 10, 11, -1, NaN, 2 ** 53, 5n, 11n, 'a@example.com', ' a@example.com'],
  ...['2024-03-05', '2024-02-30T00:00:00Z', '2024-03-05T10:00:00.123Z', '2019-03-05T10:00:00Z'],
  ...[new Date('2024-03-05'), new Date(NaN), {}, []],
]

/** What each level of the tree may have, which decides whether a write below it is direct. */
const TRAITS = {
  plain: () => ({}),
  cached: () => ({ cache: true }),
  lenient: () => ({ exceptions: false }),
  ruled: () => ({ rule: { five: (model) => model.count === 5 || model.inner?.count === 5 } }),
  named: () => ({ rule: { alike: equalFields('choice', 'twin') } }),
  hooked: (log) => ({ methods: { $onUpdate: (key) => void log.push(['hook', key]) } }),
}

function createWorld({ traits, isScoped, isAdopted }, settings) {
  const log = []
  const define = (name, trait, more) =>
    SmartModel.create(
      name,
      { id: { type: Int, key: true }, ...LEAVES, ...LISTS, double: (it) => it.count * 2, ...more },
      { ...settings, ...TRAITS[trait](log) },
    )
  const Inner = define('Inner', traits[0])
  const Row = define('Row', traits[1], { inner: Inner })
  const Root = define('Root', traits[2], { rows: [Row], inner: Inner })
  const lists = { tags: [], few: [], sealed: [] }
  const row = (id) => ({ id, ...lists, inner: { id, ...lists } })
  const data = { id: 1, ...lists, rows: [row(1), row(2)], inner: { id: 3, ...lists } }
  if (isAdopted) data.rows[0] = new Row(row(1))
  const scope = isScoped && createScope([Root, Row, Inner])
  const root = scope ? scope.hydrate(Root, data) : Root.$hydrate(data)
  const models = [root, root.inner, ...root.rows, ...root.rows.map(({ inner }) => inner)]
  return { log, scope, root, models, stops: [], histories: [] }
}

/** Values as they are now, with the kinds that JSON would blur. */
const show = (value) =>
  JSON.stringify(value, function (key, item) {
    const own = this[key]
    if (own instanceof Date) return `Date ${item}`
    if (Object.is(own, -0)) return '-0'
    return ['bigint', 'undefined'].includes(typeof own) ? `${typeof own} ${own}` : item
  })

function subscribe({ log, stops }, model, path, react) {
  const name = stops.length
  const listener = (...args) => {
    log.push(['heard', name, show(args), model.$version])
    react?.()
  }
  stops.push(model.$subscribe(...path, listener))
}

const ACTIONS = {
  write: (_, model, { key, value }) => void (model[key] = value),
  push: (_, model, { list, value }) => model[list].push(value),
  rekey: (_, model, { value }) => void (model.id = value),
  create: (_, model, { key, value }) => model.constructor.$hydrate({ [key]: value, few: [value] }),
  patch: (_, model, { key, value }) => void model.$patch({ [key]: value }),
  remove: (_, model, { key }) => delete model[key],
  batch: (_, model, { key, value }) =>
    SmartModel.batch(() => void Object.assign(model, { twin: 'a', [key]: value }), { origin: 'b' }),
  reverse: ({ root }) => void root.rows.reverse(),
  repeat: ({ root }) => root.rows.push(root.rows[0]),
  drop: ({ root }) => void root.rows.shift(),
  share: ({ root, models }) => void (root.inner = models.at(-1)),
  read: (_, model) => model.double,
  snapshot: (_, model) => snapshot(model),
  subscribe: (world, model) => subscribe(world, model, []),
  subscribeToKey: (world, model, { key }) => subscribe(world, model, [key]),
  echo: (world, model, { key, value }) =>
    subscribe(world, model, [], () => (world.models.at(-1)[key] = value)),
  runAway: (world, model) =>
    subscribe(world, model, [], () => model.flag && (model.size = model.size + 1)),
  stopAll: (world, model) => subscribe(world, model, [], () => world.stops.forEach((it) => it())),
  stop: ({ stops }) => stops.at(-1)?.(),
  onPatch: ({ log, stops }, model) =>
    void stops.push(onPatch(model, (...args) => log.push(['patch', show(args)]))),
  effect: ({ log, stops }, model, { key }) =>
    void stops.push(effect(() => void log.push(['effect', show(model[key])]))),
  effectOnAll: ({ log, stops }, model) =>
    void stops.push(effect(() => void log.push(['effect', model.$version]))),
  history: ({ histories }, model) => void histories.push(createHistory(model)),
  undo: ({ histories }) => histories.at(-1)?.undo(),
}

function run(setUp, steps, settings) {
  const world = createWorld(setUp, settings)
  const { log, models, stops } = world
  for (const step of steps) {
    try {
      log.push(['gave', show(ACTIONS[step.action](world, models[step.model], step))])
    } catch (error) {
      if (!error.issues) throw error
      log.push(['threw', show(error.issues)])
    }
    log.push(models.map((model) => model.$version))
  }
  for (const stop of stops) stop()
  return [...log, show(models.map((model) => model.$get()))]
}

const keyOf = (object) => fc.constantFrom(...Object.keys(object))
const mostly = (common, rare) => fc.oneof({ arbitrary: common, weight: 2 }, rare)

const setUp = fc.record({
  traits: fc.array(mostly(fc.constant('plain'), keyOf(TRAITS)), { minLength: 3, maxLength: 3 }),
  isScoped: fc.boolean(),
  isAdopted: fc.boolean(),
})
const validWrite = fc.oneof(
  fc.record({
    key: fc.constantFrom('count', 'size', 'amount'),
    value: fc.integer({ min: 0, max: 6 }),
  }),
  fc.record({ key: fc.constantFrom('choice', 'twin', 'note'), value: fc.constantFrom('a', 'ab') }),
  fc.record({ key: fc.constant('flag'), value: fc.boolean() }),
)
const anyWrite = fc.record({ key: keyOf(LEAVES), value: fc.constantFrom(...VALUES) })
const step = fc
  .tuple(
    fc.record({
      action: fc.oneof(fc.constantFrom('write', 'write', 'push', 'subscribe'), keyOf(ACTIONS)),
      model: fc.nat(5),
      list: keyOf(LISTS),
    }),
    mostly(validWrite, anyWrite),
  )
  .map((parts) => Object.assign({}, ...parts))

test('a program does the same with the direct write on and off', () => {
  fc.assert(
    fc.property(setUp, fc.array(step, { minLength: 10, maxLength: 40 }), (setUp, steps) => {
      expect(run(setUp, steps, ON)).toEqual(run(setUp, steps, OFF))
    }),
    fuzzOptions(150),
  )
})

test.each(Object.keys(LEAVES))('the quick check of %s agrees with the full one', (key) => {
  const plain = { traits: ['plain', 'plain', 'plain'] }
  const steps = VALUES.flatMap((value) =>
    ['write', 'create'].map((action) => ({ action, model: 1, key, value })),
  )
  steps.unshift({ action: 'subscribe', model: 0 })
  expect(run(plain, steps, ON)).toEqual(run(plain, steps, OFF))
})

test('a listener that keeps writing is stopped at the same call', () => {
  const plain = { traits: ['plain', 'plain', 'plain'] }
  const steps = [
    { action: 'runAway', model: 1 },
    { action: 'write', model: 1, key: 'flag', value: true },
  ]
  const log = run(plain, steps, ON)
  expect(log).toContainEqual(['threw', expect.stringContaining('runaway')])
  expect(log).toEqual(run(plain, steps, OFF))
})
