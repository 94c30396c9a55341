// The declarations as they are shipped, on the oldest TypeScript that we support, the last 5 and 6.
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { expect, test } from 'vitest'
import { findTypeErrors, pagesWithCode } from '../support/docs.js'

const FOLDERS = { 5.5: 'test/typescript55', 5.9: 'test/typescript59', '6.0': '.' }
const TIMEOUT = 300_000

const load = (version) => createRequire(resolve(FOLDERS[version], 'package.json'))('typescript')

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

test.each(Object.keys(FOLDERS))(
  'TypeScript %s passes the type tests',
  { timeout: TIMEOUT },
  (version) => {
    const ts = load(version)
    expect(ts.versionMajorMinor).toBe(version)
    expect(findErrorsInTypeTests(ts)).toBe('')
  },
)

// In a run of their own, since the docs do without `noUncheckedIndexedAccess`. docs.test.js has 6.
test.each(['5.5', '5.9'])(
  'TypeScript %s compiles the docs’ code',
  { timeout: TIMEOUT },
  (version) => {
    expect(findTypeErrors(pagesWithCode, {}, load(version))).toEqual([])
  },
)
