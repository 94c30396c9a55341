import SmartModel, { defineType, Int, lazy, mapOf, snakeCase, variant } from 'smart-model-runtime'
import { describe, expect, test } from 'vitest'
import { Author, codeOf, listen, make, refusal, stored } from '../support/helpers.js'

describe('defineType', () => {
  const Tag = defineType('Tag', {
    type: String,
    max: 3,
    transform: (tag) => tag.trim(),
    messages: { max: 'Too long' },
  })

  test('brings its options to fields and items, and both sets of checks hold', () => {
    expect(stored([Tag], [' a '])).toEqual(['a'])
    expect(refusal(() => stored([Tag], ['long']))).toMatchObject({
      path: ['field', 0],
      text: 'Too long',
    })
    expect(stored({ type: Tag, transform: (tag) => tag + '!' }, ' a ')).toBe('a!')
    expect(codeOf(() => stored({ type: Tag, max: 9 }, 'long'))).toBe('max')
    expect(stored([defineType('Size', { type: Number, default: 1 })], [undefined])).toEqual([1])
  })

  test('a predicate says what is valid, also after a change inside', () => {
    const Even = defineType('Even', (n) => n.toFixed && n % 2 === 0)
    expect(refusal(() => stored(Even, 1)).message).toContain('expected Even, got number')
    expect(codeOf(() => stored([Even], [null]))).toBe('type')

    const Pair = defineType('Pair', { type: [Number], test: (list) => list.length === 2 })
    const thing = make({ pairs: [[Pair, String]] }, { pairs: [[1, 2], 'a'] })
    expect(codeOf(() => thing.pairs[0].pop())).toBe('type')
    expect(codeOf(() => stored(defineType('Wrong')))).toBe('schema')
  })
})

describe('mapOf', () => {
  test('is checked and observed', () => {
    const thing = make(
      { people: mapOf(Author) },
      { people: JSON.parse('{"__proto__":{"name":"Ada"}}') },
    )
    const heard = listen(thing)
    thing.people.constructor = { name: 'Grace' }
    thing.people.constructor.name = 'Edith'
    expect(Object.values(thing.people)).toEqual([expect.any(Author), expect.any(Author)])
    expect(refusal(() => (thing.people.x = null)).path).toEqual(['people', 'x'])
    expect(codeOf(() => (thing.people = []))).toBe('type')
    expect(heard).toHaveLength(2)
  })

  test('checks keys', () => {
    const { field } = make({ field: mapOf([String], Int) }, { field: { 1: [] } })
    field[2] = ['a']
    for (const key of ['a', '1.5', '01']) expect(codeOf(() => (field[key] = []))).toBe('type')
    expect(field).toEqual({ 1: [], 2: ['a'] })
  })
})

test('lazy allows mutual recursion', () => {
  const Team = SmartModel.create('Team', { members: { type: [lazy(() => Member)], default: [] } })
  const Member = SmartModel.create('Member', {
    name: String,
    leads: Team,
    boss: lazy(() => Member),
  })
  const team = new Team({ members: [{ leads: { members: [{ name: 'Ada' }] } }] })
  const [lead] = team.members
  expect(lead.leads.members[0]).toBeInstanceOf(Member)
  expect(refusal(() => (lead.boss = 1)).message).toContain('expected Member, got number')
  expect(codeOf(() => (lead.leads.members[0].boss = lead))).toBe('cycle')
})

describe('variant', () => {
  const Cat = SmartModel.create(
    'Cat',
    { petKind: String, lives: { type: Number, required: true } },
    { naming: snakeCase },
  )
  const Dog = SmartModel.create(
    'Dog',
    { petKind: String, breed: { type: String, required: true } },
    { naming: snakeCase },
  )
  const Home = SmartModel.create('Home', {
    pet: variant('petKind', { cat: Cat, lion: Cat, dog: lazy(() => Dog) }),
  })

  test('chooses by tag, and only that member complains', () => {
    expect(Home.$hydrate({ pet: { pet_kind: 'dog', breed: 'pug' } }).pet).toBeInstanceOf(Dog)
    expect(Home.$parse({ pet: { petKind: 'cat' } }).issues).toMatchObject([
      { path: ['pet', 'lives'], source: 'Cat' },
    ])
    for (const petKind of ['fish', 'constructor', undefined]) {
      expect(Home.$parse({ pet: { petKind } }).issues).toMatchObject([
        { code: 'type', path: ['pet', 'petKind'] },
      ])
    }
    expect(codeOf(() => new Home({ pet: 'cat' }))).toBe('type')
    expect(codeOf(() => new Home({ pet: new Cat({ petKind: 'dog', lives: 1 }) }))).toBe('type')
  })

  test('the tag changes only with the whole value', () => {
    const home = new Home({ pet: { petKind: 'cat', lives: 9 } })
    for (const petKind of ['dog', 'lion', undefined])
      expect(codeOf(() => (home.pet.petKind = petKind))).toBe('type')
    expect(
      home
        .$patch({ pet: { lives: 8 } })
        .$copy()
        .pet.$get(),
    ).toEqual({ petKind: 'cat', lives: 8 })
    expect(home.$patch({ pet: { petKind: 'dog', breed: 'pug' } }).pet).toBeInstanceOf(Dog)
  })

  test('a member must be a model that keeps the tag', () => {
    const Strict = SmartModel.create('Strict', {}, { strict: true })
    for (const members of [{ a: Strict }, { a: String }, undefined])
      expect(codeOf(() => stored(variant('kind', members)))).toBe('schema')
  })
})
