import { isDeepStrictEqual } from 'node:util'
import SmartModel from 'smart-model-runtime'

const User = SmartModel.create('User', {
  id: { type: Number, readonly: true },
  login: { type: String, required: true },
  type: String,
  html_url: URL,
})

const Issue = SmartModel.create('Issue', {
  number: { type: Number, required: true, readonly: true },
  title: { type: String, required: true },
  user: User,
  assignees: [User],
  labels: [{ name: String, default: Boolean }],
  milestone: { type: { title: String, due_on: Date } },
  reactions: { type: { '+1': Number, '-1': Number } },
  created_at: Date,
  closed_at: Date,
})

const IssueEvent = SmartModel.create('IssueEvent', {
  action: { type: String, required: true },
  issue: { type: Issue, required: true },
  repository: { type: { full_name: String, owner: User } },
  sender: User,
})

/** A Date is written with milliseconds, so times are compared as instants. */
const withInstants = (text) =>
  JSON.parse(text, (_, value) =>
    /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value) ? Date.parse(value) : value,
  )

export async function hydrateEvents(url, log) {
  const text = await (await fetch(url)).text()
  const events = await IssueEvent.$hydrate(await fetch(url), { expect: 'list' })
  for (const { action, issue, sender } of events)
    log(`${sender?.login} ${action} #${issue.number}: ${issue.title}`)

  if (!isDeepStrictEqual(withInstants(JSON.stringify(events)), withInstants(text))) {
    throw new Error('The events did not serialise back to what was fetched')
  }
  log(`${events.length} events hydrated and serialised back with nothing lost`)
}
