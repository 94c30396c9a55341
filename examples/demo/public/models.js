// One schema for the page and the server, as a classic script: both have a global `SmartModel`.
globalThis.Issue = SmartModel.create(
  'Issue',
  {
    id: { type: SmartModel.Int, key: true, readonly: true },
    title: { type: String, required: true, max: 60, transform: (title) => title.trim() },
    state: { oneOf: ['open', 'closed'], default: 'open', nullable: false },
    points: { type: SmartModel.Int, min: 1, max: 13 },
    due: { type: SmartModel.DateOnly, label: 'Due date' },
    labels: { type: [String], default: [], max: 2 },
    owner: { type: { name: { type: String, max: 40 }, email: SmartModel.Email }, default: {} },
    details: { type: String, max: 500 },
    comments: {
      type: [{ text: { type: String, required: true, max: 200, label: 'A comment' } }],
      default: [],
    },
  },
  { strict: true },
)
