import SmartModel from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { dataPath, readData } from '../support/data.js'
import { runNode } from '../support/node.js'

const file = 'github-issues/events.json'

test('the example hydrates the payloads and loses nothing', async () => {
  expect(await runNode(['examples/basic/main.js', dataPath(file)])).toContain(
    '10 events hydrated and serialised back',
  )
})

test('undeclared data comes back to the letter', () => {
  const events = readData(file)
  expect(JSON.stringify(SmartModel.create('Event', {}).$hydrate(events))).toBe(
    JSON.stringify(events),
  )
})
