import { createServer } from 'node:http'
import { onTestFinished } from 'vitest'

/** Serves on a free loopback port until the test ends, and returns the origin. */
export async function serve(handler) {
  const server = createServer(handler)
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => {
    server.closeAllConnections()
    server.close()
  })
  return `http://127.0.0.1:${server.address().port}`
}
