import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll } from 'vitest'
import { run } from './node.js'

/**
 * A new project outside the checkout, with the packed package installed while the tests run, and
 * npm's account of the tarball in `packed.json`.
 */
export function useInstalledPackage() {
  const folder = mkdtempSync(join(tmpdir(), 'smart-model-'))
  beforeAll(async () => {
    // Packed from a copy without scripts: `prepare` would rebuild while other tests read `build`.
    const copy = join(folder, 'copy')
    const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
    mkdirSync(copy)
    const included = manifest.files.filter((path) => !path.startsWith('!'))
    for (const top of new Set(included.map((path) => path.split('/')[0])))
      cpSync(top, join(copy, top), { recursive: true })
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }))
    const packed = await run('npm', ['pack', '--json'], { cwd: copy })
    writeFileSync(join(folder, 'packed.json'), packed)
    const tarball = JSON.parse(packed)[0].filename

    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }')
    // Dependencies are copied from the checkout, so that no registry is needed.
    const needed = Object.keys(manifest.dependencies).map((name) =>
      realpathSync(`node_modules/${name}`),
    )
    const flags = ['--offline', '--no-audit', '--install-links', '--ignore-scripts']
    await run('npm', ['install', ...flags, ...needed, join(copy, tarball)], { cwd: folder })
  })
  afterAll(() => rmSync(folder, { recursive: true }))
  return folder
}
