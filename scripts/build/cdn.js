import { readFileSync } from 'node:fs'
import { relative, resolve, sep } from 'node:path'
import { subpaths } from '../entries.js'
import { compile } from './compile.js'

const GLOBAL = `// The global that a script tag defines. The core script has only what \`core.js\` exports.
declare const SmartModel: typeof import('../types/index.js').SmartModel &
  typeof import('../types/index.js')
`

function exportsOf(source) {
  const { program } = compile()
  const checker = program.getTypeChecker()
  const file = program.getSourceFile(resolve(source))
  return checker.getExportsOfModule(checker.getSymbolAtLocation(file)).map(({ name }) => name)
}

/** A rollup plugin that writes each module's declarations beside it, as a view of the package's. */
export const cdnDeclarations = (modules) => ({
  name: 'cdn-declarations',
  generateBundle() {
    const emit = (name, source) =>
      this.emitFile({ type: 'asset', fileName: `${name}.d.ts`, source })
    for (const [name, source] of Object.entries(modules)) {
      const entry = name in subpaths ? name : 'index'
      emit(name, `export { ${exportsOf(source).join(', ')} } from '../types/${entry}.js'\n`)
    }
    emit('global', GLOBAL)
  },
})

/**
 * Rollup's `manualChunks`. Left alone, it makes a chunk for each set of modules that share a file,
 * which costs requests and compresses badly. So the core is one chunk, and what forms use of each
 * other folder is one.
 */
export function cdnChunks(modules) {
  let core, forms
  return (id, { getModuleInfo }) => {
    core ??= importedBy(resolve(modules.core), getModuleInfo)
    forms ??= importedBy(resolve(modules.forms), getModuleInfo)
    const [folder] = relative('src', id).split(sep)
    if (!getModuleInfo(id).isIncluded) return undefined
    if (core.has(id)) return 'core'
    if (folder === 'field-types') return 'types'
    if (!forms.has(id) || ['bundles', 'dom', 'internal.ts'].includes(folder)) return undefined
    // The core's verbs that only the layers above it use.
    return ['tree', 'schema', 'model', 'utils', 'errors'].includes(folder) ? 'verbs' : folder
  }
}

function importedBy(entry, getModuleInfo) {
  const ids = new Set([entry])
  for (const id of ids) for (const next of getModuleInfo(id).importedIds) ids.add(next)
  return ids
}

/** The files that a page requests for these modules of `build/cdn`. */
export function filesLoadedBy(...names) {
  const files = new Set(names.map((name) => `cdn/${name}.js`))
  for (const file of files) {
    const code = readFileSync(`build/${file}`, 'utf8')
    for (const [, name] of code.matchAll(/(?:from|import)"\.\/([\w-]+\.js)"/g))
      files.add(`cdn/${name}`)
  }
  return [...files]
}
