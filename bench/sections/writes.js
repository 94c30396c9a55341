import { contest, lead } from '../harness/contenders.js'
import { setUp } from '../workloads/board/works.js'

const row = (id, work, title, most) => ({
  id,
  title,
  entries: contest('writes', ['zod-mobx'], { prepare: (contender) => contender[work]() }),
  aims: (figures) =>
    most
      ? [{ title: "Times MobX's unchecked write", value: 1 / lead(figures, 'zod-mobx'), most }]
      : [],
})

export default {
  order: 15,
  title: 'That write, as apps have it',
  intro:
    'The same write of a bounded `Int`, with a listener and a parent. MobX does its plain, unchecked write in each row but the last, where it too has a view to mark as stale. The rows run in one process, in this order, and rendering is not timed.',
  setUp,
  rows: [
    row('write-in-scope', 'scope', 'In a scope', 2),
    row('write-under-computed', 'computed', 'Under a cached computed that has read it', 3),
    row('write-with-rule', 'rule', 'In a model with a whole-model rule', 4),
    row('write-beside-rule', 'ruleElsewhere', 'In a model whose rule names other fields', 2),
    row('write-under-view', 'view', 'Under a React view that has read it, between renders', 3),
    row('write-under-fresh-view', 'freshView', 'The first write after each render of that view'),
  ],
}
