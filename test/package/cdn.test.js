import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { cdnModules, subpaths } from '../../scripts/entries.js'
import { runNode } from '../support/node.js'

const namesIn = async (file) => Object.keys(await import(resolve(`build/${file}.js`)))

test('the modules together export the main entry, each name once', async () => {
  const parts = Object.keys(cdnModules).filter((name) => !(name in subpaths))
  const names = await Promise.all(parts.map((name) => namesIn(`cdn/${name}`)))
  expect(names.flat().sort()).toEqual((await namesIn('esm/index')).sort())
})

test.each(Object.keys(subpaths))('%s.js exports what its subpath does', async (name) => {
  expect((await namesIn(`cdn/${name}`)).sort()).toEqual((await namesIn(`esm/${name}`)).sort())
})

test('an editor knows the modules and the global in plain JavaScript', async () => {
  const folder = 'test/package/.docs-cdn'
  mkdirSync(folder, { recursive: true })
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const use = (Email) => `
    const user = new (SmartModel.create('User', { email: ${Email} }))()
    user.email?.toUpperCase()
    // @ts-expect-error
    user.email = 5`
  const imports = Object.keys(cdnModules).map(
    (name) => `import * as ${name}_ from '../../../build/cdn/${name}.js'`,
  )
  const files = {
    [`${folder}/script.js`]: use('SmartModel.Email'),
    [`${folder}/module.js`]: `${imports.join('\n')}
      const SmartModel = core_.default
      ${use('types_.Email')}
      // @ts-expect-error
      types_.draft`,
  }
  for (const [file, text] of Object.entries(files)) writeFileSync(file, text)
  const flags = '--ignoreConfig --noEmit --strict --allowJs --checkJs --module preserve'.split(' ')
  const inputs = [...Object.keys(files), 'build/cdn/global.d.ts']
  expect(await runNode(['node_modules/typescript/bin/tsc', ...flags, ...inputs])).toBe('')
})
