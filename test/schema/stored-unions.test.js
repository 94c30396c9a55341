import SmartModel, { fromRow, memoryStore, repository, toRow } from 'smart-model-runtime'
import { expect, test } from 'vitest'

const modelOf = (type) =>
  SmartModel.create('Thing', { id: { type: Number, key: true }, value: { type } }, { coerce: true })

async function reloaded(Saved, value, Loaded = Saved) {
  const store = memoryStore()
  await repository(Saved, store).save(new Saved({ id: 1, value }))
  return (await repository(Loaded, store).load(1)).value
}

const writerOf = (type) =>
  SmartModel.create('Thing', { id: { type: Number, key: true }, value: { type } })

test.each([
  [[Number, BigInt], 5n],
  [[Number, BigInt], 5],
  [[Number, String], '5'],
  [[String, Number], 5],
  [[Boolean, Number], 1],
  [[[Number, BigInt]], [5n, 5]],
  [[[Number], [BigInt]], [5n]],
  [[{ n: Number }, { n: BigInt }], { n: 5n }],
])('stored data picks its member without coercion first: %#', async (type, value) => {
  const [Writer, Reader] = [writerOf(type), modelOf(type)]
  expect(await reloaded(Writer, value, Reader)).toEqual(value)
  expect(fromRow(Reader, toRow(new Writer({ id: 1, value }))).value).toEqual(value)
})

test('stored data that no member takes as it is, is still coerced', async () => {
  expect(await reloaded(writerOf(String), '5', modelOf([Number, Boolean]))).toBe(5)
})

test('coercion comes before a member’s fallback', async () => {
  const type = [{ n: { type: Number, fallback: 0 } }, Boolean]
  expect((await reloaded(writerOf({ n: String }), { n: '5' }, modelOf(type))).n).toBe(5)
})
