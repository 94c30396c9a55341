// A page of the docs is one program: its blocks of code see each other's names.
import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import ts from 'typescript'

const SCRIPTS = ['js', 'jsx', 'ts', 'tsx']
const IMPORT = /^import (?:[^'"]*? from )?'[^']+'.*$/gm

export const read = (page) => readFileSync(page, 'utf8')

export const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]

const countLines = (text) => text.split('\n').length - 1

/** A fence such as "js untyped" marks a block that is about plain JavaScript. */
function blocksOf(page) {
  const text = read(page)
  return [...text.matchAll(/^```(\w+)(.*)\n([^]*?)^```/gm)].map((match) => ({
    language: match[1],
    isUntyped: match[2].trim() === 'untyped',
    code: match[3],
    firstLine: countLines(text.slice(0, match.index)) + 2,
  }))
}

/** The code of the first block under a heading. */
export function codeUnder(page, heading) {
  const line = read(page)
    .split('\n')
    .findIndex((text) => text.replace(/^#+ /, '#') === `#${heading}`)
  if (line < 0) throw new Error(`${page} has no heading "${heading}"`)
  return blocksOf(page).find(({ firstLine }) => firstLine > line).code
}

const isScript = ({ language }) => SCRIPTS.includes(language)

export const pagesWithCode = pages.filter((page) => blocksOf(page).some(isScript))

/** One import for each name, so that a block may repeat what an earlier one has imported. */
function splitImport(statement) {
  const [, main, names = '', source] =
    /^import (\w+(?=,| from))?,? ?(?:{([^]*)})? from ('.*')/.exec(statement) ?? [statement]
  if (!source) return [statement.replaceAll('\n', ' ')]
  const named = names.split(',').flatMap((name) => (name.trim() ? `{ ${name.trim()} }` : []))
  return [...(main ? [main] : []), ...named].map((clause) => `import ${clause} from ${source}`)
}

function namesDeclaredIn(code) {
  const namesOf = ({ name }) =>
    name && !ts.isIdentifier(name) ? name.elements.flatMap(namesOf) : (name?.text ?? [])
  return ts
    .createSourceFile('block.tsx', code, ts.ScriptTarget.Latest)
    .statements.flatMap((statement) => statement.declarationList?.declarations ?? statement)
    .flatMap(namesOf)
}

/**
 * Joins the blocks, each on the lines that it has in the page, and puts the imports last. A block
 * that declares a name again opens a scope inside the one before.
 */
function join(blocks) {
  const imports = new Set()
  const hoist = (statement) => {
    for (const single of splitImport(statement)) imports.add(single)
    return '\n'.repeat(countLines(statement))
  }
  const scopes = [[]]
  let source = '{'
  for (const { code, firstLine } of blocks) {
    const names = namesDeclaredIn(code)
    const opensScope = names.some((name) => scopes.at(-1).includes(name))
    if (opensScope) scopes.push([])
    scopes.at(-1).push(...names)
    source += '\n'.repeat(Math.max(0, firstLine - 2 - countLines(source)))
    source += opensScope ? ';{\n' : ';\n'
    source += code.replace(IMPORT, hoist).replace(/^export (?:default )?/gm, '')
  }
  return [source, '}'.repeat(scopes.length), ...imports, 'export {}'].join('\n')
}

function withAssertions(code) {
  return code
    .replace(
      /^(.*) \/\/ => (.*)$/gm,
      (line, actual, expected) => `;gives(${actual}, ${expected}, ${JSON.stringify(line)});`,
    )
    .replace(
      /^(.*) \/\/ throws (.*)$/gm,
      (line, work, issueCode) =>
        `;await throws(async () => (${work}), '${issueCode}', ${JSON.stringify(line)});`,
    )
}

/** The page as JavaScript that checks each `// =>` and `// throws`. HTML becomes the document's body. */
export function toProgram(page) {
  const blocks = blocksOf(page).flatMap((block) => {
    if (block.language === 'html')
      return { ...block, code: `document.body.innerHTML = ${JSON.stringify(block.code)};\n` }
    return isScript(block) ? { ...block, code: withAssertions(block.code) } : []
  })
  const runtime = new URL('doc-runtime.js', import.meta.url)
  return ts.transpileModule(
    `import '${runtime}'; import { gives, throws } from '${runtime}'; ${join(blocks)}`,
    {
      fileName: 'page.tsx',
      compilerOptions: { target: 'esnext', module: 'esnext', jsx: 'react-jsx' },
    },
  ).outputText
}

/** What strict TypeScript says of each page, as "page:line: message". */
export function findTypeErrors(checkedPages, moreOptions, compiler = ts) {
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    jsx: ts.JsxEmit.ReactJSX,
    types: ['node'],
    ...moreOptions,
  }
  // Beside the page, so that it can import the package by name.
  const fileOf = (page) => resolve(`${page}.tsx`)
  const sources = new Map(
    checkedPages.map((page) => [fileOf(page), join(blocksOf(page).filter(isScript))]),
  )
  const host = compiler.createCompilerHost(options)
  host.readFile = (file) => sources.get(file) ?? ts.sys.readFile(file)
  const program = compiler.createProgram([...sources.keys()], options, host)

  return checkedPages.flatMap((page) => {
    const file = program.getSourceFile(fileOf(page))
    const untyped = blocksOf(page).filter((block) => block.isUntyped)
    const isUntyped = (line) =>
      untyped.some(
        ({ code, firstLine }) => line >= firstLine && line < firstLine + countLines(code),
      )
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
      .map(({ start, messageText }) => ({
        line: file.getLineAndCharacterOfPosition(start).line + 1,
        message: ts.flattenDiagnosticMessageText(messageText, '\n'),
      }))
      .filter(({ line }) => !isUntyped(line))
      .map(({ line, message }) => `${page}:${line}: ${message}`)
  })
}
