import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { posts } from '../../examples/basic/blog.js'
import { useBrowser } from '../support/browser.js'
import { BASIC_EXAMPLE_LOG } from '../support/node.js'
import { useInstalledPackage } from '../support/pack.js'
import { serve } from '../support/server.js'

const build = join(useInstalledPackage(), 'node_modules/smart-model-runtime/build')
const open = useBrowser('chromium')

const files = ['smart-model', 'smart-model.full'].flatMap((name) =>
  ['', '.min', '.umd', '.umd.min', '.esm', '.esm.min'].map((suffix) => `${name}${suffix}.js`),
)

test.each(files)('%s runs the basic example without unsafe-eval', async (file) => {
  const isModule = file.includes('.esm')
  const example = readFileSync('examples/basic/blog.js', 'utf8')
  const routes = {
    '/': `<!doctype html>${isModule ? '' : '<script src="/library.js"></script>'}<script type="module" src="/main.js"></script>`,
    '/library.js': readFileSync(join(build, file)),
    '/blog.js': example.replace(
      /^import .*/,
      isModule ? `import SmartModel from '/library.js'` : '',
    ),
    '/main.js': `import { editPost } from '/blog.js'
      const log = []
      await editPost('/posts', (line) => log.push(line))
      try { new Function('') } catch { log.push('eval is blocked') }
      window.log = log`,
    '/posts': JSON.stringify(posts),
  }
  const origin = await serve(({ url }, response) => {
    response.setHeader('content-security-policy', `default-src 'self'`)
    response.setHeader('content-type', url.endsWith('.js') ? 'text/javascript' : 'text/html')
    response.end(routes[url])
  })

  const page = await open(origin)
  await expect
    .poll(() => page.evaluate('window.log'), { timeout: 10_000 })
    .toEqual([...BASIC_EXAMPLE_LOG, 'eval is blocked'])
})
