import { misuse } from '../errors/error.js'
import { reportToVueReactivity } from './vue-reactivity.js'

/**
 * Makes Alpine follow models and drafts in `x-text`, `x-for` and `x-model`. Call
 * `Alpine.plugin(alpine)` before Alpine starts.
 */
export function alpine(Alpine: { reactive: <T extends object>(target: T) => T }): void {
  if (typeof Alpine?.reactive !== 'function')
    throw misuse('alpine is a plugin: write Alpine.plugin(alpine), and do not call it')
  // Alpine walks all that `x-data` holds unless it is told to skip it, and references may run in circles.
  reportToVueReactivity(Alpine.reactive, { isSkipped: true })
}
