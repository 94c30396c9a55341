// The process for one column of a section. It does what it is told, answers, and waits.
import { warmUp } from './measure.js'
import { loadSection } from './sections.js'

const [sectionId, contender] = process.argv.slice(2)
let section, prepared

const findEntry = (row, column) =>
  section.rows.find(({ id }) => id === row).entries.find((entry) => entry.column === column)

const commands = {
  async start() {
    section = await loadSection(sectionId)
    await section.setUp?.(contender)
  },
  measure: (row, column) => findEntry(row, column).measure(),
  async prepare(row, column) {
    const work = await findEntry(row, column).prepare()
    // The whole work is held: a root that only it refers to must not be collected.
    prepared = { work, takeTurn: await warmUp(work) }
  },
  turn: () => prepared.takeTurn(),
  release() {
    prepared = undefined
    globalThis.gc()
  },
}

process.on('message', async ([command, ...args]) => {
  try {
    process.send({ value: await commands[command](...args) })
  } catch (error) {
    process.send({ error: error.stack })
  }
})
