import { readdirSync, readFileSync } from 'node:fs'
import addFormats from 'ajv-formats'
import Ajv2020 from 'ajv/dist/2020.js'
import SmartModel, { example } from 'smart-model-runtime'
import { fromOpenAPI } from 'smart-model-runtime/contract'
import { describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { COMPILERS, typeErrorsIn } from '../contract/compile.js'
import { dataPath } from '../support/data.js'
import { runNode } from '../support/node.js'

const files = readdirSync(dataPath('openapi')).filter((file) => /\.(?:json|yaml)$/.test(file))
const pathOf = (file) => dataPath(`openapi/${file}`)
const read = (file) =>
  (file.endsWith('.json') ? JSON.parse : parse)(readFileSync(pathOf(file), 'utf8'))

/** Each example in a document with the schema that it is of: beside it, or around it. */
function examplesIn(node, isSchemaMap = false) {
  if (node !== Object(node)) return []
  const { example, examples = [], schema = node } = isSchemaMap ? {} : node
  const listed = Array.isArray(examples) ? examples : Object.values(examples).map((it) => it.value)
  return [
    ...[example, ...listed].filter((it) => it !== undefined).map((value) => ({ schema, value })),
    ...Object.entries(node)
      .filter(([key]) => isSchemaMap || !['example', 'examples'].includes(key))
      .flatMap(([key, child]) => examplesIn(child, !isSchemaMap && key === 'properties')),
  ]
}

const ajvFor = (document) =>
  addFormats(new Ajv2020({ strict: false, logger: false, validateSchema: false })).addSchema(
    document,
    'api',
  )

describe.each(files)('%s', (file) => {
  test('loads with nothing unsupported, and Ajv accepts the examples that its models make up', () => {
    const document = read(file)
    const home = document.definitions ? 'definitions' : 'components/schemas'
    const ajv = ajvFor(document)
    const models = Object.entries(fromOpenAPI(document))
    expect(models.length).toBeGreaterThan(0)
    // Making up examples for hundreds of nested models would take minutes.
    for (const [name, type] of models.slice(0, 60)) {
      const Holder = SmartModel.create('Holder', { value: { type, required: true } })
      let made
      try {
        made = example(Holder).value
      } catch (error) {
        // It cannot guess text for every pattern.
        expect(error.code).toBe('example')
        continue
      }
      const isValid = ajv.getSchema(`api#/${home}/${name}`)
      expect(isValid(made) || isValid.errors.some((it) => it.keyword === 'oneOf'), name).toBe(true)
    }
  })
})

test("the documents' own examples hydrate and come back whole, where Ajv accepts them", () => {
  let count = 0
  for (const document of files.map(read)) {
    const examples = examplesIn(document)
    const schemas = document.definitions ?? document.components.schemas
    const home = document.definitions ? 'definitions' : 'components/schemas'
    for (const [index, { schema }] of examples.entries())
      schemas[`Example${index}`] = { type: 'object', properties: { value: schema } }
    const [ajv, models] = [ajvFor(document), fromOpenAPI(document, { dates: 'text' })]
    for (const [index, { value }] of examples.entries()) {
      if (!ajv.validate(`api#/${home}/Example${index}`, { value })) continue
      expect(models[`Example${index}`].$hydrate({ value }).toJSON()).toEqual({ value })
      count++
    }
  }
  expect(count).toBe(10)
})

test.each(Object.keys(COMPILERS))(
  'the generated source compiles in strict TypeScript %s',
  async (version) => {
    const sources = {}
    for (const file of files)
      sources[`${file}.ts`] = await runNode([
        'bin/smart-model-runtime.js',
        'generate',
        pathOf(file),
        '--camel-case',
        '--defaults',
      ])
    expect(typeErrorsIn(sources, version)).toEqual([])
  },
)
