import SmartModel, { Decimal, draft, Int } from 'smart-model-runtime'
import { expect, it } from 'vitest'
import { codeOf, stored } from '../support/helpers.js'

const typed = (type, text) => stored({ type, coerce: true }, text)

it.each([
  ['.5', '0.5'],
  ['-.50', '-0.50'],
  ['5.', '5'],
  ['+5', '5'],
  ['+.5e1', '5'],
  ['5.e2', '500'],
  ['－１２．５', '-12.5'],
  ['ー１。５', '-1.5'],
  ['＋７', '7'],
  ['−3', '-3'],
  ['–3', '-3'],
  ['𝟿𝟘', '90'],
])('%s is typed as %s', (text, plain) => {
  expect(typed(Decimal, text)).toBe(plain)
  expect(typed(Number, text)).toBe(Number(plain))
})

const digitSystems = Intl.supportedValuesOf('numberingSystem').filter((name) => name !== 'hanidec')

it.each(['en', 'ar', 'fa', 'he'])(
  'every decimal numbering system is read, as %s writes it',
  (locale) => {
    const write = (numberingSystem, number) =>
      number.toLocaleString(locale, { numberingSystem, useGrouping: false })
    for (const system of digitSystems) {
      const text = write(system, -1234567890)
      expect([typed(Int, text), typed(BigInt, text)], system).toEqual([-1234567890, -1234567890n])
    }
    expect(typed(Decimal, write('arab', -0.25))).toBe('-0.25')
  },
)

it.each(['.', '+', '-.', '+-5', '5..', '1,5', '１，５', '5²', '½', '五', '5−'])(
  '%s is still no number',
  (text) => {
    expect(codeOf(() => typed(Decimal, text))).toBe('type')
    expect(codeOf(() => typed(Number, text))).toBe('type')
  },
)

it('a long id in other digits is not rounded', () => {
  const text = '９００７１９９２５４７４０９９３'
  expect(codeOf(() => typed(Number, text))).toBe('type')
  expect(typed(Decimal, text)).toBe('9007199254740993')
})

it('only typed text is read so, as in a draft, which keeps showing what was typed', async () => {
  const Line = SmartModel.create('Line', { price: Decimal, id: BigInt })
  expect(codeOf(() => new Line({ price: '.5' }))).toBe('type')
  expect(codeOf(() => new Line({ id: '５' }))).toBe('type')
  const form = draft(Line)
  form.values.price = '５.'
  expect(form.values.price).toBe('５.')
  expect((await form.commit()).price).toBe('5')
})
