import { fileURLToPath } from 'node:url'
import { svelte } from '@sveltejs/vite-plugin-svelte'
import vue from '@vitejs/plugin-vue'
import { defineConfig } from 'vitest/config'

const local = (path) => fileURLToPath(new URL(path, import.meta.url))

const source = [
  { find: /^smart-model-runtime$/, replacement: local('src/index.ts') },
  { find: 'smart-model-runtime/signals', replacement: local('src/state/signals.ts') },
  { find: /^smart-model-runtime\/(\w+)$/, replacement: local('src/frameworks/$1.ts') },
]

const ownProjects = ['package', 'browser', 'conformance', 'react18'].map(
  (name) => `test/${name}/**`,
)
const slow = { testTimeout: 120_000, hookTimeout: 120_000 }

const folder = (name) => ({ test: { name, include: [`test/${name}/*.test.js`], ...slow } })

export default defineConfig({
  test: {
    projects: [
      {
        plugins: [vue(), svelte()],
        resolve: { alias: source, conditions: ['browser'] },
        test: {
          name: 'unit',
          include: ['test/**/*.test.js'],
          exclude: ownProjects,
          testTimeout: 30_000,
          typecheck: { enabled: true, tsconfig: 'test/tsconfig.json' },
        },
      },
      {
        resolve: {
          alias: [
            ...source,
            {
              find: /^react(-dom)?(\/.*)?$/,
              replacement: local('test/react18/node_modules/react$1$2'),
            },
          ],
        },
        test: {
          name: 'react18',
          include: ['test/frameworks/react.test.js'],
          exclude: [],
          env: { REACT: '18' },
          testTimeout: 30_000,
        },
      },
      folder('package'),
      folder('browser'),
      folder('conformance'),
    ],
  },
})
