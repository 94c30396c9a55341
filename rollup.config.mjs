import { readFileSync, rmSync } from 'node:fs'
import terser from '@rollup/plugin-terser'
import { dts } from 'rollup-plugin-dts'
import { cdnChunks, cdnDeclarations } from './scripts/build/cdn.js'
import { compiledCode, compiledDeclarations } from './scripts/build/compile.js'
import { compactLayout, constAsLet, otherFormats } from './scripts/build/formats.js'
import { requireEntry } from './scripts/build/require-entry.js'
import { shortenProperties } from './scripts/build/short-names.js'
import { cdnModules, entries } from './scripts/entries.js'

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const packages = Object.keys({ ...dependencies, ...peerDependencies })
const external = (id) =>
  id.startsWith('node:') || packages.includes(id.match(/^(@.+?\/)?[^/]+/)?.[0])

rmSync('build', { recursive: true, force: true })

function onwarn(warning) {
  throw new Error(warning.message)
}

// All entries share one core. ES modules get a file each, so that bundlers drop what is not imported.
const modules = (format, extension) => ({
  format,
  dir: `build/${format}`,
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `shared-[name].${extension}`,
  preserveModules: format === 'esm',
  exports: 'named',
  generatedCode: 'es2015',
  plugins: [compactLayout()],
})

const declarationEntries = Object.fromEntries(
  Object.entries(entries).map(([name, path]) => [name, path.replace(/\.ts$/, '.d.ts')]),
)

const declarations = (extension, plugins) => ({
  dir: 'build/types',
  entryFileNames: `[name].d.${extension}`,
  chunkFileNames: ({ name }) => `shared-${name.replace(/\.d$/, '')}.d.${extension}`,
  plugins,
})

const minify = () =>
  terser({
    ecma: 2022,
    // Inlining only simple functions gives a longer file, but a smaller one once gzipped.
    compress: { passes: 2, inline: 1, hoist_funs: true },
    keep_classnames: /^SmartModel(Error)?$/,
  })

const bundle = (name, input) => ({
  input,
  onwarn,
  plugins: [compiledCode(), shortenProperties()],
  output: [
    {
      file: `build/${name}.esm.js`,
      generatedCode: 'es2015',
      plugins: [compactLayout(), otherFormats()],
    },
    {
      file: `build/${name}.esm.min.js`,
      generatedCode: 'es2015',
      // The maps point at the package's `src`, which leaves out the folders that are in no bundle.
      sourcemap: true,
      sourcemapFileNames: `${name}.map`,
      sourcemapExcludeSources: true,
      plugins: [constAsLet(), minify(), otherFormats()],
    },
  ],
})

export default [
  {
    input: { ...entries, command: 'src/contract/command.ts' },
    external,
    onwarn,
    // As package.json says. Otherwise `internal.ts` leaves bare imports, which bundlers warn of.
    treeshake: { moduleSideEffects: false },
    plugins: [compiledCode(), shortenProperties()],
    output: [modules('esm', 'js'), modules('cjs', 'cjs')],
  },
  {
    input: declarationEntries,
    external,
    plugins: [compiledDeclarations(), dts()],
    output: [declarations('ts'), declarations('cts', [requireEntry()])],
  },
  {
    input: cdnModules,
    external,
    onwarn,
    treeshake: { moduleSideEffects: false },
    plugins: [compiledCode(), shortenProperties()],
    output: {
      dir: 'build/cdn',
      chunkFileNames: 'shared-[name]-[hash:6].js',
      manualChunks: cdnChunks(cdnModules),
      onlyExplicitManualChunks: true,
      generatedCode: 'es2015',
      plugins: [constAsLet(), minify(), cdnDeclarations(cdnModules)],
    },
  },
  bundle('smart-model', 'src/core.ts'),
  bundle('smart-model.full', 'src/index.ts'),
]
