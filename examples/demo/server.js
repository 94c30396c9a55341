import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import SmartModel from 'smart-model-runtime'

globalThis.SmartModel = SmartModel
// The schema also uses the ready-made types, which a script tag puts on the class.
Object.assign(SmartModel, await import('smart-model-runtime'))
await import('./public/models.js')
const { Issue } = globalThis

const files = new Map([
  ['/', ['public/index.html', 'text/html']],
  ['/style.css', ['public/style.css', 'text/css']],
  ['/models.js', ['public/models.js', 'text/javascript']],
  ['/app.js', ['public/app.js', 'text/javascript']],
  ['/smart-model.js', ['../../build/smart-model.full.min.js', 'text/javascript']],
])

const seed = () => [
  {
    title: 'Search ignores accents',
    points: 3,
    due: '2027-02-12',
    labels: ['bug'],
    owner: { name: 'Search team', email: 'search@example.com' },
    details: 'Looking for “cafe” should also find “café”.',
    comments: [
      { text: 'It happens in the tag filter too.' },
      { text: 'Normalising both sides fixes it.' },
    ],
  },
  { title: 'Export a board as CSV', points: 5, labels: ['feature'] },
  { title: 'Explain keyboard shortcuts', points: 2, labels: ['docs', 'feature'] },
  { title: 'Dates shift by a day in Sydney', state: 'closed', points: 8, labels: ['bug'] },
]

/** Serves the tracker on loopback. Its issues live in memory. */
export async function startDemo(port) {
  const issues = seed().map((data, index) => new Issue({ ...data, id: index + 1 }))

  async function answer(request, id) {
    const index = id ? issues.findIndex((issue) => issue.id === Number(id)) : issues.length
    if (index < 0) return [404, {}]
    if (request.method === 'GET') return [200, id ? issues[index] : issues]
    if (request.method !== (id ? 'PUT' : 'POST')) return [405, {}]

    const parsed = Issue.$parse({ ...(await json(request)), id: index + 1 })
    if (!parsed.ok) return [422, { issues: parsed.issues }]
    const isTaken = issues.some(
      ({ title }, other) => other !== index && title === parsed.value.title,
    )
    if (isTaken) return [422, { errors: { title: 'Another issue has this title' } }]
    return [id ? 200 : 201, (issues[index] = parsed.value)]
  }

  const server = createServer(async (request, response) => {
    const [path] = request.url.split('?')
    const route = /^\/api\/issues(?:\/(\d+))?$/.exec(path)
    const [file, type = 'application/json'] = files.get(path) ?? []
    response.setHeader('content-type', `${type}; charset=utf-8`)
    response.setHeader('content-security-policy', "default-src 'self'; img-src data:")
    if (file) return response.end(await readFile(new URL(file, import.meta.url)))
    const [status, body] = route
      ? await answer(request, route[1]).catch(() => [400, {}])
      : [404, {}]
    response.writeHead(status).end(JSON.stringify(body))
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return server
}
