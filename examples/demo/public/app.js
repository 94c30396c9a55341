/* global Issue */
const { bindForm, createHistory, draft, onPatch, repository, restStore, SmartModelError } =
  SmartModel

const byId = (id) => document.getElementById(id)
const issues = repository(Issue, restStore('/api/issues'))

/** For each issue, its row in the list, its history and its unsaved edits. */
const opened = new Map()
const refused = new Set()
let newIssue = draft(Issue)
let current
let closeEditor = () => {}

/** Children are appended as text or elements, never as HTML. */
function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties)
  created.append(...children)
  return created
}

function add(issue, form = draft(issue)) {
  const row = element('button', { type: 'button', onclick: () => edit(issue) })
  const history = createHistory(issue)
  const render = () => {
    const labels = issue.labels.map((label) => element('span', { className: 'label' }, label))
    const facts = element(
      'small',
      {},
      element('span', { className: `state ${issue.state}` }, issue.state),
      `#${issue.id}`,
      ...labels,
    )
    row.replaceChildren(element('strong', {}, issue.title), facts)
  }
  render()
  issue.$subscribe(render)
  history.subscribe(renderHistory)
  onPatch(issue, (patches) => patches.forEach((patch) => logPatch(issue, patch)))
  opened.set(issue, { row, history, form })
  byId('issues').append(element('li', {}, row))
}

/** Without an issue, the editor makes a new one. */
function edit(issue) {
  closeEditor()
  current = issue
  const unbind = bindForm(byId('editor'), opened.get(issue)?.form ?? newIssue, { onSubmit })
  const unsubscribe = issue?.$subscribe('comments', renderComments)
  closeEditor = () => [unbind(), unsubscribe?.()]

  byId('editor-heading').textContent = issue ? `Issue #${issue.id}` : 'New issue'
  byId('discussion').hidden = !issue
  byId('commenter').reset()
  byId('comment-error').textContent = ''
  opened.forEach(({ row }, other) => row.setAttribute('aria-current', other === issue))
  renderComments()
  renderHistory()
}

async function onSubmit(issue, form) {
  await save(issue, form)
  if (opened.has(issue) || issues.isDirty(issue)) return
  add(issue, form)
  newIssue = draft(Issue)
  edit(issue)
}

async function save(issue, form = opened.get(issue).form) {
  byId('status').textContent = 'Saving…'
  try {
    refused.delete(issue)
    await issues.save(issue)
  } catch (error) {
    if (error.status === 422) refused.add(issue)
    form.setErrors(
      error.status === 422
        ? error
        : { '': 'The server could not be reached. Save again to retry.' },
    )
  }
  const unsaved = [...new Set([issue, ...opened.keys()])].filter(issues.isDirty)
  const names = unsaved.map(({ id }) => (id ? `#${id}` : 'the new issue')).join(', ')
  byId('status').textContent = names ? `Not saved: ${names}` : 'All changes saved'
}

function renderComments() {
  const items = (current?.comments ?? []).map((comment, index) => {
    const onclick = () => {
      current.comments.splice(index, 1)
      // The button that had the focus is gone.
      byId('commenter').elements.text.focus()
      save(current)
    }
    const remove = element('button', { type: 'button', onclick }, 'Remove')
    remove.setAttribute('aria-label', `Remove comment ${index + 1}`)
    return element('li', {}, element('span', {}, comment.text), remove)
  })
  byId('comments').replaceChildren(...items)
}

/** `aria-disabled` and not `disabled`, which would take the focus off the last undo. */
function renderHistory() {
  const history = opened.get(current)?.history
  byId('undo').setAttribute('aria-disabled', !history?.canUndo)
  byId('redo').setAttribute('aria-disabled', !history?.canRedo)
}

function travel(direction) {
  if (opened.get(current)?.history[direction]()) save(current)
}

function logPatch(issue, { op, path, value }) {
  const parts = [element('b', { className: op }, op), ` #${issue.id} ${path}`]
  if (value !== undefined) parts.push(element('code', {}, JSON.stringify(value)))
  byId('patches').prepend(element('li', {}, ...parts))
  byId('patches').children[100]?.remove()
}

// What the server refused is in the model by then, and is taken back too.
byId('editor').onreset = () => refused.has(current) && travel('undo')
byId('undo').onclick = () => travel('undo')
byId('redo').onclick = () => travel('redo')
byId('new').onclick = () => {
  edit()
  byId('title').focus()
}

byId('commenter').onsubmit = (event) => {
  event.preventDefault()
  try {
    current.comments.push({ text: event.target.elements.text.value.trim() })
  } catch (error) {
    if (!(error instanceof SmartModelError)) throw error
    byId('comment-error').textContent = error.text
    return
  }
  byId('comment-error').textContent = ''
  event.target.reset()
  save(current)
}

document.addEventListener('keydown', (event) => {
  // In a text field these keys undo typing.
  const isShortcut = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === 'z'
  if (isShortcut && !event.target.matches('input, textarea'))
    travel(event.shiftKey ? 'redo' : 'undo')
})

issues.list().then(
  (list) => {
    list.forEach((issue) => add(issue))
    edit(list[0])
    byId('status').textContent = 'All changes saved'
  },
  () => (byId('status').textContent = 'The issues could not be loaded'),
)
