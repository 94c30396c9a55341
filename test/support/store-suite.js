/** What every store must do. It names nothing outside itself, so that a browser can run it too. */
export async function exerciseStore({ SmartModel, Int, repository }, createStore) {
  const Note = SmartModel.create('Note', {
    id: { type: Int, key: true, readonly: true, db: { autoIncrement: true } },
    text: { type: String, required: true, transform: (text) => `${text}!` },
    at: Date,
    tags: { type: [String], default: [] },
  })
  const store = await createStore(Note)
  const [notes, elsewhere] = [repository(Note, store), repository(Note, store)]
  const texts = async (query) => (await repository(Note, store).list(query)).map(({ text }) => text)
  const note = new Note({ text: `a&b='c'`, at: '2024-01-01T10:00:00Z' })
  const seen = { isNewDirty: notes.isDirty(note) }

  seen.isSameInstance =
    (await notes.save(note)) === note && (await notes.load(String(note.id))) === note
  seen.isSavedDirty = notes.isDirty(note)
  const twin = await elsewhere.load(note.id)
  seen.isTwinEqual = twin !== note && twin.$equals(note)

  await notes.save(new Note({ id: 9e8, text: 'chosen' }))
  seen.found = await texts({ text: note.text })
  seen.foundAny = await texts({ id: [9e8, 8e8], text: undefined })
  seen.foundUnset = await texts({ at: null })
  twin.tags.push('theirs')
  await elsewhere.save(twin)
  note.text = 'mine'
  await notes.list()
  seen.refreshed = [note.text, ...note.tags, notes.isDirty(note)]

  await notes.save(note)
  seen.all = (await texts()).sort()
  await notes.remove(note)
  await notes.remove(note)
  seen.removed = [(await elsewhere.load(note.id)) === undefined, notes.isDirty(note)]
  seen.lateUpdate = await elsewhere.save(twin).then(
    () => 'saved',
    () => 'refused',
  )
  seen.aborted = await notes.list({}, { signal: AbortSignal.abort() }).catch(({ name }) => name)
  return seen
}

export const EXPECTED_OF_A_STORE = {
  isNewDirty: true,
  isSameInstance: true,
  isSavedDirty: false,
  isTwinEqual: true,
  found: [`a&b='c'!`],
  foundAny: ['chosen!'],
  foundUnset: ['chosen!'],
  refreshed: ['mine!', 'theirs', true],
  all: ['chosen!', 'mine!'],
  removed: [true, true],
  lateUpdate: 'refused',
  aborted: 'AbortError',
}
