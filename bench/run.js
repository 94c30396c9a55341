// `npm run bench` prints the figures. With `-- --write` it also puts them in the docs.
import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { drawChart } from './chart.js'
import { writeReport } from './report.js'

const CONTENDERS = {
  'smart-model': 'SmartModel',
  'mobx-state-tree': 'mobx-state-tree',
  'mobx-keystone': 'mobx-keystone',
  objectmodel: 'ObjectModel',
  'zod-mobx': 'zod + MobX',
  'zod-valtio': 'zod + valtio',
  'zod-vue': 'zod + Vue',
  zod: 'zod alone',
  'bare-proxy': 'A bare Proxy',
}
const ROUNDS = 5

function measure(script, ...args) {
  console.error(`Measuring ${args[0] ?? script}`)
  const env = { ...process.env, NODE_ENV: 'production' }
  return JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', `bench/${script}.js`, ...args], { env }),
  )
}

// Contenders take turns, so that a slow minute on the machine does not fall on one of them.
const rounds = Array.from({ length: ROUNDS }, () =>
  Object.keys(CONTENDERS).map((file) => measure('contender', file)),
)
// A busy machine only ever adds time, so each contender's best round is its truest.
const figures = Object.fromEntries(
  Object.values(CONTENDERS).map((name, index) => [
    name,
    Object.fromEntries(
      Object.keys(rounds[0][index]).map((work) => [
        work,
        Math.min(...rounds.map((round) => round[index][work])),
      ]),
    ),
  ]),
)

const report = writeReport(figures, measure('scaling'), measure('type-check'))
console.log(report)

if (process.argv.includes('--write')) {
  const page = readFileSync('docs/performance.md', 'utf8')
  writeFileSync(
    'docs/performance.md',
    page.replace(/(?<=<!-- figures -->).*(?=<!-- end -->)/s, () => `\n\n${report}\n\n`),
  )
  writeFileSync('docs/performance.svg', drawChart(figures))
  execFileSync('npx', ['prettier', '--write', 'docs/performance.md'])
}
