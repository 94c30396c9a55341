import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import ts from 'typescript'

const REPORT = 'api-report.txt'
const printer = ts.createPrinter({ removeComments: true })
const namesIn = (folder) =>
  readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? entry.name : []))
    .sort()

const declarations = namesIn('build/types')
  .filter((name) => name.endsWith('.d.ts'))
  .map((name) => {
    const source = ts.createSourceFile(
      name,
      readFileSync(`build/types/${name}`, 'utf8'),
      ts.ScriptTarget.Latest,
    )
    return `## ${name}\n\n${printer.printFile(source)}`
  })

const report = [
  '# The public API. Written by `npm run check:api -- --update`.\n',
  `## Entry points\n\n${Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports).join('\n')}\n`,
  `## Bundles\n\n${namesIn('build')
    .filter((name) => !name.endsWith('.map'))
    .join('\n')}\n`,
  ...declarations,
].join('\n')

if (process.argv.includes('--update')) {
  writeFileSync(REPORT, report)
} else if (readFileSync(REPORT, 'utf8') !== report) {
  console.error(
    `The public API differs from ${REPORT}. Run \`npm run check:api -- --update\`, and check that the diff breaks no user.`,
  )
  process.exitCode = 1
}
