import { cpus } from 'node:os'
import { gzippedSize } from '../scripts/size.js'

const FLOORS = ['zod alone', 'A bare Proxy']
const WORKS = {
  hydrate: 'Hydrate and read (ns a post)',
  write: 'Write with a listener (ns)',
  read: 'Read (ns)',
  memory: 'Memory (bytes a post)',
}

const number = (value) =>
  value.toLocaleString(
    'en',
    value < 100 ? { maximumSignificantDigits: value < 1 ? 2 : 3 } : { maximumFractionDigits: 0 },
  )
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
const atLeast = (work, value, target) => [
  work,
  number(value),
  `${number(target)} or more`,
  value >= target ? 'yes' : '**no**',
]
const atMost = (work, value, target) => [
  work,
  number(value),
  `${number(target)} or less`,
  value <= target ? 'yes' : '**no**',
]

/** The figures as Markdown. */
export function writeReport(figures, { growth, editOne, zodGrowth, nextGrowth }, typeCheck) {
  const ours = figures.SmartModel
  const ratio = (name, work) => figures[name][work] / ours[work]
  const rivals = Object.keys(figures).filter(
    (name) => name !== 'SmartModel' && !FLOORS.includes(name),
  )
  const cell = (name, work) => {
    if (!(work in figures[name])) return ''
    return (
      number(figures[name][work]) +
      (name === 'SmartModel' ? '' : ` (${number(ratio(name, work))}×)`)
    )
  }
  const reactive = rivals.filter((name) => 'write' in figures[name])

  const targets = [
    atLeast(
      'Hydrate and read: times as fast as the best reactive contender',
      Math.min(...reactive.map((name) => ratio(name, 'hydrate'))),
      3,
    ),
    atLeast('Hydrate and read: times as fast as zod + MobX', ratio('zod + MobX', 'hydrate'), 5),
    atLeast(
      'Hydrate and read: times as fast as mobx-state-tree',
      ratio('mobx-state-tree', 'hydrate'),
      25,
    ),
    atMost("Checked write: times MobX's unchecked one", 1 / ratio('zod + MobX', 'write'), 1),
    atLeast(
      'Checked write: times as fast as mobx-state-tree',
      ratio('mobx-state-tree', 'write'),
      10,
    ),
    atLeast(
      `Write with a patch listener (${number(ours.patch)} ns): times as fast as mobx-state-tree`,
      ratio('mobx-state-tree', 'patch'),
      3,
    ),
    atLeast(
      `Snapshot after one edit (${number(ours.snapshot / 1000)} µs): times as fast as mobx-state-tree`,
      ratio('mobx-state-tree', 'snapshot'),
      3,
    ),
    atMost('Read: times a bare Proxy', 1 / ratio('A bare Proxy', 'read'), 1.5),
    atMost('Memory: bytes a post', ours.memory, 2200),
    atMost('Edit one item of 100,000: times the same at 1,000', editOne, 3),
    ...Object.entries(growth).flatMap(([work, { time, memory }]) => [
      atMost(`${work}, at 10 times the size: times the time`, time, 15),
      atMost(`${work}, at 10 times the size: times the memory`, memory, 15),
    ]),
    atMost('`smart-model.min.js`: bytes gzipped', gzippedSize('smart-model.min.js'), 7000),
    atMost(
      '`smart-model.full.min.js`: bytes gzipped',
      gzippedSize('smart-model.full.min.js'),
      20_000,
    ),
    atMost(
      `\`tsc\` (${number(typeCheck['smart-model'])} s): times zod`,
      typeCheck['smart-model'] / typeCheck.zod,
      1,
    ),
  ]
  const beaten = Object.entries(WORKS).flatMap(([work, title]) => {
    const winners = rivals.filter((name) => ratio(name, work) < 1)
    return winners.length > 0 ? `- ${title}: ${winners.join(', ')}` : []
  })

  return [
    `On Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model.trim()}. Less is better; in brackets, times SmartModel's figure.`,
    table(
      ['', ...Object.values(WORKS)],
      Object.keys(figures).map((name) => [
        name,
        ...Object.keys(WORKS).map((work) => cell(name, work)),
      ]),
    ),
    'Where a contender, other than the two floors, beats SmartModel:',
    beaten.join('\n') || '- Nowhere',
    table(['Target', 'Figure', 'Aim', 'Met'], targets),
    `At 10 times the size, zod alone takes ${number(zodGrowth)} times the time to parse. From 30,000 posts to 300,000, SmartModel takes ${number(nextGrowth)} times the time to hydrate.`,
  ].join('\n\n')
}
