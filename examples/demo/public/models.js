// One schema for the page and the server: both have a global `SmartModel`.
const { DateOnly, Email, Int, refTo, Uuid } = SmartModel

const trim = (text) => text.trim()

export const Person = SmartModel.create('Person', {
  id: { type: Int, key: true, readonly: true },
  name: { type: String, required: true, max: 30, transform: trim },
})

// With a key of their own, comments from two tabs merge without a conflict.
export const Comment = SmartModel.create('Comment', {
  id: { type: Uuid, key: true, default: () => crypto.randomUUID() },
  text: { type: String, required: true, max: 200, transform: trim, label: 'A comment' },
})

export const Issue = SmartModel.create(
  'Issue',
  {
    id: { type: Int, key: true, readonly: true },
    title: { type: String, required: true, max: 60, transform: trim },
    state: { oneOf: ['open', 'closed'], default: 'open', nullable: false },
    assignee: refTo(Person),
    points: { type: Int, min: 1, max: 13 },
    due: { type: DateOnly, label: 'Due date' },
    labels: { type: [String], default: [], max: 2 },
    owner: { type: { name: { type: String, max: 40 }, email: Email }, default: {} },
    details: { type: String, max: 500 },
    comments: { type: [Comment], default: [] },
  },
  { strict: true },
)
