import type { AnyModel } from '../inference/model.js'
import { modelOf } from '../model/base.js'
import { changesIn } from '../tree/changes.js'
import { followPath } from '../tree/path-changes.js'
import { toPlain } from '../tree/plain.js'
import { untracked } from '../tree/tracking.js'
import { watch } from '../tree/watchers.js'

const POSITION = /:\d+:\d+$/

/**
 * Logs each commit in or below the model, or at one path of it, with its changes, its origin and the
 * line that wrote it. Returns the function that stops it.
 */
export function trace(model: AnyModel, path?: string | readonly (string | number)[]): () => void {
  const node = modelOf(model)
  const changesOf = path === undefined ? changesIn : followPath(node, path)
  return watch(node, (touch, _, origin) => {
    const changes = changesOf(touch)
    if (!changes?.length) return
    // Keys and names are arguments, so that a `%` in one stays text.
    const lines = [origin === undefined ? '[%s] changed at %s' : '[%s] changed at %s, origin %O']
    const values: unknown[] = [node.name, findCaller(), ...(origin === undefined ? [] : [origin])]
    for (const { type, path, oldValue, value } of changes) {
      const sides = { add: [value], replace: [oldValue, value], remove: [oldValue] }[type]
      lines.push(`  ${type} %s: ${sides.map(() => '%O').join(' → ')}`)
      // Copies, since a console shows an object as it is when it is opened.
      values.push(path.join('.'), ...untracked(() => sides.map(toPlain)))
    }
    console.log(lines.join('\n'), ...values)
  })
}

/** The innermost frame that is not the library's. If one file holds the app too, the whole stack. */
function findCaller(): string {
  const frames = currentFrames()
  // The first frame is in this module, and the fourth in the core.
  const [own = '', , , core] = frames.map((frame) => frame.replace(POSITION, ''))
  const home = own === core ? own : own.replace(/([/\\])(?:debug[/\\])?[^/\\]+$/, '$1')
  return frames.find((frame) => !frame.startsWith(home)) ?? frames.join('\n')
}

/** Each as `file:line:column`, from V8's `at name (…)` and from the other engines' `name@…`. */
function currentFrames(): string[] {
  // V8 keeps ten frames, which may all be ours.
  const engine = Error as { stackTraceLimit?: number }
  const limit = engine.stackTraceLimit
  engine.stackTraceLimit = 100
  const { stack = '' } = new Error()
  engine.stackTraceLimit = limit
  return stack
    .split('\n')
    .map((line) => line.replace(/^(?: +at (?:[^(]+ \()?|[^@]*@)|\)$/g, ''))
    .filter((frame) => POSITION.test(frame) && !frame.startsWith('node:'))
}
