// Draws the tracker's state. Children are appended as text or elements, never as HTML.
import { Issue } from './models.js'
import { board, draftOf, drafts, history, models, page, saveAll, storeOf } from './tracker.js'

export const byId = (id) => document.getElementById(id)

function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties)
  created.append(...children)
  return created
}

/** Keeps the children that look the same, since a new one would lose the focus, or a click. */
function draw(id, children) {
  const list = byId(id)
  while (list.children.length > children.length) list.lastElementChild.remove()
  for (const [index, child] of children.entries()) {
    const old = list.children[index]
    if (!old) list.append(child)
    else if (!old.isEqualNode(child)) old.replaceWith(child)
  }
}

/** Where another tab's change has met an edit in a draft, or one that is not saved yet. */
function conflictsIn(forms, edited) {
  const settleSaved = (model) => (path, side) => {
    storeOf(model).resolve(model, path, side)
    saveAll()
  }
  const tagged = (conflicts, settle) => conflicts.map((conflict) => ({ ...conflict, settle }))
  return [
    ...forms.flatMap((form) => tagged(form.conflicts, form.resolve)),
    ...edited.flatMap((model) => tagged(storeOf(model).conflicts(model), settleSaved(model))),
  ]
}

/** What the status calls each thing that can be edited, with its drafts and its models. */
function subjects() {
  const ofIssue = (id) => ['form', 'discussion', 'comment'].map((part) => draftOf(part, id))
  return [
    ...board.issues.map((issue) => [`#${issue.id}`, ofIssue(issue.id), [issue]]),
    ['the new issue', [draftOf('form', 0)], []],
    ['people', [drafts.get('people')], [...board.people]],
  ]
}

export const conflictsOnScreen = () =>
  subjects()
    .filter(([name]) => name === `#${page.open}` || name === 'people')
    .flatMap(([, forms, edited]) => conflictsIn(forms, edited))

export function drawStatus() {
  const statusOf = (model) => storeOf(model).status(model)
  const unsaved = subjects().flatMap(([name, forms, edited]) => {
    if (conflictsIn(forms, edited).length > 0) return `${name} (conflict)`
    const isEdited =
      forms.some(({ dirty }) => dirty) || edited.some((it) => statusOf(it) !== 'saved')
    return isEdited ? name : []
  })
  const isSaving = draftOf('form', 0).submitting || models().some((it) => statusOf(it) === 'saving')
  const text = unsaved.length > 0 ? `Not saved: ${unsaved.join(', ')}` : 'All changes saved'
  byId('status').textContent = isSaving ? 'Saving…' : text
  byId('problem').hidden = !page.problem
  byId('reason').textContent = page.problem
  // `aria-disabled` and not `disabled`, which would take the focus off the last undo.
  byId('undo').setAttribute('aria-disabled', !history.canUndo)
  byId('redo').setAttribute('aria-disabled', !history.canRedo)
  onbeforeunload = isSaving || unsaved.length > 0 ? (event) => event.preventDefault() : null
}

export function drawIssues() {
  const rows = board.issues.map(({ id, title, state, labels, assignee }) => {
    const facts = [
      element('span', { className: `state ${state}` }, state),
      `#${id}`,
      ...labels.map((label) => element('span', { className: 'label' }, label)),
    ]
    const button = element(
      'button',
      { type: 'button', value: id, ariaCurrent: String(id === page.open) },
      element('strong', {}, title),
      element('small', {}, ...facts),
      element('small', { className: 'assignee' }, assignee?.name ?? 'Unassigned'),
    )
    return element('li', {}, button)
  })
  draw('issues', rows)
  const choices = [{ id: '', name: 'Unassigned' }, ...board.people]
  draw(
    'assignee',
    choices.map(({ id, name }) => element('option', { value: id }, name)),
  )
}

export function drawConflicts() {
  const rows = conflictsOnScreen().map((conflict, index) => {
    const choice = (side, words) => {
      const button = element('button', { type: 'button', name: index, value: side }, words)
      return element('p', {}, element('q', {}, inWords(conflict[side], conflict.path[0])), button)
    }
    const [field] = conflict.path
    const label = field in Issue.$fields ? (Issue.$fields[field].label ?? field) : 'Name'
    return element(
      'li',
      {},
      element('b', {}, label),
      choice('mine', 'Keep mine'),
      choice('theirs', 'Take theirs'),
    )
  })
  byId('clashes').hidden = rows.length === 0
  draw('conflicts', rows)
}

function inWords(value, field) {
  if (field === 'assignee')
    return board.people.find(({ id }) => id === Number(value))?.name ?? 'nobody'
  const parts =
    value && typeof value === 'object' ? Object.values(value.text ? [value.text] : value) : [value]
  return (
    parts
      .filter((part) => part || part === 0)
      .map((part) => part.text ?? part)
      .join(', ') || 'nothing'
  )
}

export function logPatch({ op, path, value }) {
  const parts = [element('b', { className: op }, op), ` ${path}`]
  if (value !== undefined) parts.push(element('code', {}, JSON.stringify(value)))
  byId('patches').prepend(element('li', {}, ...parts))
  byId('patches').children[100]?.remove()
}
