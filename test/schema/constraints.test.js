import SmartModel, { Bytes, clamp, DateOnly, Decimal, mapOf, ptBR, zhCN } from 'smart-model-runtime'
import { describe, expect, onTestFinished, test } from 'vitest'
import { codeOf, listen, make, refusal, stored } from '../support/helpers.js'

const day = new Date('2024-01-02')

describe('bounds, match and oneOf', () => {
  test.each([
    [{ type: Number, min: 1 }, 1, 0.9, 'min', 'Field must be at least 1'],
    [{ type: Number, gt: 1 }, 1.1, 1, 'gt', 'Field must be more than 1'],
    [
      { type: BigInt, max: 2n ** 64n },
      2n ** 64n,
      2n ** 64n + 1n,
      'max',
      'Field must be at most 18446744073709551616',
    ],
    [{ type: Date, lt: day }, '2024-01-01', day, 'lt', 'Field must be before 2024-01-02'],
    [{ type: String, max: 2 }, '😀😀', 'abc', 'max', 'Field must be at most 2 characters'],
    [{ type: [Number], min: 1 }, [1], [], 'min', 'Field must have at least 1 item'],
    [
      { type: mapOf(Number), max: 1 },
      { a: 1 },
      { a: 1, b: 2 },
      'max',
      'Field must have at most 1 item',
    ],
    [{ type: Bytes, max: 2 }, 'AAA=', 'AAAA', 'max', 'Field must have at most 2 bytes'],
    [
      { type: Decimal, max: '0.3' },
      '0.30',
      '0.300000000000000001',
      'max',
      'Field must be at most 0.3',
    ],
    [{ type: Decimal, gt: -10 }, '-9.99', '-10.0', 'gt', 'Field must be more than -10'],
    [{ type: Decimal, min: 0 }, '-0.0', '-0.1', 'min', 'Field must be at least 0'],
    [
      { type: DateOnly, min: day },
      '2024-01-02',
      '2024-01-01',
      'min',
      'Field must be on or after 2024-01-02',
    ],
    [{ type: [String, Boolean], max: 1 }, true, 'ab', 'max', 'Field must be at most 1 character'],
    [{ type: String, match: /^a/gy }, 'ab', 'ba', 'match', 'Field is not in the right format'],
    [{ oneOf: ['a', 1] }, 1, '1', 'oneOf', 'Field must be one of a, 1'],
  ])('%o', (options, good, bad, code, text) => {
    const thing = make({ field: options }, { field: good })
    thing.field = good
    const error = refusal(() => (thing.field = bad))
    expect(error).toMatchObject({ code, text, params: { [code]: options[code] } })
    expect(error.message).toContain(code)
    expect(stored(options, bad, { exceptions: { rule: false } })).toBe(undefined)
  })

  test('sizes hold under every mutation', () => {
    const thing = make(
      { list: { type: [Number], min: 1, max: 2 }, map: { type: mapOf(Number), min: 1, max: 1 } },
      { list: [1], map: { a: 1 } },
    )
    expect(codeOf(() => thing.list.push(2, 3))).toBe('max')
    expect(codeOf(() => thing.list.splice(0))).toBe('min')
    expect(codeOf(() => (thing.map.b = 2))).toBe('max')
    expect(codeOf(() => delete thing.map.a)).toBe('min')
    thing.map.a = 2
    expect(thing.$get()).toEqual({ list: [1], map: { a: 2 } })
  })

  test("an optional enum reads '' as unset", () => {
    expect(stored({ type: String, oneOf: ['a'] }, '')).toBe(undefined)
  })

  test.each([
    { type: Boolean, min: 1 },
    { type: Number, min: '1' },
    { type: Number, min: day },
    { type: Date, min: 5 },
    { type: Decimal, min: 'x' },
    { type: DateOnly, min: 5 },
    { type: [String], oneOf: ['a'] },
    { match: {} },
    { oneOf: {} },
    { json: { nmae: 'a' } },
  ])('%o fails at create', (options) => expect(codeOf(() => stored(options))).toBe('schema'))
})

