// The board's write of a bounded `Int`, in the set-ups that apps have around it.
import assert from 'node:assert/strict'
import { createElement } from 'react'
import { renderToString } from 'react-dom/server'
import { atLeastOne, createScope } from 'smart-model-runtime'
import { useView } from 'smart-model-runtime/react'
import ours, { Board, Ticket, User } from '../board/smart-model.js'
import { writeVotes } from '../board/works.js'

function votesInTicketsWith(schema, settings) {
  const tickets = { type: [Ticket.$extend('Ticket', schema, settings)], required: true }
  return writeVotes({ ...ours, hydrate: Board.$extend('Board', { tickets }).$hydrate })
}

/** Renders a row for each ticket, and gives the views that the rows have read. */
function renderRows({ tickets }) {
  const views = []
  function Row({ ticket }) {
    const view = useView(ticket)
    views.push(view)
    return createElement('li', null, view.title, view.votes)
  }
  renderToString(tickets.map((ticket) => createElement(Row, { ticket, key: ticket.id })))
  return views
}

export default {
  scope() {
    const scope = createScope([Ticket, User])
    return { ...writeVotes({ ...ours, hydrate: (data) => scope.hydrate(Board, data) }), scope }
  },
  computed() {
    const work = votesInTicketsWith({ isPopular: ({ votes }) => votes > 50 }, { cache: true })
    assert.ok(work.board.tickets.filter(({ isPopular }) => isPopular).length > 0)
    return work
  },
  view() {
    const work = writeVotes(ours)
    return { ...work, views: renderRows(work.board) }
  },
  freshView() {
    const work = writeVotes(ours)
    const views = renderRows(work.board)
    return { ...work, reset: () => views.forEach(({ title, votes }) => title + votes) }
  },
  rule: () => votesInTicketsWith({}, { rule: { unheeded: (it) => it.votes > 5000 && !it.urgent } }),
  ruleElsewhere: () => votesInTicketsWith({}, { rule: { blank: atLeastOne('title', 'summary') } }),
}
