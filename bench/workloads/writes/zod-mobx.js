// MobX's side is its plain, unchecked write, whatever SmartModel has around its own.
import { Reaction } from 'mobx'
import mobx from '../board/zod-mobx.js'
import { writeVotes } from '../board/works.js'

const plain = () => writeVotes(mobx)

export default {
  scope: plain,
  computed: plain,
  view: plain,
  /** Each row has a reaction that tracks its render, as `observer` gives it. */
  freshView() {
    const work = plain()
    const rows = work.board.tickets.map((ticket) => [ticket, new Reaction('Row', () => {})])
    const render = ([ticket, reaction]) => reaction.track(() => ticket.title + ticket.votes)
    return { ...work, reset: () => rows.forEach(render) }
  },
  rule: plain,
  ruleElsewhere: plain,
}
