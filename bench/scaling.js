// Measures how SmartModel's costs grow with size, and prints the ratios as JSON.
import assert from 'node:assert/strict'
import SmartModel, { onPatch } from 'smart-model-runtime'
import { Author, Blog, Post } from './contenders/smart-model.js'
import zod from './contenders/zod.js'
import { createPosts, POSTS } from './data.js'
import { memory, time } from './measure.js'

const List = SmartModel.create('List', { items: [{ n: Number }] })

function editOne(size) {
  const list = new List({ items: Array.from({ length: size }, () => ({ n: 0 })) })
  let [heard, step] = [0, 0]
  list.$subscribe(() => heard++)
  onPatch(list, () => heard++)
  const nanoseconds = time(() => {
    for (let count = 0; count < 1000; count++) list.items[(++step * 7919) % size].n = step
  }, 1000)
  assert.equal(heard, 2 * step)
  return nanoseconds
}

/** Each takes the posts, and gives the work to measure. */
const works = {
  Hydrate: (posts) => () => Post.$hydrate(posts),
  '`push` in a loop': (posts) => () => {
    const blog = new Blog({ posts: [] })
    for (const post of posts) blog.posts.push(post)
    return blog
  },
  'Keyed `$put`': (posts) => {
    const blog = new Blog({ posts })
    const orders = [posts.toReversed(), posts]
    return () => blog.$put({ posts: orders.reverse()[1] })
  },
  '`$get`': (posts) => {
    const blog = new Blog({ posts })
    return () => blog.$get()
  },
  'One child shared by every post': (posts) => () => {
    const author = new Author(posts[0].author)
    const blog = new Blog({ posts: posts.map((post) => ({ ...post, author })) })
    author.name = 'Changed'
    return blog
  },
}

async function measure(name, size) {
  const posts = createPosts(size)
  const bytes = await memory(() => {
    const work = works[name](posts)
    return [work, work()]
  })
  return { bytes, nanoseconds: time(works[name](posts), 1, { rounds: 9 }) }
}

function hydrateGrowth(hydrate, size) {
  const [small, large] = [size, size * 10].map((count) => {
    const posts = createPosts(count)
    return time(() => hydrate(posts), 1, { rounds: 3 })
  })
  return large / small
}

const growth = {}
for (const name of Object.keys(works)) {
  const [small, large] = [await measure(name, POSTS), await measure(name, POSTS * 10)]
  growth[name] = { time: large.nanoseconds / small.nanoseconds, memory: large.bytes / small.bytes }
}
console.log(
  JSON.stringify({
    growth,
    editOne: editOne(100_000) / editOne(1000),
    // These two tell the garbage collector's share of the growth from ours.
    zodGrowth: hydrateGrowth(zod.hydrate, POSTS),
    nextGrowth: hydrateGrowth(Post.$hydrate, POSTS * 10),
  }),
)
