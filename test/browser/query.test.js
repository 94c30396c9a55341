import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { createElement as h } from 'react'
import { renderToString } from 'react-dom/server'
import { describe, expect, test } from 'vitest'
import Tasks, { createApi } from '../../examples/react/Tasks.jsx'
import { BROWSERS, eventually, fill, useBrowser } from '../support/browser.js'
import { bundle } from '../support/bundle.js'
import { serveTasks } from '../support/tasks-server.js'

// The development build is the one that reports every mismatch.
const script = await bundle('test/browser/apps/tasks.jsx', 'development')

async function renderPage(origin) {
  const [api, client] = [createApi(origin), new QueryClient()]
  const ids = (await client.fetchQuery(api.query())).map(({ id }) => id)
  const html = renderToString(h(QueryClientProvider, { client }, h(Tasks, { api })))
  const state = JSON.stringify({ dump: api.tasks.dump(), ids }).replaceAll('<', '\\u003c')
  return `<!doctype html><link rel="icon" href="data:,"><main>${html}</main>
    <script type="application/json" id="state">${state}</script>
    <script type="module" src="/app.js"></script>`
}

describe.each(BROWSERS)('%s', (browser) => {
  const open = useBrowser(browser)

  async function openTasks(prepare) {
    const [requests, logged] = [[], []]
    const { origin, stored } = await serveTasks(async ({ method, url }, response, next) => {
      if (url === '/app.js') return response.type('js').send(script)
      if (url === '/') return response.send(await renderPage(origin))
      requests.push(`${method} ${url}`)
      next()
    })
    prepare?.(stored())
    const page = await open(origin)
    page.on('console', (message) => message.type() === 'error' && logged.push(message.text()))
    const rows = () =>
      page.$$eval('li', (items) =>
        items.map(({ children }) => `${children[0].value},${children[1].textContent}`),
      )
    async function hydrate() {
      await page.evaluate('start()')
      await eventually(() => page.evaluate('client.getQueryCache().getAll()[0].isActive()')).toBe(
        true,
      )
    }
    return { page, hydrate, logged, requests, rows, stored }
  }

  test("takes over the server's page with no request, and keeps typing through a refetch", async () => {
    const { page, hydrate, logged, requests, rows, stored } = await openTasks((tasks) => {
      tasks[1].title = '</script><b>'
    })
    expect(await rows()).toEqual(['Write,Ada', '</script><b>,Ada'])
    await hydrate()
    await fill(page, 'input', 'Half')
    expect(requests).toEqual(['GET /tasks'])

    stored()[0].done = true
    stored().reverse()
    await page.evaluate('client.refetchQueries()')
    await eventually(rows).toEqual(['</script><b>,Ada', 'Half,Done'])
    await page.keyboard.type(' typed')
    await page.click('li:last-child button')
    await eventually(() => stored()[1]).toEqual({
      id: 1,
      title: 'Half typed',
      done: true,
      assignee: 7,
    })
    expect([await page.evaluate('recovered'), logged]).toEqual([[], []])
  })

  test('text that is typed before hydration reaches the draft', async () => {
    const { page, hydrate, rows, stored } = await openTasks()
    await fill(page, 'input', 'Early')
    await hydrate()
    stored()[0].done = true
    await page.evaluate('client.refetchQueries()')
    await eventually(rows).toEqual(['Early,Done', 'Ship,Ada'])
    await page.click('button')
    await eventually(() => stored()[0].title).toBe('Early')
  })

  test('a write before hydration is kept, and React renders again with a warning', async () => {
    const { page, hydrate, rows } = await openTasks()
    await page.evaluate(`cachedTasks()[0].assignee.name = 'Early'`)
    await hydrate()
    await eventually(rows).toEqual(['Write,Early', 'Ship,Early'])
    expect(await page.evaluate('recovered')).toEqual([expect.stringContaining('Hydration failed')])
    await page.evaluate('client.refetchQueries()')
    expect(await page.evaluate('cachedTasks()[1].assignee.name')).toBe('Early')
  })
})
