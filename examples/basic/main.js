import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { editPost, posts } from './blog.js'
import { hydrateEvents } from './github.js'

const [file] = process.argv.slice(2)
const server = createServer()

try {
  const body = file ? await readFile(file) : JSON.stringify(posts)
  server.on('request', (_, response) =>
    response.setHeader('content-type', 'application/json').end(body),
  )
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  await (file ? hydrateEvents : editPost)(`http://127.0.0.1:${server.address().port}`, console.log)
} catch (error) {
  console.error(error.message)
  process.exitCode = 1
} finally {
  server.close()
}
