import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { eventually, fill, useBrowser } from '../support/browser.js'
import { runNode } from '../support/node.js'

// A copy, since Next.js writes beside the app. Inside the checkout, it finds React and Next.js.
const cwd = resolve('test/browser/.next-app')
const next = resolve('node_modules/next/dist/bin/next')
const options = {
  cwd,
  env: { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' },
}
const open = useBrowser('chromium')
let server, origin

beforeAll(async () => {
  cpSync('examples/next', cwd, { recursive: true })
  const installed = `${cwd}/node_modules/smart-model-runtime`
  mkdirSync(installed, { recursive: true })
  for (const path of ['package.json', 'build/esm'])
    cpSync(path, `${installed}/${path}`, { recursive: true })
  await runNode([next, 'build', '--webpack'], options)

  server = spawn(process.execPath, [next, 'start', '-H', '127.0.0.1', '-p', '0'], options)
  while (!origin) origin = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(server.stdout, 'data'))?.[0]
}, 600_000)

afterAll(() => {
  server?.kill()
  rmSync(cwd, { recursive: true, force: true })
})

test('a model goes to a client component and back to an action as its JSON form', async () => {
  const page = await open(origin)
  const textOf = (selector) => () => page.$eval(selector, ({ textContent }) => textContent)
  expect(await textOf('output')()).toBe('2030')
  // React marks the elements that it has hydrated.
  await eventually(() => page.$eval('input', (input) => Object.keys(input).join())).toMatch('react')

  await fill(page, 'input', '')
  await page.click('button')
  await eventually(textOf('[role=alert]')).toBe('Title is required')
  await fill(page, 'input', 'Ship')
  await page.click('button')
  await eventually(textOf('h1')).toBe('Ship')
  await page.reload()
  expect([await textOf('h1')(), await textOf('output')()]).toEqual(['Ship', '2030'])
})
