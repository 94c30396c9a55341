import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'

const [folder] = process.argv.slice(2)
if (!folder || !existsSync(folder)) {
  console.error('Usage: npm run test:conformance -- DIR, where DIR holds the public test data')
  process.exit(2)
}

const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'conformance']
const env = { ...process.env, CONFORMANCE_DATA: resolve(folder) }
process.exit(spawnSync(process.execPath, vitest, { env, stdio: 'inherit' }).status ?? 1)
