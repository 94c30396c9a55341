import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { svelte } from '@sveltejs/vite-plugin-svelte'
import vue from '@vitejs/plugin-vue'
import { defineConfig } from 'vitest/config'
import { entries } from './scripts/entries.js'
import { bundleSource, SHARED_FILES } from './test/support/bundled-source.js'
import { packagesIn, reactCompiler, requireIn, svelteWith } from './test/support/vite-plugins.js'

const local = (path) => fileURLToPath(new URL(path, import.meta.url))

// Coverage and watch mode have to see each file of the source.
const needsFiles = process.argv.includes('--coverage') || !process.argv.includes('run')
const source = Object.entries(needsFiles ? entries : bundleSource()).map(([name, path]) => ({
  find: RegExp(name === 'index' ? '^smart-model-runtime$' : `^smart-model-runtime/${name}$`),
  replacement: resolve(path),
}))
const external = [SHARED_FILES]

const ownProjects = ['test/{package,browser,conformance,servers}/**', '**/node_modules/**']
const slow = { testTimeout: 120_000, hookTimeout: 120_000 }

const folder = (name) => ({ test: { name, include: [`test/${name}/*.test.js`], ...slow } })

const REACT_TESTS = 'test/frameworks/react*.test.{js,jsx}'
const REACT_PACKAGES = { react: 'react', 'react-dom': 'react-dom' }

/** The adapters' tests again, with another compiler or other versions of the peers. */
const adapters = (name, include, plugins, env) => ({
  plugins,
  resolve: { alias: source, conditions: ['browser'] },
  test: { name, include, env, server: { deps: { external, inline: [/svelte/] } }, ...slow },
})

/** The bundles do not carry the subpaths, which would bring a second copy of the core. */
const testsOfSubpaths = readdirSync(local('test'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .flatMap(({ name }) => readdirSync(local(`test/${name}`)).map((file) => `test/${name}/${file}`))
  .filter((path) => path.endsWith('.test.js'))
  .filter((path) => readFileSync(local(path), 'utf8').includes("from 'smart-model-runtime/"))

/** The behaviour tests again, on a bundle as it is shipped. */
const minified = (name, bundle, files) => ({
  resolve: {
    alias: [{ find: /^smart-model-runtime$/, replacement: local(`build/${bundle}.esm.min.js`) }],
  },
  test: { name, ...files, ...slow },
})

export default defineConfig({
  test: {
    coverage: {
      include: ['src'],
      reporter: ['text-summary', 'json'],
      thresholds: { branches: 95 },
    },
    projects: [
      {
        plugins: [vue(), svelte({ configFile: false })],
        resolve: { alias: source, conditions: ['browser'] },
        test: {
          name: 'unit',
          include: ['test/**/*.test.{js,jsx}'],
          exclude: ownProjects,
          server: { deps: { external } },
          ...slow,
          typecheck: { enabled: true, tsconfig: 'test/tsconfig.json' },
        },
      },
      adapters(
        'adapters-compiled',
        ['test/frameworks/{react*.test.js,*.test.jsx}'],
        [reactCompiler()],
        { REACT_COMPILER: 'on' },
      ),
      adapters('adapters-react18', [REACT_TESTS], [packagesIn('react18', REACT_PACKAGES)], {
        REACT: '18',
      }),
      adapters(
        'adapters-oldest',
        [
          REACT_TESTS,
          'test/frameworks/{vue,svelte,versions}.test.js',
          'test/state/signals.test.js',
        ],
        [
          packagesIn('oldest', {
            ...REACT_PACKAGES,
            '@preact/signals-core': '@preact/signals-core',
            svelte: 'svelte',
            vue: 'vue',
          }),
          // Its `config` would resolve every import of Vue from the project's root.
          { ...vue({ compiler: requireIn('oldest', 'vue/compiler-sfc') }), config: undefined },
          svelteWith(requireIn('oldest', 'svelte/compiler')),
        ],
        { REACT: '18', PEERS: 'oldest' },
      ),
      adapters(
        'adapters-oldest-runes',
        ['test/frameworks/runes.svelte.test.js'],
        [
          packagesIn('oldest', { svelte: 'svelte-for-runes' }),
          svelteWith(requireIn('oldest', 'svelte-for-runes/compiler')),
        ],
        { PEERS: 'oldest' },
      ),
      minified('minified', 'smart-model.full', {
        include: ['test/**/*.test.js'],
        exclude: [...ownProjects, 'test/frameworks/**', ...testsOfSubpaths],
      }),
      minified('minified-core', 'smart-model', {
        include: [
          'test/model/{instances,statics,subscribe}.test.js',
          'test/schema/{options,types}.test.js',
          'test/tree/lists.test.js',
        ],
      }),
      folder('package'),
      folder('browser'),
      folder('conformance'),
      { ...folder('servers'), resolve: { alias: source } },
    ],
  },
})
