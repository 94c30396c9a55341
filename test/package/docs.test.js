import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import ts from 'typescript'
import { afterAll, expect, test } from 'vitest'
import { runNode } from '../support/node.js'

// Inside the package, so that it can import itself by name.
const folder = 'test/package/.docs'
mkdirSync(folder, { recursive: true })
afterAll(() => rmSync(folder, { recursive: true }))

const read = (page) => readFileSync(page, 'utf8')
const blocksOf = (page, languages) =>
  [...read(page).matchAll(/^```(\w+)\n(.*?)^```/gms)].filter(([, language]) =>
    languages.includes(language),
  )
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const CODE = ['js', 'jsx', 'ts', 'html']

/** A page is one program. Each block sees those before it, and `// =>` and `// throws` are checked. */
function toProgram(page) {
  const imports = [`import { gives, throws } from '../../support/doc-runtime.js'`]
  const scopes = blocksOf(page, CODE).map(([, language, code]) => {
    if (language === 'html') return `{ document.body.innerHTML = ${JSON.stringify(code)};`
    const body = code
      .replace(/^import .*$/gm, (line) => imports.push(line) && '')
      .replace(
        /^(.*) \/\/ => (.*)$/gm,
        (line, actual, expected) => `;gives(${actual}, ${expected}, ${JSON.stringify(line)});`,
      )
      .replace(
        /^(.*) \/\/ throws (.*)$/gm,
        (line, work, code) =>
          `;await throws(async () => (${work}), '${code}', ${JSON.stringify(line)});`,
      )
    return `{\n${body}`
  })
  const source = [...imports, ...scopes, '}'.repeat(scopes.length)].join('\n')
  return ts.transpileModule(source, {
    fileName: 'page.tsx',
    compilerOptions: { target: 'esnext', module: 'esnext', jsx: 'react-jsx' },
  }).outputText
}

test.each(pages.filter((page) => blocksOf(page, CODE).length > 0))(
  'the code in %s does what it says',
  async (page) => {
    const file = join(folder, `${basename(page)}.js`)
    writeFileSync(file, `${toProgram(page)}\nconsole.log('reached the end')`)
    expect(await runNode([file])).toContain('reached the end')
  },
)

test('the TypeScript in the docs compiles', async () => {
  const file = join(folder, 'typescript.ts')
  writeFileSync(
    file,
    blocksOf('docs/typescript.md', ['ts'])
      .map(([, , code]) => code)
      .join('\n'),
  )
  expect(
    await runNode([
      'node_modules/typescript/bin/tsc',
      '--ignoreConfig',
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
      file,
    ]),
  ).toBe('')
})

test('every link leads somewhere', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title.toLowerCase().replaceAll(' ', '-'),
    )
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`
    }),
  )
  expect(broken).toEqual([])
})

test('the sync example ends with equal boards', async () => {
  expect(await runNode(['examples/sync/main.js'])).toMatch(/"op":"remove".*The boards are equal/s)
})
