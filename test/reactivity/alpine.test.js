// @vitest-environment jsdom
import Alpine from 'alpinejs'
import SmartModel, { alpine } from 'smart-model-runtime'
import { expect, test } from 'vitest'

test('Alpine holds the model itself, and follows it', async () => {
  const list = new (SmartModel.create('List', { items: [String] }))({ items: ['a'] })
  Alpine.plugin(alpine)
  Alpine.plugin(alpine)
  const data = Alpine.reactive({ list })
  const seen = []
  Alpine.effect(() => seen.push(data.list.items.join()))
  list.items.push('b')
  await Alpine.nextTick()
  expect(data.list).toBe(list)
  expect(seen).toEqual(['a', 'a,b'])
})

test('the plugin says how it is used', () => {
  expect(() => alpine()).toThrow('Alpine.plugin(alpine)')
})
