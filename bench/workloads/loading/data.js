import { createBoard, TICKETS } from '../board/data.js'

/** The text of a response: the board's tickets, each of which embeds four of 50 users. */
export function createText(count = TICKETS, toCopy = (user) => user) {
  const users = createBoard(50).tickets.map(({ author }) => author)
  const tickets = createBoard(count).tickets.map((ticket, index) => {
    const [author, ...watchers] = [0, 1, 2, 3].map((n) =>
      toCopy(users[(index + 7 * n) % 50], index),
    )
    return { ...ticket, author, watchers }
  })
  return JSON.stringify(tickets)
}
