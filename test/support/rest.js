import { readFileSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import SmartModel, { mapOf, repository, restStore, snakeCase } from 'smart-model-runtime'
import { serve } from './server.js'

export const Post = SmartModel.create(
  'Post',
  {
    id: { type: Number, key: true },
    title: { type: String, nullable: false },
    subTitle: { type: String, nullable: true },
    address: { type: { zipCode: String, floor: { type: Number, nullable: true } } },
    links: [{ linkText: String }],
    prices: mapOf(Number),
  },
  { naming: snakeCase },
)

/**
 * A repository over a loopback server. `respond` gets each request, and gives
 * `{ status, headers, body }`, where a body that is not text is sent as JSON.
 */
export async function restApi(respond, options, Model = Post) {
  const requests = []
  const origin = await serve(async (incoming, response) => {
    const { method, url, headers } = incoming
    const sent = await text(incoming)
    const request = { method, url, headers, text: sent, body: sent ? JSON.parse(sent) : undefined }
    requests.push(request)
    const { status = 200, headers: more, body = '' } = await respond(request, origin)
    response.writeHead(status, { 'content-type': 'application/json', ...more })
    response.end(typeof body === 'string' ? body : JSON.stringify(body))
  })
  const url = `${origin}/posts`
  const store = restStore(url, typeof options === 'function' ? options(url) : options)
  const lines = () => requests.map(({ method, url }) => `${method} ${url}`)
  return { posts: repository(Model, store), requests, lines, origin }
}

export async function collect(models) {
  const all = []
  for await (const model of models) all.push(model)
  return all
}

/** The options under a back end's heading in the docs, so that the docs are what is tested. */
export function documentedOptions(backEnd) {
  const page = readFileSync(new URL('../../docs/rest.md', import.meta.url), 'utf8')
  const section = page.split(/^#+ /m).find((part) => part.startsWith(backEnd))
  if (!section && !page.includes(backEnd)) throw new Error(`The docs do not name ${backEnd}`)
  const options = section ? /restStore\(url, (\{[^]*?\})\)\n```/.exec(section)[1] : '{}'
  return new Function('url', `return ${options}`)
}
