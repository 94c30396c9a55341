import { loadTask } from './actions.js'
import Editor from './Editor.jsx'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const json = await loadTask()
  return (
    <>
      <h1>{json.title}</h1>
      <Editor key={json.id} json={json} />
    </>
  )
}
