import { existsSync, readFileSync } from 'node:fs'
import { serve } from './server.js'

/** Serves a page, some scripts by path, and the build as `/smart-model/`. Lists what was requested. */
export async function serveSite(body, scripts = {}) {
  const requests = []
  const origin = await serve(({ url }, response) => {
    requests.push(url)
    const built = url.replace('/smart-model/', 'build/')
    const script = scripts[url] ?? (built !== url && existsSync(built) && readFileSync(built))
    if (script) response.setHeader('content-type', 'text/javascript').end(script)
    else response.setHeader('content-type', 'text/html').end(`<!doctype html>${body}`)
  })
  return { origin, requests }
}
