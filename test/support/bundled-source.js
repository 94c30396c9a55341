import { resolve } from 'node:path'
import { buildSync } from 'esbuild'
import { entries } from '../../scripts/entries.js'

/** Node loads these itself. The adapters stay with Vite, which picks the version of each peer. */
export const SHARED_FILES = /\/\.bundled\/(?:index|chunk-\w+)\.js$/

/** Bundles the source, and gives each entry's file. Loading some 350 files for each test file would take most of a run. */
export function bundleSource() {
  buildSync({
    entryPoints: entries,
    outdir: '.bundled',
    bundle: true,
    splitting: true,
    format: 'esm',
    packages: 'external',
    keepNames: true,
    sourcemap: true,
    sourcesContent: false,
  })
  return Object.fromEntries(
    Object.keys(entries).map((name) => [name, resolve(`.bundled/${name}.js`)]),
  )
}
