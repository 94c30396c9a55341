import { readers, readersOfCopies, type Reader } from '../internal.js'

/*
 * A tracker hears only the models of its own copy of the library. With a bundle beside an adapter
 * from `build/esm`, it would run once and then never again, so it listens for the other copy's reads.
 */

let hasWarned = false

const warn: Reader = () => {
  if (hasWarned) return
  hasWarned = true
  console.warn(
    '[SmartModel] A model from another copy of smart-model-runtime was read, and its changes will not be followed. Load only one copy: with an adapter, use the npm package or the modules in build/cdn, not a bundle.',
  )
}

/** Warns once if another copy's model is read. Returns the function that stops listening. */
export function warnOfOtherCopies(): () => void {
  const others = hasWarned ? [] : readersOfCopies.filter((other) => other !== readers)
  for (const other of others) other.unshift(warn)
  return () => {
    for (const other of others) other.splice(other.indexOf(warn), 1)
  }
}

/** `work`, made to warn once if it reads another copy's model. */
export function withCopyWarning<T>(work: () => T): () => T {
  if (readersOfCopies.length === 1) return work
  return () => {
    const stop = warnOfOtherCopies()
    try {
      return work()
    } finally {
      stop()
    }
  }
}
