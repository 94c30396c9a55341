import { resolve } from 'node:path'
import { loadTypeScript } from './typescript.js'

const OPTIONS = {
  strict: true,
  skipLibCheck: true,
  allowJs: true,
  checkJs: true,
  types: [],
}
const CURSOR = '‸'

/** Asks TypeScript's language service about `prelude` and one more snippet, in which ‸ is the cursor. */
export function openEditor(prelude, extension = 'ts', version = '6.0') {
  const ts = loadTypeScript(version)
  const options = { ...OPTIONS, module: ts.ModuleKind.NodeNext }
  // Inside the package, so that it can import itself by name.
  const file = resolve(`test/support/edited.${extension}`)
  let text = prelude
  const read = (path) => (resolve(path) === file ? text : ts.sys.readFile(path))
  const service = ts.createLanguageService({
    getCompilationSettings: () => options,
    getCurrentDirectory: () => resolve(),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: (path) => (resolve(path) === file ? text : ''),
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(read(path) ?? ''),
    fileExists: ts.sys.fileExists,
    readFile: read,
  })

  /** Returns where the cursor is. */
  function type(snippet) {
    const marked = `${prelude}\n${snippet}`
    text = marked.replace(CURSOR, '')
    return marked.indexOf(CURSOR)
  }

  return {
    hover(snippet) {
      const { displayParts } = service.getQuickInfoAtPosition(file, type(snippet))
      return ts.displayPartsToString(displayParts)
    },
    suggestions(snippet) {
      const { entries } = service.getCompletionsAtPosition(file, type(snippet), {})
      // What is typed so far is suggested too, even when it is nothing.
      return entries.flatMap(({ name }) => name || []).sort()
    },
    errors(snippet) {
      type(snippet)
      return service.getSemanticDiagnostics(file).map(({ start, length, messageText }) => ({
        at: text.slice(start, start + length),
        message: ts.flattenDiagnosticMessageText(messageText, '\n'),
      }))
    },
  }
}
