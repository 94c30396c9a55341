import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import terser from '@rollup/plugin-terser'
import { build } from 'esbuild'
import { rollup } from 'rollup'
import { filesLoadedBy } from './build/cdn.js'

const gzipped = (code) => gzipSync(code, { level: 9 }).length

const sizeOf = (...files) =>
  files.reduce((sum, file) => sum + gzipped(readFileSync(`build/${file}`)), 0)

/** What an app that imports this comes to. esbuild finds the files; Rollup and terser treat them as ours. */
export async function bundledSize(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    external: ['react'],
    define: { 'process.env.NODE_ENV': '"production"', 'import.meta.env': '{"MODE":"production"}' },
    legalComments: 'none',
    write: false,
  })
  const bundle = await rollup({
    input: 'app',
    external: ['react'],
    logLevel: 'silent',
    plugins: [{ name: 'app', resolveId: (id) => id, load: () => outputFiles[0].text }],
  })
  const { output } = await bundle.generate({
    plugins: [terser({ ecma: 2022, compress: { passes: 2 } })],
  })
  return gzipped(output[0].code)
}

const REACT_APP = `export { default, draft, Email, Int } from 'smart-model-runtime'
  export * from 'smart-model-runtime/react'`

/**
 * The budgets are fixed, in gzipped bytes: a change that goes over one has to save elsewhere. One
 * with `missedAt` is not met yet. It is reported as missed, and fails if it grows past that size.
 */
export const budgets = {
  core: {
    title: 'The core, `smart-model.min.js`',
    most: 29_500,
    measure: () => sizeOf('smart-model.min.js'),
  },
  full: {
    title: 'Every extra, `smart-model.full.min.js`',
    most: 112_000,
    missedAt: 130_500,
    measure: () => sizeOf('smart-model.full.min.js'),
  },
  types: {
    title: 'The CDN modules `core.js` and `types.js`',
    most: 37_000,
    missedAt: 39_200,
    measure: () => sizeOf(...filesLoadedBy('core', 'types')),
  },
  forms: {
    title: 'Those and `forms.js`',
    most: 70_000,
    missedAt: 83_600,
    measure: () => sizeOf(...filesLoadedBy('core', 'types', 'forms')),
  },
  app: {
    title: 'A React app with `Int`, `Email`, `draft` and the hooks',
    most: 54_000,
    missedAt: 61_100,
    measure: () => bundledSize(REACT_APP),
  },
}

const requests = {
  title: 'Requests for the CDN modules with forms',
  most: 12,
  measure: () => filesLoadedBy('core', 'types', 'forms').length,
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { title, most, missedAt = most, measure } of [...Object.values(budgets), requests]) {
    const size = await measure()
    const verdict = size > missedAt ? ': TOO LARGE' : size > most ? ': BUDGET MISSED' : ''
    console.log(`${title}: ${size} of ${most}${verdict}`)
    if (size > missedAt) process.exitCode = 1
  }
}
