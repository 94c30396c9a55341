import fc from 'fast-check'
import SmartModel, { applyPatch, createHistory, onPatch, restore } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { without } from '../reliability/simulation/audit.js'
import {
  Author,
  defineDoc,
  edits,
  findStrays,
  homeOf,
  valuesIn,
} from '../reliability/simulation/document.js'
import { fuzzOptions } from '../support/fuzz.js'

const Doc = defineDoc(undefined)

/** The ways in which somebody else's edit can reach a model. */
const routes = {
  direct: (doc, edit) => SmartModel.batch(() => edit(doc), { origin: 'peer' }),
  patches(doc, edit) {
    const copy = doc.$copy()
    onPatch(copy, (patches) => routes.direct(doc, () => applyPatch(doc, patches)))
    SmartModel.batch(() => edit(copy))
  },
  whole(doc, edit) {
    const copy = doc.$copy()
    edit(copy)
    routes.direct(doc, () => restore(doc, copy.$get()))
  },
}

const editsOn = (topic) =>
  fc.array(
    fc.tuple(
      fc.constantFrom(...Object.keys(edits).filter((name) => topic.test(name))),
      fc.nat(3),
      fc.nat(3),
    ),
    { minLength: 1, maxLength: 3 },
  )
const stepsOn = (topic) =>
  fc.array(
    fc.oneof(
      fc.record({ by: fc.constant('me'), edits: editsOn(topic) }),
      fc.record({ by: fc.constantFrom(...Object.keys(routes)), edits: editsOn(topic) }),
      fc.record({ by: fc.constantFrom('undo', 'undo', 'redo', 'rolled back') }),
    ),
    { maxLength: 14, size: 'max' },
  )

test.each([/keyed/, /keyless/, /tags/, /label|price|payment|body/])(
  'undo takes back my own edits among those of others: %s',
  (topic) => {
    const property = fc.property(fc.nat(3), stepsOn(topic), (size, steps) => {
      const author = new Author()
      const doc = new Doc(author.document(size))
      const history = createHistory(doc, { ignore: ['peer'] })
      const read = () => valuesIn(doc.$get())
      const [initial, mine, removedByThem] = [read(), new Set(), new Set()]

      const [written, theirHomes] = [new Set(), new Set()]

      function reverse(direction) {
        const before = read()
        const could = direction === 'undo' ? history.canUndo : history.canRedo
        expect(history[direction]()).toBe(could)
        const [gone, back] = [without(before, read()), without(read(), before)]
        expect(gone.filter((value) => !mine.has(value))).toEqual([])
        expect(back.filter((value) => removedByThem.has(value))).toEqual([])
        for (const value of back) mine.add(value)
        // Here no row is ever paired by position.
        expect(findStrays(doc.$get(), { displaced: new Set() })).toEqual([])
        expect(new Set(read()).size).toBe(read().length)
        return could
      }

      for (const { by, edits: run } of steps) {
        const before = read()
        const edit = (target) => run.forEach(([name, a, b]) => edits[name](target, author, a, b))
        if (by === 'me') {
          SmartModel.batch(() => edit(doc))
          for (const value of without(read(), before)) written.add(value) && mine.add(value)
        } else if (by === 'rolled back') {
          const attempt = () => [history.undo(), history.undo(), history.redo(), (doc.title = 1)]
          expect(() => SmartModel.batch(attempt)).toThrow(/title/)
          expect(read()).toEqual(before)
        } else if (by in routes) {
          routes[by](doc, edit)
          for (const value of without(before, read())) removedByThem.add(value)
          for (const value of without(read(), before)) theirHomes.add(homeOf(value))
        } else reverse(by)
      }

      while (reverse('undo'));
      if (steps.every(({ by }) => !(by in routes))) expect(read()).toEqual(initial)
      // What I wrote stays only in a row or object in which they have written too.
      const isShared = (value) => homeOf(value) !== 'doc' && theirHomes.has(homeOf(value))
      expect(read().filter((value) => written.has(value) && !isShared(value))).toEqual([])
    })
    fc.assert(property, fuzzOptions(100))
  },
)
