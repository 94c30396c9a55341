import SmartModel, { DateOnly, Email, Ipv4, Ipv6, Url, Uuid } from 'smart-model-runtime'
import { expect, test } from 'vitest'
import { readData } from '../support/data.js'

/** Where we differ on purpose. The docs list the same cases. */
const differences = {
  email: (text) => /^".*"@example\.com$|@\[(?:127\.0\.0\.1|IPv6:::1)\]$/.test(text),
  'date-time': (text) => text.endsWith(':50+01'),
}

test.each([
  ['email', Email],
  ['uri', Url],
  ['uuid', Uuid],
  ['ipv4', Ipv4],
  ['ipv6', Ipv6],
  ['date', DateOnly],
  ['date-time', Date],
])('%s', (format, type) => {
  const Holder = SmartModel.create('Holder', { value: { type, required: true } })
  const cases = readData(`formats/${format}.json`)
    .flatMap(({ tests }) => tests)
    .filter(({ data }) => typeof data === 'string')
  const disagreed = cases.filter(({ data, valid }) => Holder.$parse({ value: data }).ok !== valid)

  expect(cases.length).toBeGreaterThan(20)
  expect(disagreed).toEqual(cases.filter(({ data }) => differences[format]?.(data)))
})
