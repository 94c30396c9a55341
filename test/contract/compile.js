import { createRequire } from 'node:module'
import { resolve } from 'node:path'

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
