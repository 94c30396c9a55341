import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import * as library from 'smart-model-runtime'
import { fromJSONSchema, keywordRules } from 'smart-model-runtime/contract'
import { onTestFinished } from 'vitest'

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

/** The exports of a generated JavaScript module, run on the library that is under test. */
export function exportsOf(source) {
  const ts = createRequire(import.meta.url)('typescript')
  const compilerOptions = { module: 'commonjs', target: 'esnext', esModuleInterop: false }
  const { outputText } = ts.transpileModule(source, { compilerOptions })
  const exports = {}
  const require = () => ({ ...library, keywordRules, __esModule: true })
  new Function('exports', 'require', outputText)(exports, require)
  return exports
}

export const COMPILERS = { 5.5: 'test/typescript55/', 6: './' }

/** What strict TypeScript says of these modules, which import the built package. */
export function typeErrorsIn(sources, version) {
  const ts = createRequire(resolve(COMPILERS[version], 'package.json'))('typescript')
  const options = {
    strict: true,
    noUnusedLocals: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: [],
  }
  // Inside the package, so that they can import it by name.
  const files = new Map(Object.entries(sources).map(([name, text]) => [resolve(name), text]))
  const host = ts.createCompilerHost(options)
  host.readFile = (file) => files.get(file) ?? ts.sys.readFile(file)
  host.fileExists = (file) => files.has(file) || ts.sys.fileExists(file)
  const program = ts.createProgram([...files.keys()], options, host)
  return [...files.keys()].flatMap((name) => {
    const file = program.getSourceFile(name)
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      (diagnostic) => ts.formatDiagnostic(diagnostic, host).slice(0, 300),
    )
  })
}
