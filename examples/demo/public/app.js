// Connects the page's controls to the tracker.
import * as tracker from './tracker.js'
import * as views from './views.js'

const { autorun, bindForm, onPatch } = SmartModel
const { board, draftOf, drafts, history, page, saveDraft } = tracker
const { byId, conflictsOnScreen } = views

// A reload keeps the open issue in the address, and the unsaved edits in the tab's storage.
if (sessionStorage.tracker) tracker.unpack(sessionStorage.tracker)
addEventListener('pagehide', () => (sessionStorage.tracker = tracker.pack()))
await tracker.refresh()
page.open = Number(location.hash.slice(1) || 1)

for (const draw of [views.drawStatus, views.drawIssues, views.drawConflicts]) autorun(draw)
onPatch(board, (patches) => patches.forEach(views.logPatch))
bindForm(byId('team'), drafts.get('people'), { save: saveDraft })

let [boundId, unbinds] = [undefined, []]
autorun(() => {
  const id = board.issues.some((issue) => issue.id === page.open) ? page.open : 0
  if (id === boundId) return
  boundId = id
  for (const unbind of unbinds) unbind()
  const bind = (form, part) => bindForm(byId(form), draftOf(part, id), { save: saveDraft })
  unbinds = [bind('editor', 'form'), bind('comments', 'discussion')]
  byId('editor-heading').textContent = id ? `Issue #${id}` : 'New issue'
  byId('discussion').hidden = !id
  location.replace(`#${page.open}`)
})

const commentInput = byId('commenter').elements.text
autorun(() => {
  const { value, error = '' } = draftOf('comment').field('text')
  if (commentInput.value !== value) commentInput.value = value
  byId('comment-error').textContent = error
})
commentInput.oninput = () => draftOf('comment').set('text', commentInput.value)
byId('commenter').onsubmit = (event) => {
  event.preventDefault()
  tracker.addComment()
}
// A removal is saved at once.
byId('discussion').onclick = ({ target }) => {
  if (target.matches('[data-remove]')) byId('comments').requestSubmit()
}

function open(id) {
  page.open = id
  // On a phone the editor is below the list, out of sight.
  byId('title').focus()
}
byId('issues').onclick = ({ target }) => {
  const button = target.closest('button')
  if (button) open(Number(button.value))
}
byId('editor').onreset = tracker.discard
byId('new').onclick = () => open(0)
byId('retry').onclick = ononline = tracker.retry

byId('conflicts').onclick = ({ target: { name, value: side } }) => {
  if (!side) return
  const { path, settle } = conflictsOnScreen()[name]
  settle(path, side)
  byId('title').focus()
}

/** A commit would write over the other side of a conflict, which the user may not have seen. */
function holdForConflicts(event) {
  if (conflictsOnScreen().length === 0) return
  event.preventDefault()
  event.stopPropagation()
  byId('clashes').focus()
}
addEventListener('submit', holdForConflicts, { capture: true })

const travel = (direction) => history[direction]() && tracker.saveAll()
byId('undo').onclick = () => travel('undo')
byId('redo').onclick = () => travel('redo')
addEventListener('keydown', (event) => {
  const isShortcut = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === 'z'
  // While there is typing to take back, the keys are the browser's.
  const isTyping = event.target.form && [...drafts.values()].some(({ dirty }) => dirty)
  if (!isShortcut || isTyping) return
  event.preventDefault()
  travel(event.shiftKey ? 'redo' : 'undo')
})
