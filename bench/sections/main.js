import { contest, lead, REACTIVE, WITH_PATCHES } from '../harness/contenders.js'
import { memory } from '../harness/measure.js'
import { createBoard, readAll, TICKETS } from '../workloads/board/data.js'
import * as works from '../workloads/board/works.js'

const EVERYONE = [...REACTIVE, 'objectmodel', 'zod']
const timed = (rivals, prepare) => contest('board', rivals, { prepare })
const beatsValtio = (least) => (figures) => [
  { title: 'Times as fast as valtio', value: lead(figures, 'zod-valtio'), least },
]

async function bytesPerTicket({ hydrate }) {
  const bytes = await memory(() => {
    const board = hydrate(createBoard())
    return readAll(board) && board
  })
  return bytes / TICKETS
}

export default {
  order: 10,
  title: 'Data like an API’s',
  intro:
    'One board holds 1,000 tickets. A ticket has 11 fields, with bounds, integers, an enum, nulls and two Dates, and holds three keyed users: an author and a list of two watchers. A user has an email address, an enum and a list of text. Each process has used 30 other classes first, as an app would have.',
  setUp: works.setUp,
  rows: [
    {
      id: 'hydrate',
      title: 'Hydrate a ticket and read every field',
      chart: true,
      entries: timed(EVERYONE, works.hydrateAndRead),
      aims: (figures) => [
        {
          title: 'Times as fast as the best reactive contender',
          value: lead(figures, ...REACTIVE),
          least: 2.5,
        },
      ],
    },
    {
      id: 'write',
      title: 'Write a bounded `Int`, with a listener and a parent',
      chart: true,
      entries: timed(REACTIVE, works.writeVotes),
      aims: (figures) => [
        { title: "Times MobX's unchecked write", value: 1 / lead(figures, 'zod-mobx'), most: 1.5 },
      ],
    },
    {
      id: 'nested',
      title: 'Write bounded text two models down, with a listener on the root',
      entries: timed(['zod-valtio'], works.renameAuthors),
      aims: beatsValtio(3),
    },
    {
      id: 'push',
      title: '`push` text onto a list there',
      entries: timed(['zod-valtio'], works.pushSkills),
      aims: beatsValtio(5),
    },
    {
      id: 'patch',
      title: 'Write that text, with a patch listener on the root',
      entries: timed(WITH_PATCHES, works.renameWithPatches),
    },
    {
      id: 'stringify',
      title: '`JSON.stringify` a ticket',
      entries: timed(['zod-vue', 'zod-mobx', 'zod-valtio', 'zod'], works.stringify),
      aims: (figures) => [
        { title: "Times zod's plain data", value: 1 / lead(figures, 'zod'), most: 1.5 },
      ],
    },
    {
      id: 'memory',
      title: 'Memory for a ticket',
      unit: 'B',
      entries: contest('board', EVERYONE, { measure: bytesPerTicket }),
    },
  ],
}
