import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import * as library from 'smart-model-runtime'
import { ISSUES, PEOPLE } from './seed.js'

// As a script tag leaves it: the class, with every named export on it.
globalThis.SmartModel = Object.assign(library.SmartModel, library)
const { Issue, Person } = await import('./public/models.js')

const SCRIPTS = ['app.js', 'models.js', 'tracker.js', 'views.js']
const files = new Map([
  ['/', ['public/index.html', 'text/html']],
  ['/style.css', ['public/style.css', 'text/css']],
  ['/smart-model.js', ['../../build/smart-model.full.min.js', 'text/javascript']],
  ...SCRIPTS.map((name) => [`/${name}`, [`public/${name}`, 'text/javascript']]),
])

const tagOf = (model) => `"${createHash('sha256').update(JSON.stringify(model)).digest('hex')}"`

/** Answers the requests for one kind of record. No two may have the same `unique` field. */
function createCollection(Model, seed, unique, onSaved) {
  const models = seed.map((data, index) => new Model({ ...data, id: index + 1 }))

  return async (request, id) => {
    const body = request.method === 'GET' ? undefined : await json(request)
    const index = id ? models.findIndex((model) => model.id === Number(id)) : models.length
    if (index < 0) return [404, {}]
    if (!body) return [200, id ? models[index] : models]
    if (request.method !== (id ? 'PUT' : 'POST')) return [405, {}]
    const expected = request.headers['if-match']
    if (id && expected && expected !== tagOf(models[index])) return [412, {}]

    const { ok, value, issues } = Model.$parse({ ...body, id: index + 1 })
    if (!ok) return [422, { issues }]
    if (models.some((other, place) => place !== index && other[unique] === value[unique]))
      return [
        422,
        { errors: { [unique]: `Another ${Model.name.toLowerCase()} has this ${unique}` } },
      ]
    onSaved((models[index] = value))
    return [id ? 200 : 201, value]
  }
}

/** Serves the tracker on loopback, from memory. Each API request, and each push, waits for `delay(request)` first. */
export async function startDemo(port, delay = () => {}) {
  const streams = new Set()
  const push = (name) => async (model) => {
    await delay({ method: 'PUSH', url: '/api/events' })
    for (const stream of streams) stream.write(`event: ${name}\ndata: ${JSON.stringify(model)}\n\n`)
  }
  const collections = {
    issues: createCollection(Issue, ISSUES, 'title', push('issues')),
    people: createCollection(Person, PEOPLE, 'name', push('people')),
  }

  const server = createServer(async (request, response) => {
    const [path] = request.url.split('?')
    const [file, type = 'application/json'] = files.get(path) ?? []
    response.setHeader('content-type', `${type}; charset=utf-8`)
    response.setHeader('content-security-policy', "default-src 'self'; img-src data:")
    response.setHeader('cache-control', 'no-store')
    if (file) return response.end(await readFile(new URL(file, import.meta.url)))

    if (path === '/api/events') {
      streams.add(response.on('close', () => streams.delete(response)))
      return response.setHeader('content-type', 'text/event-stream').write(':\n\n')
    }

    const [, name, id] = /^\/api\/(issues|people)(?:\/(\d+))?$/.exec(path) ?? []
    if (!name) return response.writeHead(404).end('{}')
    await delay(request)
    if (request.socket.destroyed) return
    const [status, body] = await collections[name](request, id).catch(() => [400, {}])
    if (body instanceof library.SmartModel) response.setHeader('etag', tagOf(body))
    response.writeHead(status).end(JSON.stringify(body))
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return server
}
