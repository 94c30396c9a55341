import { readdirSync, readFileSync } from 'node:fs'
import { fromJSONSchema } from 'smart-model-runtime/contract'
import { expect, test } from 'vitest'
import { dataPath, readData } from '../support/data.js'

/** Each case of the JSON Schema Test Suite, with its schema in a required field. */
function runSuite() {
  const files = readdirSync(dataPath('json-schema')).filter((file) => file.endsWith('.json'))
  return files.flatMap((file) =>
    readData(`json-schema/${file}`).flatMap(({ schema, description, tests }) => {
      // An address of its own keeps `#` pointing at the case's schema.
      const value = schema === Object(schema) ? { $id: 'case.json', ...schema } : schema
      let isReported = false
      const options = { dates: 'text', onUnsupported: () => (isReported = true) }
      const Model = fromJSONSchema({ properties: { value }, required: ['value'] }, options)
      return tests.map(({ data, valid }) => {
        const { ok, value: model } = Model.$parse({ value: data })
        return { file, description, data, valid, isReported, ok, json: JSON.stringify(model) }
      })
    }),
  )
}

const cases = runSuite()
const differing = cases.filter(({ isReported, ok, valid }) => !isReported && ok !== valid)

test('the only silent differences are formats, and a oneOf that two members meet', () => {
  expect(differing.map(({ description, valid }) => [description, valid])).toEqual([
    ...['email', 'ipv4', 'ipv6', 'date', 'date-time', 'uri', 'uuid'].map((name) => [
      `${name} format`,
      true,
    ]),
    ...[
      'oneOf',
      'oneOf with base schema',
      'oneOf with boolean schemas, all true',
      'oneOf with boolean schemas, more than one true',
      'oneOf complex types',
      'oneOf with empty schema',
      'oneOf with missing optional property',
    ].map((description) => [description, false]),
  ])
})

test('every other valid value comes back whole, even where a keyword is left out', () => {
  for (const it of cases.filter((it) => it.valid && !differing.includes(it)))
    expect(it.ok && JSON.parse(it.json).value, it.description).toEqual(it.data)
})

test('the docs have these figures', () => {
  const reported = cases.filter(({ isReported }) => isReported).length
  const rows = readFileSync('docs/contract.md', 'utf8').matchAll(
    /^\| (?:Agree|Reported|Differ).*\| (\d+) +\|$/gm,
  )
  const agreeing = cases.length - reported - differing.length
  expect([...rows].map(([, count]) => Number(count))).toEqual([
    agreeing,
    reported,
    differing.length,
  ])
})
