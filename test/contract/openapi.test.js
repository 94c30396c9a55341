import SmartModel from 'smart-model-runtime'
import { fromOpenAPI } from 'smart-model-runtime/contract'
import { describe, expect, test } from 'vitest'
import { codeOf, refusal } from '../support/helpers.js'
import { openAPI, ref } from './support.js'

const text = { type: 'string' }
const modelOf = (properties, more) => ({ properties, required: Object.keys(properties), ...more })

test('gives classes by name, and types for the schemas that describe no single object', () => {
  const models = fromOpenAPI(
    openAPI({
      Pet: modelOf({ status: ref('Status'), tags: { items: text } }),
      Status: { enum: ['new', 'sold'] },
      Animal: ref('Pet'),
      Nothing: { type: 'object', properties: {} },
    }),
  )
  const { Pet, Status, Animal, Nothing } = models
  expect(Object.keys(models)).toEqual(['Pet', 'Status', 'Animal', 'Nothing'])
  expect([Pet.name, Animal === Pet, models.Pet === Pet, new Nothing().toJSON()]).toEqual([
    'Pet',
    true,
    true,
    {},
  ])
  expect(codeOf(() => new Pet({ status: 'new', tags: 'a' }))).toBe('type')
  expect(codeOf(() => new (SmartModel.create('Own', { status: Status }))({ status: 'old' }))).toBe(
    'oneOf',
  )
})

test('reads a schema only when its model is first used', () => {
  const models = fromOpenAPI(
    openAPI({
      Good: modelOf({}),
      Bad: modelOf({ a: ref('Worse') }),
      Worse: modelOf({ b: { type: 'text' } }),
    }),
  )
  expect(models.Good.name).toBe('Good')
  for (const name of ['Bad', 'Bad', 'Worse'])
    expect(refusal(() => models[name]).message).toContain(
      '#/components/schemas/Worse/properties/b/type',
    )
})

test('reads Swagger 2.0, and refuses what is no OpenAPI', () => {
  const definitions = {
    Pet: modelOf({ mother: { $ref: '#/definitions/Pet', 'x-nullable': true } }),
  }
  const { Pet } = fromOpenAPI({ swagger: 2, definitions })
  expect(new Pet({ mother: { mother: null } }).mother).toBeInstanceOf(Pet)
  expect(refusal(() => fromOpenAPI({ definitions })).message).toContain('use fromJSONSchema')
  expect(refusal(() => fromOpenAPI({ swagger: '1.2' })).message).toContain('#/swagger must be')
})

test.each([
  ['3.0.3', { allOf: [ref('Tag')], nullable: true }],
  ['3.1.0', { anyOf: [ref('Tag'), { type: 'null' }] }],
])('a nullable reference in %s holds the same class', (version, tag) => {
  const Name = { type: 'string', minLength: 1 }
  const names = { type: 'array', items: { allOf: [ref('Name')], nullable: true } }
  const { Pet, Tag } = fromOpenAPI(
    openAPI({ Pet: modelOf({ tag, names }), Tag: modelOf({ a: text }), Name }, version),
  )
  const pet = new Pet({ tag: null, names: [null, 'a'] })
  pet.tag = new Tag({ a: '' })
  expect([codeOf(() => (pet.tag = 'a')), codeOf(() => pet.names.push(''))]).toEqual([
    'type',
    'type',
  ])
})

test('readOnly and writeOnly lift required, and drop no value', () => {
  const properties = {
    id: { type: 'integer', readOnly: true },
    password: { ...text, writeOnly: true },
  }
  const { User } = fromOpenAPI(openAPI({ User: modelOf(properties) }))
  expect(new User().toJSON()).toEqual({})
  expect(User.$hydrate({ id: 1, password: 'a' }).$patch({ id: 2 }).toJSON()).toEqual({
    id: 2,
    password: 'a',
  })
  expect(User.$fields.id.meta).toEqual({ readOnly: true })
})

test('allOf makes a subclass, which may narrow its parent and be held by it', () => {
  const schemas = {
    Pet: { properties: { pet_name: text, friend: ref('Pet'), guard: ref('Dog') } },
    Dog: { allOf: [ref('Pet'), ref('Loud'), { properties: { pet_name: { maxLength: 3 } } }] },
    Loud: modelOf({ volume: { type: 'number' } }),
  }
  for (const first of ['Pet', 'Dog']) {
    const models = fromOpenAPI(openAPI(schemas), { camelCase: true })
    expect(models[first].name).toBe(first)
    const { Pet, Dog } = models
    const dog = new Dog({ petName: 'Rex', volume: 1 })
    expect(new Pet({ friend: dog, guard: dog }).friend).toBe(dog)
    expect([codeOf(() => (dog.petName = 'Rover')), codeOf(() => new Dog())]).toEqual([
      'max',
      'required',
    ])
  }
})

describe('a discriminator', () => {
  const homeOf = ({ mapping, cat = text, dog = text, closed }, options) => {
    const Pet = {
      oneOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'pet_type', mapping },
    }
    const Cat = modelOf({ pet_type: cat })
    const Dog = closed ? { additionalProperties: false } : modelOf({ pet_type: dog, bark: text })
    return fromOpenAPI(openAPI({ Home: modelOf({ pet: ref('Pet') }), Pet, Cat, Dog }), options).Home
  }
  const classFor = (Home, pet_type) =>
    Home.$parse({ pet: { pet_type, bark: '' } }).value?.pet.constructor.name

  test.each([
    [{}, ['Cat', 'Dog']],
    [{ mapping: { c: '#/components/schemas/Cat', d: 'Dog' } }, ['c', 'd']],
    [{ mapping: { c: 'Cat' }, dog: { enum: ['Cat', 'Dog'] } }, ['c', 'Dog']],
    [{ cat: { const: 'c' }, dog: { enum: ['d', 'e'] } }, ['c', 'e']],
  ])('with %j gives a variant', (parts, tags) => {
    const Home = homeOf(parts, { camelCase: true })
    expect([...tags, 'x'].map((tag) => classFor(Home, tag))).toEqual(['Cat', 'Dog', undefined])
    const { issues } = Home.$parse({ pet: { pet_type: tags[1] } })
    expect(issues.map(({ path }) => path)).toEqual([['pet', 'bark']])
  })

  test.each([
    [{ cat: { const: 1 }, dog: { const: 2 } }, 2, 'Dog'],
    [{ cat: { enum: ['a'] }, dog: { enum: ['a', 'b'] } }, 'b', 'Dog'],
    [{ closed: true }, 'x', 'Cat'],
  ])('with %j cannot tell the members apart, and gives a union', (parts, tag, name) => {
    expect(classFor(homeOf(parts), tag)).toBe(name)
  })

  test('may be on a parent that its members include', () => {
    const child = (properties) => ({ allOf: [ref('Pet'), modelOf(properties)] })
    const Pet = modelOf(
      { kind: text },
      { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } },
    )
    const schemas = {
      Home: modelOf({ pet: ref('Pet') }),
      Pet,
      Cat: child({}),
      Dog: child({ bark: text }),
    }
    const { Home, Dog } = fromOpenAPI(openAPI(schemas, '3.0.0'))
    expect(new Home({ pet: { kind: 'Dog', bark: '' } }).pet).toBeInstanceOf(Dog)
    expect(codeOf(() => new Dog({ bark: '' }))).toBe('required')
  })
})
