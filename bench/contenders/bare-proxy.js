const handler = { get: (target, key) => target[key] }
const wrap = (value) => new Proxy(value, handler)

// Copies and wraps, and checks nothing.
export default {
  hydrate: (posts) =>
    posts.map((post) =>
      wrap({
        ...post,
        author: wrap({ ...post.author }),
        comments: wrap(post.comments.map((comment) => wrap({ ...comment }))),
        tags: wrap([...post.tags]),
      }),
    ),
}
