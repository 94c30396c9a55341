import SmartModel from 'smart-model-runtime'

const Comment = SmartModel.create('Comment', { text: { type: String, required: true } })
const Post = SmartModel.create(
  'Post',
  {
    id: { type: Number, readonly: true },
    title: { type: String, required: true, rule: { tooLong: (title) => title.length > 80 } },
    editedAt: { type: Date, default: () => new Date(), format: (date) => date.toLocaleString() },
    author: { type: { name: { type: String, transform: (name) => name.trim() } } },
    comments: { type: [Comment], required: true, default: [] },
    titleLength: (post) => post.title.length,
  },
  {
    strict: true,
    methods: {
      $onUpdate() {
        this.editedAt = new Date()
      },
    },
  },
)

export const posts = [
  { id: 1, title: 'Hello', editedAt: '2024-03-05T10:20:00Z', author: { name: ' Ada ' } },
]

export async function editPost(url, log) {
  const [post] = await fetch(url).then(Post.$hydrate)
  log(`Hydrated "${post.title}" by ${post.author.name}`)

  post.$subscribe((property) => log(`Heard: ${property}`))
  post.comments.push({ text: 'Hello' })
  try {
    post.comments[0].text = 42
  } catch (error) {
    log(`Refused: ${error.message}`)
  }
  log(`Comments: ${JSON.stringify(post.comments)}`)
}