describe('coerce', () => {
  const coerced = (type, value) => stored({ type, coerce: true }, value)

  test.each([
    [Number, ' 12 ', 12],
    [Number, '1e3', 1000],
    [Number, '-.5', -0.5],
    [Number, '', undefined],
    [Number, ' ', undefined],
    [Boolean, 'true', true],
    [Boolean, 'FALSE', false],
    [Boolean, 'on', true],
    [Boolean, '0', false],
    [Boolean, 1, true],
    [String, 12, '12'],
    [String, ' a ', ' a '],
    [BigInt, 12, 12n],
    [BigInt, ' 12 ', 12n],
    [Date, ' 2024-01-02 ', day],
    [Decimal, 1.5, '1.5'],
    [[Number], '1', [1]],
    [[Number], ['1', 2], [1, 2]],
    [[Number], '', undefined],
    [Array, 'a', ['a']],
    [[Number, Boolean], 'on', true],
  ])('%o takes %o', (type, value, expected) => expect(coerced(type, value)).toEqual(expected))

  test.each([
    [Number, '12px', 'not a number'],
    [Number, '1,5', 'not a number'],
    [Number, '0x10', 'not a number'],
    [Number, '9007199254740993', 'too large'],
    [Number, '1e999', 'too large'],
    [Boolean, 'maybe', 'neither'],
    [[Number], ['1', 'x'], 'field[1]'],
    [String, {}, 'got object'],
    [BigInt, 2 ** 60, 'got number'],
  ])('%o refuses %o', (type, value, reason) =>
    expect(refusal(() => coerced(type, value)).message).toContain(reason),
  )

  test('runs before transform, and a field may opt out', () => {
    const schema = {
      n: { type: Number, transform: (n) => n + 1 },
      exact: { type: Number, coerce: false },
    }
    expect(make(schema, { n: '1' }, { coerce: true }).n).toBe(2)
    expect(make(schema, { n: '' }, { coerce: true }).n).toBe(undefined)
    expect(codeOf(() => make(schema, { exact: '1' }, { coerce: true }))).toBe('type')
  })

  test('forms and query strings nest by dots and repeat by key', () => {
    const Query = SmartModel.create(
      'Query',
      {
        page: Number,
        tags: [String],
        author: { type: { name: String } },
        rows: [{ n: Number }],
        byId: mapOf(String),
        file: File,
      },
      { coerce: true },
    )
    const params = new URLSearchParams(
      'page=2&tags=a&tags=b&tags=c&author.name=Ada&rows.900000000.n=2&rows.0.n=1&byId.7=x&__proto__.polluted=1',
    )
    const expected = {
      page: 2,
      tags: ['a', 'b', 'c'],
      author: { name: 'Ada' },
      rows: [{ n: 1 }, { n: 2 }],
      byId: { 7: 'x' },
    }
    const form = new FormData()
    params.forEach((value, name) => form.append(name, value))
    form.append('file', new File([], ''))

    for (const query of [new Query(params), Query.$parse(form).value, new Query().$patch(form)])
      expect(query.$get()).toEqual(expected)
    expect({}.polluted).toBe(undefined)
    expect(
      Object.keys(Query.$check(new URLSearchParams('page=1&page=2&author=a&author.name=b'))),
    ).toEqual(['page', 'author'])
  })
})

describe('fallback', () => {
  test('stands in for a bad value, and is checked', () => {
    expect(stored({ type: Number, fallback: 0 }, 'x')).toBe(0)
    expect(
      stored({
        type: String,
        required: true,
        fallback: (value, issue) => `${value} ${issue.code}`,
      }),
    ).toBe('undefined required')
    expect(codeOf(() => stored({ type: Number, min: 1, fallback: 0 }, 'x'))).toBe('min')
    expect(
      refusal(() => stored({ type: Number, fallback: (text) => text.nope() }, 'x')).cause,
    ).toBeInstanceOf(TypeError)
  })

  test.each([
    [{ type: Number, min: 1, max: 5, coerce: true }, '9', 5],
    [{ type: Number, min: 1 }, -3, 1],
    [{ type: BigInt, max: 5 }, 9n, 5n],
    [{ type: Date, max: day }, '2030-01-01', day],
    [{ type: Date, max: day }, new Date('2030-01-01'), day],
    [{ type: Decimal, max: 5 }, '7.25', '5'],
    [{ type: String, max: 2 }, 'a😀c', 'a😀'],
    [{ type: [Number], max: 2 }, [1, 2, 3], [1, 2]],
  ])('clamp repairs %o', (options, value, expected) =>
    expect(stored({ ...options, fallback: clamp }, value)).toEqual(expected),
  )

  test('clamp refuses what has no nearest value', () => {
    expect(codeOf(() => stored({ type: String, min: 2, fallback: clamp }, 'a'))).toBe('min')
    expect(codeOf(() => stored({ type: Number, max: 2, fallback: clamp }, 'a'))).toBe('type')
  })

  test('clamp cuts a list that grows in place', () => {
    const thing = make({ recent: { type: [Number], max: 2, fallback: clamp } }, { recent: [2, 1] })
    const [{ recent }, heard] = [thing, listen(thing)]
    recent.unshift(3)
    recent.unshift(4)
    expect([thing.recent, heard.length]).toEqual([[4, 3], 2])
  })
})

describe('messages', () => {
  const User = SmartModel.create(
    'User',
    {
      firstName: { type: String, required: true },
      age: {
        type: Number,
        min: 18,
        label: 'Your age',
        messages: { min: '{label}: {min} or over {unknown}' },
      },
      code: { rule: { odd: () => true }, messages: { type: () => undefined.broken } },
      tags: { type: [String], max: 1 },
      born: { type: Date, min: day, messages: { type: () => undefined.broken } },
    },
    { messages: { rule: ({ label, code }) => `${label} broke ${code}` } },
  )
  const texts = (payload) => User.$parse(payload).issues.map(({ text }) => text)

  test('come from the field, the model, the shared settings, then English', () => {
    expect(texts({ age: 1, code: 1, born: 1 })).toEqual([
      'First name is required',
      'Your age: 18 or over {unknown}',
      'Code broke rule:odd',
      'Born must be a date',
    ])
  })

  test('follow the language at run time', () => {
    onTestFinished(() => void (SmartModel.settings.messages = {}))
    const payload = { tags: ['a', 'b'], born: '2020-01-01' }
    SmartModel.settings.messages = ptBR
    expect(texts(payload)).toEqual([
      'First name é obrigatório',
      'Tags deve ter no máximo 1 item',
      'Born deve ser igual ou posterior a 2024-01-02',
    ])
    SmartModel.settings.messages = zhCN
    expect(texts(payload)).toEqual([
      'First name不能为空',
      'Tags不能超过1项',
      'Born不能早于2024-01-02',
    ])
    expect(refusal(() => stored({ max: 5 }, 6)).text).toBe('Field不能大于5')
    expect(Object.keys(ptBR)).toEqual(Object.keys(zhCN))
  })
})
