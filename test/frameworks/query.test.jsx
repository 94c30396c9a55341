// @vitest-environment jsdom
import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { StrictMode } from 'react'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import Tasks, { createApi, Task } from '../../examples/react/Tasks.jsx'
import { type } from '../support/dom.js'
import { change, render } from '../support/react.js'
import { serveTasks } from '../support/tasks-server.js'

const logged = vi.spyOn(console, 'error')
afterEach(() => expect(logged.mock.calls.splice(0)).toEqual([]))

/** Lets requests and the query client's timers run until `isDone`. React renders by itself meanwhile. */
async function until(isDone, interval = 5) {
  globalThis.IS_REACT_ACT_ENVIRONMENT = false
  do await new Promise((resolve) => setTimeout(resolve, interval))
  while (!isDone())
  globalThis.IS_REACT_ACT_ENVIRONMENT = true
}

/** `hold(method)` keeps the next such request waiting. Its `release` lets it pass, or answers it with a body. */
function createHolds() {
  const holds = new Map()
  function intercept({ method }, response, next) {
    const held = holds.get(method)
    if (!holds.delete(method)) return next()
    held.release = (body) => void (body ? response.json(body) : next())
  }
  return { intercept, hold: (method) => holds.set(method, {}).get(method) }
}

async function openTasks(intercept) {
  const { origin, stored } = await serveTasks(intercept)
  const client = new QueryClient({ defaultOptions: { queries: { retry: false } } })
  onTestFinished(() => client.clear())
  const api = createApi(origin)
  const page = (isShown = true) => (
    <StrictMode>
      <QueryClientProvider client={client}>{isShown && <Tasks api={api} />}</QueryClientProvider>
    </StrictMode>
  )
  const { container, update } = render(page())
  const idle = async () => {
    await until(() => client.isFetching() === 0)
    await until(() => true)
  }
  await idle()
  return {
    api,
    client,
    container,
    stored,
    show: (isShown) => update(page(isShown)),
    refetch: () => (change(() => client.refetchQueries()), idle()),
    save() {
      change(() => container.querySelector('button').click())
      return until(() => client.isMutating() === 0)
    },
    enter: (text) => change(() => type(container.querySelector('input'), text)),
    rows: () =>
      [...container.querySelectorAll('li')].map(({ children: [input, output] }) =>
        [input.value, output.textContent].join(),
      ),
  }
}

test('a refetch keeps the instances and a half-typed draft, and shows the rest', async () => {
  const { api, enter, refetch, rows, stored } = await openTasks()
  const task = api.scope.get(Task, 1)
  enter('Half ty')
  Object.assign(stored()[0], { done: true })
  stored()[1].assignee = { id: 7, name: 'Ada L.' }
  delete stored()[0].assignee
  stored().unshift({ id: 3, title: 'Plan', assignee: 7 })
  await refetch()
  expect(rows()).toEqual(['Plan,Ada L.', 'Half ty,Done', 'Ship,Ada L.'])
  expect(api.scope.get(Task, 1)).toBe(task)
})

test("a refetch keeps a model's unsaved edit", async () => {
  const { api, refetch, rows, stored } = await openTasks()
  change(() => (api.scope.get(Task, 1).title = 'Mine'))
  stored()[0].done = true
  await refetch()
  expect([rows()[0], api.tasks.isDirty(api.scope.get(Task, 1))]).toEqual(['Mine,Done', true])
})

test('the cached answer does not take back a save when the page is shown again', async () => {
  const { enter, rows, save, show, stored } = await openTasks()
  enter('Saved')
  await save()
  show(false)
  show(true)
  expect([rows()[0], stored()[0].title]).toEqual(['Saved,Ada', 'Saved'])
})

test('nor does an answer that was on its way', async () => {
  const { intercept, hold } = createHolds()
  const { client, enter, rows, save, stored } = await openTasks(intercept)
  const [read, old] = [hold('GET'), structuredClone(stored())]
  change(() => client.refetchQueries())
  await until(() => read.release)
  enter('Saved')
  await save()
  read.release(old)
  await until(() => client.isFetching() === 0)
  await until(() => true)
  expect(rows()[0]).toBe('Saved,Ada')
})

test('nor does one that was asked for during the save', async () => {
  const { intercept, hold } = createHolds()
  const { client, container, enter, rows, stored } = await openTasks(intercept)
  const [write, read] = [hold('PUT'), hold('GET')]
  enter('Saved')
  change(() => container.querySelector('button').click())
  await until(() => write.release)
  client.refetchQueries()
  await until(() => read.release)
  const old = structuredClone(stored())
  write.release()
  await until(() => client.isMutating() === 0)
  read.release(old)
  await until(() => client.isFetching() === 0)
  await until(() => true)
  expect(rows()[0]).toBe('Saved,Ada')
})

test('nor the first answer to another query, which still gets its data', async () => {
  const { intercept, hold } = createHolds()
  const { api, client, enter, rows, save, stored } = await openTasks(intercept)
  const [read, old] = [hold('GET'), structuredClone(stored())]
  const loading = client.fetchQuery(api.query({ done: false }))
  await until(() => read.release)
  enter('Saved')
  await save()
  read.release(old)
  await until(() => client.isFetching() === 0)
  expect([rows()[0], (await loading)[0].title]).toEqual(['Saved,Ada', 'Saved'])
})

test('nor a cached list to which setQueryData adds a record', async () => {
  const { api, client, enter, rows, save } = await openTasks()
  enter('Saved')
  await save()
  const pushed = api.tasks.receive({ id: 3, title: 'Plan' })
  change(() => client.setQueryData(api.query().queryKey, ([first]) => [first, pushed]))
  await until(() => rows()[1] === 'Plan,')
  expect(rows()).toEqual(['Saved,Ada', 'Plan,'])
})

test('a query for one record gives the instance that the list shows', async () => {
  const { api, client } = await openTasks()
  const query = { queryKey: ['task', 2], queryFn: ({ signal }) => api.tasks.load(2, { signal }) }
  expect(await client.fetchQuery(query)).toBe(api.scope.get(Task, 2))
})

test("a bad answer is the query's error, and changes nothing", async () => {
  const { container, refetch, rows, stored } = await openTasks()
  stored()[0].title = 'New'
  stored()[1].done = 'maybe'
  await refetch()
  expect(container.firstChild.textContent).toMatch(/done/)
  expect(rows()).toEqual(['Write,Ada', 'Ship,Ada'])
})
