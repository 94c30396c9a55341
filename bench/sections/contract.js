import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const SCHEMAS = 539

/** A stand-in with as many schemas as Discord's API: enums, unions, and models that hold each other. */
function madeUpDocument() {
  const to = (index) => ({ $ref: `#/components/schemas/Schema${Math.max(index, 0)}` })
  const choices = Array.from({ length: 20 }, (_, value) => ({
    title: `No. ${value}`,
    const: value,
  }))
  const property = (index, position) =>
    [
      { type: 'string', maxLength: 100 },
      { type: ['integer', 'null'], format: 'int32' },
      { oneOf: [{ type: 'null' }, to(index - position)] },
      { type: 'array', items: { oneOf: [to(index >> 1), to(index >> 2)] }, uniqueItems: true },
    ][position % 4]
  const schemaAt = (index) => {
    if (index % 6 === 0) return { type: 'integer', oneOf: choices }
    const entries = Array.from({ length: 8 }, (_, at) => [`field_${at}`, property(index, at)])
    return { type: 'object', required: ['field_0'], properties: Object.fromEntries(entries) }
  }
  const entries = Array.from({ length: SCHEMAS }, (_, index) => [`Schema${index}`, schemaAt(index)])
  return JSON.stringify({ openapi: '3.1.0', components: { schemas: Object.fromEntries(entries) } })
}

const { CONFORMANCE_DATA } = process.env
const readDocument = () =>
  CONFORMANCE_DATA
    ? readFileSync(join(CONFORMANCE_DATA, 'openapi/discord-3.1.json'), 'utf8')
    : madeUpDocument()

const PRINT_USAGE = `data:text/javascript,process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())))`

/** What one whole run of the command has used. */
function generate() {
  const folder = mkdtempSync(join(tmpdir(), 'contract-'))
  try {
    const [file, out] = ['api.json', 'models.ts'].map((name) => join(folder, name))
    writeFileSync(file, readDocument())
    const args = [
      '--import',
      PRINT_USAGE,
      'bin/smart-model-runtime.js',
      'generate',
      file,
      '--out',
      out,
    ]
    const output = execFileSync(process.execPath, args, { encoding: 'utf8' })
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output.trim().split('\n').at(-1))
    return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 }
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const commandRow = (figure, title, unit, most) => ({
  id: `generate-${figure}`,
  title,
  unit,
  entries: [{ column: 'SmartModel', measure: () => generate()[figure] }],
  aims: (figures) => [{ title: `${title}, in ${unit}`, value: figures.SmartModel, most }],
})

const loadRow = (id, title, use) => ({
  id,
  title,
  entries: [
    {
      column: 'SmartModel',
      async prepare() {
        const { fromOpenAPI } = await import('smart-model-runtime/contract')
        const document = JSON.parse(readDocument())
        return { run: () => use(fromOpenAPI(document)) }
      },
    },
  ],
})

export default {
  order: 80,
  title: 'Contracts',
  intro: CONFORMANCE_DATA
    ? `Discord's OpenAPI document, with ${SCHEMAS} schemas. \`CONFORMANCE_DATA\` names the folder of public test data that holds it.`
    : `A made-up OpenAPI document with ${SCHEMAS} schemas. Set \`CONFORMANCE_DATA\` to the folder of public test data to measure Discord's.`,
  rows: [
    commandRow('seconds', 'The CPU time of `generate`', 's', 5),
    commandRow('megabytes', 'The peak memory of `generate`', 'MB', 500),
    loadRow(
      'contract-one',
      '`fromOpenAPI`, and its last model with those that it needs',
      (models) => models[Object.keys(models).at(-1)],
    ),
    loadRow('contract-all', '`fromOpenAPI`, and every model', Object.values),
  ],
}
