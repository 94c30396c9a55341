// Runs the behaviour tests, type tests and docs of each release against today's build.
import { execFileSync, spawnSync } from 'node:child_process'
import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import ts from 'typescript'
import { releases } from '../test/released/exceptions.js'

/** The release's files without its source, as a package that resolves its own name to today's build. */
function unpack(commit) {
  // Inside the checkout, since Vite serves no file from elsewhere.
  const folder = resolve('.released', commit)
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  const paths = ['test', 'docs', 'examples', 'README.md', 'tsconfig.json']
  const archive = execFileSync('git', ['archive', commit, ...paths], { maxBuffer: Infinity })
  execFileSync('tar', ['-x', '-C', folder], { input: archive })
  copyFileSync('package.json', join(folder, 'package.json'))
  for (const name of ['build', 'node_modules']) symlinkSync(resolve(name), join(folder, name))
  return folder
}

/** How many tests passed, and the messages of those that failed, by "file > name". */
function runTests(folder) {
  const output = join(folder, 'results.json')
  const options = ['--config', resolve('test/released/vitest.config.js'), '--root', folder]
  const { status } = spawnSync(
    process.execPath,
    [
      'node_modules/vitest/vitest.mjs',
      'run',
      ...options,
      '--reporter=json',
      `--outputFile=${output}`,
    ],
    { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] },
  )
  const { testResults, numPassedTests } = JSON.parse(readFileSync(output, 'utf8'))
  const failures = testResults.flatMap(({ name, message, assertionResults }) => {
    const file = relative(folder, name)
    const failed = assertionResults
      .filter((test) => test.status === 'failed')
      .map((test) => [`${file} > ${test.fullName}`, test.failureMessages.join('\n')])
    return message ? [[file, message], ...failed] : failed
  })
  if (numPassedTests === 0 || (status !== 0 && failures.length === 0))
    failures.push(['the run', `vitest ended with ${status} after ${numPassedTests} tests`])
  return { passed: numPassedTests, failures }
}

/** What the compiler says of the type tests, by "file:line". */
function checkTypes(folder) {
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    {
      extends: './tsconfig.json',
      compilerOptions: { noUnusedLocals: false },
      include: ['test/**/*.test-d.ts'],
    },
    ts.sys,
    folder,
  )
  if (fileNames.length === 0) return [['the type tests', 'none were found']]
  return ts.getPreEmitDiagnostics(ts.createProgram(fileNames, options)).map((error) => {
    const line = error.file?.getLineAndCharacterOfPosition(error.start).line + 1
    const place = error.file ? `${relative(folder, error.file.fileName)}:${line}` : 'the compiler'
    return [place, ts.flattenDiagnosticMessageText(error.messageText, '\n')]
  })
}

const asked = process.argv.slice(2)
for (const [commit, exceptions] of Object.entries(releases)) {
  if (asked.length > 0 && !asked.includes(commit)) continue
  const folder = unpack(commit)
  const { passed, failures: failedTests } = runTests(folder)
  const failures = new Map([...failedTests, ...checkTypes(folder)])
  const problems = [
    ...[...failures].filter(([name]) => !Object.hasOwn(exceptions, name)),
    ...Object.keys(exceptions)
      .filter((name) => !failures.has(name))
      .map((name) => [name, 'It passes, so take it out of test/released/exceptions.js.']),
  ]
  for (const [name, message] of problems) {
    const lines = stripVTControlCharacters(message).split('\n').slice(0, 6)
    console.error(`\n${commit}: ${name}\n  ${lines.join('\n  ')}`)
  }
  const excepted = Object.keys(exceptions).length
  console.log(`${commit}: ${passed} passed, ${problems.length} failed, ${excepted} skipped`)
  if (problems.length > 0) process.exitCode = 1
}
rmSync('.released', { recursive: true, force: true })
