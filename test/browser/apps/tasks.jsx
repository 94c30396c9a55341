// The browser's half of the hand-over. The test says when it hydrates.
import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { hydrateRoot } from 'react-dom/client'
import Tasks, { createApi, Task } from '../../../examples/react/Tasks.jsx'

const [api, client] = [createApi(), new QueryClient()]
const { dump, ids } = JSON.parse(document.querySelector('#state').textContent)
api.tasks.restore(dump)
client.setQueryData(
  api.query().queryKey,
  ids.map((id) => api.scope.get(Task, id)),
)

const recovered = []
function start() {
  const app = (
    <QueryClientProvider client={client}>
      <Tasks api={api} />
    </QueryClientProvider>
  )
  hydrateRoot(document.querySelector('main'), app, {
    onRecoverableError: (error) => recovered.push(error.message),
  })
}

const cachedTasks = () => client.getQueryData(api.query().queryKey)

Object.assign(window, { cachedTasks, client, recovered, start })
