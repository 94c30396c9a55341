import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const local = (path) => fileURLToPath(new URL(path, import.meta.url))

const source = [
  { find: /^smart-model-runtime$/, replacement: local('src/index.ts') },
  { find: 'smart-model-runtime/signals', replacement: local('src/state/signals.ts') },
  { find: /^smart-model-runtime\/(\w+)$/, replacement: local('src/frameworks/$1.ts') },
]

const ownProjects = ['package', 'browser', 'conformance'].map((name) => `test/${name}/**`)
const slow = { testTimeout: 120_000, hookTimeout: 120_000 }

const folder = (name) => ({ test: { name, include: [`test/${name}/*.test.js`], ...slow } })

export default defineConfig({
  test: {
    projects: [
      {
        resolve: { alias: source },
        test: {
          name: 'unit',
          include: ['test/**/*.test.js'],
          exclude: ownProjects,
          testTimeout: 30_000,
          typecheck: { enabled: true, tsconfig: 'test/tsconfig.json' },
        },
      },
      folder('package'),
      folder('browser'),
      folder('conformance'),
    ],
  },
})
