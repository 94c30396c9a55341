import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'

/** Gzipped bytes. These hold what has been reached: lower them when a bundle shrinks. */
const budgets = { 'smart-model.min.js': 19_500, 'smart-model.full.min.js': 40_000 }

for (const [file, budget] of Object.entries(budgets)) {
  const size = gzipSync(readFileSync(`build/${file}`), { level: 9 }).length
  console.log(`${file}: ${size} bytes gzipped, of ${budget}${size > budget ? ': OVER BUDGET' : ''}`)
  if (size > budget) process.exitCode = 1
}
