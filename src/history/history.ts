import { misuse } from '../errors/error.js'
import type { AnyModel } from '../inference/model.js'
import {
  collectTouches,
  enqueue,
  modelOf,
  onRollback,
  rehearse,
  reportRead,
  SUBTREE,
  watch,
  writesSince,
  type Entry,
} from '../internal.js'
import { onOverruled, type Overruled } from '../merge/overruled.js'
import { refusalOf } from '../merge/trials.js'
import { isArray } from '../utils/values.js'
import { entriesUnder } from '../state/entries-under.js'
import { transactExactly } from '../state/exact.js'
import { Listeners } from '../state/listeners.js'
import { Revision } from '../state/revision.js'
import { Timeline, type Step } from './timeline.js'

/** Undo and redo for one model and everything in it. */
export interface History {
  readonly canUndo: boolean
  readonly canRedo: boolean
  /** Takes back the last step that has anything left to undo. Returns false if there is none. */
  undo(this: void): boolean
  /** Does the last undone step again. Returns false if there is none. */
  redo(this: void): boolean
  /** Forgets every step. */
  clear(this: void): void
  /** Calls `listener` whenever the steps change. Returns the function that stops it. */
  subscribe(this: void, listener: () => void): () => void
  /** Stops recording, and forgets every step and listener. */
  dispose(this: void): void
}

/** Options for `createHistory`. */
export interface HistoryOptions {
  /** The most steps to keep. There is no limit by default. */
  limit?: number
  /** A commit that comes within this many milliseconds of the last joins its step. */
  mergeWithin?: number
  /** The origins of commits that are somebody else's, like a repository's `'store'`. They are not undone. */
  ignore?: readonly unknown[]
}

/** Records each transaction that changes the model as one step that can be undone, unless it is somebody else's. */
export function createHistory(
  model: AnyModel,
  { limit = Infinity, mergeWithin = 0, ignore = [] }: HistoryOptions = {},
): History {
  if (!(limit >= 0 && mergeWithin >= 0)) throw misuse('"limit" and "mergeWithin" must be 0 or more')
  if (!isArray(ignore)) throw misuse('"ignore" must be a list of origins')
  const node = modelOf(model)
  const ignored = new Set(['store', ...ignore])
  const done: Step[] = []
  const undone: Step[] = []
  const replayed = new WeakSet<object>()
  const listeners = new Listeners()
  /** Rises when the steps change and the model does not. */
  const revision = new Revision(node.definition)
  let timeline = new Timeline(node)
  let lastWriteAt = -Infinity
  /** Where the last undo began in its transaction, so that many in one batch take linear time. */
  let replayedAt = 0

  /** While an undo or redo is being announced, the step that it has filed. */
  let reversal: Step | undefined

  /** `canUndo` and `canRedo` as the listeners last knew them. Somebody else's write can change either. */
  let announced = ''
  const status = (): string => [done, undone].map((steps) => timeline.lastLive(steps) < 0).join()
  const announce = (onlyNews = false): void => {
    if (listeners.isEmpty) return
    const earlier = announced
    announced = status()
    if (!onlyNews || announced !== earlier) listeners.notify()
  }

  /** An echo tells of a reference whose target has arrived, which nobody wrote. */
  const isUnrecorded = (entry: Entry): boolean => !replayed.has(entry) && !entry.isEcho

  const unwatch = watch(node, (touch, all, origin) => {
    const entries = entriesUnder(touch, all).filter(isUnrecorded)
    if (entries.length === 0) return
    if (ignored.has(origin)) {
      if (done.length + undone.length > 0) timeline.noteOthers(entries)
      else timeline = new Timeline(node)
      return announce(true)
    }
    const commit = timeline.noteOwn(entries)
    // What listeners write in answer to an undo is no new step, or undo might never get past it.
    if (reversal) return void reversal.push(commit)
    const now = Date.now()
    const joined = mergeWithin > 0 && now - lastWriteAt <= mergeWithin ? done.at(-1) : undefined
    lastWriteAt = now
    file([commit], joined)
  })

  const file = (step: Step, joined?: Step): void => {
    if (joined) joined.push(...step)
    else if (done.push(step) > limit) done.shift()
    undone.length = 0
    announce()
  }

  /** The conflicts that the open transaction has resolved for mine, which are one step. */
  const overruled: Overruled[] = []
  const stopHearing = onOverruled(node, (choice) => {
    // A side that a rule forbids would block every earlier step.
    if (refusalOf(() => rehearse(() => choice.toTheirs()?.()))) return
    overruled.push(choice)
    onRollback(() => overruled.pop())
    enqueue(() => {
      if (overruled.length === 0) return
      lastWriteAt = -Infinity
      file(overruled.splice(0))
      revision.raise()
    })
  })

  /** Undoes the last step in `from`, and files what that wrote in `to`: undoing it is a redo. */
  const reverse = (from: Step[], to: Step[]): boolean => {
    if (from.length === 0) return false
    // What came before the batch's last undo was looked at then.
    const recent = writesSince(replayedAt)
    const writes = recent[0] && replayed.has(recent[0]) ? recent : writesSince(0)
    const unrecorded = writes.slice(writes.findLastIndex((entry) => replayed.has(entry)) + 1)
    if (collectTouches(unrecorded).some((touch) => touch.node === node))
      throw misuse('cannot undo or redo in a batch that has already changed the model')
    const index = timeline.lastLive(from)
    if (index < 0) return false

    const takeBack = (): void => {
      const [step, entries] = timeline.takeBack(from, index)
      for (const entry of entries) replayed.add(entry)
      replayedAt = entries[0]?.order ?? replayedAt
      const passed = from.splice(index)
      to.push((reversal = step))
      lastWriteAt = -Infinity
      onRollback(() => {
        to.pop()
        for (const step of passed) from.push(step)
      })
      announce()
    }
    try {
      transactExactly(takeBack, undefined, 'history')
    } finally {
      reversal = undefined
    }
    return true
  }

  const clear = (): void => {
    done.length = undone.length = 0
    timeline = new Timeline(node)
    revision.raise()
    announce()
  }

  /** The steps change with the model or with the revision, and signals and Vue track both. */
  const hasAny = (steps: Step[]): boolean => {
    reportRead(node, SUBTREE)
    revision.read()
    return timeline.lastLive(steps) >= 0
  }

  return {
    get canUndo() {
      return hasAny(done)
    },
    get canRedo() {
      return hasAny(undone)
    },
    undo: () => reverse(done, undone),
    redo: () => reverse(undone, done),
    clear,
    subscribe(listener) {
      announced = status()
      return listeners.add(listener)
    },
    dispose() {
      unwatch()
      stopHearing()
      listeners.clear()
      clear()
    },
  }
}
