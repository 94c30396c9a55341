// The same lists through everything that asks "which entity is this?".
import SmartModel, {
  createHistory,
  createScope,
  draft,
  memoryStore,
  repository,
  variant,
} from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { id, toJSON } from '../support/merging.js'

class ObjectId {
  #hex
  constructor(hex) {
    this.#hex = hex
  }
  get hex() {
    return this.#hex
  }
}
const oid = { read: ({ $oid }) => new ObjectId($oid), write: ({ hex }) => ({ $oid: hex }) }
const oidText = { read: ({ $oid }) => $oid, write: ($oid) => ({ $oid }) }

const rowOf = (name, key) =>
  SmartModel.create(name, { id: { ...key, key: true }, kind: String, text: String, note: String })
const keyed = (key, ...ids) => {
  const Row = rowOf('Row', key)
  return { item: Row, classes: [Row], rows: ids.map((id) => ({ id })) }
}
function members(Post, Photo) {
  const rows = ['post', 'photo'].map((kind) => ({ kind, id: 1 }))
  // A scope has one instance for each class and key, so it cannot list a class that members share.
  return {
    item: variant('kind', { post: Post, photo: Photo }),
    classes: Post === Photo ? [] : [Post, Photo],
    rows,
  }
}
const Shared = rowOf('Shared', id)

/** Two rows, as JSON, that are two entities. */
const lists = {
  'numbers, 0 among them': keyed({ type: Number }, 0, 1),
  'text that looks like one number': keyed({ type: String }, '1', '01'),
  'bigints that round alike': keyed({ type: BigInt }, '9007199254740992', '9007199254740993'),
  dates: keyed({ type: Date }, '2020-01-01T00:00:00.000Z', '2020-01-01T00:00:00.001Z'),
  'converted text': keyed({ type: String, json: oidText }, { $oid: 'a' }, { $oid: 'b' }),
  'converted instances': keyed({ type: ObjectId, json: oid }, { $oid: 'a' }, { $oid: 'b' }),
  'keys of two parts': keyed({ type: { a: Number, b: Number } }, { a: 1, b: 2 }, { a: 2, b: 1 }),
  'members of a variant': members(rowOf('Post', id), rowOf('Photo', id)),
  'members that share a class': members(Shared, Shared),
}

async function stored(Feed, rows, options) {
  let record = { id: 1, rows }
  const feeds = repository(Feed, { ...memoryStore(), load: () => record }, options)
  const feed = await feeds.load(1)
  return { feed, bring: (rows) => ((record = { id: 1, rows }), feeds.load(1)) }
}
const local = (Feed, rows) => {
  const feed = Feed.$hydrate({ id: 1, rows })
  return { feed, bring: (rows) => feed.$put({ id: 1, rows }, { json: true }) }
}

/** Each marks the first row, has `next` come from elsewhere, and gives the marked row as it is then. */
const ways = {
  async $put(Feed, { rows }, next) {
    const { feed, bring } = local(Feed, rows)
    const [first] = feed.rows
    bring(next)
    return feed.rows.find((row) => row === first)
  },
  async repository(Feed, { rows }, next, options) {
    const { feed, bring } = await stored(Feed, rows, options)
    feed.rows[0].note = 'mine'
    await bring(next)
    return feed.rows.find(({ note }) => note)
  },
  scope: (Feed, list, next) =>
    ways.repository(Feed, list, next, { scope: createScope([Feed, ...list.classes]) }),
  async draft(Feed, { rows }, next) {
    const { feed } = local(Feed, rows)
    const form = draft(feed)
    form.values.rows[0].note = 'mine'
    feed.rows = local(Feed, next).feed.rows
    await form.commit()
    return feed.rows.find(({ note }) => note)
  },
  async undo(Feed, { rows }, next) {
    const { feed } = local(Feed, [{ ...rows[0], note: 'mine' }, rows[1]])
    const history = createHistory(feed)
    feed.rows[0].note = undefined
    SmartModel.batch(() => (feed.rows = local(Feed, next).feed.rows), { origin: 'store' })
    history.undo()
    return feed.rows.find(({ note }) => note)
  },
}

const feedOf = ({ item }) => SmartModel.create('Feed', { id, rows: [item] })

describe.each(Object.keys(ways))('%s', (way) => {
  test.each(Object.keys(lists))('follows a row that is moved and edited, by %s', async (name) => {
    const list = lists[name]
    const next = list.rows.map((row, index) => ({ ...row, text: `was ${index}` })).reverse()
    const marked = await ways[way](feedOf(list), list, next)
    expect(toJSON(marked)).toMatchObject(next[1])
  })

  test("takes '' for no key", async () => {
    const list = keyed({ type: String })
    list.rows = ['a', 'b'].map((text) => ({ id: '', text }))
    const marked = await ways[way](feedOf(list), list, list.rows.toReversed())
    // Without a key, $put goes by place and the others by contents.
    expect(marked.text).toBe(way === '$put' ? 'b' : 'a')
  })
})

test.each(Object.keys(lists))(
  'undo brings a row back beside their edit of the other, by %s',
  (name) => {
    const { feed } = local(feedOf(lists[name]), lists[name].rows)
    const history = createHistory(feed)
    const first = feed.rows.shift()
    SmartModel.batch(() => (feed.rows[0].text = 'theirs'), { origin: 'store' })
    expect([history.undo(), feed.rows.indexOf(first)]).toEqual([true, 0])
  },
)

test('a date that is typed into a draft is the key that it stands for', async () => {
  const list = lists.dates
  const { feed } = local(feedOf(list), list.rows)
  const form = draft(feed)
  form.values.rows[0] = { id: '2020-01-01', note: 'mine' }
  feed.rows[0].text = 'theirs'
  await form.commit()
  expect(feed.rows[0].$get()).toMatchObject({ note: 'mine', text: 'theirs' })
})

test("a record that is stored under '' still opens as one instance", async () => {
  const rows = repository(rowOf('Row', { type: String }), {
    ...memoryStore(),
    list: () => [{ id: '' }],
  })
  const [[first], [again]] = [await rows.list(), await rows.list()]
  expect([first.id, again === first]).toEqual(['', true])
})
