import { rmSync } from 'node:fs'
import terser from '@rollup/plugin-terser'
import typescript from '@rollup/plugin-typescript'
import { dts } from 'rollup-plugin-dts'
import { requireEntry } from './scripts/require-entry.js'

const entries = {
  index: 'src/index.ts',
  signals: 'src/state/signals.ts',
  react: 'src/frameworks/react.ts',
  vue: 'src/frameworks/vue.ts',
  svelte: 'src/frameworks/svelte.ts',
}
const external = ['@preact/signals-core', 'react', 'vue']

rmSync('build', { recursive: true, force: true })

// `npm run typecheck` checks the types once; the builds only strip them.
const compile = () => typescript({ noEmit: false, noCheck: true, outputToFilesystem: false })

// One file a module, so that all entries share one core and bundlers drop what is not imported.
const modules = (format, extension) => ({
  format,
  dir: `build/${format}`,
  entryFileNames: `[name].${extension}`,
  preserveModules: true,
  exports: 'named',
  generatedCode: 'es2015',
})

const declarations = (extension, plugins) => ({
  dir: 'build/types',
  entryFileNames: `[name].d.${extension}`,
  chunkFileNames: `shared-[name].d.${extension}`,
  plugins,
})

const minify = () =>
  terser({ ecma: 2022, compress: { passes: 2 }, keep_classnames: /^SmartModel(Error)?$/ })

/** Each format as `name.suffix.extension` and `name.suffix.min.extension`. */
const files = (name, formats) =>
  formats.flatMap(([format, suffix, extension]) =>
    ['', '.min'].map((min) => ({
      format,
      file: `build/${name}${suffix}${min}.${extension}`,
      name: 'SmartModel',
      sourcemap: true,
      generatedCode: 'es2015',
      plugins: min ? [minify()] : [],
    })),
  )

const bundles = (name, moduleEntry, classEntry) => [
  { input: moduleEntry, plugins: [compile()], output: files(name, [['es', '.esm', 'js']]) },
  {
    input: classEntry,
    plugins: [compile()],
    output: files(name, [
      ['iife', '', 'js'],
      ['umd', '.umd', 'js'],
      // In a package of `"type": "module"`, Node only requires UMD from a `.cjs` file.
      ['umd', '.umd', 'cjs'],
      ['cjs', '', 'cjs'],
    ]),
  },
]

export default [
  {
    input: entries,
    external,
    onwarn(warning) {
      throw new Error(warning.message)
    },
    plugins: [compile()],
    output: [modules('esm', 'js'), modules('cjs', 'cjs')],
  },
  {
    input: entries,
    external,
    plugins: [dts()],
    output: [declarations('ts'), declarations('cts', [requireEntry()])],
  },
  ...bundles('smart-model', 'src/core.ts', 'src/bundles/core.ts'),
  ...bundles('smart-model.full', 'src/index.ts', 'src/bundles/full.ts'),
]
