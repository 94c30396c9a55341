import { createRequire } from 'node:module'
import { expect, test } from 'vitest'
import { runNode } from '../support/node.js'

const require = createRequire(import.meta.url)

test.each([
  ['react', ['sourceOf', 'useDraft', 'useField', 'useModel', 'useView']],
  ['vue', ['smartModelPlugin', 'useDraft']],
  ['svelte', ['toStore']],
])('/%s loads by import and by require', async (name, names) => {
  const id = `smart-model-runtime/${name}`
  expect(Object.keys(await import(id)).sort()).toEqual(names)
  expect(Object.keys(require(id)).sort()).toEqual(names)
})

test('/runes does no harm on a server', async () => {
  const program = `import { trackModels } from 'smart-model-runtime/runes'
    import { TodoList } from './examples/todos.js'
    trackModels()
    const list = new TodoList()
    console.log(list.remaining, list.todos.push({ text: 'Write' }), list.remaining)`
  expect(await runNode(['--input-type=module', '--eval', program])).toBe('0 1 1\n')
})

test('a model keeps no view alive, and a view no row that has left', async () => {
  const flags = ['--expose-gc', '--no-concurrent-recompilation']
  expect(JSON.parse(await runNode([...flags, 'test/package/programs/views.js']))).toEqual({
    'views of a server render': '0 of 100',
    'views of unmounted components': '0 of 100',
    'rows that have left a mounted list': '0 of 100',
  })
})
