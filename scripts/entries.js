import { readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

/** Each subpath and its source. After a change, `npm run entries` writes them to package.json. */
export const subpaths = {
  signals: 'src/frameworks/signals.ts',
  react: 'src/frameworks/react.ts',
  vue: 'src/frameworks/vue.ts',
  svelte: 'src/frameworks/svelte.ts',
  runes: 'src/frameworks/runes.ts',
  contract: 'src/contract/index.ts',
}

export const entries = { index: 'src/index.ts', ...subpaths }

/** The modules of `build/cdn`: the main entry in parts, and each subpath. */
export const cdnModules = {
  core: 'src/core.ts',
  types: 'src/field-types/index.ts',
  validation: 'src/validation/index.ts',
  state: 'src/bundles/state.ts',
  forms: 'src/bundles/forms.ts',
  storage: 'src/bundles/storage.ts',
  scope: 'src/scope/index.ts',
  export: 'src/export/index.ts',
  ...subpaths,
}

const conditions = (imported, required = imported) => ({
  import: { types: `./build/types/${imported}.d.ts`, default: `./build/esm/${imported}.js` },
  require: { types: `./build/types/${required}.d.cts`, default: `./build/cjs/${required}.cjs` },
})

const names = Object.keys(subpaths)

/** What package.json has to say about the entries. */
export const entryFields = {
  exports: {
    '.': conditions('index', 'require'),
    ...Object.fromEntries(names.map((name) => [`./${name}`, conditions(name)])),
    './build/*': './build/*',
    './package.json': './package.json',
  },
  typesVersions: {
    '*': Object.fromEntries(names.map((name) => [name, [`./build/types/${name}.d.cts`]])),
  },
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const manifest = { ...JSON.parse(readFileSync('package.json', 'utf8')), ...entryFields }
  writeFileSync('package.json', `${JSON.stringify(manifest, null, 2)}\n`)
}
