// The tracker's data, and everything that talks to the server. Nothing here touches the page.
import { Comment, Issue, Person } from './models.js'

const { createHistory, createScope, draft, repository, restStore } = SmartModel

const scope = createScope([Issue, Person])
// A save that is based on an old record gets a 412. The repository then merges, and tries again.
const connect = (Model, url) =>
  repository(Model, restStore(url, { conditional: true, timeout: 5000 }), { scope })
const stores = { issues: connect(Issue, '/api/issues'), people: connect(Person, '/api/people') }
export const storeOf = (model) => (model instanceof Issue ? stores.issues : stores.people)

/** Everything is under one model, so that one history undoes the last edit, wherever it was. */
const Board = SmartModel.create('Board', { issues: [Issue], people: [Person] })
export const board = new Board({ issues: [], people: [] })
export const history = createHistory(board)
export const models = () => [...board.issues, ...board.people]

/** `open` is the key of the issue on the screen, or 0 for a new one. */
export const page = new (SmartModel.create('Page', { open: Number, problem: String }))()

/** The drafts by name: the people's, and each issue's form, discussion and next comment. */
export const drafts = new Map([['people', draft(board)]])

export function draftOf(part, id = page.open) {
  const name = `${part} ${id}`
  const subject = part === 'comment' ? Comment : (scope.get(Issue, id) ?? Issue)
  if (!drafts.has(name)) drafts.set(name, draft(subject))
  return drafts.get(name)
}

/** Puts the server's records on the board. With this origin, that is no step of undo. */
function show(name, found) {
  const list = board[name]
  function place(model) {
    const index = list.findIndex(({ id }) => id === model.id)
    list[index < 0 ? list.length : index] = model
  }
  SmartModel.batch(() => found.forEach(place), { origin: 'store' })
}

/** Shows why a request has failed, until one succeeds. */
async function reported(request) {
  try {
    await request
    page.problem = ''
  } catch (error) {
    page.problem = error.issues.at(-1).text
    throw error
  }
}

/** Saves what the server does not have yet, which includes a step back while a save is out. */
export function save(...wanted) {
  const unsaved = wanted.filter((model) => storeOf(model).status(model) !== 'saved')
  const saves = unsaved.map((model) => storeOf(model).save(model, { onConflict: 'refuse' }))
  return reported(Promise.all(saves))
}

/** For a caller that has no use for the error, which is on the screen already. */
export const saveAll = () => save(...models()).catch(() => {})

/** What each draft's `submit` is given. A new issue keeps its draft, and a blank one takes its place. */
export async function saveDraft(model) {
  const isNew = model instanceof Issue && !model.id
  await (model === board ? save(...board.people) : save(model))
  if (!isNew) return
  drafts.set(`form ${model.id}`, draftOf('form', 0)).delete('form 0')
  show('issues', [model])
  page.open ||= model.id
}

/** The draft has dropped its edits. Those that a save has taken along are in the model. */
export function discard() {
  const issue = scope.get(Issue, page.open)
  if (!issue || stores.issues.status(issue) === 'saved') return
  SmartModel.batch(() => {
    const comments = [...issue.comments]
    stores.issues.revert(issue)
    issue.comments = comments
  })
  saveAll()
}

export async function addComment() {
  const [issue, comment] = [scope.get(Issue, page.open), draftOf('comment')]
  if (!(await comment.validate())) return
  const { text } = comment.values
  comment.reset()
  const added = stores.issues.update(issue, () => issue.comments.push({ text }))
  await reported(added).catch(() => comment.set('text', text))
}

/** Fetches everything again. Live instances are merged into, so no edit is lost. */
export async function refresh() {
  const load = async (name) => show(name, await stores[name].list())
  await reported(Promise.all(['people', 'issues'].map(load))).catch(() => {})
}

export async function retry() {
  await refresh()
  if (page.problem) return
  for (const form of drafts.values()) if (form.errors['']) await form.submit(saveDraft)
  await saveAll()
}

/** The unsaved edits and what they were based on, as text. */
export function pack() {
  const edited = [...drafts].filter(([, form]) => form.dirty)
  const typed = edited.map(([name, form]) => [name, form.values])
  return JSON.stringify({ people: stores.people.dump(), issues: stores.issues.dump(), typed })
}

export function unpack(text) {
  const packed = JSON.parse(text)
  for (const name of ['people', 'issues']) show(name, stores[name].restore(packed[name]))
  for (const [name, values] of packed.typed) {
    const [part, id] = name.split(' ')
    Object.assign((drafts.get(name) ?? draftOf(part, Number(id))).values, values)
  }
}

const pushes = new EventSource('/api/events')
for (const name of Object.keys(stores))
  pushes.addEventListener(name, ({ data }) => show(name, [stores[name].receive(data)]))
// Whatever was pushed while the stream was down has been missed.
pushes.onopen = refresh
