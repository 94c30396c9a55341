// Measures one contender, in a process of its own, and prints the figures as JSON.
import assert from 'node:assert/strict'
import { createPosts, POSTS, readAll, toPlain } from './data.js'
import { memory, time } from './measure.js'

const { hydrate, listen, write, createTree, snapshot, onPatch } = (
  await import(`./contenders/${process.argv[2]}.js`)
).default
const data = createPosts()
const figures = {}

// First, while no earlier garbage can be freed in the middle of it.
figures.memory =
  (await memory(() => {
    const held = hydrate(createPosts())
    return readAll(held) && held
  })) / POSTS

// The figures only count if the contender holds the data that it was given.
assert.deepEqual(hydrate(createPosts()).map(toPlain), data)

const expected = readAll(data)
figures.hydrate = time(() => assert.equal(readAll(hydrate(data)), expected), POSTS)

const posts = hydrate(data)
const readFields = (list) =>
  list.reduce((sum, post) => sum + post.id + post.views + post.title.length, 0)
const expectedSum = readFields(data)
figures.read = time(() => assert.equal(readFields(posts), expectedSum), POSTS * 3)

let [views, heard] = [1000, 0]
function timeWrites(targets) {
  return time(() => {
    heard = 0
    views++
    for (const post of targets) write(post, views)
    assert.equal(heard, targets.length)
  }, targets.length)
}

if (listen) {
  for (const post of posts) listen(post, () => void heard++)
  figures.write = timeWrites(posts)
}

if (createTree) {
  const [tree, patched] = [createTree(data), createTree(data)]
  readAll(tree.posts)
  figures.snapshot = time(() => {
    const index = ++views % POSTS
    write(tree.posts[index], views)
    assert.equal(snapshot(tree).posts[index].views, views)
  }, 1)

  onPatch(patched, () => heard++)
  figures.patch = timeWrites([...patched.posts])
}

console.log(JSON.stringify(figures))
