// For `scripts/released.js`, which gives a release's folder as the root.
import { svelte } from '@sveltejs/vite-plugin-svelte'
import vue from '@vitejs/plugin-vue'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [vue(), svelte({ configFile: false })],
  resolve: { conditions: ['browser'] },
  test: {
    include: ['test/**/*.test.{js,jsx}'],
    // These need a browser, a server or public data, or they test the package's own files.
    exclude: ['test/{browser,servers,conformance}/**', 'test/package/!(docs|guide).test.js'],
    // The docs link to source files that have moved since.
    testNamePattern: /^(?!every link leads somewhere)/,
    // Node loads the build much faster than Vite does. Only Vite gives runes Svelte's browser build.
    server: { deps: { external: [/\/build\/esm\/(?!runes\.js)/] } },
    maxWorkers: '100%',
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
})
