// The declarations as they are shipped, on each version of TypeScript.
import { resolve } from 'node:path'
import { expect, test } from 'vitest'
import { findTypeErrors, pagesWithCode } from '../support/docs.js'
import { loadTypeScript, versions } from '../support/typescript.js'

const TIMEOUT = 300_000

function findErrorsInTypeTests(ts) {
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(
    resolve('test/tsconfig.json'),
    // Without its paths to the source, the package's name leads to the build.
    { paths: {} },
    ts.sys,
  )
  const program = ts.createProgram(fileNames, options)
  const read = program.getSourceFiles().map(({ fileName }) => resolve(fileName))
  expect(read).toContain(resolve('test/types/recursive.test-d.ts'))
  expect(read.filter((file) => file.startsWith(resolve('src')))).toEqual([])
  return ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost(options))
}

test.each(versions)('TypeScript %s passes the type tests', { timeout: TIMEOUT }, (version) => {
  const ts = loadTypeScript(version)
  expect(ts.versionMajorMinor).toBe(version)
  expect(findErrorsInTypeTests(ts)).toBe('')
})

// In a run of their own, since the docs do without `noUncheckedIndexedAccess`. docs.test.js has 6.
test.each(['5.5', '5.9'])(
  'TypeScript %s compiles the docs’ code',
  { timeout: TIMEOUT },
  (version) => {
    expect(findTypeErrors(pagesWithCode, {}, loadTypeScript(version))).toEqual([])
  },
)
