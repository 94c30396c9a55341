import fc from 'fast-check'
import { actions } from './actions.js'
import { edits } from './boards.js'

/** These are in every scenario, and several times, so that most edits live to meet another. */
const TRAFFIC = [
  'load',
  'list',
  'save',
  'save and wait',
  'deliver',
  'deliver',
  'deliver',
  'hear a push',
]
const ALWAYS = [...TRAFFIC, 'list and wait', 'lose an answer', 'resolve']

const upTo = (maxLength, arbitrary) => fc.array(arbitrary, { maxLength, size: 'max' })

/** Rounds of what `topic` matches, and then of traffic. Steps that keep to one topic clash far more often. */
export function scenarios(topic) {
  const stepOf = (names) =>
    fc.record({
      who: fc.nat(2),
      what: fc.constantFrom(...names),
      // Mostly the first user and the first board.
      a: fc.constantFrom(0, 1, 0, 1, 2, 3, 4, 5),
      b: fc.nat(3),
    })
  const own = [...Object.keys(edits), ...Object.keys(actions)].filter((name) => topic.test(name))
  const round = fc.tuple(upTo(5, stepOf(own)), upTo(10, stepOf([...ALWAYS, ...TRAFFIC])))
  return fc.record({
    clients: fc.integer({ min: 2, max: 3 }),
    scoped: fc.constantFrom('records', 'cards too', undefined),
    isVersioned: fc.boolean(),
    method: fc.constantFrom('PUT', 'PATCH'),
    steps: upTo(5, round).map((rounds) => rounds.flat(2)),
  })
}
