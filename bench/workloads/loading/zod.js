import assert from 'node:assert/strict'
import { replaceEqualDeep } from '@tanstack/react-query'
import { TICKETS } from '../board/data.js'
import zod from '../board/zod.js'
import { createText } from './data.js'

/** What TanStack Query does with a query function that parses its response. */
export async function refetch() {
  const text = createText()
  const load = async () =>
    zod.hydrate({ name: 'Roadmap', tickets: await new Response(text).json() })
  let board = await load()
  const run = async () => {
    const { author } = board.tickets[0]
    board = replaceEqualDeep(board, await load())
    assert.equal(board.tickets[0].author, author)
  }
  return { run, count: TICKETS }
}
