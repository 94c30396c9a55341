import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { omit, toJSONSchema } from 'smart-model-runtime'
import { fromJSONSchema, fromOpenAPI } from 'smart-model-runtime/contract'
import { describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { fuzzOptions } from '../support/fuzz.js'
import { codeOf } from '../support/helpers.js'
import { awkward, documents, HOSTILE, values } from './schemas.js'
import { command, exportsOf, folderWith, generate, openAPI, ref } from './support.js'

const SHOP = 'test/contract/shop.yaml'
const shop = readFileSync(SHOP, 'utf8')
const sourceOf = (content, name = 'api.yaml', ...flags) =>
  generate(join(folderWith({ [name]: content }), name), ...flags)

test('writes source that a person might have written', async () => {
  const source = generate(SHOP, '--camel-case', '--defaults', '--int64', 'bigint')
  await expect(source).toMatchFileSnapshot('shop.generated.txt')
})

test('the source gives the same models as fromOpenAPI', () => {
  const generated = exportsOf(generate(SHOP, '--dates', 'text', '--key', 'name', '--camelCase'))
  const loaded = fromOpenAPI(parse(shop), { dates: 'text', key: 'name', camelCase: true })
  // The source defers the types on a cycle, which the exporter then writes under a name of their own.
  const schemaOf = (Model) => toJSONSchema(omit(Model, ['payment']))
  expect(schemaOf(generated.Order)).toEqual(schemaOf(loaded.Order))
  const payment = { paid_by: 'split', parts: [{ paid_by: 'card', last4: '12' }] }
  const [first, second] = [generated, loaded].map(({ Order }) => Order.$parse({ payment }).issues)
  expect([first.length, first]).toEqual([3, second])
  expect([
    generated.Category.$fields.name.key,
    exportsOf(generate(SHOP, '--no-key')).Order.$fields.id.key,
  ]).toEqual([true, false])
})

test('the source of any schema agrees with fromJSONSchema', () => {
  const file = join(folderWith({}), 'model.json')
  const samples = fc.array(values, { minLength: 20, maxLength: 20 })
  const property = fc.property(documents, samples, (schema, all) => {
    writeFileSync(file, JSON.stringify(schema))
    const models = [exportsOf(generate(file)).Model, fromJSONSchema(schema)]
    const [first, second] = models.map((Model) =>
      all.map((value) => Model.$parse({ value }).value?.toJSON()),
    )
    expect(first).toEqual(second)
  })
  fc.assert(property, fuzzOptions(40))
})

test('names, descriptions and patterns stay text', () => {
  const models = exportsOf(sourceOf(awkward, 'api.json', '--defaults'))
  expect(Object.keys(models)).toEqual(
    expect.arrayContaining([
      'Date',
      'Email',
      'Class',
      'NewPet',
      'NewPet2',
      'Model1st',
      'SmartModel2',
    ]),
  )
  const json = {
    [HOSTILE]: HOSTILE,
    loose: 'a_/',
    at: '2024-03-05T00:00:00.000Z',
    email: 'a@example.com',
  }
  expect(models.Date.$hydrate(json).toJSON()).toEqual({
    ...json,
    data: JSON.parse('{"__proto__":1}'),
  })
  expect(codeOf(() => models.Date.$hydrate({ loose: 'b' }))).toBe('match')
  expect(globalThis.injected).toBe(undefined)
})

test('--out writes TypeScript or JavaScript, and --check compares', () => {
  const folder = folderWith({})
  const out = join(folder, 'new/models.ts')
  expect(command('generate', SHOP, '--out', out, '--check')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('out of date'),
  })
  expect(existsSync(out)).toBe(false)
  expect(command('generate', SHOP, '--out', out).code).toBe(0)
  writeFileSync(out, readFileSync(out, 'utf8').replaceAll('\n', '\r\n'))
  expect(command('generate', SHOP, '--out', out, '--check').code).toBe(0)
  expect(command('generate', SHOP, '--out', out, '--check', '--defaults').code).toBe(1)

  command('generate', SHOP, '--out', join(folder, 'models.js'))
  expect(readFileSync(join(folder, 'models.js'), 'utf8')).not.toMatch(/export type|Infer|Type</)
})

test('--only takes those schemas and what they need', () => {
  expect(Object.keys(exportsOf(generate(SHOP, '--only', 'Split, Status'))).sort()).toEqual([
    'Card',
    'Payment',
    'Split',
    'Status',
  ])
  expect(generate(SHOP, '--only', 'Status')).toContain(
    "import { defineType } from 'smart-model-runtime'",
  )
})

test('prints what it cannot express, and goes on', () => {
  const folder = folderWith({
    'api.json': openAPI({
      A: { properties: { a: { contains: {} }, b: { $ref: 'https://example.com/b' } } },
    }),
  })
  const { code, stdout, stderr } = command('generate', join(folder, 'api.json'))
  expect([code, Object.keys(exportsOf(stdout))]).toEqual([0, ['A']])
  expect(stderr).toMatch(
    /A\/properties\/a\/contains cannot be expressed.*\n.*b\/\$ref .* never fetched/,
  )
})

