import type { Fault } from '../errors/issue.js'
import { situationOf, type Situation } from '../validation/situations.js'

/** Here and not with the other English messages, so that only those who use a store pay for them. */
const english: Record<Situation, string> = {
  offline: 'The connection to the server failed. Check your connection and try again',
  signedOut: 'You need to sign in',
  forbidden: 'You do not have permission to do this',
  gone: 'This item could not be found',
  changed: 'This conflicts with a change that someone else made',
  busy: 'There have been too many requests. Try again later',
  unavailable: 'The service is unavailable. Try again later',
  broken: 'Something went wrong on the server. Try again later',
  refused: 'The server did not accept the request',
  unexpected: 'The server gave an unexpected answer',
  full: 'There is no storage space left',
}

/** The end user's sentence for a failure that is not the fault of a value. */
export function wordingOf(fault: Fault): string | undefined {
  const situation = situationOf(fault)
  return situation && english[situation]
}
