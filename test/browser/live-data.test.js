// The recipe for server-sent events, as the docs have it, with the browser's own EventSource.
import { readFileSync } from 'node:fs'
import { transformSync } from 'esbuild'
import { describe, test } from 'vitest'
import { BROWSERS, eventually, useBrowser } from '../support/browser.js'
import { codeUnder } from '../support/docs.js'
import { serve } from '../support/server.js'

const { code: recipe } = transformSync(codeUnder('docs/live-data.md', 'Pushes'), { loader: 'ts' })

const PAGE = `<!doctype html><script src="/library.js"></script><script>
const { Int, repository, restStore } = SmartModel
const Task = SmartModel.create('Task', { id: { type: Int, key: true }, title: String })
const tasks = repository(Task, restStore('/tasks'))
${recipe}
follow('/events', (current) => (document.title = current.map(({ title }) => title).join()))
</script>`

describe.each(BROWSERS)('%s', (name) => {
  const open = useBrowser(name)

  test('follows pushes and removals, and catches up after a break', async () => {
    let records = [1, 2].map((id) => ({ id, title: `task ${id}` }))
    let stream
    const origin = await serve(({ url }, response) => {
      const reply = (type, body) => response.setHeader('content-type', type).end(body)
      if (url === '/') return reply('text/html', PAGE)
      if (url === '/library.js')
        return reply('text/javascript', readFileSync('build/smart-model.full.min.js'))
      if (url === '/tasks') return reply('application/json', JSON.stringify(records))
      if (url !== '/events') return response.writeHead(404).end()
      stream = response.writeHead(200, { 'content-type': 'text/event-stream' })
      stream.write('retry: 10\n\n')
    })
    const page = await open(origin)
    const shown = () => eventually(() => page.title())
    const push = (event, data) => stream.write(`event: ${event}\ndata: ${JSON.stringify(data)}\n\n`)

    await shown().toBe('task 1,task 2')
    push('saved', { id: 3, title: 'pushed' })
    push('saved', { id: 2, title: 'renamed' })
    push('removed', 1)
    await shown().toBe('renamed,pushed')

    records = [{ id: 3, title: 'missed' }]
    stream.end()
    await shown().toBe('missed')
  })
})