test('follows references to local files', () => {
  const folder = folderWith({
    'api.json': openAPI({
      Pet: { $ref: 'my models/pet.yaml' },
      Animal: { $ref: 'my%20models/pet.yaml' },
      Tag: { enum: ['a'] },
    }),
    'my models/pet.yaml': `properties:
      mother: { $ref: '#' }
      tag: { $ref: '../api.json#/components/schemas/Tag' }
      owner: { $ref: owner.json }`,
    'my models/owner.json': { properties: { pets: { items: { $ref: './pet.yaml' } } } },
  })
  const models = exportsOf(generate(join(folder, 'api.json')))
  expect(Object.keys(models).sort()).toEqual(['Animal', 'Owner', 'Pet', 'Tag'])
  const pet = new models.Animal({ mother: { tag: 'a' }, owner: { pets: [{}] } })
  expect(pet.owner.pets[0]).toBeInstanceOf(models.Pet)
})

test('finds a file beside a schema whose $id is a web address, and names one that is broken', () => {
  const $id = 'https://example.com/schemas/pet.json'
  const folder = folderWith({
    'pet.json': { $id, properties: { tag: { $ref: 'tag.json' }, far: { $ref: 'far.json' } } },
    'tag.json': { enum: ['a'] },
  })
  const { stdout, stderr } = command('generate', join(folder, 'pet.json'))
  expect(codeOf(() => exportsOf(stdout).Pet.$hydrate({ tag: 'b' }))).toBe('oneOf')
  expect(stderr).toMatch(/^warning: #\/properties\/far\/\$ref .*\n$/)
  writeFileSync(join(folder, 'tag.json'), '{')
  expect(command('generate', join(folder, 'pet.json')).stderr).toMatch(
    /cannot be read: .*tag\.json/,
  )
})

test('a JSON Schema gives its root and its definitions', () => {
  const $defs = { Tag: { type: 'string' } }
  const namesFor = (schema) =>
    Object.keys(exportsOf(sourceOf(schema, 'tag-list.schema.json'))).sort()
  expect(namesFor({ $defs })).toEqual(['Tag'])
  expect(namesFor({ $defs, type: 'array' })).toEqual(['Tag', 'TagList'])
  expect(namesFor({ $defs, title: 'Tag', type: 'object' })).toEqual(['Tag', 'Tag2'])
})

describe('the same result', () => {
  const document = parse(shop)
  const { schemas } = document.components
  test.each([
    ['CRLF and a byte order mark', 'api.yaml', `\uFEFF${shop.replaceAll('\n', '\r\n')}`],
    ['JSON with a byte order mark', 'api.json', `\uFEFF${JSON.stringify(document)}`],
    ['UTF-16', 'api.json', Buffer.from(`\uFEFF${JSON.stringify(document)}`, 'utf16le')],
    ['big-endian UTF-16', 'api.yaml', Buffer.from(`\uFEFF${shop}`, 'utf16le').swap16()],
    [
      'schemas in another order',
      'api.json',
      openAPI(Object.fromEntries(Object.entries(schemas).reverse())),
    ],
    [
      'anchors',
      'api.yaml',
      `x-text: &text { type: string }\n${shop.replaceAll('{ type: string }', '*text').replaceAll('{ type: string,', '{ <<: *text,')}`,
    ],
  ])('comes of %s', (_, name, content) => {
    expect(sourceOf(content, name)).toBe(generate(SHOP))
  })
})

test.each([
  ['api.yaml', 'a: [1\nb: 2', /api\.yaml: .* at line 2, column 1/],
  ['api.json', '{\n"a": 1\n"b": 2}', /api\.json: .* at line 3/],
  ['api.json', '{"a": 1,}', /api\.json: .*JSON/],
  ['api.yaml', Buffer.from([0x61, 0xe9]), /api\.yaml: .*utf-8/],
  ['api.yaml', '', /must be a JSON Schema or an OpenAPI document/],
  ['api.json', { name: 'a package' }, /has no named schemas/],
  ['api.json', openAPI({ A: ref('B') }), /#\/components\/schemas\/A\/\$ref points at/],
  ['api.json', openAPI({ A: { $ref: 'b.yaml' } }), /A\/\$ref points at b\.yaml, which is no file/],
  ['api.yaml', 'properties: &a\n  a: { properties: *a }', /nested more than 200 levels/],
])('a broken %s with %j gets an error, and no file', (name, content, message) => {
  const folder = folderWith({ [name]: content })
  const out = join(folder, 'models.ts')
  expect(command('generate', join(folder, name), '--out', out)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  })
  expect(existsSync(out)).toBe(false)
})

test.each([
  [[], 'Usage:'],
  [['generate', SHOP, 'models.ts'], 'expected "generate" and one file'],
  [['generate', SHOP, '--chek'], "Unknown option '--chek'"],
  [['generate', SHOP, '--check'], '--check needs --out'],
  [['generate', SHOP, '--out', SHOP], '--out must end in'],
  [['generate', SHOP, '--dates', 'iso'], '"dates" must be date or text'],
  [['generate', SHOP, '--only', 'Pet'], '"Pet"'],
  [['generate', 'https://example.com/openapi.json'], 'download it first'],
])('%j is refused', (args, message) => {
  expect(command(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) })
})

test('--help', () => {
  expect(command('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('--only') })
})
