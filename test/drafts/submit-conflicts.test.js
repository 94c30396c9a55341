import SmartModel, { createScope, draft, Int, memoryStore, repository } from 'smart-model-runtime'
import { expect, test } from 'vitest'

const Person = SmartModel.create('Person', { id: { type: Int, key: true }, name: String })
const Team = SmartModel.create('Team', { people: [Person] })

test.each([
  ['with no scope', () => undefined],
  ['in a scope', () => createScope([Person])],
])(
  'a draft gets the conflict that refuses the save of a record inside it, %s',
  async (_, scope) => {
    const store = memoryStore()
    const [theirs, mine] = [
      repository(Person, store),
      repository(Person, store, { scope: scope() }),
    ]
    const other = await theirs.save(new Person({ name: 'Base' }))
    const person = await mine.load(other.id)
    await theirs.update(other, { name: 'Theirs' })

    const form = draft(new Team({ people: [person] }))
    form.set('people.0.name', 'Mine')
    await form.submit(() => mine.save(person, { onConflict: 'refuse' }))

    expect([person.name, mine.conflicts(person)]).toEqual(['Theirs', []])
    expect(form.conflicts).toEqual([
      { path: ['people', 0, 'name'], mine: 'Mine', theirs: 'Theirs' },
    ])
  },
)
