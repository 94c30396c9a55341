import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import * as library from 'smart-model-runtime'
import { fromJSONSchema, keywordRules } from 'smart-model-runtime/contract'
import { expect, onTestFinished } from 'vitest'
import { runCommand } from '../../src/contract/command.ts'

/** A model whose one field, `value`, is required and has this schema. */
export const holderOf = (value, options, more) =>
  fromJSONSchema({ type: 'object', properties: { value }, required: ['value'], ...more }, options)

export const openAPI = (schemas, openapi = '3.1.0') => ({ openapi, components: { schemas } })

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })

/** A folder with these files, which lasts as long as the test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'contract-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const [name, content] of Object.entries(files)) {
    const isData = typeof content === 'object' && !Buffer.isBuffer(content)
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), isData ? JSON.stringify(content) : content)
  }
  return folder
}

export function command(...args) {
  const result = { stdout: '', stderr: '' }
  const stream = (name) => ({ write: (text) => (result[name] += text) })
  const code = runCommand(args, { stdout: stream('stdout'), stderr: stream('stderr') })
  return { code, ...result }
}

/** The TypeScript for a file that has nothing to report. */
export function generate(file, ...flags) {
  const { code, stdout, stderr } = command('generate', file, ...flags)
  expect([code, stderr]).toEqual([0, ''])
  return stdout
}

/** The exports of a generated module, run on the library that is under test. */
export function exportsOf(source) {
  const ts = createRequire(import.meta.url)('typescript')
  const compilerOptions = { module: 'commonjs', target: 'esnext', esModuleInterop: false }
  const { outputText } = ts.transpileModule(source, { compilerOptions })
  const exports = {}
  const require = () => ({ ...library, keywordRules, __esModule: true })
  new Function('exports', 'require', outputText)(exports, require)
  return exports
}
